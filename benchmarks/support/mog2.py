"""The script that `motion` replaces: OpenCV's MOG2 at full size, opening, closing and blobs."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from visiongraph import Detections, geometry
from visiongraph.messages.arrays import Array

_MIN_SHARE_OF_FRAME = 0.001


def masks(frames: Iterable[Array]) -> Iterator[Array]:
    model = cv2.createBackgroundSubtractorMOG2()
    # Shadows are 127.
    return (cv2.threshold(model.apply(frame), 200, 255, cv2.THRESH_BINARY)[1] for frame in frames)


def cleaned(mask: Array) -> Array:
    opened = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    return cv2.morphologyEx(opened, cv2.MORPH_CLOSE, np.ones((9, 3), np.uint8))


def blobs(frames: Iterable[Array]) -> Iterator[Detections]:
    for mask in map(cleaned, masks(frames)):
        stats = cv2.connectedComponentsWithStats(mask)[2][1:]
        large = stats[:, cv2.CC_STAT_AREA] >= _MIN_SHARE_OF_FRAME * mask.size
        yield Detections(geometry.from_xywh(stats[large, :4]))
