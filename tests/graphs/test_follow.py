from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from benchmarks.accuracy.following import followed
from benchmarks.accuracy.mixing import TRACKERS
from benchmarks.support.datasets import FACES
from visiongraph import InputError, NodeError, geometry
from visiongraph.scene import Scene, Walker

WALKERS = [Walker([(0, 40, 100), (4, 200, 100)], 70), Walker([(0, 280, 175), (4, 150, 175)], 60)]
SCENE = Scene(WALKERS, frames=30, size=(320, 180), fps=15)


def given(frame):
    return geometry.to_xywh(SCENE.truth(frame).boxes).tolist()


def tracks_of(**params):
    return [result["tracks"] for result in visiongraph.load("follow", params).run(SCENE, fps=15)]


@pytest.mark.parametrize("tracker", TRACKERS)
def test_each_tracker_follows_two_boxes_from_a_later_frame(tracker):
    tracks = tracks_of(boxes=given(5), frame=5, tracker=f"parts/{tracker}-tracker")
    assert [sorted(own.ids) for own in tracks] == [[]] * 5 + [[1, 2]] * 25
    last = tracks[-1][np.argsort(tracks[-1].ids)]
    assert geometry.iou(last.boxes, SCENE.truth(29).boxes).diagonal().min() > 0.5


@pytest.mark.parametrize("tracker", ["flow", "mean-shift", "particle"])
def test_a_tracker_that_reads_the_picture_follows_on_its_own(tracker):
    alone = {"again.min_score": 1, "tracker": f"parts/{tracker}-tracker"}
    last = tracks_of(boxes=given(0)[0], **alone)[-1]
    assert geometry.iou(last.boxes, SCENE.truth(29).boxes[:1]).item() > 0.4


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("31,41,20,50\n9,9,9,9\n", "utf-8"),
        ('"31";"41";"20";"50"', "utf-8"),
        ("31\t41\t20\t50\r\n", "utf-16"),
        ("\n31 41 20 50\r9 9 9 9", "utf-8-sig"),
    ],
)
def test_of_an_otb_file_only_the_first_box_is_read(here, text, encoding):
    Path("first.txt").write_bytes(text.encode(encoding))
    assert tracks_of(boxes="first.txt")[0].boxes.tolist() == [[30, 40, 50, 90]]


@pytest.mark.parametrize(
    ("boxes", "words"),
    [
        (None, "--set boxes=120"),
        ("1,2,3", "left, top, width and height"),
        ("9,9,0,40", "at least 4 pixels"),
        ("900,9,30,40", "320 by 180"),
        ("absent.txt", "absent.txt"),
    ],
)
def test_a_bad_box_is_named(here, boxes, words):
    with pytest.raises((InputError, NodeError), match=words):
        tracks_of(boxes=boxes)


def test_a_frame_beyond_the_end_is_named(caplog):
    tracks_of(boxes=given(0), frame=99)
    assert "ended before frame 99" in caplog.text


def test_a_real_head_is_followed_from_its_otb_box(data):
    assert followed(replace(FACES[1], most_frames=80), "flow") > 70


def test_a_box_that_was_given_by_its_corners_or_in_shares_is_told_of(caplog):
    tracks_of(boxes=given(0))
    assert "corners" not in caplog.text
    tracks_of(boxes=SCENE.truth(0).boxes[1].tolist())
    assert "If you gave its two corners" in caplog.text
    with pytest.raises((InputError, NodeError), match="not in shares"):
        tracks_of(boxes=[0.4, 0.3, 0.2, 0.5])
