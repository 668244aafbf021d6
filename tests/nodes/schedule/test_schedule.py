import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Detections, Image, Status, Tracks, run_node
from visiongraph_nodes.schedule import CloserLooks, Doubt, Every

WIDE = Image(np.zeros((720, 1280, 3), np.uint8))


@pytest.mark.parametrize(("fps", "rate", "step"), [(30, 5, 6), (25, 5, 5), (4, 5, 1), (24, 8, 3)])
def test_every_keeps_its_rate_at_any_frame_rate(fps, rate, step):
    said = run_node(Every(rate=rate), [{}] * 60, fps=fps)
    assert np.flatnonzero(said).tolist() == list(range(0, 60, step))


def test_doubt_brings_looks_sooner_but_within_the_allowance():
    said = run_node(Every(rate=5, extra=0.25), [{"sooner": True}] * 3000, fps=30)
    assert np.flatnonzero(said)[:3].tolist() == [0, 3, 6]
    assert sum(said) == pytest.approx(1.25 * 500, rel=0.02)


def test_a_new_or_fast_track_is_in_doubt():
    def track(speed, status):
        mean = [[0, 0, 0, 0, speed, 0, 0, 0]]
        return {"tracks": Tracks([[0, 0, 10, 30]], [1], status=status, kalman_mean=mean)}

    cases = [
        (5, Status.CONFIRMED),
        (5, Status.TENTATIVE),
        (40, Status.CONFIRMED),
        (40, Status.LOST),
    ]
    assert run_node(Doubt(), [track(*case) for case in cases]) == [False, True, True, False]


@given(st.lists(st.tuples(st.integers(0, 1250), st.integers(0, 650)), min_size=1, max_size=3))
def test_every_small_track_lies_whole_in_a_region_inside_the_picture(corners):
    boxes = np.array([(x, y, x + 30, y + 70) for x, y in corners], float)
    tracks = Tracks(boxes, range(len(boxes)))
    [regions] = run_node(CloserLooks(), [{"image": WIDE, "tracks": tracks}])
    around = regions.boxes[:, None]
    assert (
        ((around[..., :2] <= boxes[:, :2]) & (around[..., 2:] >= boxes[:, 2:])).all(2).any(0).all()
    )
    assert (regions.boxes >= 0).all()
    assert (regions.boxes[:, 2:] <= (1280, 720)).all()


def test_large_things_and_faint_hints_get_no_closer_look():
    given = {"image": WIDE, "tracks": Tracks([[0, 0, 100, 300]], [1])}
    hints = [Detections([[600, 300, 620, 350]], [score]) for score in (0.1, 0.4)]
    found = run_node(CloserLooks(), [given, *(given | {"hints": own} for own in hints)])
    assert list(map(len, found)) == [0, 0, 1]
