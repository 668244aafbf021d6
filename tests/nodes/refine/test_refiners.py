import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Status, Tracks, run_node
from visiongraph_nodes.refine import Clip, Confirm, FillGaps, Join, Smooth

STATUS = {"t": Status.TENTATIVE, "C": Status.CONFIRMED, "p": Status.CONFIRMED, "l": Status.LOST}


def stream(*lives, x=lambda key, index: 3.0 * index):
    """A life is a letter a frame: tentative, Confirmed, predicted, lost, or . for absent."""
    frames = []
    for index, letters in enumerate(zip(*lives, strict=True)):
        rows = {key: letter for key, letter in enumerate(letters, 1) if letter != "."}
        seen = [letter in "tC" for letter in rows.values()]
        lefts = [
            x(key, index) if is_seen else -500 for key, is_seen in zip(rows, seen, strict=True)
        ]
        boxes = [[left, 0, left + 40, 100] for left in lefts]
        status = [STATUS[letter] for letter in rows.values()]
        frames.append({"tracks": Tracks(boxes, list(rows), seen=seen, status=status)})
    return frames


def shown(results, key=1):
    return "".join("x" if key in t.ids[t.status == Status.CONFIRMED] else "." for t in results)


@pytest.mark.parametrize(
    ("life", "expected"),
    [
        ("ttCCCpl.", "xxxxxx.."),
        ("ttCplll.", "........"),
        ("tttttt..", "........"),
        (".....ttC", ".....xxx"),
    ],
)
def test_confirm_restores_the_start_or_drops_the_track(life, expected):
    assert shown(run_node(Confirm(min_hits=3, min_seconds=0.4), stream(life), fps=10)) == expected


@pytest.mark.parametrize(
    ("life", "expected"),
    [("CCpllCCpl", "xxxxxxx.."), ("CplllCCCC", "x....xxxx"), ("tCCCCCCC.", ".xxxxxxx.")],
)
def test_gaps_are_filled_on_the_line_and_only_when_short(life, expected):
    results = run_node(FillGaps(max_gap_seconds=0.4), stream(life), fps=10)
    assert shown(results) == expected
    assert all(
        results[i].boxes[0, 0] == pytest.approx(3 * i)
        for i, mark in enumerate(expected)
        if mark == "x"
    )


def test_a_gap_behind_a_seen_track_is_not_filled_if_asked():
    frames = stream("CClllCC", "CCCCCCC", x=lambda key, index: 30.0 * index if key == 1 else 90)
    assert shown(run_node(FillGaps(), frames, fps=10)) == "xxxxxxx"
    assert shown(run_node(FillGaps(max_hidden=0.5), frames, fps=10)) == "xxx.xxx"


@pytest.mark.parametrize("refiner", [Confirm, FillGaps, Join, Smooth])
def test_without_look_ahead_a_refiner_changes_nothing(refiner):
    frames = stream("ttCCpllCC..", "..tC..ttCCC")
    assert run_node(refiner(look_ahead=0), frames, fps=10) == [f["tracks"] for f in frames]


def test_with_little_look_ahead_a_track_is_confirmed_no_later_than_without():
    results = run_node(Confirm(look_ahead=0.2, min_seconds=0.8), stream("ttCCCCCCCCCC"), fps=10)
    assert shown(results) == "x" * 12


def test_smoothing_equals_a_weighted_line_fit_and_keeps_steady_motion():
    lefts = np.random.default_rng(0).normal(0, 5, 21)
    node = Smooth(position_seconds=0.2, size_seconds=0.5)
    results = run_node(node, stream("C" * 21, x=lambda key, index: lefts[index]), fps=10)
    times = np.arange(-10, 11) / 10
    assert results[10].boxes[0, 0] == pytest.approx(
        np.polyfit(times, lefts, 1, w=np.exp(-((times / 0.2) ** 2) / 4))[1]
    )
    steady = run_node(Smooth(), stream("C" * 21))
    assert [tracks.boxes[0, 0] for tracks in steady] == pytest.approx(3 * np.arange(21), abs=1e-3)


@pytest.mark.parametrize(
    ("offset", "speed", "joined"), [(0, 9, True), (300, 9, False), (400, -11, False)]
)
def test_fragments_are_joined_only_if_their_motion_agrees(offset, speed, joined):
    def x(key, index):
        return 9.0 * index if key == 1 else offset + speed * index

    results = run_node(Join(), stream("C" * 10 + "l" * 20, "." * 20 + "tt" + "C" * 8, x=x), fps=10)
    assert results[-1].ids.tolist() == ([1] if joined else [1, 2])
    assert results[-1].seen[-1]


def test_fragments_of_different_classes_stay_apart():
    frames = stream("C" * 10 + "l" * 20, "." * 20 + "C" * 10)
    classed = [{"tracks": f["tracks"].with_columns(classes=f["tracks"].ids)} for f in frames]
    assert [len(run_node(Join(), given)[-1]) for given in (frames, classed)] == [1, 2]


LIVES = st.lists(st.text("tCCCpll", min_size=1, max_size=25), min_size=1, max_size=4)


@given(
    LIVES,
    st.sampled_from([Join, Confirm, Smooth, FillGaps]),
    st.integers(0, 30),
    st.sampled_from([1, 10, 500]),
)
def test_no_refiner_loses_a_sighting_or_outruns_its_bound(lives, kind, hold_back, fps):
    frames = stream(*(("." * 6 * key + life).ljust(45, ".") for key, life in enumerate(lives)))
    results = run_node(kind(hold_back=hold_back), frames, fps=fps)
    assert [tracks.seen.sum() for tracks in results] == [
        frame["tracks"].seen.sum() for frame in frames
    ]


def test_clip_cuts_boxes_to_the_picture():
    tracks = Tracks([[-5, 10, 20, 70], [100, 0, 120, 20]], [1, 2])
    [inside] = run_node(Clip(), [{"tracks": tracks}], size=(100, 50))
    assert (inside.ids.tolist(), inside.boxes.tolist()) == ([1], [[0, 10, 20, 50]])
