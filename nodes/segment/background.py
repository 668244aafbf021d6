"""Background subtraction as a node."""

from typing import Annotated, Any

from visiongraph import Frame, Image, Mask, Node, Param

from ..declarations.qualities import MOTION
from ..maths.pictures.background_model import NOISE, THRESHOLD, BackgroundModel


def shadow_param() -> Any:
    doc = (
        "The share of the light that is left in the darkest shadow. Raise it to mark more. At 1, "
        "all shadows are marked."
    )
    return Param(0.55, ge=0, le=1, doc=doc)


class Background(Node):
    """Subtract the background: mark the foreground pixels that differ from it, but not shadows.

    Each pixel keeps a background colour with its variance, and one rival colour. The rival takes
    over once it has been seen for longer, so people in the first frame leave no lasting trace.
    The model follows the brightness of the whole picture at once, and starts afresh when three
    quarters of the picture change. It works in YCrCb, and needs a fixed camera.
    """

    threshold: float = Param(
        THRESHOLD,
        gt=0,
        le=100,
        doc="A pixel is foreground if it is this many standard deviations from the background. "
        "Raise it to mark less.",
    )
    noise: float = Param(
        NOISE,
        gt=0,
        le=255,
        doc="The least standard deviation of any pixel, in grey levels. Raise it to mark less.",
    )
    shadow: float = shadow_param()
    adapt_seconds: float = Param(
        5.0,
        ge=0.01,
        doc="The time over which the background is averaged. Raise it to follow changes of "
        "light more slowly.",
    )
    absorb_seconds: float = Param(
        20.0,
        ge=0.01,
        doc="The time after which a still object becomes background. Raise it to keep people "
        "who wait.",
    )

    def start(self) -> None:
        self.after_cut()

    def after_cut(self) -> None:
        self._model = BackgroundModel(
            self.adapt_seconds, self.absorb_seconds, self.threshold, self.noise, self.shadow
        )

    def process(self, image: Image, frame: Frame) -> Annotated[Mask, MOTION]:
        return self._model.update(image, frame.dt)
