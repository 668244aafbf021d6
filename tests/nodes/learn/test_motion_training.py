from itertools import product
from pathlib import Path

import numpy as np
import pytest

from visiongraph import geometry
from visiongraph.graph import build_graph
from visiongraph_nodes.learn.motion import descent
from visiongraph_nodes.learn.motion.samples import Boxes, _from_labels
from visiongraph_nodes.learn.motion.worlds import World
from visiongraph_nodes.maths.adaptive.bank import EXPERTS
from visiongraph_nodes.maths.adaptive.network import Network
from visiongraph_nodes.models.motion import read_motion_model

TINY = "--sequences", 1, "--steps", 5


def test_the_marginals_are_those_of_all_matchings_where_the_pairs_form_no_loop():
    rows, columns = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 1, 2, 2])
    odds = np.random.default_rng(0).lognormal(0, 2, 5)
    choices = [np.array(chosen) for chosen in product([False, True], repeat=5)]
    matchings = [c for c in choices if len({*rows[c]}) == len({*columns[c]}) == c.sum()]
    weights = np.array([odds[chosen].prod() for chosen in matchings])
    expected = weights @ np.array(matchings) / weights.sum()
    assert descent.marginals(odds, rows, columns) == pytest.approx(expected)


def test_the_overlap_from_errors_is_the_iou():
    errors = np.random.default_rng(0).normal(0, 0.4, (50, 4))
    boxes = geometry.from_cxcywh(np.column_stack([errors[:, :2], np.exp(errors[:, 2:])]))
    expected = geometry.iou(boxes, np.array([[-0.5, -0.5, 0.5, 0.5]]))[:, 0]
    assert descent.overlaps_of(errors) == pytest.approx(expected)


def test_the_gradient_is_that_of_finite_differences():
    rng = np.random.default_rng(0)
    network = Network(*(layer.astype(float) for layer in descent.first_network("boxes", rng)))
    shapes = (len(network.track) - 1,), (len(network.further),), (EXPERTS, 4)
    boxes = Boxes(*(rng.normal(0, 0.5, (20, *shape)) for shape in shapes))
    batch = descent.box_batch(boxes, rng)
    loss, gradient = descent.gradient(network, batch)
    steps = [rng.normal(0, 1e-7, layer.shape) for layer in network]
    moved, _ = descent.gradient(Network(*map(np.add, network, steps)), batch)
    assert moved - loss == pytest.approx(gradient @ np.concatenate(steps, axis=None), rel=1e-3)


def test_a_model_from_a_users_labels_repeats_and_reaches_both_nodes(cli, sequence):
    for name, labels in (("a.npz", [sequence]), ("b.npz", [sequence / "gt/gt.txt"])):
        done = cli("train", "motion", *labels, "--fps", 10, "--out", name, *TINY)
        assert done.exit_code == 0, done.output
    a, b = (read_motion_model(Path(name)).arrays() for name in ("a.npz", "b.npz"))
    assert all(np.array_equal(a[name], b[name]) for name in a)
    for graph in ("track-detections", "track-people"):
        nodes = build_graph(graph, {"motion_model": "a.npz"}).nodes.values()
        files = [
            node.params["motion_model"].name for node in nodes if "motion_model" in node.params
        ]
        assert files == ["a.npz", "a.npz"]


def test_no_stretch_of_labels_with_a_long_gap_is_empty():
    boxes, rng = np.full((3000, 1, 4), np.nan), np.random.default_rng(0)
    boxes[:20] = boxes[-20:] = 10, 10, 50, 90
    assert all(_from_labels(rng, [World(boxes, 25, (640, 360))]).boxes.size for _ in range(50))


@pytest.mark.parametrize(
    ("key", "frames", "options", "words"),
    [
        (1, 2, ["--fps", 25], "bad.txt has boxes on fewer than 20 frames"),
        (-1, 30, ["--fps", 25], "bad.txt has boxes without an id"),
        (1, 30, [], "give the frame rate"),
    ],
)
def test_labels_that_teach_nothing_are_refused(cli, key, frames, options, words):
    Path("bad.txt").write_text("".join(f"{n + 1},{key},10,10,20,40,1\n" for n in range(frames)))
    done = cli("train", "motion", "bad.txt", "--out", "a.npz", *options, *TINY)
    assert done.exit_code == 2
    assert words in done.output
