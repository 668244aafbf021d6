"""The camera's motion, from corners followed by optical flow."""

from typing import Any

import cv2
import numpy as np

from visiongraph import CameraMotion, Detections, Image, Node, Param
from visiongraph.toolkit import Array

from ..maths.pictures.resizing import resized
from ..maths.pictures.small import halved_grey

_MIN_POINTS = 12
_STILL_PIXELS = 0.1
_LANDMARKS, _MOST_STAY = 24, 0.6


def followed(before: Array, after: Array, points: Array, levels: int = 3) -> tuple[Array, Array]:
    """Return the points that optical flow finds again, and where it finds them."""
    no_guess: Any = None
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        before, after, points, no_guess, winSize=(15, 15), maxLevel=levels
    )
    points, moved = (both.reshape(-1, 2)[found.ravel() == 1] for both in (points, moved))
    return points, moved


def stands_still(before: Array, after: Array, landmarks: Array) -> bool:
    """Whether most of a few points are where they were, which is far quicker to tell."""
    points, moved = followed(before, after, landmarks, levels=0)
    stayed = abs(moved - points).max(axis=1) < _STILL_PIXELS
    return bool(np.count_nonzero(stayed) > _MOST_STAY * len(landmarks))


def similarity_between(before: Array, after: Array, points: Array) -> Array | None:
    """Return the 2 x 3 similarity transform between two grey pictures; None if still or unknown."""
    points, moved = followed(before, after, points)
    if len(points) < _MIN_POINTS or np.median(abs(moved - points).max(axis=1)) < _STILL_PIXELS:
        return None
    matrix, inliers = cv2.estimateAffinePartial2D(points, moved, ransacReprojThreshold=1.0)
    # After a cut, few points agree on anything.
    trusted = matrix is not None and inliers.sum() >= max(_MIN_POINTS, len(points) / 3)
    return matrix if trusted else None


class Camera(Node):
    """Estimate the camera's motion since the last frame, for camera motion compensation (CMC).

    It follows corners by Lucas-Kanade sparse optical flow, and fits a similarity transform (shift,
    rotation and zoom) with RANSAC. Corners inside `detections` are left out. The result is None
    without an image, for a still camera, and at a cut. It is also None on a frame that the detector
    skipped, and the next result then spans that frame too.
    """

    short_side: int = Param(
        240,
        ge=32,
        le=4096,
        doc="The working picture's shorter side, in pixels. Raising it is more exact, and slower.",
    )
    corners: int = Param(
        150,
        ge=_MIN_POINTS,
        le=10_000,
        doc="The number of corners that are followed. More are steadier, and slower.",
    )

    def start(self) -> None:
        self._before: Array | None = None
        self._allowed: Array | None = None
        self._landmarks: Array | None = None
        """Some of the last corners, while the camera has not moved."""

    def after_cut(self) -> None:
        self.start()

    def process(
        self, image: Image | None = None, detections: Detections | None = None
    ) -> CameraMotion | None:
        if image is None:
            self._before = None
            return None
        if detections is not None and not detections.looked:
            return None
        small = resized(halved_grey(image, self.short_side), min(self.short_side, *image.size))
        before, allowed = self._before, self._allowed
        self._before, self._allowed = small.pixels, _outside(small, detections)
        if before is None or before.shape != small.pixels.shape:
            return None
        if self._landmarks is not None and stands_still(before, small.pixels, self._landmarks):
            return None
        self._landmarks, apart = None, max(min(before.shape) // 30, 1)
        points = cv2.goodFeaturesToTrack(before, self.corners, 0.01, apart, mask=allowed)
        if points is None or len(points) < _MIN_POINTS:
            return None
        matrix = similarity_between(before, small.pixels, points)
        if matrix is None:
            self._landmarks = points[:: max(len(points) // _LANDMARKS, 1)].copy()
            return None
        scale = np.array(small.scale)
        return CameraMotion(matrix * np.append(scale, 1) / scale[:, None])


def _outside(image: Image, detections: Detections | None) -> Array | None:
    if detections is None:
        return None
    allowed = np.ones(image.pixels.shape, np.uint8)
    for x1, y1, x2, y2 in image.from_input(detections.boxes).clip(0, max(image.size)).astype(int):
        allowed[y1:y2, x1:x2] = 0
    return allowed
