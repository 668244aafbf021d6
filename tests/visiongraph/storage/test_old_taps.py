"""A recording replays under the name that its node had in an earlier release."""

import pytest

import visiongraph
from tests.support import ROOT
from visiongraph import geometry
from visiongraph.graph import build_graph
from visiongraph.storage.recording import Recording

WALK, RUN = ROOT / "tests/stored/1/walk", ROOT / "tests/stored/2/run"


@pytest.mark.parametrize(
    ("graph", "old", "new"),
    [
        ("track-people", "manage", "tracker/manage"),
        ("track-people", "detections", "tracker/features"),
        ("track-faces", "nearness", "tracker/matcher/overlap"),
        ("count", "tracker/merged", "detector/merged"),
        ("motion", "tracker/match", "tracker/matcher/match"),
        ("people", "predict", "tracker/motion/predict"),
        ("sort", "rated", "features"),
    ],
)
def test_an_old_name_stands_for_the_node_that_it_became(graph, old, new):
    assert [link.node for link in build_graph(graph).with_replays([old]).replayed] == [new]


def test_the_second_releases_tracks_take_the_place_of_the_manager():
    stored = [sample.value for sample in Recording(RUN / "tap-tracker.vgr").samples(range(12))]
    run = visiongraph.load("motion").run(WALK, inputs={"manage": RUN / "tap-tracker.vgr"})
    found = [result["tracks"] for result in run]
    assert len(found[8]) == 1
    assert geometry.iou(found[8].boxes, stored[8].boxes) == pytest.approx(1)
    assert not run.node_seconds
