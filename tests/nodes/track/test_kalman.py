import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import CameraMotion, Detections, Matches, Tracks, run_node
from visiongraph_nodes.maths import kalman
from visiongraph_nodes.track import KalmanCorrect, KalmanPredict


@given(st.integers(0, 10**6), st.integers(1, 10), st.integers(1, 10))
def test_the_filter_equals_the_information_form(seed, states, measures):
    rng, measures = np.random.default_rng(seed), min(measures, states)
    p, q = (root @ root.T + np.eye(states) for root in rng.normal(size=(2, states, states)))
    f = rng.normal(size=(states, states)) * (rng.random((states, states)) > 0.3)
    x, z, r = rng.normal(size=states), rng.normal(size=measures), rng.uniform(0.1, 2, measures)
    mean, covariance = x.copy(), p.copy()
    kalman.predict(mean, covariance, f, q)
    kalman.correct(mean, covariance, z, r)
    h = np.eye(measures, states)
    prior, sensor = np.linalg.inv(f @ p @ f.T + q), h.T / r
    expected = np.linalg.inv(prior + sensor @ h)
    assert covariance == pytest.approx(expected, abs=1e-7)
    assert mean == pytest.approx(expected @ (prior @ f @ x + sensor @ z), abs=1e-7)


@pytest.mark.parametrize(
    ("form", "size"),
    [("width_height", [40, 100]), ("area_aspect", [4000, 0.4]), ("aspect_height", [0.4, 100])],
)
def test_every_form_holds_the_box_and_follows_the_camera(form, size):
    tracks, node = Tracks([[0, 0, 40, 100]], [1]), KalmanPredict(form=form)
    camera = CameraMotion([[2, 0, 5], [0, 2, -5]])
    still, zoomed = run_node(node, [{"tracks": tracks}, {"tracks": tracks, "camera": camera}])
    assert still["kalman_mean"][0] == pytest.approx([20, 50, *size, 0, 0, 0, 0])
    assert zoomed.boxes[0] == pytest.approx([5, -5, 85, 195])


def test_matches_for_other_tables_are_refused_before_a_kernel_reads_them():
    inputs = {
        "tracks": followed(5, 1),
        "detections": Detections.empty(),
        "matches": Matches([0], [3]),
    }
    with pytest.raises(ValueError, match="not for these 1 tracks and 0 detections"):
        run_node(KalmanCorrect(), [inputs])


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
