"""The small grey picture that the nodes which watch every frame share."""

import cv2

from visiongraph import Frame, Image
from visiongraph.toolkit import Array, inside_bars

_LEAST_SIDE = 240


def halved_grey(image: Image, least_side: int = _LEAST_SIDE) -> Image:
    """Return the picture in grey, halved for as long as its shorter side stays this long."""
    width, height = image.size
    while min(width, height) >= 2 * least_side:
        width, height = width // 2, height // 2
    return image.small_grey((width, height))


def sampled_grey(image: Image, frame: Frame | None, size: tuple[int, int]) -> Array:
    """Shrink what lies inside the bars by sampling, which is far quicker than averaging."""
    small = halved_grey(image)
    return cv2.resize(small.pixels[inside_bars(small, frame)], size, None, 0, 0, cv2.INTER_NEAREST)


def differ(first: Array, second: Array, levels: int) -> bool:
    """Whether any pixel differs by more than this many grey levels."""
    return cv2.norm(first, second, cv2.NORM_INF) > levels
