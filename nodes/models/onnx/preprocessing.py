"""Turns pictures into a model's input: resizing, cropping, padding and normalisation."""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
import PIL.Image

from visiongraph.toolkit import Array

from ...maths.pictures.resizing import resized_pixels

Size = tuple[int, int]
Normalisation = Literal["bgr-255", "rgb-255", "rgb-1", "imagenet"]
Channels = Literal["rgb", "bgr", "grey"]
Fit = Literal["crop", "stretch", "pad"]
Interpolation = Literal["nearest", "bilinear", "bicubic", "lanczos", "opencv"]
AxisOrder = Literal["nchw", "nhwc"]

# A sliver is trimmed to this aspect ratio before it is enlarged, which the crop would do anyway.
_THINNEST = 32


@dataclass(frozen=True)
class Preprocessing:
    size: Size | None = None
    """The input's width and height. With None, a picture keeps its own."""
    fit: Fit = "stretch"
    crop_share: float = 1.0
    interpolation: Interpolation = "bilinear"
    channels: Channels = "rgb"
    scale: float = 1.0
    """The value of white, before the mean and the deviation apply."""
    mean: tuple[float, ...] = (0.0,)
    deviation: tuple[float, ...] = (1.0,)
    layout: AxisOrder = "nchw"

    @property
    def is_standardised(self) -> bool:
        return any(self.mean) or set(self.deviation) != {1}

    def fitted(self, bgr: Array) -> Array:
        """Bring a picture to the input's size, with the rounding of torchvision and timm."""
        if self.size is None:
            return bgr
        if self.fit == "crop":
            bgr = bgr[
                tuple(_middle(side, _THINNEST * min(bgr.shape[:2])) for side in bgr.shape[:2])
            ]
        size = self._resized_size((bgr.shape[1], bgr.shape[0]), self.size)
        if self.interpolation == "opencv":
            bgr = resized_pixels(bgr, size)
        else:  # Pillow's filters are those of training. OpenCV's alias, and change the answers.
            method = PIL.Image.Resampling[self.interpolation.upper()]
            bgr = np.asarray(PIL.Image.fromarray(bgr).resize(size, method))
        if size == self.size:
            return bgr
        width, height = self.size
        kept = bgr[_middle(size[1], height), _middle(size[0], width)]
        mean = np.rint(np.multiply(self.mean, 255 / self.scale)).clip(0, 255)
        canvas = np.empty((height, width, 3), np.uint8)
        canvas[:] = mean[::-1] if self.channels == "rgb" else mean
        top, left = (height - kept.shape[0]) // 2, (width - kept.shape[1]) // 2
        canvas[top : top + kept.shape[0], left : left + kept.shape[1]] = kept
        return canvas

    def batch(self, pictures: Array, dtype: type) -> Array:
        """Convert fitted pictures, which are BGR bytes in NHWC order, into the model's input."""
        if self.channels == "grey":
            planes = np.stack([cv2.cvtColor(one, cv2.COLOR_BGR2GRAY) for one in pictures])[:, None]
        else:
            planes = pictures.transpose(0, 3, 1, 2)[:, :: -1 if self.channels == "rgb" else 1]
        values = np.array(planes, np.float32, order="C")
        if self.scale != 255:
            values /= np.float32(255 / self.scale)
        if self.is_standardised:
            values -= np.array(self.mean, np.float32)[:, None, None]
            values /= np.array(self.deviation, np.float32)[:, None, None]
        ordered = values if self.layout == "nchw" else values.transpose(0, 2, 3, 1)
        return np.ascontiguousarray(ordered, dtype)

    def _resized_size(self, own: Size, size: Size) -> Size:
        width, height = (math.floor(side / self.crop_share) for side in size)
        if self.fit == "stretch":
            return width, height
        if self.fit == "crop" and width == height:
            return width * own[0] // min(own), height * own[1] // min(own)
        ratio = (min if self.fit == "crop" else max)(own[0] / width, own[1] / height)
        return max(round(own[0] / ratio), 1), max(round(own[1] / ratio), 1)


def _middle(length: int, most: int) -> slice:
    start = max(round((length - most) / 2), 0)
    return slice(start, start + most)


NORMALISATIONS: dict[Normalisation, Preprocessing] = {
    "bgr-255": Preprocessing(channels="bgr", scale=255),
    "rgb-255": Preprocessing(scale=255),
    "rgb-1": Preprocessing(),
    "imagenet": Preprocessing(mean=(0.485, 0.456, 0.406), deviation=(0.229, 0.224, 0.225)),
}
