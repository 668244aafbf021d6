"""Optical flow: elastic matching (Bhandarkar and Luo 2009, 7.1), and OpenCV's DIS."""

from typing import Literal

import cv2
import numpy as np

from visiongraph import Flow, Frame, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import LastPicture
from .elastic import refined, solve, window_terms

# A net's shorter side, in pixels of its coarsest level, and at most of a track's finest.
_COARSEST, _FINEST = 7, 64
_MIN_POINTS = 3
_DIS_MIN_SIDE = 32


def _features(pixels: Array) -> Array:
    """Return the channels and the middle one's gradients, which a change of light hardly alters."""
    channels = cv2.split(pixels)
    middle = channels[len(channels) // 2]
    gradients = (cv2.Sobel(middle, cv2.CV_8U, x, 1 - x, scale=0.25, delta=128) for x in (1, 0))
    return cv2.merge([*channels, *gradients])


class _Pyramid:
    """The pyramids of two pictures. A level and its features are made when a net needs them."""

    def __init__(self, before: Array, now: Array) -> None:
        self._levels = [(before, now)]
        self._features: dict[int, tuple[Array, Array]] = {}

    def features(self, level: int) -> tuple[Array, Array]:
        while len(self._levels) <= level:
            before, now = self._levels[-1]
            self._levels.append((cv2.pyrDown(before), cv2.pyrDown(now)))
        if level not in self._features:
            before, now = self._levels[level]
            self._features[level] = _features(before), _features(now)
        return self._features[level]


def _whole(image: Image) -> tuple[Array, tuple[int, int]]:
    """Return the whole picture's box and size, in the input's pixels."""
    box = image.to_input(np.array([[0, 0, *image.size]]))
    return box, (round(box[0, 2]), round(box[0, 3]))


class ElasticFlow(Node):
    """Measure optical flow since the frame `before` by elastic matching, from coarse to fine.

    A net of windows is matched on an image pyramid. Neighbours pull on each other, which carries
    the flow across flat and occluded patches. With the last frame's `tracks`, each track gets a
    net, and the rest of the picture none. That is faster, and the background does not hold the net
    back. A velocity in the column `speed_guess` is a net's first guess.
    """

    stateless = True

    stiffness: float = Param(
        100.0,
        ge=0,
        le=1e9,
        doc="The weight of the smoothness term, the paper's beta. Raise it for a smoother flow.",
    )
    spacing: int = Param(
        5,
        ge=1,
        le=64,
        doc="The distance between two points, in pixels. Raising it is faster, and coarser.",
    )
    radius: int = Param(
        2, ge=1, le=32, doc="The radius of each point's window. Raising it is steadier, and slower."
    )
    levels: int = Param(
        4, ge=1, le=10, doc="The most pyramid levels. Each further level doubles the reach."
    )
    iterations: int = Param(
        3, ge=1, le=50, doc="The iterations on each level. More reach further, and are slower."
    )
    robust: bool = Param(
        True, doc="With true, a window counts for less if it matches far worse than the others."
    )
    max_unseen_seconds: float | None = Param(
        None, ge=0, doc="If you set this, only unseen tracks get a net, and for at most this long."
    )

    def start(self) -> None:
        window_terms.load()
        solve.load()

    def process(
        self, image: Image, frame: Frame, before: LastPicture = None, tracks: Tracks | None = None
    ) -> Flow:
        boxes, size = _whole(image)
        if tracks is not None and self.max_unseen_seconds is not None:
            unseen = tracks.column_like("unseen_seconds", tracks.confidence)
            tracks = tracks[~tracks.seen & ~(unseen > self.max_unseen_seconds)]
        if before is None or before.size != image.size or (tracks is not None and not len(tracks)):
            return Flow(boxes[:0], [], size)
        guesses, finest = np.zeros((1, 2)), max(image.size)
        if tracks is not None:
            boxes, finest = geometry.clip(tracks.boxes, size), _FINEST
            velocities = np.nan_to_num(tracks.column_like("speed_guess", guesses))
            guesses = frame.dt * velocities * image.scale
        pyramid = _Pyramid(before.to(image.space).pixels, image.pixels)
        nets = zip(image.from_input(boxes), guesses, strict=True)
        fields = [self._net(pyramid, box, guess, finest) / image.scale for box, guess in nets]
        return Flow(boxes, fields, size)

    def _net(self, pyramid: _Pyramid, box: Array, guess: Array, finest: int) -> Array:
        sides = (box[2:] - box[:2]).clip(1)
        first = max(int(np.ceil(np.log2(sides.min() / finest))), 0)
        last = int(np.clip(np.log2(sides.min() / _COARSEST), first, first + self.levels - 1))
        field = guess.reshape(1, 1, 2)
        for level in range(last, first - 1, -1):
            factor = 2**level
            columns, rows = np.maximum(sides / factor // self.spacing, _MIN_POINTS).astype(int)
            middles = np.dstack(np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5))
            points = ((box[:2] + middles * sides / (columns, rows)) / factor).astype(np.int64)
            shifts = cv2.resize(field, (int(columns), int(rows))) / factor
            pair = pyramid.features(level)
            for _ in range(self.iterations):
                shifts = refined(*pair, points, shifts, self.radius, self.stiffness, self.robust)
            field = shifts * factor
        return field


class DisFlow(Node):
    """Measure dense optical flow with OpenCV's Dense Inverse Search (DIS; Kroeger et al. 2016).

    It works in grey and has the ports of `motion.elastic_flow`. It does no work while `tracks` is
    wired and empty.
    """

    stateless = True

    preset: Literal["ultrafast", "fast", "medium"] = Param(
        "medium", doc="One of OpenCV's settings. Those later in the list are finer, and slower."
    )

    def process(
        self, image: Image, before: LastPicture = None, tracks: Tracks | None = None
    ) -> Flow:
        box, size = _whole(image)
        if before is None or before.size != image.size or (tracks is not None and not len(tracks)):
            return Flow(box[:0], [], size)
        width, height = image.size
        # OpenCV refuses small pictures.
        padding = [(0, max(_DIS_MIN_SIDE - side, 0)) for side in (height, width)]
        first, second = (np.pad(p.to("grey").pixels, padding, "edge") for p in (before, image))
        preset = getattr(cv2, f"DISOPTICAL_FLOW_PRESET_{self.preset.upper()}")
        search = cv2.DISOpticalFlow.create(preset)
        field = search.calc(first, second, None)  # type: ignore[call-overload]
        return Flow(box, [field[:height, :width] / np.array(image.scale, np.float32)], size)
