"""Copies of a labelled sequence with its detections, each made harder in one way."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from visiongraph.media.sequence import read_info, write_info
from visiongraph.messages.arrays import Array

from .datasets import Clip

_JITTER, _SCORE_FACTOR = 0.04, 0.6
# The view is this share of the picture, and sways within it at these periods in seconds.
_VIEW, _SWAYS = 0.8, np.array([[4.3, 1.3], [3.1, 0.9], [5.9, 2.3]])


@dataclass(frozen=True)
class Sequence:
    """MOTChallenge rows: frame, id, left, top, width, height, score and, in the truth, class."""

    found: Array
    truth: Array
    fps: float
    length: int
    size: tuple[int, int]
    seed: int

    def changed(self, change: Callable[[Array], Array]) -> "Sequence":
        return replace(self, found=change(self.found), truth=change(self.truth))


Disturbance = Callable[[Sequence], Sequence]


def _read(clip: Clip) -> Sequence:
    info, frames = read_info(clip.folder), clip.frames
    assert info.fps
    assert info.size

    def rows(path: Path, columns: int) -> Array:
        every = np.loadtxt(path, delimiter=",", usecols=range(columns), ndmin=2)
        every[:, 0] -= frames.start
        return every[(every[:, 0] >= 1) & (every[:, 0] <= len(frames))]

    found, truth = rows(clip.source, 7), rows(clip.folder / "gt/gt.txt", 8)
    # MOT15 has a place in the world there.
    truth[:, 7] = truth[:, 7] if clip.folder.name.startswith("MOT17") else -1
    seed = zlib.crc32(clip.folder.name.encode())
    return Sequence(found, truth, info.fps, len(frames), info.size, seed)


def _slowed(sequence: Sequence, step: int) -> Sequence:
    def thinned(rows: Array) -> Array:
        kept = rows[(rows[:, 0] - 1) % step == 0]
        kept[:, 0] = (kept[:, 0] - 1) // step + 1
        return np.asarray(kept)

    length = len(range(0, sequence.length, step))
    return replace(sequence.changed(thinned), fps=sequence.fps / step, length=length)


def _detected_every(sequence: Sequence, step: int) -> Sequence:
    return replace(sequence, found=sequence.found[(sequence.found[:, 0] - 1) % step == 0])


def _rescaled(sequence: Sequence) -> Sequence:
    return replace(sequence, found=sequence.found * (1, 1, 1, 1, 1, 1, _SCORE_FACTOR))


def _jittered(sequence: Sequence) -> Sequence:
    """Each edge moves on its own."""
    found = sequence.found.copy()
    noise = np.random.default_rng(sequence.seed).normal(0, _JITTER, (2, len(found), 2))
    first, second = noise * found[:, 4:6]
    found[:, 2:4] += first
    found[:, 4:6] += second - first
    return replace(sequence, found=found)


def _panned(sequence: Sequence) -> Sequence:
    """A smaller view that sways and zooms. A box whose middle it does not show is left out."""
    phases = np.random.default_rng(sequence.seed).uniform(0, 2 * np.pi, _SWAYS.shape)
    size = np.array(sequence.size)
    view = (_VIEW * size).round()

    def seen(rows: Array) -> Array:
        times = (rows[:, 0, None, None] - 1) / sequence.fps
        sway = np.sin(2 * np.pi * times / _SWAYS + phases) @ (0.8, 0.2)
        middle, zoom = size / 2 + sway[:, :2] * (size - view) / 2, 1 + 0.1 * sway[:, 2:]
        moved = rows.copy()
        moved[:, 2:4] = (rows[:, 2:4] - middle) * zoom + view / 2
        moved[:, 4:6] *= zoom
        centres = moved[:, 2:4] + moved[:, 4:6] / 2
        return np.asarray(moved[((centres >= 0) & (centres <= view)).all(axis=1)])

    return replace(sequence.changed(seen), size=(int(view[0]), int(view[1])))


def _panned_and_slowed(sequence: Sequence) -> Sequence:
    return _slowed(_panned(sequence), 2)


DISTURBANCES: dict[str, Disturbance] = {
    "Undisturbed": partial(_slowed, step=1),
    "Half the frame rate": partial(_slowed, step=2),
    "A quarter of it": partial(_slowed, step=4),
    "Scores rescaled": _rescaled,
    "Boxes jittered": _jittered,
    "A pan": _panned,
    "A pan at half the rate": _panned_and_slowed,
}
EVERY_FIFTH = partial(_detected_every, step=5)


def disturbed(clip: Clip, disturbance: Disturbance, folder: Path) -> Clip:
    """The clip as a sequence folder of its own."""
    sequence = disturbance(_read(clip))
    for name, rows in (("det/det.txt", sequence.found), ("gt/gt.txt", sequence.truth)):
        (folder / name).parent.mkdir(parents=True)
        np.savetxt(folder / name, rows, "%.6g", ",")
    write_info(folder, sequence.fps, sequence.length, sequence.size)
    return Clip(folder, "det.txt")
