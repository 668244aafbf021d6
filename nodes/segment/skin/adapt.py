"""Fits the odds of a fixed table to the faces and the background of one video."""

import math
from typing import Annotated

import cv2
import numpy as np

from visiongraph import Frame, Image, Node, Param, SoftMask, Status, Tracks
from visiongraph.toolkit import Array

from ...declarations.qualities import NEEDS_COLOUR, NEEDS_FACES, NEEDS_SKIN
from .colour_counts import ellipses

# Bins of luma, Cr and Cb, as the bits that are dropped from each.
_SHIFTS, _BINS = (5, 2, 2), (8, 64, 64)
_SAMPLE_STEP, _MOST_ODDS = 3, 4.0
# Added to each bin's share, so that a colour on neither faces nor background gets even odds.
_EVEN = 2e-4


class AdaptOdds(Node):
    """Adapt skin log odds to the video, by colour histograms of the tracked faces and the rest.

    That takes in a face under odd light, and leaves out a wall or a shirt that the table takes for
    skin. It learns only from confirmed tracks that have a detection, and is idle until then.
    """

    weight: float = Param(
        0.7,
        ge=0,
        le=1,
        doc="The weight of the learned colours against the table. Raise it to adapt more.",
    )
    seconds: float = Param(
        1.0,
        gt=0,
        doc="The time constant of the exponential moving average of the faces' colours. Raise it "
        "to forget more slowly.",
    )
    core: float = Param(
        0.9,
        gt=0,
        le=2,
        doc="The share of a box's ellipse that it learns from. Raising it takes in the hair.",
    )

    def start(self) -> None:
        self._faces: Array | None = None

    def after_cut(self) -> None:
        self._faces = None

    def process(
        self,
        odds: Annotated[SoftMask, NEEDS_SKIN],
        image: Annotated[Image, NEEDS_COLOUR],
        tracks: Annotated[Tracks, NEEDS_FACES],
        frame: Frame,
    ) -> SoftMask:
        shown = tracks[tracks.status == Status.CONFIRMED]
        if self._faces is None and not (shown.detection >= 0).any():
            return odds
        colours = image.to("ycrcb").pixels
        if colours.shape[:2] != odds.pixels.shape:
            colours = cv2.resize(colours, odds.size, interpolation=cv2.INTER_AREA)
        luma, red, blue = (colours[..., n] >> bits for n, bits in enumerate(_SHIFTS))
        bins = (luma.astype(np.int16) * _BINS[1] + red) * _BINS[2] + blue
        some = bins[::_SAMPLE_STEP, ::_SAMPLE_STEP]
        boxes = odds.from_input(shown.boxes) / _SAMPLE_STEP
        on_faces = ellipses(boxes[shown.detection >= 0], some.shape, self.core)
        if on_faces.any():
            fresh, kept = _shares(some[on_faces]), math.exp(-frame.dt / self.seconds)
            self._faces = fresh if self._faces is None else kept * self._faces + (1 - kept) * fresh
        if self._faces is None:
            return odds
        rest = _shares(some[~ellipses(boxes, some.shape, 1)])
        learned = np.log((self._faces + _EVEN) / (rest + _EVEN)).clip(-_MOST_ODDS, _MOST_ODDS)
        blended = cv2.addWeighted(odds.pixels, 1 - self.weight, learned.take(bins), self.weight, 0)
        return SoftMask(blended, odds.scale)


def _shares(bins: Array) -> Array:
    counts = np.bincount(bins, minlength=math.prod(_BINS)).astype(np.float32)
    smooth = cv2.GaussianBlur(counts.reshape(-1, _BINS[2]), (3, 3), 0).ravel()
    return np.asarray(smooth / max(len(bins), 1))
