"""Frees the height and width of a model's input, which exporters fix although no layer needs it."""

import runpy
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from visiongraph.toolkit import optional_library


def for_any_size(path: Path) -> bytes:
    """Return the model without its stated shapes. Only a trial shows whether it still works."""
    model = _model_class().FromString(path.read_bytes())
    *_, height, width = model.graph.input[0].type.tensor_type.shape.dim
    height.dim_param, width.dim_param = "height", "width"
    for output in model.graph.output:
        output.type.tensor_type.ClearField("shape")
    del model.graph.value_info[:]
    return bytes(model.SerializeToString())


@cache
def _model_class() -> Any:
    """Load the file format alone, since importing all of onnx takes as long as 60 detector runs."""
    package = find_spec("onnx")
    schema = (
        Path(package.origin).with_name("onnx_ml_pb2.py") if package and package.origin else None
    )
    if schema and schema.is_file():
        return runpy.run_path(str(schema))["ModelProto"]
    return optional_library("onnx", "pip install onnx").ModelProto
