import numpy as np
import pytest

from visiongraph import geometry
from visiongraph_nodes.learn.motion.descent import first_network
from visiongraph_nodes.maths.adaptive import bank
from visiongraph_nodes.maths.adaptive.features import pair_features, track_features
from visiongraph_nodes.maths.adaptive.scene import SceneEstimates
from visiongraph_nodes.models.motion import read_motion_model

DT, STILL, EVERYWHERE = 0.04, np.array([1.0, 0, 0]), np.array([-np.inf] * 2 + [np.inf] * 2)


def followed(frames):
    """The banks after these frames of boxes, one for each track, predicted one frame further."""
    scene, count = SceneEstimates(), len(frames[0])
    banks, scores = np.full((count, *bank.SHAPE), np.nan), np.ones(count)
    for before, found in zip(frames, [*frames[1:], None], strict=True):
        scene.update(banks, DT, DT)
        bank.predict_banks(banks, before, scores, STILL, scene.bank, DT)
        if found is not None:
            bank.correct_banks(banks, found, np.arange(count), found, scores, True)
    return banks, scene


def boxes_at(centres):
    return np.concatenate([centres - (20, 50), centres + np.array([20, 50])], axis=-1)


def test_a_filter_of_the_bank_is_the_kalman_filter_in_matrix_form():
    centres = np.random.default_rng(0).normal(0, 5, (30, 1, 2)).cumsum(axis=0)
    position_noise, velocity_noise, first_variance = 0.1, 2.7, 900
    transition, observed = np.array([[1, DT], [0, 1]]), np.array([[1.0, 0]])
    noise = velocity_noise * np.array([[DT**3 / 3, DT**2 / 2], [DT**2 / 2, DT]])
    noise[0, 0] += position_noise * DT
    mean, covariance = np.array([centres[0, 0, 0], 0]), np.diag([1.0, first_variance])
    for x in [*centres[1:, 0, 0], None]:
        mean, covariance = transition @ mean, transition @ covariance @ transition.T + noise
        if x is not None:
            gain = covariance @ observed.T / (covariance[0, 0] + 1)
            mean = mean + gain[:, 0] * (x - mean[0])
            covariance = (np.eye(2) - gain @ observed) @ covariance
    row = followed(boxes_at(centres))[0][0, bank.STEADY]
    assert row[[0, bank.VELOCITY]] == pytest.approx(mean)


@pytest.mark.parametrize(("swing", "agility"), [(0, 0), (60, 1)])
def test_the_scene_is_lively_for_swinging_objects_and_not_for_noisy_ones(swing, agility):
    times, rng = np.arange(150)[:, None, None] * DT, np.random.default_rng(0)
    centres = 400 * np.arange(3)[:, None] + 50 * times + swing * np.sin(4 * times) * (1, 0)
    noise = rng.normal(0, 1 if swing else 4, centres.shape)
    assert followed(boxes_at(centres + noise))[1].motion.agility == agility


def test_the_features_do_not_depend_on_the_pictures_scale_or_origin():
    rng = np.random.default_rng(1)
    frames = boxes_at(rng.uniform(0, 150, (5, 2)) + rng.normal(0, 3, (12, 5, 2)).cumsum(axis=0))

    def features(frames):
        banks, _ = followed(frames[:-1])
        return track_features(banks), *pair_features(
            banks, frames[-1], np.ones(5), EVERYWHERE, np.ones((5, 5), bool)
        )

    for plain, moved in zip(features(frames), features(7 * frames + 1000), strict=True):
        assert plain.size
        np.testing.assert_allclose(plain, moved, atol=1e-4)


def test_the_gate_passes_every_pair_that_overlaps_well():
    rng = np.random.default_rng(2)
    frames = boxes_at(rng.uniform(0, 900, (40, 2)) + rng.normal(0, 4, (6, 40, 2)))
    banks, _ = followed(frames[:-1])
    rows, columns, _ = pair_features(
        banks, frames[-1], np.ones(40), EVERYWHERE, np.ones((40, 40), bool)
    )
    overlapping = np.argwhere(geometry.iou(frames[-2], frames[-1]) > 0.3).tolist()
    assert {*map(tuple, overlapping)} <= {*zip(rows.tolist(), columns.tolist(), strict=True)}


@pytest.mark.parametrize("name", ["pairs", "boxes"])
def test_the_compiled_network_is_the_product_of_its_matrices(name):
    rng = np.random.default_rng(0)
    network = first_network(name, rng)
    tracks = rng.normal(size=(3, len(network.track) - 1)).astype(np.float32)
    further = rng.normal(size=(5, len(network.further))).astype(np.float32)
    owners = np.array([0, 0, 2, 1, 1])
    first = tracks[owners] @ network.track[:-1] + network.track[-1] + further @ network.further
    second = first.clip(0) @ network.middle[:-1] + network.middle[-1]
    expected = second.clip(0) @ network.last[:-1] + network.last[-1]
    np.testing.assert_allclose(network(tracks, owners, further), expected, atol=1e-5)


def test_the_shipped_model_is_small():
    assert sum(layer.size for layer in read_motion_model(None).arrays().values()) < 100_000
