"""Any detector's boxes as a probability map."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Frame, Image, Needs, Node, Param, ProbabilityMap, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import BOX_MAP, PICTURE_MAP

_HEAT_SIDE = 360
_NEEDS_BOXES = Needs("detections to make the map of", strict=True).when(probabilities=False)


class Bumps(ProbabilityMap):
    """A Gaussian over position and log size for each detection, whose peak is its score."""

    def __init__(self, found: Detections, spread: float, size: tuple[int, int]) -> None:
        self._found, self._spread, self._size = found, spread, size
        self._states = geometry.to_cxcywh(found.boxes)
        self._states[:, 2:] = self._states[:, 2:].clip(1e-9)
        # The inverse of Verma's pose, with the likelier view at the detection's score.
        turn = np.nan_to_num(found.column_like("pose", found.scores)).clip(-90, 90) / 90
        views = np.column_stack([1 - abs(turn), (-turn).clip(0), turn.clip(0)])
        self._views = views * (found.scores.clip(0, 1) / views.max(axis=1))[:, None]

    def at(self, boxes: Array) -> Array:
        states = geometry.to_cxcywh(boxes)[:, None]
        shifts = (states[..., :2] - self._states[:, :2]) / self._states[:, 2:]
        growth = np.log(states[..., 3].clip(1e-9) / self._states[:, 3])
        bumps = np.exp(-0.5 * ((shifts**2).sum(axis=2) + growth**2) / self._spread**2)
        return np.asarray((bumps[..., None] * self._views).max(axis=1, initial=0))

    def maxima(self, min_probability: float) -> Detections:
        found = self._found.with_columns(scores=self._found.scores.clip(0, 1))
        return found[found.scores >= min_probability]

    def heat(self) -> Image:
        scale = min(_HEAT_SIDE / min(self._size), 1.0)
        across, down = ((np.arange(round(scale * side)) + 0.5) / scale for side in self._size)
        heat = np.zeros((len(down), len(across)))
        for (x, y, width, height), top in zip(self._states, self._views.max(axis=1), strict=True):
            squares = ((across - x) / width) ** 2 + ((down[:, None] - y) / height) ** 2
            heat = np.maximum(heat, top * np.exp(-0.5 * squares / self._spread**2))
        return Image(np.rint(255 * heat).astype(np.uint8), (scale, scale))


class BoxMap(Node):
    """Turn detections into a probability map (a heat map), for a tracker that needs one.

    Scores count as probabilities, clipped to 0 to 1. A column `pose` sets the views. If the
    detector has a map of its own, wire that into `probabilities`, and it is passed on instead.
    """

    stateless = True

    spread: float = Param(
        0.15,
        gt=0,
        le=10,
        doc="The standard deviation of each detection's Gaussian, as a share of its box. "
        "Raising it reaches further, and is less exact.",
    )

    def process(
        self,
        detections: Annotated[Detections | None, _NEEDS_BOXES] = None,
        frame: Frame | None = None,
        probabilities: ProbabilityMap | None = None,
    ) -> Annotated[
        ProbabilityMap, BOX_MAP.when(probabilities=False), PICTURE_MAP.when(probabilities=True)
    ]:
        if probabilities is not None:
            return probabilities
        # Without footage, the heat map still needs one size for all frames.
        size = (frame and frame.size) or (1920, 1080)
        return Bumps(detections or Detections.empty(), self.spread, size)
