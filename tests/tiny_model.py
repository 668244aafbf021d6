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
