"""What a model's makers say about it: Ultralytics in the file, and timm in a config.json."""

import ast
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, PositiveFloat, PositiveInt, ValidationError

from visiongraph import InputError
from visiongraph.toolkit import read_text

from .preprocessing import Fit, Interpolation, Preprocessing
from .session import Session

_FITS: dict[str, Fit] = {"center": "crop", "squash": "stretch", "border": "pad"}


@dataclass(frozen=True)
class Description:
    source: Path
    steps: Preprocessing | None = None
    names: list[str] = field(default_factory=list)
    class_count: int | None = None


class _TimmInput(BaseModel):
    """The part of timm's `pretrained_cfg` that describes the input, with timm's defaults."""

    input_size: tuple[PositiveInt, PositiveInt, PositiveInt]
    mean: tuple[float, ...]
    std: tuple[PositiveFloat, ...]
    interpolation: Interpolation = "bicubic"
    crop_pct: Annotated[float, Field(ge=0.1, le=2)] = 0.875
    crop_mode: Literal["center", "squash", "border"] = "center"


def stored(metadata: Mapping[str, str], key: str) -> Any:
    """Read a value of the metadata, which Ultralytics writes as a Python literal."""
    with suppress(KeyError, ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return ast.literal_eval(metadata[key])
    return metadata.get(key)


def stored_names(metadata: Mapping[str, str]) -> list[str]:
    return _in_order(stored(metadata, "names"))


def describe(session: Session, config: Path | None) -> Description:
    """Read `config`, or else the file's metadata, or else a config.json beside the file."""
    metadata, beside = session.metadata, session.path.with_name("config.json")
    if config is None and "task" in metadata:
        return Description(session.path, _of_ultralytics(metadata), stored_names(metadata))
    if config is None and not beside.is_file():
        return Description(session.path, names=stored_names(metadata))
    path = config or beside
    content = _json(path)
    content = content if isinstance(content, dict) else {}
    # Older files have no section for the input.
    section = content.get("pretrained_cfg", content)
    is_timms = isinstance(section, dict) and {"input_size", "mean"} <= section.keys()
    if config and not is_timms:
        raise InputError(f"{path} is no config.json of timm: it has no `input_size` and `mean`.")
    if not is_timms:
        return Description(path, names=_in_order(content.get("id2label")) or stored_names(metadata))
    content = section | content
    names = _timm_names(content) or stored_names(metadata)
    return Description(path, _of_timm(section, path), names, content.get("num_classes"))


def read_names(path: Path) -> list[str]:
    """Read the names of classes from a JSON file, or from a text file with one on each line."""
    if path.suffix.lower() == ".json":
        names = _in_order(_json(path))
    else:
        names = [line.strip() for line in read_text(path).rstrip().splitlines()]
    if not names:
        raise InputError(f"{path} lists no names of classes.")
    return names


def _of_ultralytics(metadata: Mapping[str, str]) -> Preprocessing:
    match stored(metadata, "imgsz"):
        case [int(height), int(width)]:
            is_cropped = metadata["task"] == "classify" and width == height
            return Preprocessing((width, height), "crop" if is_cropped else "stretch")
    return Preprocessing(fit="crop" if metadata["task"] == "classify" else "stretch")


def _of_timm(section: dict[str, Any], path: Path) -> Preprocessing:
    try:
        given = _TimmInput(**{name: value for name, value in section.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path} has a wrong `{first['loc'][0]}`: {first['msg']}.") from None
    _, height, width = given.input_size
    resizing = (width, height), _FITS[given.crop_mode], given.crop_pct, given.interpolation
    return Preprocessing(*resizing, mean=given.mean, deviation=given.std)


def _timm_names(content: dict[str, Any]) -> list[str]:
    """An id of WordNet, such as n02930766, gives way to the first term of its description."""
    terms = content.get("label_descriptions")
    terms = terms if isinstance(terms, dict) else {}
    return [
        str(terms.get(name, name)).partition(",")[0] if re.fullmatch(r"n\d{8}", name) else name
        for name in _in_order(content.get("label_names") or content.get("labels"))
    ]


def _in_order(names: object) -> list[str]:
    """Return names from a list, or from a mapping whose keys are the numbers from 0."""
    if isinstance(names, dict):
        by_number = {str(number): name for number, name in names.items()}
        names = [by_number.get(str(number)) for number in range(len(names))]
    return list(map(str, names)) if isinstance(names, list) and None not in names else []


def _json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
