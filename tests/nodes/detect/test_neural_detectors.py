import re
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import first_frames, recall
from tests.tiny_model import tiny_model
from visiongraph import Image, InputError, run_node
from visiongraph.media.footage import open_footage
from visiongraph_nodes.detect import Hub, Yolo, Yunet
from visiongraph_nodes.detect.neural.yunet_network import Network
from visiongraph_nodes.maths.overlap import suppress


@pytest.mark.parametrize("side", [64, "any"])
def test_the_yolov8_layout_with_its_names_padding_and_suppression(tmp_path, side):
    output = np.zeros((1, 6, 84))
    output[0, :, :4] = np.transpose(
        [
            (32, 32, 16, 8, 0, 0.9),
            (33, 32, 16, 8, 0, 0.8),
            (32, 32, 16, 8, 0.7, 0),
            (9, 30, 4, 4, 0.05, 0),
        ]
    )
    model = tiny_model(tmp_path / "v8.onnx", output, side, names="{0: 'cat', 1: 'dog'}")
    red = [{"image": Image(np.full((128, 256, 3), (0, 0, 255), np.uint8), (0.5, 0.5))}]
    [found] = run_node(Yolo(model=model, input_side=64), red)
    assert found["label"].tolist() == ["dog", "cat"]
    assert found.scores == pytest.approx([0.9, 0.7])
    assert found.boxes.tolist() == [[192, 96, 320, 160]] * 2
    assert run_node(Yolo(model=model, input_side=64, classes=["Cat"]), red)[0].classes.tolist() == [
        0
    ]
    with pytest.raises(InputError, match=r"no class 'dogs'\. Did you mean 'dog'"):
        run_node(Yolo(model=model, input_side=64, classes=["dogs"]), red)


@pytest.mark.parametrize("node", [Yolo, Yunet])
@pytest.mark.parametrize("shape", [(1, 1000), (1, 300, 3), (1, 3, 8, 8)])
def test_another_model_gets_a_message_with_its_shapes(tmp_path, node, shape):
    model = tiny_model(tmp_path / "other.onnx", np.zeros(shape))
    found = f"inputs images [1, 3, 64, 64] and outputs output0 {list(shape)}. Expected"
    with pytest.raises(InputError, match=re.escape(found)):
        run_node(node(model=model), [])


@pytest.mark.parametrize("graph", ["people-onnx", "faces-onnx"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--set model=FILE"),
        ("--set model=gone.onnx", "no model file"),
        ("--set model=text.onnx", "cannot be loaded"),
    ],
)
def test_a_missing_or_broken_model_is_a_mistake(cli, sequence, graph, options, message):
    Path("text.onnx").write_text("not a model")
    result = cli("run", graph, sequence, "--out", "out", *options.split())
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert message in result.stderr


def test_suppression_equals_opencvs():
    rng = np.random.default_rng(0)
    xywh, scores = rng.uniform(10, 60, (80, 4)), rng.random(80)
    kept = suppress(visiongraph.geometry.from_xywh(xywh), scores, np.zeros(80), 0.4)
    assert kept.tolist() == list(cv2.dnn.NMSBoxes(xywh.tolist(), scores.tolist(), 0, 0.4))


@pytest.mark.parametrize(
    ("node", "model", "options", "clip"),
    [
        (Yolo, "yolox_nano.onnx", {"classes": ["person"]}, "people/TUD-Campus"),
        (Yunet, "face_detection_yunet_2023mar.onnx", {"short_side": 160}, "faces/David"),
    ],
)
def test_real_models_find_what_is_labelled(data, node, model, options, clip):
    frames, truth = first_frames(data / clip, 4)
    blank = {"image": Image(np.zeros((5, 7), np.uint8))}
    *found, nothing = run_node(
        node(model=data / "models" / model, min_score=0.5, **options), [*frames, blank]
    )
    assert recall(truth, found) > 0.6
    assert recall(found, truth) > 0.6, "too many false alarms"
    assert len(nothing) == 0


def test_the_hub_node_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match="the extra `hub`"):
        run_node(Hub(), [])


def test_yunet_gives_what_opencv_gives_with_the_same_model(data):
    [frame] = open_footage(str(data / "ordinary/arcade/video.mp4")).samples(range(1))
    pixels = frame.value.pixels[:701, :1001].copy()
    model = data / "models/face_detection_yunet_2023mar.onnx"
    expected = cv2.FaceDetectorYN.create(str(model), "", (1001, 701), 0.6, 0.3).detect(pixels)[1]
    assert len(expected) >= 5
    assert Network(model, 0.6, 0.3).faces(pixels) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("size", [(33, 47), (97, 64), (320, 320), (641, 359), (250, 700)])
def test_yunet_gives_what_opencv_gives_at_any_size(data, size):
    [frame] = open_footage(str(data / "faces/David/video.mp4")).samples(range(1))
    pixels = cv2.resize(frame.value.pixels[40:200, 80:240], size, interpolation=cv2.INTER_AREA)
    model = data / "models/face_detection_yunet_2023mar.onnx"
    expected = cv2.FaceDetectorYN.create(str(model), "", size, 0.3, 0.3).detect(pixels)[1]
    assert Network(model, 0.3, 0.3).faces(pixels) == pytest.approx(expected, abs=0.02)
