"""The words above a box."""

import re
from collections.abc import Collection
from string import Formatter
from typing import Any

import numpy as np

from ..errors import InputError, log, suggest
from ..messages import Detections, Table, Tracks
from ..messages.cells import known_value

_FORMAT = re.compile(r"[<>^]?\+?\d{0,2}(\.\d)?[dfeg%s]?")


def class_of(tracks: Tracks, row: int) -> str:
    """A track's class name, or else its class number, or "" if it has neither."""
    label = str(tracks["label"][row]) if "label" in tracks else ""
    return label or (str(tracks.classes[row]) if tracks.classes[row] >= 0 else "")


def as_text(value: Any, spec: str = "") -> str:
    """A cell in few letters, by a format such as ".2f" where that fits it, or "" for no value."""
    if known_value(value) is None:
        return ""
    if isinstance(value, np.ndarray | list):
        row = np.asarray(value, None if isinstance(value, np.ndarray) else object)
        short: Any = {"object": as_text}
        text = np.array2string(row, precision=1, threshold=6, edgeitems=2, formatter=short)
        return text.replace("\n", "")
    try:
        return format(value, spec or ".3g" * isinstance(value, float | np.floating))
    except (ValueError, TypeError):
        return str(value)


def _named_columns(table: Table) -> dict[str, Any]:
    """The columns by the names that a template may use."""
    own = {"id": table.ids} if isinstance(table, Tracks) else {"confidence": table["scores"]}
    return {**own, "class": table.classes, **table.columns}


class Captions:
    """Formats captions by a template that names columns, as in "{id} {confidence:.2f}"."""

    def __init__(self, template: str | None = None) -> None:
        self._missed: set[str] = set()
        self._known: dict[str, None] = {}
        """The columns of all tables that got a caption."""
        try:
            self._parts = None if template is None else list(Formatter().parse(template))
        except ValueError as error:
            raise InputError(
                f"--label {template}: {error}. Write it as in '{{id}} {{label}}'."
            ) from None
        for _, name, spec, conversion in self._parts or ():
            if name is not None and not (
                name.isidentifier() and _FORMAT.fullmatch(spec or "") and not conversion
            ):
                raise InputError(
                    f"--label {template}: braces take a column's name, as in {{confidence:.2f}}."
                )

    def fit(self, detections: Detections) -> bool:
        """Whether the detections have every column that the template names."""
        return all(name in _named_columns(detections) for _, name, *_ in self._parts or () if name)

    def __call__(self, tracks: Table, row: int) -> str:
        if self._parts is None:
            return _default_caption(tracks, row) if isinstance(tracks, Tracks) else ""
        words = (
            text + (self._value(tracks, row, name, spec or "") if name else "")
            for text, name, spec, _ in self._parts
        )
        return "".join(words).strip()

    def _value(self, tracks: Table, row: int, name: str, spec: str) -> str:
        known = _named_columns(tracks)
        self._known |= dict.fromkeys(known)
        return as_text(known[name][row], spec) if name in known else ""

    def warn_of_unknown(self, hidden: Collection[str]) -> None:
        """Call it late, since a column may be missing at first, or be in only one output."""
        known = [name for name in self._known if name not in hidden]
        for name in dict.fromkeys(name for _, name, *_ in self._parts or () if name and known):
            if name not in self._known and name not in self._missed:
                self._missed.add(name)
                log.warning("--label: no output has a column '%s'. %s", name, suggest(name, known))


def pose_of(tracks: Tracks, row: int) -> float | None:
    pose = tracks["pose"][row] if "pose" in tracks else None
    return float(pose) if isinstance(pose, np.floating | np.integer) and np.isfinite(pose) else None


def _default_caption(tracks: Tracks, row: int) -> str:
    words = [str(tracks.ids[row]), *(str(tracks[n][row]) for n in ("label", "mode") if n in tracks)]
    if (pose := pose_of(tracks, row)) is not None:
        words.append(f"{pose:+z.0f}")
    speed = tracks["speed_m_s"][row] if "speed_m_s" in tracks else None
    if isinstance(speed, np.floating) and np.isfinite(speed):
        # Without a word between them, id 1 at 1.4 reads as 11.4.
        words.append(f"at {speed:.1f} m/s")
    return " ".join(filter(None, words))
