import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import CameraMotion, Detections, Matches, Tracks, as_function, run_node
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


@pytest.mark.parametrize("form", ["width_height", "area_aspect", "aspect_height"])
def test_the_steps_follow_the_equations_in_the_manual(form):
    def numbers(box):
        (x, y), (w, h) = (box[:2] + box[2:]) / 2, box[2:] - box[:2]
        size = {"width_height": (w, h), "area_aspect": (w * h, w / h), "aspect_height": (w / h, h)}
        return np.array([x, y, *size[form]])

    def unit(x):
        a, b = x[2:4]
        h = np.sqrt(a / b) if form == "area_aspect" else b
        size = {"width_height": (h, h), "area_aspect": (2 * a, b), "aspect_height": (a, h)}
        return np.array([h, h, *size[form]])

    predict = as_function("track.kalman_predict", form=form, acceleration=0.5, growth_change=0.3)
    correct = as_function("track.kalman_correct", position_error=0.02, size_error=0.07)
    rng, box = np.random.default_rng(0), np.array([10.0, 20, 50, 120])
    tracks, x = Tracks([box], [1]), np.r_[numbers(box), np.zeros(4)]
    change, h = np.array([0.5, 0.5, 0.3, 0.3 * (form != "area_aspect")]), np.eye(4, 8)
    p = np.diag(np.r_[0.1 * unit(x), change / 0.5 * unit(x)] ** 2)
    for dt in rng.uniform(0.02, 0.2, 12):
        f = np.kron([[1, dt], [0, 1]], np.eye(4))
        q = np.kron([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]], np.diag((change * unit(x)) ** 2))
        q[[2, 3], [2, 3]] += (0.15 * unit(x)[2:]) ** 2 * dt
        x, p = f @ x, f @ p @ f.T + q
        box = box + 50 * dt + rng.normal(size=4)
        r = np.diag((np.array([0.02, 0.02, 0.07, 0.07]) * unit(x)) ** 2)
        gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + r)
        x, p = x + gain @ (numbers(box) - h @ x), p - gain @ h @ p
        tracks = correct(predict(tracks, dt=dt), Detections([box]), Matches([0], [0]))
        assert tracks["kalman_mean"][0] == pytest.approx(x)
        assert tracks["kalman_covariance"][0] == pytest.approx(p, abs=1e-8)
        assert numbers(tracks.boxes[0]) == pytest.approx(x[:4])
