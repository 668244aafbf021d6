import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import correlate1d

from benchmarks.papers.verma import held_out_poses
from tests.support import first_frames, recall
from visiongraph import Image, InputError, geometry, run_node
from visiongraph_nodes.detect import Maxima, Wavelets
from visiongraph_nodes.detect.wavelets import attributes, window
from visiongraph_nodes.detect.wavelets.model import NO_FLOORS, TABLE, FaceModel
from visiongraph_nodes.learn.wavelets.samples import Windows
from visiongraph_nodes.learn.wavelets.tables import improved, stage_sums
from visiongraph_nodes.models.file import SHIPPED

RNG = np.random.default_rng(0)
MODEL = FaceModel(RNG.integers(-127, 128, (2, *TABLE), np.int8), np.ones((2, 2)), NO_FLOORS)


def texture(seed, side=120):
    blotches = np.random.default_rng(seed).integers(0, 256, (side // 3, side // 3), np.uint8)
    return cv2.resize(blotches, (side, side))


def filtered(values, across, down, spacing):
    kernels = {"low": np.array([-1, 2, 6, 2, -1]) / 8, "high": np.array([-1, 2, -1]) / 2}
    for axis, name in ((1, across), (0, down)):
        holed = np.kron(kernels[name], [1] + [0] * (spacing - 1))[: 1 - spacing or None]
        values = correlate1d(values, holed, axis)
    return values


def test_the_bands_are_the_5_3_wavelets():
    pixels = texture(0)
    smooth, expected = pixels * (700.0 - pixels) / 64, []
    for spacing in (1, 2, 4):
        kinds = [("high", "low"), ("low", "high"), ("high", "high")][: 2 + (spacing > 1)]
        expected += [filtered(smooth, *kind, spacing)[::2, ::2] for kind in kinds]
        smooth = filtered(smooth, "low", "low", spacing)
    found = np.reshape(attributes.bands_of(pixels.astype(np.int64)), (8, 60, 60))
    assert found[:, 9:-9, 9:-9] == pytest.approx(np.array(expected)[:, 9:-9, 9:-9], abs=4)


def test_a_code_holds_the_signs_of_its_eight_coefficients():
    pixels = texture(1)
    bands = np.reshape(attributes.bands_of(pixels.astype(np.int64)), (8, 60, 60))
    codes = attributes.codes_of(pixels)[:, 20:40, 20:40]
    for own, coefficients in zip(codes, attributes.ATTRIBUTES, strict=True):
        for k, (band, x, y) in enumerate(coefficients):
            values, signs = bands[band, 20 + y : 40 + y, 20 + x : 40 + x], own // 3**k % 3 - 1.0
            assert (signs * values >= 0).all()
            assert abs(values[signs == 0]).mean() < abs(values[signs != 0]).mean() / 2


def test_a_score_is_the_sum_of_its_tables_and_the_left_view_is_the_mirrored_right():
    pixels = texture(2)
    codes, centre = attributes.codes_of(pixels), np.array([30 * 60 + 30])
    [[frontal, left, right]] = MODEL.scores(codes, centre)
    steps = np.arange(-7, 8, 2)
    regions = (steps[:, None] + 7) // 4 * 4 + (steps + 7) // 4
    read = codes[:, 30 + steps[:, None], 30 + steps]
    sums = MODEL.tables[:, np.arange(11)[:, None, None], regions, read].sum(axis=(1, 2, 3))
    assert [frontal, right] == sums.tolist()
    mirrored = attributes.codes_of(np.roll(pixels[:, ::-1], 1, axis=1))
    assert MODEL.scores(mirrored, centre)[0, 2] == left


def map_of(pixels, **params):
    return run_node(Wavelets(**params), [{"image": Image(pixels)}])[0]


@given(st.integers(0, 1000))
def test_an_answer_does_not_depend_on_what_else_is_asked(seed):
    rng, chances = np.random.default_rng(seed), SOME_MAP
    boxes = geometry.from_cxcywh(rng.uniform((-10, -10, 20, 20), (130, 130, 60, 60), (6, 4)))
    assert chances.at(boxes).tolist() == [chances.at(box[None])[0].tolist() for box in boxes]


SOME_MAP = map_of(texture(3))


def test_real_faces_are_found_and_the_map_agrees_with_its_maxima(data):
    frames, truth = (part[::10] for part in first_frames(data / "faces/FaceOcc1", 21))
    maps = run_node(Wavelets(), frames)
    found = run_node(Maxima(min_probability=0.95), ({"probabilities": m} for m in maps))
    for chances, faces, labels in zip(maps, found, truth, strict=True):
        assert geometry.iou(faces.boxes[:1], labels.boxes)[0, 0] > 0.35
        assert abs(faces["pose"][0]) < 30
        assert chances.at(np.vstack([faces.boxes[:1], faces.boxes[:1] + 60]))[
            :, 0
        ].round().tolist() == [1, 0]
        x, y = geometry.centres(faces.boxes)[0].astype(int)
        assert chances.heat().pixels[y, x] > 230 > 10 > chances.heat().pixels.mean()
    small = run_node(Wavelets(max_size=0.2), frames)
    assert recall(truth, [chances.maxima(0.5) for chances in small]) == 0


def test_the_pose_of_held_out_heads(data):
    pans, found, _, _ = held_out_poses().T
    assert abs(found - pans).mean() < 20
    assert (pans * found > 0)[abs(pans) > 45].mean() >= 0.95


def test_the_histograms_learn_a_pattern_and_not_the_noise():
    rng = np.random.default_rng(0)

    def windows(chance, count):
        codes = rng.integers(0, 6561, (count, window.STAGES, window.REGIONS), np.uint16)
        codes[:, 0] = np.where(rng.random((count, 1)) < chance, 5, codes[:, 0])
        return Windows(codes, np.ones(count))

    # A few hundred windows would be learned by heart. A training has tens of thousands.
    table, bias = improved(np.zeros(TABLE, np.float32), 0, windows(1, 8000), windows(0, 8000), 4)
    true, false = (stage_sums(windows(c, 200).codes, table).sum(axis=1) + bias for c in (1, 0))
    assert np.percentile(true, 5) > np.percentile(false, 95)


def test_another_kind_of_model_is_refused():
    with pytest.raises(InputError, match="this needs 'wavelet faces'"):
        map_of(texture(0), model=SHIPPED / "skin-table.npz")
