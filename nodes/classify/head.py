"""Finds out whether a classifier's output is probabilities already, or logits."""

from pathlib import Path

from visiongraph.toolkit import optional_library

_RESHAPING = {
    *("Identity", "Reshape", "Flatten", "Squeeze", "Unsqueeze"),
    *("Cast", "QuantizeLinear", "DequantizeLinear"),
}
# onnxruntime's quantiser has operators of its own, whose rounded results need not add up to 1.
_PROBABILITIES = "Softmax", "Sigmoid", "QLinearSoftmax", "QLinearSigmoid"


class Head:
    """The last operator that computes an output. Values from 0 to 1 alone could also be logits."""

    def __init__(self, path: Path, output: str) -> None:
        onnx = optional_library("onnx", "pip install onnx")
        operator = None
        # ONNX sorts the operators, so each comes after those that it reads.
        for node in reversed(onnx.load_model_from_string(path.read_bytes()).graph.node):
            if output in node.output:
                operator = node.op_type
                if operator not in _RESHAPING:
                    break
                output = node.input[0]
        self.gives_probabilities = operator in _PROBABILITIES
