"""The part of an image inside its letterbox."""

from ..messages import Frame
from ..messages.raster import Raster

# Resizing changes a side by up to this many pixels through rounding.
_ROUNDING = 1.5


def inside_bars(image: Raster, frame: Frame | None) -> tuple[slice, slice]:
    """Return the rows and columns inside the letterbox bars. A crop has no bars."""
    across = down = 0
    if frame and frame.size and any(frame.bars):
        sides = zip(image.size, image.scale, frame.size, strict=True)
        if all(abs(side - scale * whole) < _ROUNDING for side, scale, whole in sides):
            across, down = (round(b * s) for b, s in zip(frame.bars, image.scale, strict=True))
    return slice(down, image.size[1] - down), slice(across, image.size[0] - across)
