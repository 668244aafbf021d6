"""Short clips with a known truth, made of training pictures alone: cut-outs that move."""

import csv
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Tracks, geometry
from visiongraph.messages.arrays import Array

from .common import DATA

FPS, SIZE, FRAMES = 10, (480, 360), 40
# The scene is empty at first, so that a background model can learn it.
_EMPTY_FRAMES = 10
_NOISE, _JPEG_QUALITY = 3, 70


class CutOut(NamedTuple):
    pixels: Array
    alpha: Array
    box: Array
    """Of the person or face in it."""


@cache
def _people() -> list[CutOut]:
    found = []
    for file in sorted((DATA / "train/pennfudan").glob("*.jpg")):
        picture = cv2.imread(str(file))
        marks = cv2.imread(str(file.with_name(f"{file.stem}_mask.png")), cv2.IMREAD_GRAYSCALE)
        assert picture is not None
        assert marks is not None
        for number in np.unique(marks)[1:]:
            x, y, width, height = cv2.boundingRect((marks == number).astype(np.uint8))
            window = np.s_[y : y + height, x : x + width]
            if height > max(150, 1.8 * width):
                alpha = (marks[window] == number).astype(np.float32)
                found.append(CutOut(picture[window], alpha, np.array([0, 0, width, height])))
    return found


@cache
def _faces() -> list[CutOut]:
    found, folder = [], DATA / "train/faces/lfpw"
    for row in csv.DictReader((folder / "labels.csv").read_text().splitlines()):
        picture = cv2.imread(str(folder / row["file"]))
        assert picture is not None
        points = np.array(row["landmarks_xy"].split(), float).reshape(-1, 2)
        box = np.concatenate([points.min(axis=0), points.max(axis=0)])
        # The landmarks end at the eyebrows.
        box[1] -= 0.25 * (box[3] - box[1])
        alpha = np.pad(np.ones(np.subtract(picture.shape[:2], 16), np.float32), 8)
        found.append(CutOut(picture, cv2.blur(alpha, (15, 15)), box))
    return found


def clips(subject: str, count: int) -> Iterator[tuple[list[Array], list[Tracks]]]:
    """Each clip's pictures and truth. The subject is "people" or "faces"."""
    rng = np.random.default_rng(0)
    backgrounds = sorted((DATA / "train/backgrounds").glob("*/*.jpg"))
    cut_outs, heights = (_people(), (70, 220)) if subject == "people" else (_faces(), (28, 110))
    for _ in range(count):
        scene = cv2.imread(str(backgrounds[rng.integers(len(backgrounds))]))
        assert scene is not None
        chosen = rng.choice(len(cut_outs), rng.integers(1, 5), replace=False)
        # The nearest is pasted last.
        sizes = np.sort(np.exp(rng.uniform(np.log(heights[0]), np.log(heights[1]), len(chosen))))
        movers = [_Mover(cut_outs[n], size, rng) for n, size in zip(chosen, sizes, strict=True)]
        frames = [_frame(cv2.resize(scene, SIZE), movers, n, rng) for n in range(FRAMES)]
        yield [picture for picture, _ in frames], [truth for _, truth in frames]


class _Mover:
    """It comes in at one side, and crosses the picture on a winding way."""

    def __init__(self, cut_out: CutOut, height: float, rng: np.random.Generator) -> None:
        self.cut_out, self._zoom = cut_out, height / (cut_out.box[3] - cut_out.box[1])
        side = rng.integers(2)
        speed = (1 - 2 * side) * rng.uniform(0.8, 1.6) * max(height, 80) / FPS
        turns = rng.normal(0, 0.01 * height, (FRAMES, 2)).cumsum(axis=0)
        steps = np.array([speed, 0]) + turns
        steps[:_EMPTY_FRAMES] = 0
        start = (side * SIZE[0] + (2 * side - 1) * height, rng.uniform(0.35, 0.65) * SIZE[1])
        self._centres = start + steps.cumsum(axis=0)
        self._rolls = rng.normal(0, 1.5, FRAMES).cumsum().clip(-8, 8)

    def at(self, frame: int) -> tuple[Array, Array]:
        """The affine map of the cut-out, and its box."""
        middle, size = np.split(geometry.to_cxcywh(self.cut_out.box[None])[0], 2)
        matrix = cv2.getRotationMatrix2D(tuple(middle), self._rolls[frame], self._zoom)
        matrix[:, 2] += self._centres[frame] - middle
        state = np.concatenate([self._centres[frame], size * self._zoom])
        return matrix, geometry.from_cxcywh(state[None])[0]


def _frame(
    scene: Array, movers: list[_Mover], index: int, rng: np.random.Generator
) -> tuple[Array, Tracks]:
    canvas, boxes = scene.astype(np.float32), []
    for mover in movers:
        matrix, box = mover.at(index)
        pixels, alpha = (cv2.warpAffine(own, matrix, SIZE) for own in mover.cut_out[:2])
        canvas += alpha[..., None] * (pixels - canvas)
        boxes.append(box)
    canvas = cv2.GaussianBlur(canvas, (0, 0), 0.7) + _NOISE * rng.standard_normal(
        canvas.shape, np.float32
    )
    options = [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY]
    stored = cv2.imencode(".jpg", canvas.clip(0, 255).astype(np.uint8), options)[1]
    picture = cv2.imdecode(stored, cv2.IMREAD_COLOR)
    assert picture is not None
    truth = Tracks(geometry.clip(np.array(boxes), SIZE), np.arange(len(boxes)))
    return picture, truth[geometry.areas(truth.boxes) > 0]
