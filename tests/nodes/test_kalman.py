import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Detections, Matches, Tracks, run_node
from visiongraph_nodes.track import KalmanCorrect, KalmanPredict, kalman


@given(st.integers(0, 10**6), st.integers(0, 3), st.integers(1, 10), st.integers(1, 6))
def test_the_filter_equals_the_information_form(seed, count, states, measures):
    rng = np.random.default_rng(seed)

    def positive(side):
        root = rng.normal(size=(count, side, side))
        return root @ root.mT + np.eye(side)

    x, p, q, r = (
        rng.normal(size=(count, states)),
        positive(states),
        positive(states),
        positive(measures),
    )
    f, h, z = (
        rng.normal(size=s) for s in ((states, states), (measures, states), (count, measures))
    )
    mean, covariance = kalman.correct(*kalman.predict(x, p, f, q), z, h, r)
    assert mean.shape == x.shape
    for n in range(count):
        prior, sensor = np.linalg.inv(f @ p[n] @ f.T + q[n]), h.T @ np.linalg.inv(r[n])
        expected = np.linalg.inv(prior + sensor @ h)
        assert covariance[n] == pytest.approx(expected, abs=1e-7)
        assert mean[n] == pytest.approx(expected @ (prior @ f @ x[n] + sensor @ z[n]), abs=1e-7)


def predicted(tracks, fps):
    return run_node(KalmanPredict(), [{"tracks": tracks}], fps=fps)[0]


def followed(fps, seconds, scale=1):
    """A box that moves 50 pixels a second, tracked for a while."""
    start = np.array([[0.0, 0, 40, 100]])
    tracks = Tracks(scale * start, [1])
    for step in range(1, seconds * fps + 1):
        found = Detections(scale * (start + np.array([50, 0, 50, 0]) * step / fps), 0.8)
        inputs = {
            "tracks": predicted(tracks, fps),
            "detections": found,
            "matches": Matches([0], [0]),
        }
        [tracks] = run_node(KalmanCorrect(), [inputs])
    return tracks


@pytest.mark.parametrize("fps", [5, 30])
def test_speed_is_learned_at_any_frame_rate(fps):
    tracks = followed(fps, seconds=2)
    assert (tracks.seen[0], tracks.detection[0], tracks.confidence[0]) == (True, 0, 0.8)
    ahead = predicted(tracks, fps=1)
    assert ahead.boxes[0] == pytest.approx([150, 0, 190, 100], abs=1)
    assert (ahead.seen[0], ahead.detection[0]) == (False, -1)


def test_two_half_steps_equal_one_whole_step():
    tracks = followed(10, seconds=1)
    for column in ("kalman_mean", "kalman_covariance"):
        assert predicted(predicted(tracks, 2), 2)[column] == pytest.approx(
            predicted(tracks, 1)[column]
        )


def test_the_frame_size_does_not_matter():
    assert followed(10, 1, scale=8).boxes == pytest.approx(8 * followed(10, 1).boxes)


def test_a_new_track_beside_an_old_one_starts_at_rest():
    both = predicted(Tracks.concatenate([followed(10, 1), Tracks([[5, 5, 9, 9]], [2])]), fps=1)
    assert both.boxes[1].tolist() == [5, 5, 9, 9]
    assert both.boxes[0, 0] == pytest.approx(100, abs=2)
