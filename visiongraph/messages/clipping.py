"""Clips a result's boxes to the picture."""

from typing import Any

import numpy as np

from ..errors import InputError
from . import Detections, Frame, Tracks, geometry


def clipped(value: Any, frame: Frame) -> Any:
    """Clip a table's boxes and drop those wholly outside. Any other value is returned as it is."""
    if not isinstance(value, Detections | Tracks) or not len(value):
        return value
    if frame.size is None:
        raise InputError(
            "boxes cannot be clipped, since the picture's size is not known. Give the footage too, "
            "as with --input image=VIDEO, or state imWidth and imHeight in a seqinfo.ini."
        )
    corners = np.tile(frame.bars, 2), np.tile(np.subtract(frame.size, frame.bars), 2)
    every = {"boxes": value.boxes, **value.inner_boxes}
    cut = {name: boxes.clip(*corners) for name, boxes in every.items()}
    return value.with_columns(**cut)[geometry.areas(cut["boxes"]) > 0]
