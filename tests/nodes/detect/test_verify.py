import sys

import cv2
import numpy as np
import onnx
import pytest
from scipy.signal import correlate2d

from tests.support import first_frames
from visiongraph import Detections, Image, InputError, Tracks, geometry, run_node
from visiongraph_nodes.detect import Edgelets, VerifyParts
from visiongraph_nodes.detect.verify import network, onnx_graph
from visiongraph_nodes.detect.verify.layers import contrast_normalised, features, forward
from visiongraph_nodes.models import verifier
from visiongraph_nodes.models.file import SHIPPED, save_model
from visiongraph_nodes.people.body import ASPECT, PARTS, body_boxes, part_numbers

NOISE = np.random.default_rng(0).integers(0, 256, (3, 80, 40), np.uint8)


@pytest.fixture(scope="module")
def street(data):
    """A picture, and its people's boxes at the usual width."""
    frames, truth = first_frames(data / "people/PETS09-S2L1", 1)
    people = geometry.to_cxcywh(truth[0].boxes)
    people[:, 2] = ASPECT * people[:, 3]
    return frames[0]["image"], geometry.from_cxcywh(people)


def verified(image, responses, tracks=None, **params):
    inputs = {"image": image, "responses": responses, "tracks": tracks}
    return run_node(VerifyParts(**params), [inputs])[0]


def test_the_convolutions_are_those_of_scipy():
    layers = verifier.layers_of(verifier.read_verifier(None).weights)
    maps = contrast_normalised(NOISE[1:2])
    for n, (side, stride, count) in enumerate(verifier.CONVOLUTIONS):
        filters = layers[n][:-1].reshape(side, side, len(maps), count)
        sums = [
            sum(correlate2d(one, filters[..., c, k], "same") for c, one in enumerate(maps))
            + layers[n][-1, k]
            for k in range(count)
        ]
        maps = (np.maximum(sums, 0) if n else np.abs(sums))[:, ::stride, ::stride]
    assert features(layers, NOISE)[0][1] == pytest.approx(np.dstack(maps), abs=1e-3)


def test_onnxruntime_gives_what_the_training_computes(tmp_path):
    weights = np.random.default_rng(1).normal(0, 0.1, verifier.weight_count()).astype(np.float32)
    model = verifier.Verifier(weights, np.ones((len(PARTS), 2)))
    save_model(tmp_path / "m.npz", verifier.KIND, model._asdict(), {})
    outputs = onnx_graph.open_network(tmp_path / "m.npz", weights)(NOISE)
    assert outputs == pytest.approx(forward(weights, NOISE), abs=1e-3)


def test_the_graph_is_valid_onnx():
    model = onnx.load_model_from_string(onnx_graph._as_onnx(verifier.BUILT_IN))
    onnx.checker.check_model(onnx.shape_inference.infer_shapes(model, strict_mode=True))


def test_it_works_where_onnxruntime_cannot_be_installed(street, monkeypatch):
    image, people = street
    usual = verified(image, Detections(people, 0.5))
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    assert verified(image, Detections(people, 0.5)).scores == pytest.approx(usual.scores, abs=1e-4)


@pytest.mark.parametrize("height", [30, 64, 200, 700])
def test_a_crop_has_the_body_in_its_middle_at_any_size(height):
    picture, half = np.zeros((1000, 900), np.uint8), height // 2
    picture[500 - half : 500 + half, 400 : 400 + half] = 200
    [crop] = network.crops_of(picture, np.array([[390.0, 500 - half, 410, 500 + half]]))
    expected = np.zeros((80, 40), bool)
    expected[8:72, 20:] = True
    assert np.array_equal(crop > 100, expected)


def test_people_gain_and_the_ground_loses(street):
    image, people = street
    ground = people + np.array([0, 180, 0, 180])
    assert verified(image, Detections(people, 0.5)).scores.min() > 0.55
    assert verified(image, Detections(ground, 0.5), min_score=0).scores.max() < 0.1


def test_a_box_that_is_off_is_moved_onto_the_person(street):
    image, people = street
    off = geometry.scaled(people, 1.2) + np.array([4, 3, 4, 3])
    mended = verified(image, Detections(off, 0.5)).boxes
    before, after = (geometry.iou(people, boxes).max(axis=1) for boxes in (off, mended))
    assert after.mean() > before.mean() + 0.04


def test_the_score_is_a_weighted_mean_of_log_odds(street):
    image, people = street
    alone, mixed = (
        verified(image, Detections(people[:1], 0.2), weight=weight).scores[0]
        for weight in (1, 0.25)
    )
    assert mixed / (1 - mixed) == pytest.approx((alone / (1 - alone)) ** 0.25 * 0.25**0.75)


def test_a_track_is_searched_for_every_part_and_a_hidden_one_is_not_found(street):
    image, people = street
    track, pixels = Tracks(people[:1], [1]), image.pixels.copy()
    assert set(verified(image, Detections.empty(), track, min_score=0.5)["part"]) == set(PARTS)
    pixels[int(geometry.centres(people)[0, 1]) :] = 120
    found = set(verified(Image(pixels), Detections.empty(), track, min_score=0.5)["part"])
    assert "head_shoulders" in found
    assert "legs" not in found


def test_someone_larger_than_the_picture_is_found_by_the_head(street):
    image, people = street
    left, top, _, bottom = people[0].astype(int)
    near = cv2.resize(
        image.pixels[top - 8 : (top + bottom) // 2, left - 30 :][:, :90], None, fx=3, fy=3
    )
    truth = 3 * (people[:1] - (left - 30, top - 8) * 2)
    for expected in (True, False):
        [found] = run_node(Edgelets(near=expected), [{"image": Image(near)}])
        sure = verified(Image(near), found.out, min_score=0.3)
        bodies = body_boxes(sure.boxes, part_numbers(sure))
        assert (geometry.iou(bodies, truth) > 0.5).any() == expected


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (90, 60)])
def test_any_box_on_any_picture_gives_finite_results(shape):
    boxes = [[0, 0, 0, 0], [-900, -900, -800, -700], [-1e5, -1e5, 1e5, 1e5], [5, 5, 20, 50]]
    found = verified(
        Image(np.full(shape, 90, np.uint8)), Detections(boxes, [0, 1, 0.5, 80]), min_score=0
    )
    assert len(found) == 4
    assert np.isfinite(found.boxes).all()


def test_columns_are_kept_and_at_no_weight_nothing_changes():
    found = Detections([[5, 5, 30, 70], [20, 0, 39, 50]], [0.7, 0.4], [3, 4], label=["a", "b"])
    same = verified(Image(NOISE[0]), found, weight=0)
    assert same.boxes == pytest.approx(found.boxes)
    assert same.scores == pytest.approx(found.scores)
    assert (same.classes.tolist(), same["label"].tolist()) == ([3, 4], ["a", "b"])


def test_scores_in_percent_get_a_warning(caplog):
    verified(Image(NOISE[0]), Detections([[5, 5, 30, 70]], 80))
    assert "detect.relative_scores" in caplog.text


def test_a_frame_that_was_skipped_stays_skipped():
    assert not verified(Image(NOISE[0]), Detections.skipped()).looked


def test_another_kind_of_model_is_refused():
    with pytest.raises(InputError, match="this needs 'part verifier'"):
        run_node(VerifyParts(model=SHIPPED / "people-edgelets.npz"), [])
