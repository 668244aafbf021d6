"""A grey picture straight from a video frame's planes, without the way through BGR."""

from typing import Any, NamedTuple

import av
import cv2
import numpy as np
from av.video.reformatter import ColorRange

from ..messages.arrays import Array

_PLANAR = {f"yuv{full}{chroma}p" for full in ("", "j") for chroma in (420, 422, 444)}
# The shares of red and blue in luma, by the number of the colour matrix. Grey has those of BT.601.
_GREY = 0.299, 0.114
_SHARES = {1: (0.2126, 0.0722), 5: _GREY, 6: _GREY}


class Weights(NamedTuple):
    """Grey is `y * (Y - black) + u * (U - 128) + v * (V - 128)`."""

    y: float
    u: float
    v: float
    black: int


def weights_of(frame: av.VideoFrame, matrix: int) -> Weights | None:
    """None unless the frame has three 8-bit planes in a usual colour matrix."""
    if frame.format.name not in _PLANAR or matrix not in _SHARES:
        return None
    is_full = frame.color_range == ColorRange.JPEG or "j" in frame.format.name
    luma, chroma, black = (1.0, 1.0, 0) if is_full else (255 / 219, 255 / 224, 16)
    red, blue = _SHARES[matrix]
    green = (1 - sum(_GREY)) / (1 - red - blue)
    u = 2 * (1 - blue) * (_GREY[1] - green * blue)
    v = 2 * (1 - red) * (_GREY[0] - green * red)
    return Weights(luma, chroma * u, chroma * v, black)


def grey_of(frame: av.VideoFrame, weights: Weights, size: tuple[int, int]) -> Array:
    y, u, v = frame.planes
    if weights.u or weights.v:
        offset = 128 * (1 - weights.u - weights.v)
        tint = cv2.addWeighted(_resized(u, size), weights.u, _resized(v, size), weights.v, offset)
        return cv2.addWeighted(
            _resized(y, size), weights.y, tint, 1, -weights.y * weights.black - 128
        )
    luma = _resized(y, size)
    return cv2.addWeighted(luma, weights.y, luma, 0, -weights.y * weights.black)


def _resized(plane: Any, size: tuple[int, int]) -> Array:
    rows: Array = np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:, : plane.width]
    return (
        rows if rows.shape[::-1] == size else cv2.resize(rows, size, interpolation=cv2.INTER_AREA)
    )
