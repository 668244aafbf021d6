"""How many of the labelled faces are covered, and how much else, beside the package `deface`."""

import os
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import visiongraph
from visiongraph import Mask, Tracks, geometry
from visiongraph.labels import read_tracks
from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array

from ..support.common import COMMAND, PEER_PYTHON, Table, in_turns, peer, seconds_of
from ..support.datasets import FACES, Clip
from . import ordinary

_WELL_COVERED = 0.9


@dataclass
class Covered:
    faces: list[bool]
    shares: list[float]
    """Of each frame's picture."""

    def __add__(self, other: "Covered") -> "Covered":
        return Covered(self.faces + other.faces, self.shares + other.shares)

    def __str__(self) -> str:
        return f"{100 * np.mean(self.faces):.1f} ({100 * np.mean(self.shares):.0f})"


def judged(masks: Iterable[Array], truth: Mapping[int, Array]) -> Covered:
    covered = Covered([], [])
    for index, mask in enumerate(masks):
        shares = geometry.mask_coverage(Mask(mask), truth.get(index, Tracks.empty().boxes))
        covered += Covered((shares >= _WELL_COVERED).tolist(), [float(mask.mean())])
    return covered


def our_masks(
    graph: str, footage: Path, frames: slice = slice(None), **params: Any
) -> Iterable[Array]:
    source = open_footage(str(footage))
    samples = source.samples(range(source.count())[frames])
    # Nothing in the footage is then pure black but the covers.
    pictures = (np.maximum(sample.value.pixels, 1) for sample in samples)
    run = visiongraph.load(graph, {"style": "black", **params}).run(pictures, fps=source.fps)
    return (result["video"].pixels.max(axis=2) == 0 for result in run)


def _their_masks(video: Path) -> Iterable[Array]:
    with TemporaryDirectory() as folder:
        width = peer("deface_masks.py", video, Path(folder, "masks.npy"))
        masks = np.load(Path(folder, "masks.npy"))
    return (np.unpackbits(mask, axis=1, count=width).astype(bool) for mask in masks)


def labels_of(clip: Clip) -> dict[int, Array]:
    truth = read_tracks(clip.folder / "gt/gt.txt")
    return {index: own.boxes[own.confidence > 0] for index, own in truth.items()}


def _video(folder: Path) -> Path:
    return next(folder.glob("video.*"))


def _row(folder: Path, footage: Path, truth: Mapping[int, Array]) -> list[Covered]:
    both = our_masks("redact", footage), _their_masks(_video(folder))
    return [judged(masks, truth) for masks in both]


def _pooled(rows: Iterable[list[Covered]]) -> list[Covered]:
    return [sum(column, Covered([], [])) for column in zip(*rows, strict=True)]


def table() -> Table:
    rows = {c.folder.name: _row(c.folder, c.folder, labels_of(c)) for c in FACES}
    rows["**All four**"] = _pooled(rows.values())
    everyday = []
    for name in ordinary.CLIPS:
        truth = {index: own for index, (own, _) in ordinary.labels_of(name, "face").items()}
        everyday.append(_row(ordinary.FOLDER / name, _video(ordinary.FOLDER / name), truth))
    rows["The twelve everyday clips"] = _pooled(everyday)
    header = "Faces covered, % (picture covered, %)", "Faces", "`redact`", "`deface`"
    return [header, *((name, str(len(own[0].faces)), *map(str, own)) for name, own in rows.items())]


def _seconds(video: Path, tool: str) -> float:
    with TemporaryDirectory() as folder:
        command: list[Any] = [*COMMAND, "run", tool, video, "--out", Path(folder, "out")]
        if tool == "deface":
            command = [Path(PEER_PYTHON).with_name("deface"), video, "-o", Path(folder, "out.mp4")]
        # onnxruntime would otherwise report its use to its maker.
        quiet = os.environ | {"ORT_DISABLE_TELEMETRY": "1"}
        return seconds_of(
            lambda: subprocess.run(command, check=True, capture_output=True, env=quiet)
        )


def speed() -> Table:
    videos = {clip.folder.name: _video(clip.folder) for clip in FACES}
    videos["checkouts, an everyday clip"] = _video(ordinary.FOLDER / "checkouts")
    rows: Table = [("The whole command", "Size", "`redact`", "`deface`", "Ratio")]
    for name, video in videos.items():
        ours, theirs = in_turns(
            3, *(partial(_seconds, video, tool) for tool in ("redact", "deface"))
        )
        size = "{}x{}".format(*next(open_footage(str(video)).samples(range(1))).value.size)
        rows.append((name, size, f"{ours:.1f} s", f"{theirs:.1f} s", f"{ours / theirs:.2f}"))
    return rows
