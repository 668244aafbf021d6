"""Smoothing."""

from typing import Literal

import cv2

from visiongraph import Image, Node, Param


class Blur(Node):
    """Smooth the whole picture, as before a threshold. To hide faces, use `image.cover`."""

    stateless = True

    method: Literal["gaussian", "median", "box"] = Param(
        "gaussian", doc="The filter. A median removes specks and keeps edges sharp."
    )
    radius: int = Param(
        2,
        ge=0,
        le=100,
        doc="The kernel's radius, in this picture's pixels. Raising it removes coarser detail.",
    )

    def process(self, image: Image) -> Image:
        # Hue is an angle: the mean of two reds, 1 and 179, would be cyan.
        source = image.to("bgr") if image.space == "hsv" else image
        side = 2 * self.radius + 1
        if self.method == "gaussian":
            pixels = cv2.GaussianBlur(source.pixels, (side, side), 0)
        elif self.method == "median":
            pixels = cv2.medianBlur(source.pixels, side)
        else:
            pixels = cv2.blur(source.pixels, (side, side))
        return source.with_pixels(pixels).to(image.space)
