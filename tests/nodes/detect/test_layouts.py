"""Each small model holds one box, in the form that its exporter's source gives."""

import json
from unittest.mock import Mock

import numpy as np
import onnxruntime
import pytest
from onnxruntime.capi.onnxruntime_pybind11_state import EPFail

from tests.tiny_model import constant_model, rebuilt_yolox
from visiongraph import Image, InputError, NodeError, geometry, run_node
from visiongraph.media.footage import open_footage
from visiongraph.messages.shapes import whole_masks
from visiongraph_nodes.detect import Yolo
from visiongraph_nodes.models.onnx.session import Session, open_session

# On the input of 64 pixels, the box is 16 x 8 around (32, 24). It is a car, and scores 0.9.
CENTRED, CORNERS, SHARES = (32, 24, 16, 8), (24, 20, 40, 28), (0.5, 0.375, 0.25, 0.125)
PICTURE = [{"image": Image(np.full((64, 128, 3), (0, 0, 255), np.uint8))}]
IN_CORNER, IN_MIDDLE, STRETCHED = [48, 40, 80, 56], [48, 8, 80, 24], [48, 20, 80, 28]
CELLS, LOGIT = 84, np.log(9)


def table(rows, columns, first, fill=0.0, row=0, **cells):
    values = np.full((1, rows, columns), fill)
    values[0, row, : len(first)] = first
    for column, value in cells.items():
        values[0, row, int(column[1:])] = value
    return values


def yolov6():
    values = table(CELLS, 85, CENTRED, c7=0.9)
    values[..., 4] = 1
    return values


LAYOUTS = {
    "yolox": ({"output": table(CELLS, 85, (0, 0, np.log(2), 0, 1), row=28, c7=0.9)}, {}, IN_CORNER),
    "yolox decoded": ({"output": table(CELLS, 85, (*CENTRED, 1), c7=0.9)}, {}, IN_CORNER),
    "yolov5": ({"output0": table(3 * CELLS, 85, (*CENTRED, 1), c7=0.9)}, {}, IN_MIDDLE),
    "yolov6": ({"outputs": yolov6()}, {}, IN_MIDDLE),
    "yolov6 end to end": (
        {
            "num_dets": [[1]],
            "det_boxes": table(9, 4, CORNERS),
            "det_scores": [[0.9] * 9],
            "det_classes": [[2] * 9],
        },
        {},
        IN_MIDDLE,
    ),
    "yolov7 end to end": ({"output": [[0, *CORNERS, 2, 0.9]]}, {}, IN_MIDDLE),
    "yolov10": ({"output0": table(300, 6, (*CORNERS, 0.9, 2))}, {}, IN_MIDDLE),
    "yolo11 of two pictures": (
        {"output0": table(CELLS, 84, CENTRED, c6=0.9).transpose(0, 2, 1).repeat(2, 0)},
        {
            "batch": 2,
            "task": "detect",
            "description": "YOLO11n model trained on /rtdetr/data.yaml",
            "names": str(dict(enumerate(["a", "b", "car", *"x" * 77]))),
        },
        IN_MIDDLE,
    ),
    "rt-detr": (
        {"labels": [[2, 0]], "boxes": table(2, 4, CORNERS), "scores": [[0.9, 0.01]]},
        {"size_input": True},
        STRETCHED,
    ),
    "rt-detr, earlier ultralytics": (
        {"output0": table(300, 84, SHARES, c6=0.9)},
        {"description": "Ultralytics rtdetr-l model trained on coco.yaml"},
        STRETCHED,
    ),
    "rt-detr, ultralytics": (
        {"output0": table(300, 6, (*SHARES, 0.9, 2))},
        {"head": "RTDETRDecoder"},
        STRETCHED,
    ),
    "rt-detr, hugging face": (
        {"logits": table(300, 80, (), -9.0, c2=LOGIT), "pred_boxes": table(300, 4, SHARES)},
        {},
        STRETCHED,
    ),
    "rf-detr": (
        {"dets": table(300, 4, SHARES), "labels": table(300, 91, (), -9.0, c3=LOGIT)},
        {},
        STRETCHED,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_box_and_gets_its_own_input(tmp_path, monkeypatch, name):
    outputs, options, box = LAYOUTS[name]
    seen, run = [], Session.run
    monkeypatch.setattr(
        Session, "run", lambda self, inputs: seen.append(inputs) or run(self, inputs)
    )
    [found] = run_node(Yolo(model=constant_model(tmp_path / "m.onnx", outputs, **options)), PICTURE)
    assert found["label"].tolist() == ["car"]
    assert [*found.boxes[0], *found.scores] == pytest.approx([*box, 0.9], abs=1e-3)
    red = {"yolox": (0, 0, 255), "rf-de": ((1 - 0.485) / 0.229, -0.456 / 0.224, -0.406 / 0.225)}
    assert seen[-1]["images"][0, :, 24, 32] == pytest.approx(red.get(name[:5], (1, 0, 0)), abs=1e-5)


def test_an_end_to_end_model_gives_keypoints_and_keeps_overlapping_boxes(tmp_path):
    rows = table(300, 12, (*CORNERS, 0.9, 0, 30, 22, 0.8, 34, 26, 0.1))
    rows[0, 1] = rows[0, 0] + np.eye(12)[0]
    metadata = {"kpt_shape": "[2, 3]", "task": "pose", "end2end": "True", "names": "{0: 'fish'}"}
    [found] = run_node(
        Yolo(model=constant_model(tmp_path / "m.onnx", {"o": rows}, **metadata)), PICTURE
    )
    assert len(found) == 2
    assert found["keypoints"][0].ravel() == pytest.approx([60, 12, 0.8, 68, 20, 0.1])


def test_rf_detrs_masks_lie_where_their_planes_say(tmp_path):
    planes = np.full((1, 300, 16, 16), -9.0)
    planes[0, 0, :, :8] = 9
    outputs = LAYOUTS["rf-detr"][0] | {"masks": planes}
    [found] = run_node(Yolo(model=constant_model(tmp_path / "m.onnx", outputs)), PICTURE)
    wanted = np.zeros((1, 64, 128), bool)
    wanted[0, 20:28, 48:64] = True
    assert (whole_masks(found.columns) == wanted).all()


@pytest.mark.parametrize("classes", [1, 80])
@pytest.mark.parametrize(
    ("rows", "metadata"),
    [
        # At 320x192, grids of other layouts have 300, 1200 and 1260 cells.
        *((rows, {"task": "detect", "args": "{'nms': True}"}) for rows in (1, 300, 1200, 3 * 1260)),
        (300, {"task": "detect", "end2end": "True"}),
        (1200, {"task": "detect"}),
        (300, {}),
    ],
)
def test_an_export_with_nms_is_not_taken_for_a_grid_of_as_many_cells(
    tmp_path, classes, rows, metadata
):
    names = str({number: f"class {number}" for number in range(classes)})
    outputs = {"output0": table(rows, 6, (*CORNERS, 0.9, classes - 1))}
    model = constant_model(tmp_path / "m.onnx", outputs, (192, 320), names=names, **metadata)
    [found] = run_node(Yolo(model=model), [{"image": Image(np.zeros((192, 320, 3), np.uint8))}])
    assert found["label"].tolist() == [f"class {classes - 1}"]
    assert [*found.boxes[0], *found.scores] == pytest.approx([*CORNERS, 0.9])


def test_an_export_that_says_end2end_without_that_head_is_read_by_columns(tmp_path):
    outputs = {"output0": table(CELLS, 6, (*CENTRED, 0, 0.9)).transpose(0, 2, 1)}
    metadata = {"task": "detect", "end2end": "True", "names": "{0: 'bus', 1: 'car'}"}
    [found] = run_node(
        Yolo(model=constant_model(tmp_path / "m.onnx", outputs, **metadata)), PICTURE
    )
    assert (found["label"].tolist(), found.boxes.tolist()) == (["car"], [IN_MIDDLE])


def rf_detr(path, logits, keypoints=None, **description):
    """Its first query has these logits."""
    outputs = {"dets": table(5, 4, SHARES), "labels": table(5, len(logits), logits, -9.0)}
    if keypoints is not None:
        outputs["keypoints"] = np.tile(keypoints, (1, 5, 1, 1))
    metadata = {"rfdetr_inference": json.dumps(description)} if description else {}
    return constant_model(path / "m.onnx", outputs, **metadata)


@pytest.mark.parametrize(
    ("logits", "by_id", "options", "label"),
    [
        ((-9, LOGIT, 9), {0: "cat", 1: "dog"}, {}, "dog"),
        ((-9, LOGIT, 9), {0: "cat", 1: "dog"}, {"classes": ["dog"]}, "dog"),
        ((-9, LOGIT, 9), {0: "cat", 1: "dog"}, {"names": ["Katze", "Hund"]}, "Hund"),
        ((9, LOGIT), {1: "person"}, {"classes": ["person"]}, "person"),
        ((9, LOGIT, 9, -9, 9), {1: "person", 3: "car"}, {}, "person"),
        ((-9, LOGIT, 9), None, {"names": ["cat", "dog"]}, "dog"),
        ((9, LOGIT, -9), None, {"names": ["", "cat", "dog"]}, "cat"),
    ],
)
def test_rf_detrs_classes_have_their_names_and_the_background_is_none(
    tmp_path, caplog, logits, by_id, options, label
):
    description = {"class_id_to_name": by_id} if by_id else {}
    [found] = run_node(Yolo(model=rf_detr(tmp_path, logits, **description), **options), PICTURE)
    assert (found["label"].tolist(), found.classes.tolist()) == ([label], [1])
    assert [*found.boxes[0], *found.scores] == pytest.approx([*STRETCHED, 0.9])
    assert ("background" in caplog.text) == (options == {"names": ["cat", "dog"]})


@pytest.mark.parametrize(("counts", "slot"), [([3], 0), ([0, 3], 1), ([3, 2], 1), (None, 0)])
def test_rf_detrs_keypoints_are_those_of_the_class_and_weigh_the_score(tmp_path, counts, slot):
    classes, count = (len(counts), counts[slot]) if counts else (1, 3)
    raw = np.random.default_rng(0).uniform(0.1, 0.9, (3 * classes, 8))
    logits = np.where(np.arange(classes + 1) == slot, LOGIT, -9)
    description = {"num_keypoints_per_class": counts, "trace_alpha": 0.2} if counts else {}
    [found] = run_node(Yolo(model=rf_detr(tmp_path, logits, raw, **description)), PICTURE)
    points = raw[3 * slot :][:count]
    chances = 1 / (1 + np.exp(-points[:, 2]))
    assert "mask" not in found.columns
    assert found["keypoints"][0, :count] == pytest.approx(np.c_[points[:, :2] * (128, 64), chances])
    assert not found["keypoints"][0, count:, 2].any()
    factors = [np.array([[np.exp(a), 0], [b, np.exp(c)]]) for a, b, c in points[:, 4:7]]
    variance = np.average([np.trace(np.linalg.inv(f @ f.T)) for f in factors], weights=chances)
    odds = 0.9 * variance**-0.2
    assert found.scores == pytest.approx([odds / (1 + odds)])


def test_rf_detrs_keypoints_are_left_out_where_nothing_tells_whose_they_are(tmp_path, caplog):
    [found] = run_node(Yolo(model=rf_detr(tmp_path, (-9, LOGIT), np.ones((34, 8)))), PICTURE)
    assert (len(found), {"mask", "keypoints"} & set(found.columns)) == (1, set())
    assert "keypoints are left out" in caplog.text


def test_a_model_of_any_size_gets_that_of_its_metadata(tmp_path):
    outputs = {"o": table(126, 84, CENTRED, c4=0.9).transpose(0, 2, 1)}
    node = Yolo(model=constant_model(tmp_path / "m.onnx", outputs, "any", imgsz="[64, 96]"))
    assert run_node(node, PICTURE)[0].boxes[0, 0] == pytest.approx(24 * 128 / 96)


@pytest.mark.parametrize(
    ("name", "options", "metadata", "message"),
    [
        ("yolox decoded", {"layout": "yolox"}, {}, r"pixels wide.*wrong layout \(yolox\)"),
        ("shifted", {"layout": "yolov8"}, {}, "scores run from"),
        ("rt-detr, ultralytics", {"layout": "end-to-end"}, {}, "in one corner"),
        ("rf-detr", {"layout": "yolox"}, {}, "Expected: the layout 'yolox'"),
        ("yolov5", {"names": ["a"]}, {}, "80 classes, but there are 1 names"),
        ("yolov5", {}, {"task": "obb"}, "turned boxes"),
        ("yolov5", {"device": "cuda:1"}, {}, "no device 'cuda:1' here. This onnxruntime has: cpu"),
    ],
)
def test_what_cannot_be_right_is_an_error_with_its_cause(
    tmp_path, name, options, metadata, message
):
    outputs = LAYOUTS[name][0] if name in LAYOUTS else {"o": table(300, 6, CORNERS, row=5)}
    model = constant_model(tmp_path / "m.onnx", outputs, **metadata)
    with pytest.raises((InputError, NodeError), match=message):
        run_node(Yolo(model=model, **options), PICTURE)


def test_a_failed_run_is_not_repeated_by_a_runtime_that_ignores_enable_fallback(
    tmp_path, monkeypatch
):
    class OldSession(onnxruntime.InferenceSession):
        def __init__(self, path, options, providers, enable_fallback):
            super().__init__(path, options, providers=providers)
            self._sess = Mock(wraps=self._sess, run=Mock(side_effect=EPFail("the card is gone")))

    monkeypatch.setattr(onnxruntime, "InferenceSession", OldSession)
    path = constant_model(tmp_path / "m.onnx", LAYOUTS["yolov5"][0])
    session = open_session(path, path)
    [port] = session.inputs
    with pytest.raises(EPFail):
        session.run({port.name: np.zeros(port.shape, np.float32)})


@pytest.mark.parametrize("starts", [True, False])
def test_the_device_chooses_the_provider_and_never_falls_back(tmp_path, monkeypatch, starts):
    asked, cuda = [], "CUDAExecutionProvider"

    class OnACard(onnxruntime.InferenceSession):
        def __init__(self, path, options, providers, enable_fallback):
            asked.append(providers[0])
            super().__init__(
                path, options, providers=providers[1:], enable_fallback=enable_fallback
            )

        def get_providers(self):
            return [cuda] * starts + super().get_providers()

    monkeypatch.setattr(onnxruntime, "InferenceSession", OnACard)
    monkeypatch.setattr(
        onnxruntime, "get_available_providers", lambda: [cuda, "CPUExecutionProvider"]
    )
    node = Yolo(model=constant_model(tmp_path / "m.onnx", LAYOUTS["yolov5"][0]), device="CUDA:1")
    if starts:
        assert len(run_node(node, PICTURE)[0]) == 1
    else:
        with pytest.raises(InputError, match="did not start"):
            run_node(node, PICTURE)
    assert asked == [(cuda, {"device_id": "1"})]


@pytest.fixture
def backlit(data):
    [sample] = open_footage(str(data / "ordinary/backlit/video.mp4")).samples(range(1))
    return [{"image": sample.value}]


@pytest.mark.parametrize(
    "options", [{"decoded": True}, {"normalised": True}, {"decoded": True, "normalised": True}]
)
def test_the_other_exports_of_yolox_give_the_same_boxes(data, backlit, tmp_path, options):
    source = data / "models/yolox_nano.onnx"
    models = source, rebuilt_yolox(source, tmp_path / "m.onnx", **options)
    plain, other = (run_node(Yolo(model=model, min_score=0.3), backlit)[0] for model in models)
    assert other.boxes == pytest.approx(plain.boxes, abs=0.05)


def test_a_stated_normalisation_that_seems_wrong_is_warned_of(data, caplog):
    run_node(Yolo(model=data / "models/yolox_nano.onnx", normalisation="imagenet"), [])
    assert "seems to want normalisation=bgr-255" in caplog.text


@pytest.mark.parametrize(
    "name", ["yolo11n-int8", "yolo26n-int8", "yolov8n-pose-uint8", "yolov8n-seg-uint8"]
)
def test_real_exports_find_the_people_that_yolox_is_sure_of(data, backlit, name):
    sure, found = (
        run_node(
            Yolo(model=data / f"models/{file}.onnx", classes=["person"], min_score=least), backlit
        )[0]
        for file, least in (("yolox_nano", 0.7), (name, 0.3))
    )
    overlaps = geometry.iou(sure.boxes, found.boxes)
    assert len(sure) >= 3
    assert overlaps.max(axis=1).min() > 0.7
    people = found[overlaps.argmax(axis=1)]
    if "pose" in name:
        shoulders, ankles = people["keypoints"][:, 5, 1], people["keypoints"][:, 15, 1]
        assert (
            np.diff([people.boxes[:, 1], shoulders, ankles, people.boxes[:, 3]], axis=0) > 0
        ).all()
    if "seg" in name:
        shares = whole_masks(people.columns).sum(axis=(1, 2)) / geometry.areas(people.boxes)
        assert ((shares > 0.35) & (shares < 0.8)).all()


def test_a_yolov7_of_one_class_scores_by_its_objectness(tmp_path):
    model = constant_model(tmp_path / "m.onnx", {"o": table(3 * CELLS, 6, (*CENTRED, 0.9, 0.5))})
    assert run_node(Yolo(model=model), PICTURE)[0].scores == pytest.approx([0.9])


def test_what_had_to_be_guessed_is_said_and_the_first_detr_is_refused(tmp_path, caplog):
    logits, path = np.full((1, 100, 3), -9.0), tmp_path / "m.onnx"
    outputs = {"logits": logits, "pred_boxes": table(100, 4, SHARES)}
    run_node(Yolo(model=constant_model(path, outputs)), [])
    run_node(Yolo(model=constant_model(path, LAYOUTS["yolov10"][0])), [])
    assert "If it is RF-DETR" in caplog.text
    assert "COCO's are assumed" in caplog.text
    logits[..., -1] = 5
    with pytest.raises(InputError, match="runs other DETRs"):
        run_node(Yolo(model=constant_model(path, outputs)), [])
