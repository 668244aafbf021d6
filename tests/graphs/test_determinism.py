"""A graph gives the same tracks, bit for bit, with one worker and with four."""

from itertools import pairwise

import pytest

import visiongraph
from benchmarks.papers import critical_size
from benchmarks.support.datasets import DETECTION_GRAPHS, MODELS, PEOPLE
from tests.support import before_release, first_frames
from visiongraph import Detections, Status
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs

GRAPHS = [name for name in installed_graphs() if "/" not in name and name != "track-people"]
# With `track-people`, these use every type of node that any graph does.
SAMPLE = [
    "bhandarkar",
    "count-people",
    "faces",
    "faces-onnx",
    "follow",
    "girondel",
    "karlsson-faces",
    "karlsson-people",
    "redact",
    "wu-nevatia",
]
FOR_FACES = "faces", "verma", "bhandarkar", "redact"


def params_of(name):
    if name == "follow":
        return {"boxes": [500, 160, 30, 75]}
    return {"model": MODELS[name]} if name in MODELS else {}


def test_track_people_through_occlusions_and_beyond_its_look_ahead(data):
    # 13 seconds, which is twice the look-ahead and four times the tracker's memory.
    graph = visiongraph.load("track-people", {"looks": 2})
    options = {"frames": slice(90), "taps": ["detector", "tracker"]}
    one, four = (
        [
            (result.taps["detector"], result.taps["tracker"], result["tracks"])
            for result in graph.run(PEOPLE[0].source, workers=workers, **options)
        ]
        for workers in (1, 4)
    )
    assert one == four

    # The excerpt must reach the states in which the order of the calls could matter.
    assert 20 < sum(detections.looked for detections, _, _ in one) < 80
    statuses = [dict(zip(online.ids, online["status"], strict=True)) for _, online, _ in one]
    after_loss = {
        after.get(key, "deleted")
        for before, after in pairwise(statuses)
        for key, status in before.items()
        if status == Status.LOST
    }
    assert after_loss == {Status.LOST, Status.CONFIRMED, "deleted"}
    filled = (len(final) > sum(online["status"] != Status.LOST) for _, online, final in one)
    assert any(filled)


def test_the_sample_has_every_type_of_node(data):
    def node_types(names):
        graphs = (build_graph(name, params_of(name)) for name in names)
        return {node.type_name for graph in graphs for node in graph.nodes.values()}

    assert node_types(GRAPHS) <= node_types([*SAMPLE, "track-people"])


@pytest.mark.parametrize("name", [n if n in SAMPLE else before_release(n) for n in GRAPHS])
def test_every_other_graph(data, name):
    is_for_faces = any(word in name for word in FOR_FACES)
    clip, count, fps = ("faces/David", 30, 30) if is_for_faces else ("people/PETS09-S2L1", 22, 7)
    frames, truth = first_frames(data / clip, 8 if name == "redact" else count)
    source = [frame["image"].pixels for frame in frames]
    if name in ("bhandarkar", "bhandarkar-flow-only"):
        source = critical_size.footage("synthetic").frames[:30]
    if name in DETECTION_GRAPHS:
        source = [Detections(tracks.boxes, 0.9) for tracks in truth]
    graph = visiongraph.load(name, params_of(name))
    one, four = ([r["tracks"] for r in graph.run(source, fps=fps, workers=n)] for n in (1, 4))
    assert one == four
    assert any(map(len, one))
