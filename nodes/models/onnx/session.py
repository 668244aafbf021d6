"""Opens an ONNX file on a device, and describes it when it is not what a node expects."""

import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from visiongraph import InputError, Param
from visiongraph.toolkit import Array, Model, model_file, optional_library

from ..sharing import shared
from .batching import Batcher, Tensors, has_batch_axis
from .providers import CPU, CUDA, DIRECTML, available_providers, preload_libraries, provider_for

INSTALL = "pip install onnxruntime. If it has no build for this Python yet, use Python 3.14"

Edit = Callable[[Path], bytes]
FLOAT_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16}

# TensorRT would build a new engine for each size of batch.
_GAIN_BY_BATCHES = CUDA, DIRECTML


def device_param() -> Any:
    return Param("cpu", doc="The onnxruntime provider that runs the model, such as cuda or cuda:1.")


def fixed_sides(port: Any) -> list[int | None]:
    """Return a port's shape, with None for each dynamic axis."""
    return [side if isinstance(side, int) and side > 0 else None for side in port.shape]


def trial_picture(size: tuple[int, int]) -> Array:
    """Make a test picture of smooth colour patches that span the whole range."""
    patches = np.random.default_rng(0).integers(0, 256, (12, 12, 3), np.uint8)
    return cv2.resize(patches, size, interpolation=cv2.INTER_CUBIC)


def reason_of(error: Exception) -> str:
    """Return an error of onnxruntime without its codes and its places in the source."""
    return str(error).strip().rsplit(":", 1)[-1].strip().rstrip(".")


def require_model(model: Model | None, kind: str, example: str) -> Path:
    if model is None:
        raise InputError(
            f"it needs a {kind} model. Give your .onnx file with --set model=FILE, or have one "
            f"downloaded with --set model={example}."
        )
    return model_file(model)


def open_session(
    path: Path, model: Model | None, device: str = "cpu", edit: Edit | None = None
) -> "Session":
    """Return the process's one session for this file and device, loading it if none is in use.

    `model` is what the user gave for the file. `edit` makes a changed copy to run in its place.
    """
    return shared(Session, path, isinstance(model, str), device, edit)


class Session:
    """An ONNX model on one device. Several threads may call it at once.

    On a graphics card, their calls run as one batch if the model takes batches.
    """

    def __init__(self, path: Path, is_download: bool, device: str, edit: Edit | None) -> None:
        # Telemetry can only be turned off before onnxruntime loads.
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        runtime = optional_library("onnxruntime", INSTALL)
        provider, settings = provider_for(device, available_providers(runtime))
        advice = preload_libraries(runtime, provider)
        options = runtime.SessionOptions()
        # The scheduler runs several frames at once instead, and the numbers never vary.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        # A memory pattern gains no time, and takes 40 MB more for each call on a large picture.
        options.enable_mem_pattern = False
        # DirectML takes no two calls at once.
        self._lock = threading.Lock() if provider == DIRECTML else nullcontext()
        providers = [(provider, settings), *[(CPU, {})] * (provider != CPU)]
        try:
            self._session = runtime.InferenceSession(
                edit(path) if edit else path, options, providers=providers, enable_fallback=False
            )
        except Exception as error:
            reason = reason_of(error)
            if provider != CPU:
                raise InputError(
                    f"{path} does not load on the device '{device}': {reason}.{advice}"
                ) from None
            again = " Remove it, and it is downloaded again." * is_download
            raise InputError(
                f"{path} cannot be loaded as an ONNX model: {reason}.{again}"
            ) from None
        # onnxruntime 1.20 ignores `enable_fallback`, and would repeat a failed run on the CPU.
        self._session.disable_fallback()
        # onnxruntime goes on with the CPU when a provider's libraries are missing.
        if provider not in self._session.get_providers():
            raise InputError(
                f"the device '{device}' is installed but did not start. Check its driver and "
                f"libraries, or use --device cpu.{advice}"
            )
        self.path = path
        self.inputs, self.outputs = self._session.get_inputs(), self._session.get_outputs()
        self.metadata: dict[str, str] = self._session.get_modelmeta().custom_metadata_map
        is_batched = provider in _GAIN_BY_BATCHES and has_batch_axis(self.inputs, self.outputs)
        self._batcher = Batcher() if is_batched else None

    def run(self, inputs: Tensors) -> Tensors:
        return self._batcher.run(self._run, inputs) if self._batcher else self._run(inputs)

    def _run(self, inputs: Tensors) -> Tensors:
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
