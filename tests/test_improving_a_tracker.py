"""The tutorial's two nodes against independent answers. `test_docs.py` runs its commands."""

from pathlib import Path

import numpy as np
import pytest

import visiongraph
from visiongraph import Costs, Detections, Tracks, geometry, run_node
from visiongraph.graph import build_graph
from visiongraph.graph.bypass import without
from visiongraph.node.user_files import import_file

from .support import ROOT
from .test_docs import blocks_of

PAGE = ROOT / "docs/tutorials/improving-a-tracker.md"


@pytest.fixture(autouse=True)
def files(here):
    for _, code in blocks_of(PAGE):
        if code.startswith("# ocsort."):
            Path(code.split()[1]).write_text(code)


def test_it_takes_at_most_forty_lines():
    lines = Path("ocsort.py").read_text().splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100


def test_momentum_adds_the_angle_between_the_two_directions():
    rng = np.random.default_rng(0)
    centres = rng.uniform(0, 500, (12, 3, 2))
    found = [
        Detections(geometry.from_cxcywh(np.c_[c, rng.uniform(9, 50, (3, 2))])) for c in centres
    ]
    taken = np.array([rng.permutation([0, 1, 2, -1])[:2] for _ in found])
    taken[0] = 0, 1
    costs = Costs([[0.1, 0.2, np.inf], [0.4, 0.5, 0.6]])
    tracks = [Tracks(np.zeros((2, 4)), [7, 9], seen=rows >= 0, detection=rows) for rows in taken]
    frames = [
        {"costs": costs, "tracks": one, "old": old, "new": new}
        for one, old, new in zip(tracks, found, found[1:], strict=False)
    ]
    results = run_node(import_file(Path("ocsort.py")).Momentum(weight=0.3), frames)
    assert (results[0].matrix == costs.matrix).all()
    for now in range(7, len(results)):
        for row, column in np.ndindex(2, 3):
            seen = [centres[n, taken[n, row]] for n in range(now + 1) if taken[n, row] >= 0]
            went, goes = seen[-1] - seen[-4], centres[now + 1, column] - seen[-3]
            angle = np.arccos(went @ goes / np.linalg.norm(went) / np.linalg.norm(goes))
            expected = costs.matrix[row, column] + 0.3 * (angle - np.pi / 2) / np.pi
            assert results[now].matrix[row, column] == pytest.approx(expected)


@pytest.mark.parametrize("params", [{}, {"motion/predict.acceleration": 3}])
def test_reupdate_gives_the_state_of_a_tracker_that_saw_the_straight_line(params):
    def last_track(graph, boxes):
        with visiongraph.load(graph, params).open(fps=20) as stream:
            results = [stream.push(Detections(found, 0.9)) for found in boxes]
        return results[-1][0]["tracks"]

    before = [np.array([[100.0, 50, 160, 210]]) + 3 * n for n in range(8)]
    end = before[-1] + [4, -6, 9, 2]
    line = [before[-1] + (end - before[-1]) * n / 6 for n in range(1, 7)]
    hidden = [*before, *[[]] * 5, end]
    expected, found = last_track("bytetrack", before + line), last_track("ocsort.yaml", hidden)
    for name in ("ids", "boxes", "kalman_mean", "kalman_covariance"):
        assert found[name] == pytest.approx(expected[name])
    assert last_track("bytetrack", hidden)["kalman_mean"] != pytest.approx(expected["kalman_mean"])


def test_on_the_toy_dances_reupdate_moves_boxes_by_less_than_a_pixel():
    exec(blocks_of(PAGE)[0][1], {})
    graph = build_graph("ocsort.yaml")
    for dance in Path("dances").iterdir():
        runs = (visiongraph.Pipeline(g).run(dance) for g in (graph, without(graph, ["reupdate"])))
        pairs = [(one["tracks"], other["tracks"]) for one, other in zip(*runs, strict=True)]
        assert all(one.ids.tolist() == other.ids.tolist() for one, other in pairs)
        assert 0 < max(abs(one.boxes - other.boxes).max(initial=0) for one, other in pairs) < 1


def test_the_switch_is_as_the_tutorial_tells_it(cli):
    blocks = blocks_of(PAGE)
    exec(blocks[0][1], {})
    cli("run", "ocsort.yaml", "dances/dance1", "--out", "dance1")
    command = blocks[-2][1].splitlines()[-1]
    assert command in cli("eval", "dances/dance1", "dance1/tracks.txt").output
    told = [line.split() for line in cli(*command.split()[1:]).output.splitlines()]
    assert all(line.split() in told for line in blocks[-1][1].splitlines())
