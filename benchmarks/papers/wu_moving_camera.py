"""Wu and Nevatia's moving cameras (Tables 5 and 7), composed from the footage of a fixed one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import cv2
import numpy as np

import visiongraph
from visiongraph import Tracks, geometry
from visiongraph.evaluate.measures import measures, sums_of
from visiongraph.evaluate.pairing import pair_up
from visiongraph.labels import read_tracks
from visiongraph.messages.arrays import Array

from ..support.common import Table
from ..support.datasets import PEOPLE, headline
from .wu_nevatia import COUNTS, GRAPHS

_CLIP, _FPS = replace(PEOPLE[0], most_frames=200), 7
VIEW = (512, 384)
_MIDDLE = np.array([440, 250])
# The reach of the pan across and down in pixels, and of the zoom; and their periods in seconds.
_SWAY, _PERIODS = np.array([56, 40, 0.15]), np.array([4.3, 3.1, 5.9])
_CAMERAS = {"fixed": (0, 0), "pans and zooms": (1, 0), "also shakes": (1, 4)}


def filmed(
    frames: Iterable[tuple[Array, Tracks]], sway: float, shake: float
) -> Iterator[tuple[Array, Tracks]]:
    """Each picture and its truth as a moving window shows them. `shake` is a deviation in pixels.

    A person whose middle is outside the window is left out.
    """
    rng, half = np.random.default_rng(0), np.array(VIEW) / 2
    for index, (picture, truth) in enumerate(frames):
        *pan, growth = sway * _SWAY * np.sin(2 * np.pi * index / _FPS / _PERIODS)
        zoom = 1 + sway * _SWAY[2] + growth
        shift = half - zoom * (_MIDDLE + pan + rng.normal(0, shake, 2))
        matrix = np.column_stack([zoom * np.eye(2), shift])
        boxes = zoom * truth.boxes + np.tile(shift, 2)
        shown = (abs(geometry.centres(boxes) - half) < half).all(axis=1)
        moved = Tracks(geometry.clip(boxes, VIEW), truth.ids, confidence=truth.confidence)
        yield cv2.warpAffine(picture, matrix, VIEW), moved[shown]


def table() -> Table:
    labels = read_tracks(_CLIP.folder / "gt/gt.txt")
    frames = [(picture, labels[index]) for index, picture in enumerate(_CLIP.pictures())]
    rows: Table = [("Graph and camera", *COUNTS, "HOTA / MOTA / IDF1")]
    for graph in GRAPHS:
        for camera, motion in _CAMERAS.items():
            pictures, truth = zip(*filmed(frames, *motion), strict=True)
            found = (result["tracks"] for result in visiongraph.load(graph).run(pictures, fps=_FPS))
            paired = pair_up(dict(enumerate(truth)), dict(enumerate(found)), mot17=False)
            scores = measures([sums_of(paired, 0.5)])
            counts = (str(scores[name]) for name in COUNTS.values())
            rows.append((f"`{graph}`, {camera}", *counts, headline(scores)))
    return rows
