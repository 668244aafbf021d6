"""Learns the table of skin colours from the video itself (for Bhandarkar and Luo 2009, 5.1)."""

import math
from typing import Annotated, NamedTuple

import cv2
import numpy as np

from visiongraph import Detections, Frame, Image, Mask, Node, Param, SoftMask
from visiongraph.toolkit import Array

from ...declarations.qualities import NEEDS_COLOUR, NEEDS_FACES, NEEDS_SKIN, SKIN
from ...maths.pictures.greyness import warn_if_grey
from .colour_counts import SteadyColours, bins_of, ellipses, shares

_SAMPLE_STEP, _MOST_ODDS = 2, 4.0
# Added to each bin's share. A colour that neither has counts against a face.
_FACE_FLOOR, _REST_FLOOR = 5e-5, 2e-4
# In a box's ellipses: the middle has no hair or background, and the head takes in ears and neck.
_CORE, _HEAD = 0.7, 1.5
# The weight of the fixed table while nothing is learned. It has not seen this video's background.
_UNTAUGHT_WEIGHT = 0.75
# A time without examples ages the table by at most this many seconds.
_LONGEST_GAP = 0.5


class Learned(NamedTuple):
    out: Annotated[Mask, SKIN]
    odds: Annotated[SoftMask, SKIN]
    untaught: bool


class LearnedSkin(Node):
    """Mark skin by a table of likelihood ratios that is learned from example faces in the video.

    The ratio is that of a colour's share of any recent example to its share of the rest of this
    picture, so several skin tones hold at once. `faces` may come only now and then: changes of
    light in between are taken out. Until the first example `untaught` is true, and the input `odds`
    serve, weakened by a quarter. A picture without colour has odds of 0, and all of it is marked.
    """

    threshold: float = Param(
        0.0, doc="The least log odds of a pixel in the mask. Raise it to mark less."
    )
    min_score: float = Param(0.8, doc="The least score of a face that it learns from.")
    weight: float = Param(
        0.9, ge=0, le=1, doc="The weight of the learned table against the input `odds`."
    )
    seconds: float = Param(
        2.0,
        gt=0,
        doc="The time constant with which new examples displace old ones. Raise it to remember "
        "more faces.",
    )

    def start(self) -> None:
        bins_of.load()
        self.after_cut()

    def after_cut(self) -> None:
        self._colours = SteadyColours()
        self._faces: Array | None = None
        self._examples, self._taught_at = np.empty((0, 4)), -math.inf

    def process(
        self,
        odds: Annotated[SoftMask, NEEDS_SKIN],
        image: Annotated[Image, NEEDS_COLOUR],
        faces: Annotated[Detections, NEEDS_FACES],
        frame: Frame,
    ) -> Learned:
        shape = odds.pixels.shape
        if warn_if_grey(self, image):
            blended, skin = np.zeros(shape, np.float32), np.ones(shape, np.bool_)
        else:
            colours = image.to("bgr").pixels
            if colours.shape[:2] != shape:
                colours = cv2.resize(colours, odds.size, interpolation=cv2.INTER_AREA)
            bins = self._colours.bins(colours, frame.dt)
            self._learn(bins, odds.from_input(faces.boxes[faces.scores >= self.min_score]), frame)
            blended = self._blended(odds.pixels.clip(-_MOST_ODDS, _MOST_ODDS), bins)
            skin = blended > self.threshold
        return Learned(Mask(skin, odds.scale), SoftMask(blended, odds.scale), self._faces is None)

    def _learn(self, bins: Array, boxes: Array, frame: Frame) -> None:
        cores = (bins[ellipses(box[None], bins.shape, _CORE)] for box in boxes)
        if known := [shares(core) for core in cores if len(core)]:
            if self._faces is not None:
                age = min(frame.time - self._taught_at, _LONGEST_GAP)
                known.append(math.exp(-age / self.seconds) * self._faces)
            # With a mean, one dark face among many light ones would hardly count.
            self._faces = np.max(known, axis=0)
            self._examples, self._taught_at = boxes, frame.time

    def _blended(self, fixed: Array, bins: Array) -> Array:
        if self._faces is None:
            return _UNTAUGHT_WEIGHT * fixed
        some = bins[::_SAMPLE_STEP, ::_SAMPLE_STEP]
        rest = shares(some[~ellipses(self._examples / _SAMPLE_STEP, some.shape, _HEAD)])
        table = np.log((self._faces + _FACE_FLOOR) / (rest + _REST_FLOOR))
        learned = table.clip(-_MOST_ODDS, _MOST_ODDS).take(bins)
        return cv2.addWeighted(fixed, 1 - self.weight, learned, self.weight, 0)
