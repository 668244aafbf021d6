import numpy as np
import pytest

from visiongraph import Detections, Frame, Matches, Status, Tracks, run_node
from visiongraph_nodes.manage import Probability

FRAME = Frame(0, 0, 0.04, (400, 300))
BOX = np.array([[100.0, 100, 140, 150]])


def managed(confidences, spread=0.5, **params):
    """The status of one track after each frame, or None once it has ended."""
    node = Probability(**params)
    node.start()
    tracks, story = node.process(Tracks.empty(), Detections(BOX, 0.9), Matches.empty(), FRAME), []
    for confidence in confidences:
        tracks = tracks.with_columns(confidence=confidence, seen=True, spread=spread)
        tracks = node.process(tracks, Detections.empty(), Matches.empty(), FRAME)
        story.append("TCL"[tracks.status[0]] if len(tracks) else ".")
    return "".join(story)


@pytest.mark.parametrize(
    ("confidences", "params", "story"),
    [
        ([0.1] * 5 + [0] * 6, {}, "TTTCCLLLL.."),
        ([0.1] * 4 + [0] * 4 + [0.1], {}, "TTTCLLLLC"),
        ([0.9] * 4 + [0, 0.1, 0.6], {"return_probability": 0.5}, "TTTCLLC"),
        ([0.3] * 6, {"confirm_probability": 0.7}, "TTTTTT"),
        ([0.9] * 6, {"confirm_hits": 2}, "TTTTTT"),
        ([0.9] * 11, {"spread": 1.1}, "TTTCCCCCC.."),
        ([0.9] * 8, {"max_undetected_seconds": 5}, "TTTCCCLL"),
    ],
)
def test_a_track_lives_by_its_probability(confidences, params, story):
    assert managed(confidences, **params) == story


@pytest.mark.parametrize(("seconds", "left"), [(0, [2]), (0.12, [1, 2])])
def test_of_two_tracks_on_one_face_the_older_goes_on(seconds, left):
    clocks = dict.fromkeys(
        ("unseen_seconds", "undetected_seconds", "spread_seconds", "overlap_seconds"), 0.0
    )
    tracks = Tracks(
        np.vstack([BOX, BOX + 3]), [1, 2], seen_seconds=[1.0, 2], hits=1, evidence=1.0, **clocks
    )
    frame = {"tracks": tracks, "detections": Detections.empty(), "matches": Matches.empty()}
    [after] = run_node(Probability(overlap_seconds=seconds), [frame])
    assert after.ids[after.status == Status.CONFIRMED].tolist() == left


def test_a_tracker_with_samples_but_no_pose_takes_the_detections():
    tracks, found = Tracks.empty().with_columns(samples=0.0), Detections(BOX, pose=30.0)
    frame = {"tracks": tracks, "detections": found, "matches": Matches.empty()}
    assert run_node(Probability(), [frame])[0]["pose"].tolist() == [30]
