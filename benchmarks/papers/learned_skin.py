"""`bhandarkar` with its learned table of colours: on disturbed footage, and on everyday clips."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np

import visiongraph
from visiongraph import Pipeline, Tracks
from visiongraph.errors import muted
from visiongraph.media.sequence import read_info
from visiongraph.messages.arrays import Array

from ..accuracy import ordinary
from ..support.common import Table
from ..support.datasets import FACES, Clip, pooled

_FRAMES = 100
EXCERPTS = [replace(clip, second_half=True, most_frames=_FRAMES) for clip in FACES]
_EVERYDAY = "arcade", "meeting", "checkouts", "close-up", "stage"
# Blue, green and red.
_WARM, _COLD, _WOOD = np.array([(0.65, 0.95, 1.2), (1.25, 1.0, 0.7), (105, 135, 185)])


@dataclass(frozen=True)
class Disturbance:
    change: Callable[[Array, float], Array]
    """From a picture and the share of the excerpt that has passed. The top left corner stays."""
    scale: float = 1


def _lit(picture: Array, gains: Array | float) -> Array:
    return np.asarray((picture * gains).clip(0, 255), np.uint8)


def _shrunk(picture: Array, _: float) -> Array:
    small = cv2.resize(picture, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA)
    below, beside = np.subtract(picture.shape, small.shape)[:2].tolist()
    return cv2.copyMakeBorder(small, 0, below, 0, beside, cv2.BORDER_CONSTANT, value=(110,) * 3)


@cache
def _wall(height: int) -> Array:
    shades = np.random.default_rng(0).uniform(0.35, 1.2, (12, 6, 1)) * _WOOD
    return _lit(cv2.resize(shades, (height // 2, height), interpolation=cv2.INTER_CUBIC), 1)


DISTURBANCES = {
    "Undisturbed": Disturbance(lambda picture, _: picture),
    "The light fades to half, and returns at once": Disturbance(
        lambda picture, passed: _lit(picture, 1 - passed % 0.5)
    ),
    "A cast that drifts from warm to cold": Disturbance(
        lambda picture, passed: _lit(picture, _WARM + passed * (_COLD - _WARM))
    ),
    "Faces at 60% of their size": Disturbance(_shrunk, 0.6),
    "A mottled wall of skin colour beside the scene": Disturbance(
        lambda picture, _: np.hstack([picture, _wall(len(picture))])
    ),
}


def _tracks(graph: Pipeline, clip: Clip, disturbance: Disturbance) -> dict[int, Tracks]:
    pictures = [disturbance.change(own, n / _FRAMES) for n, own in enumerate(clip.pictures())]
    with muted():
        run = graph.run(pictures, fps=read_info(clip.folder).fps, workers=1)
        found = [result["tracks"] for result in run]
    back = (own.with_unchecked(boxes=own.boxes / disturbance.scale) for own in found)
    return dict(zip(clip.frames, back, strict=True))


def disturbed() -> Table:
    graph, motas = visiongraph.load("bhandarkar"), {}
    for name, disturbance in DISTURBANCES.items():
        found = {clip: _tracks(graph, clip, disturbance) for clip in EXCERPTS}
        each = (*({clip: own} for clip, own in found.items()), found)
        motas[name] = [pooled(some, 0.3)["MOTA"] for some in each]
    whole = motas["Undisturbed"][-1]
    return [
        ("MOTA", *(clip.folder.name for clip in EXCERPTS), "pooled", "Kept"),
        *((k, *(f"{m:.0f}" for m in own), f"{own[-1] / whole:.0%}") for k, own in motas.items()),
    ]


def everyday() -> Table:
    graph = visiongraph.load("bhandarkar")
    with muted():
        own = {clip: ordinary.run_clip(graph, clip, "face") for clip in _EVERYDAY}
    scores = *(outcome.f1 for outcome in own.values()), ordinary.mean_f1(own)
    return [("F1", *own, "Mean"), ("`bhandarkar`", *(f"{score:.0f}" for score in scores))]
