"""Trained models on disk: plain arrays in an .npz file, with a kind and a version."""

import json
import os
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar
from zipfile import BadZipFile, ZipFile

import numpy as np

from visiongraph import InputError
from visiongraph.toolkit import Array

from .catalogue import MODELS

T = TypeVar("T")
Arrays = Mapping[str, Array]

VERSION = 1
LARGEST = 1e12
"""The largest magnitude in a model's arrays. Its square is still finite."""
SHIPPED = Path(__file__).parent
_MOST_BYTES = 2**28


def save_model(path: Path, kind: str, arrays: Arrays, about: Mapping[str, Any]) -> None:
    """Write a model atomically, so that the file is always the old model or the new one."""
    named: dict[str, Any] = {"kind": kind, "version": VERSION, "about": json.dumps(about), **arrays}
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as stream:
            np.savez_compressed(stream, **named)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def load_model(path: Path, kind: str, build: Callable[[Arrays], T]) -> T:
    """Read a model's arrays and pass them to `build`, which raises ValueError for invalid ones."""
    if path.suffix == ".onnx" or (path.name in MODELS and not path.exists()):
        raise InputError(
            f"{path.name} is a neural model, and this needs one from `visiongraph train`. "
            "Give it to the graph `track-people` or `track-faces`."
        )
    try:
        arrays = _read(path)
        if (version := int(arrays["version"])) > VERSION:
            raise InputError(
                f"{path} has format version {version}, and this visiongraph reads up to "
                f"{VERSION}. Upgrade visiongraph."
            )
        if (found := str(arrays["kind"])) != kind:
            raise InputError(f"{path} holds a model of the kind '{found}'; this needs '{kind}'.")
        return build(arrays)
    except KeyError as error:
        reason = f"it has no array {error}"
    except (BadZipFile, EOFError, zlib.error, NotImplementedError, RuntimeError):
        reason = "it is not a whole .npz file"
    except (ValueError, TypeError, IndexError, MemoryError) as error:
        reason = str(error)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    raise InputError(f"{path} is damaged, or no model of `visiongraph train`: {reason}.")


def _read(path: Path) -> dict[str, Array]:
    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise ValueError(f"it unpacks to more than {_MOST_BYTES >> 20} MB")
        arrays = {}
        for name in archive.namelist():
            with archive.open(name) as stream:
                arrays[name.removesuffix(".npy")] = np.lib.format.read_array(stream)
        return arrays


def checked(
    arrays: Arrays,
    name: str,
    dtype: type,
    shape: tuple[int | None, ...],
    low: Any = -LARGEST,
    high: Any = LARGEST,
) -> Array:
    """Return the named array after checking its type, range and shape. None is any length."""
    array = arrays[name]
    sides = zip(shape, array.shape, strict=False)
    if array.ndim != len(shape) or any(side not in (None, found) for side, found in sides):
        raise ValueError(f"'{name}' has the shape {array.shape}")
    if array.dtype.kind != np.dtype(dtype).kind or array.itemsize != np.dtype(dtype).itemsize:
        raise ValueError(f"'{name}' holds {array.dtype}")
    if not (np.isfinite(array) & (array >= low) & (array <= high)).all():
        raise ValueError(f"'{name}' has a value out of range")
    return np.ascontiguousarray(array, dtype)
