"""Optical flow: elastic matching (Bhandarkar and Luo 2009, 7.1), and OpenCV's DIS."""

from typing import Annotated, Literal

import cv2
import numpy as np

from visiongraph import Flow, Frame, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..figure.qualities import NEEDS_A_LAST_PICTURE, NEEDS_LAST_PICTURE
from .elastic import refined, solve, window_terms

# A net's shorter side, in pixels of its coarsest level, and at most of a track's finest.
_COARSEST, _FINEST = 7, 64
_LEAST_POINTS = 3
_DIS_LEAST_SIDE = 32
_Pair = tuple[Array, Array]


def _features(pictures: _Pair) -> _Pair:
    """The channels, and two gradients of the green one, which a change of light hardly alters."""

    def of(pixels: Array) -> Array:
        channels = cv2.split(pixels)
        middle = channels[len(channels) // 2]
        slopes = (cv2.Sobel(middle, cv2.CV_8U, x, 1 - x, scale=0.25, delta=128) for x in (1, 0))
        return cv2.merge([*channels, *slopes])

    return of(pictures[0]), of(pictures[1])


def _whole(image: Image) -> tuple[Array, tuple[int, int]]:
    """The picture's box, and its size, in the input's pixels."""
    box = image.to_input(np.array([[0, 0, *image.size]]))
    return box, (round(box[0, 2]), round(box[0, 3]))


class ElasticFlow(Node):
    """Match an elastic net of windows in the frame `before` to this one, from coarse to fine.

    Neighbours pull on each other, which carries the flow across flat and hidden patches. Given last
    frame's `tracks`, each gets a net of its own, and the rest of the picture none; that is faster,
    and the background does not hold it back. A column `speed_guess` gives a net its first guess.
    """

    stateless = True

    stiffness: float = Param(
        100.0,
        ge=0,
        le=1e9,
        doc="The pull between neighbouring points, which the paper calls beta. Raise it for a "
        "smoother flow.",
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
        4,
        ge=1,
        le=10,
        doc="The greatest number of levels, from coarse to fine. Each further level doubles the "
        "reach.",
    )
    iterations: int = Param(
        3,
        ge=1,
        le=50,
        doc="The number of iterations on each level. More iterations reach further, and are "
        "slower.",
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
        self,
        image: Image,
        frame: Frame,
        before: Annotated[Image | None, NEEDS_A_LAST_PICTURE, NEEDS_LAST_PICTURE] = None,
        tracks: Tracks | None = None,
    ) -> Flow:
        boxes, size = _whole(image)
        if tracks is not None and self.max_unseen_seconds is not None:
            waited = tracks.column_like("unseen_seconds", tracks.confidence)
            tracks = tracks[~tracks.seen & ~(waited > self.max_unseen_seconds)]
        if before is None or before.size != image.size or (tracks is not None and not len(tracks)):
            return Flow(boxes[:0], [], size)
        guesses, finest = np.zeros((1, 2)), max(image.size)
        if tracks is not None:
            boxes, finest = geometry.clip(tracks.boxes, size), _FINEST
            guesses = (
                frame.dt * np.nan_to_num(tracks.column_like("speed_guess", guesses)) * image.scale
            )
        pyramid = [(before.to(image.space).pixels, image.pixels)]
        features: dict[int, _Pair] = {}
        nets = zip(image.from_input(boxes), guesses, strict=True)
        fields = [
            self._net(pyramid, features, box, guess, finest) / image.scale for box, guess in nets
        ]
        return Flow(boxes, fields, size)

    def _net(
        self,
        pyramid: list[_Pair],
        features: dict[int, _Pair],
        box: Array,
        guess: Array,
        finest: int,
    ) -> Array:
        sides = (box[2:] - box[:2]).clip(1)
        first = max(int(np.ceil(np.log2(sides.min() / finest))), 0)
        last = int(np.clip(np.log2(sides.min() / _COARSEST), first, first + self.levels - 1))
        while len(pyramid) <= last:
            pyramid.append((cv2.pyrDown(pyramid[-1][0]), cv2.pyrDown(pyramid[-1][1])))
        field = guess.reshape(1, 1, 2)
        for level in range(last, first - 1, -1):
            factor = 2**level
            columns, rows = np.maximum(sides / factor // self.spacing, _LEAST_POINTS).astype(int)
            middles = np.dstack(np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5))
            points = ((box[:2] + middles * sides / (columns, rows)) / factor).astype(np.int64)
            shifts = cv2.resize(field, (int(columns), int(rows))) / factor
            before, now = features[level] = features.get(level) or _features(pyramid[level])
            for _ in range(self.iterations):
                shifts = refined(
                    before, now, points, shifts, self.radius, self.stiffness, self.robust
                )
            field = shifts * factor
        return field


class DisFlow(Node):
    """Measure dense optical flow in grey, by OpenCV's inverse search (Kroeger et al. 2016).

    It has the ports of `motion.elastic_flow`, and rests while `tracks` is wired and empty.
    """

    stateless = True

    preset: Literal["ultrafast", "fast", "medium"] = Param(
        "medium", doc="One of OpenCV's settings. Those later in the list are finer, and slower."
    )

    def process(
        self,
        image: Image,
        before: Annotated[Image | None, NEEDS_A_LAST_PICTURE, NEEDS_LAST_PICTURE] = None,
        tracks: Tracks | None = None,
    ) -> Flow:
        box, size = _whole(image)
        if before is None or before.size != image.size or (tracks is not None and not len(tracks)):
            return Flow(box[:0], [], size)
        width, height = image.size
        # OpenCV refuses small pictures.
        padding = [(0, max(_DIS_LEAST_SIDE - side, 0)) for side in (height, width)]
        first, second = (np.pad(p.to("grey").pixels, padding, "edge") for p in (before, image))
        search = cv2.DISOpticalFlow.create(
            getattr(cv2, f"DISOPTICAL_FLOW_PRESET_{self.preset.upper()}")
        )
        field = search.calc(first, second, None)  # type: ignore[call-overload]
        return Flow(box, [field[:height, :width] / np.array(image.scale, np.float32)], size)
