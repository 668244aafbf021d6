import pytest

from visiongraph import Status, Tracks, run_node
from visiongraph_nodes.refine import DropDoubles, DropShort

BOX = [10, 10, 30, 30]


def shown(node, frames):
    results = run_node(node, ({"tracks": tracks} for tracks in frames))
    return [tracks.ids[tracks.status == Status.CONFIRMED].tolist() for tracks in results]


def test_of_two_tracks_on_one_object_the_higher_score_stays():
    # The old track is never detected again, and the new one always is.
    first, apart = [Tracks([BOX], [7])] * 10, [60, 60, 80, 80]
    both = [Tracks([BOX, [12, 12, 28, 28], apart], [7, 2, 3], seen=[False, True, True])] * 30
    expected = []
    for n in range(1, 31):
        old, new = 0.6 * (10 + n) / 50 + 0.4 * 10 / (10 + n), 0.6 * n / 50 + 0.4
        expected.append([7 if old > new else 2, 3])
    assert expected[0] != expected[-1]
    assert shown(DropDoubles(), first + both)[10:] == expected


@pytest.mark.parametrize("length", [0, 14, 15, 40])
@pytest.mark.parametrize("after", [0, 20])
def test_a_track_of_under_15_frames_is_removed_whole(length, after):
    frames = [Tracks.empty()] * 3 + [Tracks([BOX], [1])] * length + [Tracks.empty()] * after
    assert shown(DropShort(), frames) == [[]] * 3 + [[1] * (length >= 15)] * length + [[]] * after
