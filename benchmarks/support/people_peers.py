"""OpenCV's own people detectors, at the settings that suit the people set best."""

import cv2
import numpy as np

from visiongraph import Detections, geometry
from visiongraph.messages.arrays import Array
from visiongraph_nodes.detect.cascade.opencv_file import stock_file


class Hog:
    """The picture is enlarged 1.75 times, or halved if it is 1080p; stride 8, scale step 1.1."""

    def __init__(self, threshold: float = 0.0) -> None:
        self._threshold, self._hog = threshold, cv2.HOGDescriptor()
        self._hog.setSVMDetector(np.asarray(cv2.HOGDescriptor.getDefaultPeopleDetector()))

    def __call__(self, pixels: Array) -> Detections:
        zoom = 0.5 if len(pixels) >= 1080 else 1.75
        windows, margins = self._hog.detectMultiScale(
            cv2.resize(pixels, None, fx=zoom, fy=zoom), self._threshold, (8, 8), scale=1.1
        )
        # The window is larger than the person. Trackers want a score from 0 to 1.
        boxes = geometry.scaled(geometry.from_xywh(np.reshape(windows, (-1, 4)) / zoom), (0.6, 0.8))
        return Detections(boxes, 1 / (1 + np.exp(-2 * np.ravel(margins))))


class StockCascade:
    """`haarcascade_fullbody.xml` at a scale step of 1.1, scored by its number of windows."""

    def __init__(self) -> None:
        self._cascade = cv2.CascadeClassifier(str(stock_file("fullbody")))

    def __call__(self, pixels: Array) -> Detections:
        windows, counts = self._cascade.detectMultiScale2(pixels, 1.1, 1)
        boxes = geometry.from_xywh(np.reshape(windows, (-1, 4)).astype(float))
        return Detections(geometry.scaled(boxes, (0.7, 0.9)), np.ravel(counts))
