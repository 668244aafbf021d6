"""The script that `motion` replaces: OpenCV's MOG2 at full size, opening, closing and blobs."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from visiongraph import Detections, geometry
from visiongraph.messages.arrays import Array

_MIN_SHARE_OF_FRAME = 0.001


def blobs(frames: Iterable[Array]) -> Iterator[Detections]:
    model = cv2.createBackgroundSubtractorMOG2()
    small, tall = np.ones((3, 3), np.uint8), np.ones((9, 3), np.uint8)
    for frame in frames:
        # Shadows are 127.
        _, mask = cv2.threshold(model.apply(frame), 200, 255, cv2.THRESH_BINARY)
        mask = cv2.morphologyEx(
            cv2.morphologyEx(mask, cv2.MORPH_OPEN, small), cv2.MORPH_CLOSE, tall
        )
        stats = cv2.connectedComponentsWithStats(mask)[2][1:]
        large = stats[:, cv2.CC_STAT_AREA] >= _MIN_SHARE_OF_FRAME * mask.size
        yield Detections(geometry.from_xywh(stats[large, :4]))
