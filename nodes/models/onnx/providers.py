"""Finds the execution provider for a device, and says how to install one that is missing."""

from contextlib import redirect_stdout
from importlib.metadata import packages_distributions
from io import StringIO
from typing import Any

from visiongraph import InputError

CPU, CUDA, DIRECTML = "CPUExecutionProvider", "CUDAExecutionProvider", "DmlExecutionProvider"
_TENSORRT = "TensorrtExecutionProvider"
# This provider calls a web service, and runs no model.
_NO_DEVICE = "AzureExecutionProvider"
_FOR_NVIDIA = (
    "For an NVIDIA card, run: pip uninstall -y onnxruntime onnxruntime-gpu, and then: "
    'pip install "onnxruntime-gpu[cuda,cudnn]"'
)


def available_providers(runtime: Any) -> list[str]:
    # All builds install into one folder, so removing one of two takes the files of both.
    if not hasattr(runtime, "get_available_providers"):
        raise InputError(
            "onnxruntime has lost its files, as happens when one of two builds is uninstalled. "
            f"For the CPU, run: pip install --force-reinstall onnxruntime. {_FOR_NVIDIA}"
        )
    return [name for name in runtime.get_available_providers() if name != _NO_DEVICE]


def provider_for(device: str, available: list[str]) -> tuple[str, dict[str, str]]:
    """Translate a device such as `cuda:1` into an execution provider and its options."""

    def short(name: str) -> str:
        return name.lower().removesuffix("executionprovider").replace("dml", "directml")

    present = {short(name): name for name in available}
    name, _, number = device.strip().partition(":")
    if short(name) == "openvino" and "openvino" in present:
        return present["openvino"], {"device_type": number.upper()} if number else {}
    if short(name) not in present or not (number or "0").isdecimal():
        advice = "" if CUDA in available else f" {_clash()}{_FOR_NVIDIA}"
        names = ", ".join(present)
        raise InputError(
            f"there is no device '{device}' here. This onnxruntime has: {names}.{advice}"
        )
    return present[short(name)], {"device_id": number} if number else {}


def preload_libraries(runtime: Any, provider: str) -> str:
    """Load CUDA and cuDNN from pip's packages. Return advice for a provider that does not start."""
    # onnxruntime has this from 1.21 on.
    if provider not in (CUDA, _TENSORRT) or not hasattr(runtime, "preload_dlls"):
        return ""
    # It prints its failures, and the standard output may be carrying a run's results.
    with redirect_stdout(StringIO()) as printed:
        runtime.preload_dlls()
    failures = [line for line in printed.getvalue().splitlines() if line.startswith("Failed")]
    if not failures:
        return ""
    return f' {failures[0]}. To get the libraries, run: pip install "onnxruntime-gpu[cuda,cudnn]"'


def _clash() -> str:
    builds = sorted(set(packages_distributions().get("onnxruntime", ())))
    return f"The packages {' and '.join(builds)} have overwritten each other. " * (len(builds) > 1)
