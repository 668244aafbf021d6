"""Opens an ONNX file, and describes it when it is not what a node expects."""

import os
from pathlib import Path
from typing import Any

from visiongraph import InputError
from visiongraph.toolkit import Model, model_file, optional_library

INSTALL = "pip install onnxruntime. If it has no build for this Python yet, use Python 3.14"


def require_model(model: Model | None, kind: str, example: str) -> Path:
    if model is None:
        raise InputError(
            f"it needs a {kind} model. Give your .onnx file with --set model=FILE, or have one "
            f"downloaded with --set model={example}."
        )
    return model_file(model)


def open_session(path: Path, model: Model | None) -> Any:
    """`model` is what the user gave for it."""
    # It would otherwise report its use to its maker. That must be said before it loads.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    runtime = optional_library("onnxruntime", INSTALL)
    options = runtime.SessionOptions()
    # The scheduler runs several frames at once instead, which gives the same numbers every time.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    try:
        return runtime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:
        reason = str(error).strip().rsplit(":", 1)[-1].strip().rstrip(".")
        again = " Remove it, and it is downloaded again." * isinstance(model, str)
        raise InputError(f"{path} cannot be loaded as an ONNX model: {reason}.{again}") from None


def unexpected(path: Path, session: Any, expected: str) -> InputError:
    def listed(ports: list[Any]) -> str:
        return ", ".join(f"{port.name} {port.shape}" for port in ports)

    inputs, outputs = listed(session.get_inputs()), listed(session.get_outputs())
    return InputError(f"{path} has inputs {inputs} and outputs {outputs}. Expected: {expected}.")
