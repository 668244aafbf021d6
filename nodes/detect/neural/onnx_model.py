"""Opens an ONNX file on a device, and describes it when it is not what a node expects."""

import os
import threading
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, Literal

import numpy as np

from visiongraph import InputError, Param
from visiongraph.toolkit import Array, Model, model_file, optional_library

INSTALL = "pip install onnxruntime. If it has no build for this Python yet, use Python 3.14"

Normalisation = Literal["bgr-255", "rgb-255", "rgb-1", "imagenet"]
FLOAT_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16}

_MEAN, _DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)
_CPU, _DIRECTML = "CPUExecutionProvider", "DmlExecutionProvider"
# This provider calls a web service, and runs no model.
_NO_DEVICE = "AzureExecutionProvider"


def device_param() -> Any:
    return Param("cpu", doc="The onnxruntime provider that runs the model, such as cuda or cuda:1.")


def as_batch(pictures: Array, normalisation: Normalisation, dtype: type) -> Array:
    """Convert a batch of BGR bytes in NHWC order into a model's normalised NCHW input."""
    planes = pictures.transpose(0, 3, 1, 2)
    if normalisation != "bgr-255":
        planes = planes[:, ::-1]
    if normalisation in ("rgb-1", "imagenet"):
        planes = planes / np.float32(255)
    if normalisation == "imagenet":
        planes = (planes - _MEAN[:, None, None]) / _DEVIATION[:, None, None]
    return np.ascontiguousarray(planes, dtype)


def input_shape(port: Any, usual: Sequence[int]) -> tuple[int | None, tuple[int, int]]:
    """Return a port's batch size, if fixed, and its (width, height). `usual` is (height, width)."""
    batch, _, *fixed = (n if isinstance(n, int) and n > 0 else None for n in port.shape)
    height, width = (side or other for side, other in zip(fixed, usual, strict=True))
    return batch, (width, height)


def require_model(model: Model | None, kind: str, example: str) -> Path:
    if model is None:
        raise InputError(
            f"it needs a {kind} model. Give your .onnx file with --set model=FILE, or have one "
            f"downloaded with --set model={example}."
        )
    return model_file(model)


class Session:
    """An ONNX model on one device.

    `model` is what the user gave for the file. `content` is a changed copy to run in its place.
    """

    def __init__(
        self, path: Path, model: Model | None, device: str = "cpu", *, content: bytes | None = None
    ) -> None:
        # Telemetry can only be turned off before onnxruntime loads.
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        runtime = optional_library("onnxruntime", INSTALL)
        provider, settings = _provider(device, runtime.get_available_providers())
        options = runtime.SessionOptions()
        # The scheduler runs several frames at once instead, and the numbers never vary.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        # DirectML takes neither memory patterns nor two calls at once.
        options.enable_mem_pattern = provider != _DIRECTML
        self._lock = threading.Lock() if provider == _DIRECTML else nullcontext()
        providers = [(provider, settings), *[(_CPU, {})] * (provider != _CPU)]
        try:
            self._session = runtime.InferenceSession(
                content or path, options, providers=providers, enable_fallback=False
            )
        except Exception as error:
            reason = str(error).strip().rsplit(":", 1)[-1].strip().rstrip(".")
            if provider != _CPU:
                raise InputError(
                    f"{path} does not load on the device '{device}': {reason}."
                ) from None
            again = " Remove it, and it is downloaded again." * isinstance(model, str)
            raise InputError(
                f"{path} cannot be loaded as an ONNX model: {reason}.{again}"
            ) from None
        # onnxruntime 1.20 ignores `enable_fallback`, and would repeat a failed run on the CPU.
        self._session.disable_fallback()
        # onnxruntime goes on with the CPU when a provider's libraries are missing.
        if provider not in self._session.get_providers():
            raise InputError(
                f"the device '{device}' is installed but did not start. Check its driver and "
                "libraries, or use --device cpu."
            )
        self.path = path
        self.inputs, self.outputs = self._session.get_inputs(), self._session.get_outputs()
        self.metadata: dict[str, str] = self._session.get_modelmeta().custom_metadata_map

    def run(self, inputs: dict[str, Array]) -> dict[str, Array]:
        with self._lock:
            values = self._session.run(None, inputs)
        return {port.name: value for port, value in zip(self.outputs, values, strict=True)}

    def unexpected(self, expected: str) -> InputError:
        inputs, outputs = (
            ", ".join(f"{port.name} {port.shape}" for port in ports)
            for ports in (self.inputs, self.outputs)
        )
        return InputError(
            f"{self.path} has inputs {inputs} and outputs {outputs}. Expected: {expected}."
        )


def _provider(device: str, available: list[str]) -> tuple[str, dict[str, str]]:
    """Translate a device such as `cuda:1` into an execution provider and its options."""

    def short(name: str) -> str:
        return name.lower().removesuffix("executionprovider").replace("dml", "directml")

    present = {short(name): name for name in available if name != _NO_DEVICE}
    name, _, number = device.strip().partition(":")
    if short(name) == "openvino" and "openvino" in present:
        return present["openvino"], {"device_type": number.upper()} if number else {}
    if short(name) not in present or not (number or "0").isdecimal():
        raise InputError(
            f"there is no device '{device}' here. This onnxruntime has: {', '.join(present)}. "
            "For an NVIDIA card, install onnxruntime-gpu in its place."
        )
    return present[short(name)], {"device_id": number} if number else {}
