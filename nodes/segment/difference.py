"""Background removal (Girondel et al. 2004, 2.1)."""

from typing import Annotated

import numpy as np

from visiongraph import Image, Node, Param, SoftMask
from visiongraph.toolkit import Array, kernel

from ..declarations.qualities import MOTION, NEEDS_SCENE
from ..maths.pictures.background_model import CHROMA_WEIGHT, NEUTRAL, SHADOW_TINT
from ..maths.pictures.greyness import is_grey
from .background import shadow_param
from .change import require_same_size

_SAMPLE_STEP = 61
# The mean of the smaller half of a normal variable's sizes. People are in the larger half.
_SMALLER_HALF = 0.3247
_ONE, _HALF = np.float32(1), np.float32(0.5)


@kernel("const uint8[::1]", "const uint8[::1]", "float32[::1]", *["float32"] * 3)
def log_odds(
    now: Array, then: Array, odds: Array, variance: np.float32, limit: np.float32, dark: np.float32
) -> None:
    """Fill `odds` with the log ratio of a flat density to a Gaussian at the reference, in YCrCb."""
    for i in range(len(odds)):
        y, cr, cb = np.float32(now[3 * i]), now[3 * i + 1] - NEUTRAL, now[3 * i + 2] - NEUTRAL
        by, bcr, bcb = np.float32(then[3 * i]), then[3 * i + 1] - NEUTRAL, then[3 * i + 2] - NEUTRAL
        distance = (y - by) ** 2 + CHROMA_WEIGHT * ((cr - bcr) ** 2 + (cb - bcb) ** 2)
        dimming = y / max(by, _ONE)
        tint = CHROMA_WEIGHT * ((cr - dimming * bcr) ** 2 + (cb - dimming * bcb) ** 2) / SHADOW_TINT
        distance = min(distance, tint) if (dark < dimming) & (dimming < _ONE) else distance
        odds[i] = _HALF * min(distance / variance - limit, limit)


class Difference(Node):
    """Subtract a reference picture: give each pixel its log odds of foreground, in YCrCb.

    The noise is measured in each frame. The odds for foreground are never stronger than the
    strongest for background, so that `segment.markov` can outvote either.
    """

    stateless = True

    threshold: float = Param(
        3.5,
        gt=0,
        le=100,
        doc="The difference, in standard deviations, that gives even odds. Raise it to mark less.",
    )
    noise: float = Param(
        5.0,
        gt=0,
        le=255,
        doc="The least standard deviation of a pixel, in grey levels. Raise it to mark less.",
    )
    shadow: float = shadow_param()

    def start(self) -> None:
        log_odds.load()

    def process(
        self, image: Image, reference: Annotated[Image, NEEDS_SCENE]
    ) -> Annotated[SoftMask, MOTION]:
        require_same_size(image, reference)
        grey = is_grey(image) or reference.space == "grey"
        if reference.space == "grey" or (grey and not is_grey(reference)):
            image, reference = image.to("grey"), reference.to("grey")
        now, then = (picture.to("ycrcb").pixels.ravel() for picture in (image, reference))
        lumas = np.s_[:: 3 * _SAMPLE_STEP]
        errors = np.sort(abs(now[lumas] - then[lumas].astype(np.int16)))
        deviation = max(errors[: len(errors) // 2 + 1].mean() / _SMALLER_HALF, self.noise)
        odds = np.empty(image.size[::-1], np.float32)
        # Without colour, a shadow looks like any darker thing.
        shadow = 1 if grey else self.shadow
        log_odds(now, then, odds.ravel(), deviation**2, self.threshold**2, shadow)
        return SoftMask(odds, image.scale)
