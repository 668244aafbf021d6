"""An ONNX model whose output a test chooses."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper


def tiny_model(path, output, side=64, **metadata):
    """Gives `output` times the first channel's brightest value, so that scaling and order count."""
    constants = {"table": np.float32(output), "zero": np.int64(0)}
    nodes = [
        helper.make_node("Gather", ["images", "zero"], ["first"], axis=1),
        helper.make_node("ReduceMax", ["first"], ["peak"], keepdims=0),
        helper.make_node("Mul", ["table", "peak"], ["output0"]),
    ]
    graph = helper.make_graph(
        nodes,
        "tiny",
        [helper.make_tensor_value_info("images", TensorProto.FLOAT, [1, 3, side, side])],
        [helper.make_tensor_value_info("output0", TensorProto.FLOAT, output.shape)],
        [numpy_helper.from_array(np.asarray(value), name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    helper.set_model_props(model, metadata)
    onnx.save(model, path)
    return path


def constant_model(path, outputs, side=64, batch=1, size_input=False, **metadata):
    """Gives these named arrays, whatever it sees. `side` may be a height and a width."""
    sides = side if isinstance(side, tuple) else (side, side)
    inputs = [helper.make_tensor_value_info("images", TensorProto.FLOAT, [batch, 3, *sides])]
    if size_input:
        inputs.append(helper.make_tensor_value_info("orig_target_sizes", TensorProto.INT64, [1, 2]))
    arrays = {name: np.asarray(value) for name, value in outputs.items()}
    tensors = {
        n: numpy_helper.from_array(a.astype("f") if a.dtype == float else a)
        for n, a in arrays.items()
    }
    nodes = [helper.make_node("Constant", [], [name], value=own) for name, own in tensors.items()]
    ports = [
        helper.make_tensor_value_info(n, own.data_type, own.dims) for n, own in tensors.items()
    ]
    graph = helper.make_graph(nodes, "constant", inputs, ports)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    helper.set_model_props(model, metadata)
    onnx.save(model, path)
    return path


def rebuilt_yolox(source, path, *, decoded=False, normalised=False):
    """The same network with its decoding, or with the input that ByteTrack's takes."""
    model = onnx.load(source)
    graph, before, after, constants = model.graph, [], [], {}
    if normalised:
        constants |= {
            "deviation": 255 * np.float32([0.229, 0.224, 0.225]).reshape(3, 1, 1),
            "mean": 255 * np.float32([0.485, 0.456, 0.406]).reshape(3, 1, 1),
            "to_bgr": np.int64([2, 1, 0]),
        }
        for node in graph.node:
            node.input[:] = ["bgr" if name == "images" else name for name in node.input]
        before = [
            helper.make_node("Mul", ["images", "deviation"], ["spread"]),
            helper.make_node("Add", ["spread", "mean"], ["rgb"]),
            helper.make_node("Gather", ["rgb", "to_bgr"], ["bgr"], axis=1),
        ]
    if decoded:
        cells = np.float32(
            [(x, y, s) for s in (8, 16, 32) for y, x in np.ndindex(416 // s, 416 // s)]
        )
        constants |= {"cell": cells[:, :2], "stride": cells[:, 2:], "parts": np.int64([2, 2, 81])}
        for node in graph.node:
            node.output[:] = ["raw" if name == "output" else name for name in node.output]
        is_new = model.opset_import[0].version >= 13
        sizes = {} if is_new else {"split": [2, 2, 81]}
        after = [
            helper.make_node(
                "Split", ["raw", *["parts"] * is_new], ["xy", "wh", "rest"], axis=2, **sizes
            ),
            helper.make_node("Add", ["xy", "cell"], ["in_cells"]),
            helper.make_node("Mul", ["in_cells", "stride"], ["centre"]),
            helper.make_node("Exp", ["wh"], ["grown"]),
            helper.make_node("Mul", ["grown", "stride"], ["size"]),
            helper.make_node("Concat", ["centre", "size", "rest"], ["output"], axis=2),
        ]
    nodes = [*before, *graph.node, *after]
    del graph.node[:]
    graph.node.extend(nodes)
    graph.initializer.extend(numpy_helper.from_array(own, name) for name, own in constants.items())
    onnx.save(model, path)
    return path
