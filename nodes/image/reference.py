"""The empty scene, for a detector of change."""

from pathlib import Path

import numpy as np

from visiongraph import Frame, Image, InputError, Node, Param, Tracks
from visiongraph.toolkit import Array, read_picture

from ..maths.pictures.background_model import BackgroundModel
from ..maths.pictures.resizing import resized_pixels
from .standing_people import Standing

# Rounding changes the proportions of a small picture by this much.
_SHAPE_SLACK = 0.03


class Reference(Node):
    """Give the background picture for background subtraction: a file of yours, or a learned one.

    It learns as `segment.background` does, and needs a fixed camera. The result has the size and
    colour space of `image`, but a grey picture stays grey. Given last frame's `tracks`, it does not
    absorb someone who has walked up and stands still.
    """

    file: Path | None = Param(
        None, doc="A picture of the empty scene. With it, nothing is learned."
    )
    adapt_seconds: float = Param(
        5.0,
        ge=0.01,
        doc="The time over which the scene is averaged. Raise it to follow changes of light "
        "more slowly.",
    )
    absorb_seconds: float = Param(
        20.0,
        ge=0.01,
        doc="The time after which a still object becomes part of the scene. Raise it to keep "
        "people who wait.",
    )
    hold_seconds: float = Param(
        120.0,
        ge=0,
        doc="How long a track that stands still is kept out of the scene. Raise it to keep "
        "people who wait.",
    )

    def start(self) -> None:
        self._given = None if self.file is None else read_picture(self.file)
        self._fitted: Image | None = None
        self.after_cut()

    def after_cut(self) -> None:
        self._standing = Standing(self.hold_seconds)
        self._held: Array | None = None
        if self._given is None:
            self._model = BackgroundModel(self.adapt_seconds, self.absorb_seconds)

    def process(self, image: Image, frame: Frame, tracks: Tracks | None = None) -> Image:
        if self._given is None:
            moving = self._model.update(image, frame.dt, self._held)
            behind = self._model.behind(image)
            if tracks is not None:
                self._held = self._standing.boxes(tracks, frame.time, image, behind, moving)
            return behind
        if self._fitted is None or self._fitted.size != image.size:
            (width, height), (across, down) = self._given.size, frame.size or image.size
            if abs(width * down / (height * across) - 1) > _SHAPE_SLACK:
                raise InputError(
                    f"{self.file} is {width}x{height} and the footage {across}x{down}, so they "
                    "do not show the same view."
                )
            pixels = resized_pixels(self._given.pixels, image.size)
            fitted = Image(pixels, image.scale, self._given.space)
            # The test is strict, since a neutral room can still be told from someone in colour.
            grey = np.ptp(self._given.to("bgr").pixels, axis=2).max() <= 1
            self._fitted = fitted.to("grey" if grey else image.space)
        return self._fitted
