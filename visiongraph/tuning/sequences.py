"""From the folders that the user names to labelled sequences."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import file_errors, log
from ..labels.folders import truth_file
from ..paths import expanded
from ..text import abridged
from .trials import Labelled

_MOST_NAMED = 10


def sequences_at(names: Iterable[str | Path], frames: slice, fps: float | None) -> list[Labelled]:
    """Each sequence once. A name is one, a file of detections in one, or a folder of them."""
    found = (Labelled.at(path, frames, fps) for name in names for path in _members(name))
    return list({sequence.source.resolve(): sequence for sequence in found}.values())


def told_apart(sequences: Sequence[Labelled]) -> list[Labelled]:
    """Name the sequences that share a name by as much of their paths as differs."""
    counts, named = Counter(sequence.name for sequence in sequences), []
    for sequence in sequences:
        name = sequence.name
        if counts[name] > 1:
            root = os.path.commonpath(
                [s.source.resolve().parent for s in sequences if s.name == name]
            )
            path = sequence.source.resolve().relative_to(root)
            name = path.as_posix() if name in path.parts else f"{name}/{path.as_posix()}"
        named.append(replace(sequence, name=name))
    return named


def _members(name: str | Path) -> Sequence[str | Path]:
    folder = expanded(name)
    with file_errors(f"cannot read {name}"):
        if not folder.is_dir() or truth_file(folder):
            return [name]
        inner = sorted(p for p in folder.iterdir() if p.is_dir() and not p.name.startswith("."))
        members = [path for path in inner if truth_file(path)]
    if members and (others := [path.name for path in inner if path not in members]):
        log.warning(
            "these folders in %s have no labels (gt/gt.txt), so they are left out: %s",
            *(name, abridged(others, _MOST_NAMED)),
        )
    return members or [name]
