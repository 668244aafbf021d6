"""`classify.onnx` and `infer.onnx`, on models whose answers can be worked out by hand."""

import json
from pathlib import Path

import numpy as np
import onnx
import PIL.Image
import PIL.ImageOps
import pytest
from onnx import TensorProto, helper

from tests.support import write_video
from tests.tiny_model import constant_model
from visiongraph import Image, InputError, NodeError, run_node
from visiongraph_nodes import classify, infer
from visiongraph_nodes.models.onnx.session import Session

RED, GREEN, BLUE = (Image(np.full((9, 5, 3), 255 * row, np.uint8)) for row in np.eye(3)[::-1])
NAMES = ["red", "green", "blue"]
ULTRALYTICS = {"task": "classify", "imgsz": "[8, 8]", "names": str(dict(enumerate(NAMES)))}
TIMM = {"input_size": [3, 8, 8], "mean": [0.5, 0.25, 0], "std": [0.5, 0.25, 2], "crop_pct": 0.5}
# With these, a model's outputs are the means of its input's channels.
MEANS = "GlobalAveragePool", "Flatten"
# The softmax of (1, 0, 0).
MOST, REST = np.e / (np.e + 2), 1 / (np.e + 2)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def chain(*operators, shape=("n", 3, 8, 8), kind=TensorProto.FLOAT, **metadata):
    """A model that applies these operators in turn, or gives its input back."""
    operators = operators or ["Identity"]
    wires = ["x", *(f"w{n}" for n in range(len(operators) - 1)), "y"]
    nodes = [helper.make_node(op, [wires[n]], [wires[n + 1]]) for n, op in enumerate(operators)]
    ports = [helper.make_tensor_value_info("x", kind, shape)], [onnx.ValueInfoProto(name="y")]
    graph = helper.make_graph(nodes, "chain", *ports)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    helper.set_model_props(model, metadata)
    onnx.save(onnx.shape_inference.infer_shapes(model), "m.onnx")
    return Path("m.onnx").absolute()


def config(rest=None, name="config.json", **changes):
    Path(name).write_text(json.dumps({"pretrained_cfg": TIMM | changes, **(rest or {})}))
    return Path(name).absolute()


def answer(model, image=RED, kind=classify.Onnx, **params):
    [result] = run_node(kind(model=model, **params), [{"image": image}])
    return result


def model_input(model, pixels, **params):
    return answer(model, Image(pixels), infer.Onnx, **params)["y"]


def noise(height, width):
    return np.random.default_rng(height).integers(0, 256, (height, width, 3), np.uint8)


@pytest.mark.parametrize(
    ("head", "params", "expected"),
    [
        ([], {}, [REST, MOST, REST]),
        (["Softmax"], {}, [REST, MOST, REST]),
        (["Softmax", "Abs"], {}, [REST, MOST, REST]),
        (["Sigmoid", "Identity"], {}, [0.5, np.e / (np.e + 1), 0.5]),
        ([], {"activation": "sigmoid"}, [0.5, np.e / (np.e + 1), 0.5]),
        ([], {"activation": "none"}, [0, 1, 0]),
    ],
)
def test_softmax_is_applied_only_where_the_model_has_none(caplog, head, params, expected):
    result = answer(chain(*MEANS, *head, **ULTRALYTICS), GREEN, **params)
    assert (result.out, result.score) == ("green", pytest.approx(expected[1], abs=1e-5))
    assert result.probabilities == pytest.approx(expected, abs=1e-5)
    assert not caplog.records


@pytest.mark.parametrize("head", ["Softmax", "Sigmoid"])
def test_a_quantised_model_keeps_its_probabilities(head):
    from onnxruntime import quantization

    class Samples(quantization.CalibrationDataReader):
        batches = iter([{"x": np.linspace(0, 1, 192, dtype=np.float32).reshape(1, 3, 8, 8)}])

        def get_next(self):
            return next(self.batches, None)

    # With this many classes, the rounded probabilities are far from adding up to 1.
    model = chain("Flatten", head)
    expected = answer(model, normalisation="rgb-1").probabilities
    form, kind = quantization.QuantFormat.QOperator, quantization.QuantType.QUInt8
    quantization.quantize_static(model, "q.onnx", Samples(), form, activation_type=kind)
    assert f"QLinear{head}" in [node.op_type for node in onnx.load("q.onnx").graph.node]
    found = answer(Path("q.onnx").absolute(), normalisation="rgb-1").probabilities
    assert found == pytest.approx(expected, abs=0.004)
    assert found.max() / found.min() > 1.4


def test_one_logit_is_a_choice_of_two():
    result = answer(constant_model(Path("m.onnx"), {"o": [[-np.log(3)]]}), labels=["no", "yes"])
    assert result[:2] == ("no", pytest.approx(0.75))


@pytest.mark.parametrize(
    ("labels", "classes", "name", "score"),
    [
        (None, ["Green"], "green", REST),
        (None, [0, "blue"], "red", MOST),
        (["crane", "owl", "crane"], ["crane"], "crane", MOST),
        (["1", "2", "3"], [2], "2", REST),
    ],
)
def test_classes_limit_the_choice_and_leave_the_score(labels, classes, name, score):
    result = answer(chain(*MEANS, **ULTRALYTICS), labels=labels, classes=classes)
    assert result[:2] == (name, pytest.approx(score))


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("a.txt", "rød\r\nb\r\nc\r\n\r\n"),
        ("a.json", '["rød", "b", "c"]'),
        ("a.json", '{"2": "c", "0": "rød", "1": "b"}'),
    ],
)
def test_labels_from_a_file(file, text):
    Path(file).write_text(text, "utf-8")
    assert answer(chain(*MEANS, **ULTRALYTICS), labels=file).out == "rød"


def test_a_config_beside_the_model_gives_the_names_and_the_normalisation(caplog):
    ids = [f"n0000000{n}" for n in range(3)]
    config({"label_names": ids, "label_descriptions": {ids[0]: "red, scarlet"}})
    result = answer(chain(*MEANS))
    odds = np.exp([1, -1, 0])
    assert (result.out, caplog.records) == ("red", [])
    assert result.probabilities == pytest.approx(odds / odds.sum())


def test_what_is_guessed_is_said(caplog):
    result = answer(chain(*MEANS, shape=("n", 3, "h", "w")), BLUE)
    odds = np.exp([-0.485 / 0.229, -0.456 / 0.224, 0.594 / 0.225])
    assert result[:2] == ("2", pytest.approx(odds[2] / odds.sum(), abs=1e-4))
    assert "normalisation=imagenet is assumed" in caplog.text
    assert "does not name its 3 classes" in caplog.text


@pytest.mark.parametrize(
    ("shape", "changes", "resized", "corner"),
    [
        ((40, 20), {}, (16, 32), (4, 12)),
        ((20, 33), {"interpolation": "bilinear"}, (26, 16), (9, 4)),
        ((5, 4), {"crop_pct": 0.875}, (9, 11), (0, 2)),
        ((40, 20), {"crop_mode": "squash"}, (16, 16), (4, 4)),
    ],
)
def test_timms_resize_and_centre_crop(shape, changes, resized, corner):
    config(**changes)
    method = PIL.Image.Resampling[changes.get("interpolation", "bicubic").upper()]
    rgb = PIL.Image.fromarray(noise(*shape)[..., ::-1]).resize(resized, method)
    expected = (np.array(rgb.crop((*corner, *np.add(corner, 8)))) / 255 - TIMM["mean"]) / TIMM[
        "std"
    ]
    given = model_input(chain(), noise(*shape))
    assert given == pytest.approx(expected.transpose(2, 0, 1)[None], abs=1e-5)


def test_ultralytics_crops_the_middle_whatever_config_is_beside_it():
    config()
    given = model_input(chain(shape=("n", 3, "h", "w"), **ULTRALYTICS), noise(8, 20))
    assert given[0] == pytest.approx(noise(8, 20)[:, 6:14, ::-1].transpose(2, 0, 1) / 255)


def test_padding_has_the_mean_colour():
    config(mean=[0.2, 0.4, 1])
    given = model_input(chain(), noise(8, 4), fit="pad")
    assert given[0, :, :, [0, 1, 6, 7]] == pytest.approx(0, abs=1e-6)
    assert given[0, 2, :, 2:6] == pytest.approx((noise(8, 4)[..., 0] / 255 - 1) / 2, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "params", "expected"),
    [
        ({"shape": (1, 3, "h", "w")}, {}, lambda p: p[..., ::-1].transpose(2, 0, 1) / 255),
        ({"shape": (1, 6, 4, 3), "kind": TensorProto.UINT8}, {}, lambda p: p[..., ::-1]),
        ({"shape": (2, 6, 4, 3)}, {"normalisation": "bgr-255"}, lambda p: p),
        ({"shape": (1, 1, 6, 4)}, {}, lambda p: (p @ [0.114, 0.587, 0.299])[None] / 255),
        (
            {"shape": tuple("nhwc"), "kind": TensorProto.FLOAT16},
            {"layout": "nhwc", "channels": "bgr", "scale": 255, "mean": [127], "deviation": [128]},
            lambda p: (p - 127.0) / 128,
        ),
    ],
)
def test_each_format_of_input(model, params, expected):
    given = model_input(chain(**model), noise(6, 4), **params)
    assert given == pytest.approx(expected(noise(6, 4))[None], abs=0.003)


@pytest.mark.parametrize("fit", ["crop", "stretch", "pad"])
def test_any_crop_fits(fit):
    node = classify.Onnx(model=chain(*MEANS, **ULTRALYTICS), fit=fit)
    sizes = (1, 1), (1, 4000), (4000, 1), (3, 2)
    frames = [{"image": Image(np.full((*size, 3), (9, 0, 0), np.uint8))} for size in sizes]
    assert [result.out for result in run_node(node, frames)] == ["blue"] * 4


@pytest.mark.parametrize(("batch", "runs"), [("n", [16, 5]), (1, [1] * 21), (8, [8] * 3)])
def test_a_batch_gives_each_picture_its_own_answer(monkeypatch, batch, runs):
    node = classify.Onnx(model=chain(*MEANS, shape=(batch, 3, 8, 8), **ULTRALYTICS))
    node.start()
    seen, run = [], Session.run
    monkeypatch.setattr(Session, "run", lambda s, x: seen.append(len(x["x"])) or run(s, x))
    assert [result.out for result in node.process_batch([RED, GREEN, BLUE] * 7)] == NAMES * 7
    assert node.process_batch([]) == []
    assert seen == runs


def test_outputs_without_a_batch_axis_come_whole():
    outputs = {"rows": np.arange(14.0).reshape(2, 7), "count": np.int64(2)}
    node = infer.Onnx(model=constant_model(Path("m.onnx"), outputs, batch="n"))
    node.start()
    for arrays in node.process_batch([RED, BLUE]):
        np.testing.assert_equal(arrays, outputs)


@pytest.mark.parametrize(
    ("model", "params", "message"),
    [
        (lambda: chain(*MEANS, task="detect"), {}, "no classifier.*detect.yolo"),
        (chain, {}, "a float for each class. `infer.onnx`"),
        (lambda: chain(shape=(1, 8)), {}, "Expected: one input"),
        (lambda: chain(*MEANS), {"labels": ["a"]}, "3 classes, but there are 1 names"),
        (lambda: chain(*MEANS), {"labels": "absent.txt"}, "cannot read"),
        (lambda: chain(*MEANS, **ULTRALYTICS), {"classes": ["gren"]}, "Did you mean 'green'"),
        (lambda: chain(*MEANS), {"labels": ["a car", "b car", "c"], "classes": ["car"]}, "b car"),
        (lambda: chain(*MEANS), {"size": (9, 9)}, "since `size` is set"),
        (lambda: chain(*MEANS), {"mean": [1, 2]}, "one for each of 3"),
        (lambda: chain(*MEANS), {"channels": "grey"}, "channels=grey"),
        (lambda: chain(*MEANS), {"output": "z"}, "no output 'z'"),
        (lambda: chain(*MEANS), {"activation": "none"}, "gives no probabilities"),
        (lambda: chain(*MEANS), {"device": "cuda"}, "no device 'cuda'"),
        (lambda: chain(*MEANS, "Log"), {}, "NaN"),
        (lambda: chain(kind=TensorProto.UINT8), {"scale": 1}, "takes bytes"),
        (lambda: config({"num_classes": 9}) and chain(*MEANS), {}, "a model of 9 classes"),
        (lambda: config(std=[0, 1, 1]) and chain(*MEANS), {}, "wrong `std`"),
        (lambda: constant_model(Path("m.onnx"), {"a": [[1.0]], "b": [[1.0]]}), {}, "`output`"),
        (lambda: chain(shape=(1, 3, "h", "w")), {"kind": infer.Onnx, "fit": "pad"}, "Set `size`"),
    ],
)
def test_what_cannot_be_right_is_an_error_with_its_cause(model, params, message):
    with pytest.raises((InputError, NodeError), match=message):
        answer(model(), **params)


def test_the_cache_knows_the_config_beside_the_model(cli):
    chain(*MEANS)
    Path("g.yaml").write_text(
        "inputs: {image: Image}\noutputs: {kind: kind}\nnodes:\n"
        "  kind: {type: classify.onnx, inputs: {image: image}, params: {model: m.onnx}}\n"
    )
    video = write_video("a.mp4", [90] * 2)
    for name in ("apple", "banana"):
        config({"label_names": [name] * 3})
        done = cli("run", "g.yaml", video, "--cache", "--out", name)
        assert done.exit_code == 0, done.output
        [written] = Path(name).glob("kind.csv")
        assert name in written.read_text()
