"""Scaling without aliasing."""

import cv2

from visiongraph import Image
from visiongraph.toolkit import Array


def resized_pixels(pixels: Array, size: tuple[int, int]) -> Array:
    """Return the pixels at this width and height, without aliasing."""
    # OpenCV's area filter is quick only at whole ratios, so halve first and interpolate the rest.
    while pixels.shape[1] >= 2 * size[0] and pixels.shape[0] >= 2 * size[1]:
        half = pixels.shape[1] // 2, pixels.shape[0] // 2
        pixels = cv2.resize(pixels, half, interpolation=cv2.INTER_LINEAR)
    return pixels if pixels.shape[1::-1] == size else cv2.resize(pixels, size)


def resized(image: Image, short_side: int) -> Image:
    """Return the picture with its shorter side this long."""
    width, height = image.size
    factor = short_side / min(width, height)
    size = round(width * factor), round(height * factor)
    return image.with_pixels(resized_pixels(image.pixels, size))
