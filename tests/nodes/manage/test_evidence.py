from fractions import Fraction

import numpy as np
import pytest

from visiongraph import Detections, Frame, Mask, Matches, Status, Tracks
from visiongraph_nodes.manage import Evidence
from visiongraph_nodes.manage.evidence import awake

BOX = [10, 10, 30, 30]
LETTERS = {Status.TENTATIVE: "s", Status.CONFIRMED: "A", Status.LOST: "l"}


def life(pattern, change=None, fps=25, **params):
    """The first track's state in each frame: sleeping, Active, lost or gone.

    In the pattern, x is a detection. From frame 5 on, `change` replaces the mask or columns.
    """
    node, tracks, states = Evidence(**params), Tracks.empty(), ""
    node.start()
    for index, mark in enumerate(pattern):
        changes = dict(change or {}) if index >= 5 else {}
        mask = changes.pop("mask", None)
        tracks = tracks.with_columns(**changes) if len(tracks) else tracks
        found = Detections([BOX] * (mark == "x"))
        matches = Matches([0], [0]) if len(tracks) and len(found) else Matches.empty()
        frame = Frame(index, index / fps, 1 / fps, (100, 100))
        tracks = node.process(tracks, found, matches, frame, mask)
        states += LETTERS[tracks.status[0]] if 1 in tracks.ids else "-"
    return states


def test_waking_is_eq_11():
    for age in range(1, 40):
        for hits in range(1, age + 1):
            f = Fraction(hits, age)
            needed = min(3 / (2 - 1 / f) * f, 9) if f > 0.5 else 9
            assert awake(hits, age) == (hits >= needed)


@pytest.mark.parametrize(
    ("pattern", "states"),
    [
        ("", ""),
        ("xxxx", "ssAA"),
        ("xx.xx", "ssssA"),
        ("x." * 9, "s" * 16 + "AA"),
        ("x..x", "ss--"),
        ("xxx...", "ssAAAA"),
    ],
)
def test_sleeping_mode(pattern, states):
    assert life(pattern) == states


@pytest.mark.parametrize("fps", [25, 7])
def test_a_person_ends_after_a_second_without_a_detection(fps):
    assert life("xxx" + "." * fps, fps=fps) == "ss" + "A" * fps + "-"
    assert life("xxx" + "." * 99, max_unseen_seconds=np.inf).endswith("A")


def covering(columns):
    return {"mask": Mask(np.tile(np.arange(100) < 10 + columns, (100, 1)))}


@pytest.mark.parametrize(
    ("params", "fine", "broken"),
    [
        ({"min_coverage": 0.2}, covering(4), covering(3)),
        ({"max_divergence": 0.15}, {"divergence": 0.14}, {"divergence": 0.16}),
        ({"max_aspect": 1.5}, {"boxes": [[0, 0, 29, 20]]}, {"boxes": [[0, 0, 31, 20]]}),
        (
            {"size_deviations": 3, "size_samples": 3},
            {"boxes": [[0, 0, 22, 22]]},
            {"boxes": [[0, 0, 24, 24]]},
        ),
    ],
)
def test_each_rule_ends_a_track_past_its_limit(params, fine, broken):
    assert life("x" * 7, fine, **params) == "ssAAAAA"
    assert life("x" * 7, broken, **params) == "ssAAA--"
    assert life("xxxxxx.", broken, **params, trust_detections=True) == "ssAAAA-"


def test_an_undetected_track_that_is_half_out_of_the_picture_is_not_kept():
    assert life("xxxxxx.", {"boxes": [[-9, 0, 11, 20]]}, keep_seconds=9) == "ssAAAAA"
    assert life("xxxxxx.", {"boxes": [[91, 0, 111, 20]]}, keep_seconds=9) == "ssAAAA-"


def test_a_lost_track_is_kept_for_its_time_and_found_again():
    params = {"fps": 10, "max_unseen_seconds": 0.2, "keep_seconds": 0.45}
    assert life("xxx...x", **params) == "ssAAllA"
    assert life("xxx.....", **params) == "ssAAlll-"
