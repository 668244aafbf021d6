"""The empty scene, for a detector of change."""

from pathlib import Path

from visiongraph import Frame, Image, InputError, Node, Param
from visiongraph.io.pictures import read_picture

from ..segment.background_model import BackgroundModel
from .greyness import is_grey
from .resize import resized_pixels

# Rounding changes the proportions of a small picture by this much.
_SHAPE_SLACK = 0.03


class Reference(Node):
    """Give the scene without what moves in it: a picture of yours, or one learned as it goes.

    It learns as `segment.background` does, and needs a fixed camera. The result has the size and
    colour space of `image`, but a grey picture stays grey.
    """

    file: Path | None = Param(
        None, doc="A picture of the empty scene. With it, nothing is learned."
    )
    adapt_seconds: float = Param(
        5.0, ge=0.01, doc="Time over which the scene is averaged. Higher follows drift later."
    )
    absorb_seconds: float = Param(
        20.0, ge=0.01, doc="Time until a still object joins it. Higher keeps people who wait."
    )

    def start(self) -> None:
        self._given = None if self.file is None else read_picture(self.file)
        self._fitted: Image | None = None
        if self._given is None:
            self._model = BackgroundModel(self.adapt_seconds, self.absorb_seconds)

    def process(self, image: Image, frame: Frame) -> Image:
        if self._given is None:
            self._model.update(image, frame.dt)
            return self._model.behind(image)
        if self._fitted is None or self._fitted.size != image.size:
            (width, height), (across, down) = self._given.size, frame.size or image.size
            if abs(width * down / (height * across) - 1) > _SHAPE_SLACK:
                raise InputError(
                    f"{self.file} is {width}x{height} and the footage {across}x{down}, so they "
                    "do not show the same view."
                )
            fitted = Image(resized_pixels(self._given.pixels, image.size), image.scale)
            self._fitted = fitted.to("grey" if is_grey(self._given) else image.space)
        return self._fitted
