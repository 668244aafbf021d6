"""The files beside a model that are part of it, although no parameter names them."""

from pathlib import Path

from ..paths import is_file


def companions(path: Path) -> list[Path]:
    """Return an ONNX file's config.json and external weights, under the exporters' usual names."""
    if path.suffix.lower() != ".onnx":
        return []
    names = "config.json", f"{path.name}.data", f"{path.name}_data"
    return list(filter(is_file, map(path.with_name, names)))
