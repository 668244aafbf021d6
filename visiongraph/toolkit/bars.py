"""The part of an image that is picture, and no black bar."""

from ..messages import Frame
from ..messages.raster import Raster

# Resizing rounds a side by this many of its pixels.
_ROUNDING = 1.5


def inside_bars(image: Raster, frame: Frame | None) -> tuple[slice, slice]:
    """The rows and columns between the bars. A cut-out, which is not the whole view, has none."""
    across = down = 0
    if frame and frame.size and any(frame.bars):
        sides = zip(image.size, image.scale, frame.size, strict=True)
        if all(abs(own - scale * whole) < _ROUNDING for own, scale, whole in sides):
            across, down = (round(b * s) for b, s in zip(frame.bars, image.scale, strict=True))
    return slice(down, image.size[1] - down), slice(across, image.size[0] - across)
