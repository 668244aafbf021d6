"""Brings what the body found in the crops back into the input's pixels."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from ...graph.each import PARENT
from ...messages import Detections, Image, Mask, Table

_MASK_SIDE = 128


def with_parent(found: Table | Mask, crop: Image, parent: int, size: tuple[int, int]) -> Any:
    """One crop's boxes, or its mask as the box around it with an instance mask."""
    back = crop.view.to_input(found) if crop.view else found
    table = _as_instance(back, size) if isinstance(back, Mask) else back
    return table.with_columns(**{PARENT: np.int64(parent)})


def _as_instance(mask: Mask, size: tuple[int, int]) -> Detections:
    left, top, width, height = cv2.boundingRect(mask.uint8)
    if not width:
        return Detections.empty()
    levels = mask.uint8[top : top + height, left : left + width] * np.uint8(255)
    boxes = mask.to_input(np.array([[left, top, left + width, top + height]]))
    return Detections(
        boxes,
        mask=cv2.resize(levels, (_MASK_SIDE, _MASK_SIDE), interpolation=cv2.INTER_AREA)[None],
        mask_place=[[*boxes[0], *size]],
        placed_for=boxes,
    )


def pasted(picture: Image, boxes: Any, made: Sequence[Image | None]) -> Image:
    """The picture with each crop replaced by what the body made of it."""
    pixels = picture.pixels.copy()
    for window, image in zip(picture.windows(boxes), made, strict=True):
        if image is not None and pixels[window].size:
            size = pixels[window].shape[1::-1]
            pixels[window] = cv2.resize(image.to(picture.space).pixels, size)
    return picture.with_pixels(pixels)
