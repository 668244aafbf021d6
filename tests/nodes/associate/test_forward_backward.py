import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Detections, Frame, Status, Tracks, run_node
from visiongraph_nodes.analyse import PersonSize
from visiongraph_nodes.associate import ForwardBackward
from visiongraph_nodes.associate.forward_backward import mutual_best
from visiongraph_nodes.people.person_size import SizeByRow

SIZE = SizeByRow(100, 0, 0.4)


def person(x):
    return [x, 0, x + 40, 100]


def linked(*frames, **params):
    inputs = [
        {"tracks": Tracks(boxes, range(len(boxes))), "detections": Detections(found), "size": SIZE}
        for boxes, found in frames
    ]
    return run_node(ForwardBackward(**params), inputs)


def pairs(matches):
    return dict(zip(matches.tracks.tolist(), matches.detections.tolist(), strict=True))


@given(st.integers(0, 10**6))
def test_links_are_those_of_the_sorted_lists(seed):
    rng = np.random.default_rng(seed)
    overlaps = rng.random((4, 5)) * (rng.random((4, 5)) < 0.5)
    left, expected = overlaps.copy(), {}
    while left.any():
        for now in range(5):
            before = left[:, now].argmax()
            if left[before, now] and left[before].argmax() == now:
                expected[before] = now
                left[before], left[:, now] = 0, 0
    assert pairs(mutual_best(overlaps)) == expected


def test_the_pieces_of_a_person_are_rejoined_with_their_weights():
    pieces = Detections(
        [[0, 0, 40, 40], [5, 60, 35, 100], person(200)],
        area=[300.0, 100, 9],
        centre=[[20.0, 20], [20, 80], [220, 50]],
    )
    frame = {"tracks": Tracks([person(0)], [1]), "detections": pieces}
    for more in ({}, {"size": SIZE}):
        [links] = run_node(ForwardBackward(), [frame | more])
        assert links.people.boxes.tolist() == [person(0), person(200)]
        assert (links.people["area"][0], *links.people["centre"][0]) == (400, 20, 35)


def test_merges_and_splits_are_reported_once_and_people_are_not_rejoined():
    apart, group = [person(0), person(45)], [[5, 0, 80, 100]]
    steps = linked(([], apart), (apart, group), (group, group), (group, apart), (apart, apart))
    assert ["+".join(s.people["event"]) for s in steps] == ["+", "merge", "", "split+split", "+"]
    assert [len(step.out) for step in steps] == [0, 1, 1, 1, 2]


def test_only_a_confirmed_track_that_was_not_hidden_too_long_joins_a_group():
    status = [Status.CONFIRMED] * 3 + [Status.TENTATIVE]
    boxes = [person(x) for x in (0, 2, 4, 6)]
    tracks = Tracks(boxes, range(4), status=status, hidden_seconds=[0, 1, 3, 0])
    frame = {"tracks": tracks, "detections": Detections([person(0)])}
    assert pairs(run_node(ForwardBackward(hidden_seconds=2), [frame])[0].out) == {0: 0, 1: 0}


@pytest.mark.parametrize(("known", "blobs"), [(0, 2), (1, 2), (2, 1)])
def test_a_blob_is_cut_only_if_it_holds_more_people_than_tracks(known, blobs):
    both = [person(0), person(40)]
    frame = {
        "tracks": Tracks(both[:known], range(known)),
        "detections": Detections([[0, 0, 80, 100]]),
        "cut": Detections(both),
    }
    assert len(run_node(ForwardBackward(), [frame])[0].people) == blobs


def sizes(frames, **params):
    node = PersonSize(**params)
    node.start()
    return [node.process(Detections(b), Frame(n, n, 1, (800, 600))) for n, b in enumerate(frames)]


def test_the_size_by_row_is_learned_among_scraps_and_beside_someone_who_stands():
    rng = np.random.default_rng(0)
    frames = []
    for x, feet, scrap in rng.uniform((50, 200, 0), (700, 590, 500), (150, 3)):
        height = (0.25 * feet + 10) * rng.normal(1, 0.05)
        walking = [x, feet - height, x + 0.35 * height, feet]
        frames.append([walking, [scrap, x / 2, scrap + 8, x / 2 + 20], [9, 100, 90, 300]])
    learned = sizes(frames)
    assert learned[0] is None
    assert learned[-1].heights(np.array([200, 560])) == pytest.approx([60, 150], rel=0.07)


@pytest.mark.parametrize("height", [0, 170, [30, 0.4], [np.nan, 0.4], [0.4, 0.05]])
def test_an_impossible_height_is_refused(height):
    with pytest.raises((TypeError, ValueError), match=r"share of the picture|NaN|finite"):
        PersonSize(height=height)


@pytest.mark.parametrize(("height", "expected"), [(0.3, [180, 180]), ([0.1, 0.5], [60, 300])])
def test_a_given_height_is_a_share_of_the_picture(height, expected):
    assert sizes([[]], height=height)[0].heights(np.array([0, 600])) == pytest.approx(expected)
