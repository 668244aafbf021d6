"""The way back from a cropped, turned or warped picture to the input."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Floats

Message = TypeVar("Message")
Size = tuple[float, float]

# The corners of a box and the middles of its sides, which a lens bends outwards.
_RIM = np.array([(x, y) for x in (0, 0.5, 1) for y in (0, 0.5, 1)])
# Points beyond the horizon of a warp are put far away on this side of it.
_LEAST_DEPTH = 1e-6


@dataclass(frozen=True)
class View:
    """A crop, turn or warp of the input, or of an `outer` view.

    Points count as boxes do: the first pixel reaches from 0 to 1.
    """

    size: Size
    outer_size: Size
    matrix: tuple[float, ...]
    """The homography from this view's points to the outer ones, row by row."""
    lens: tuple[float, ...] = ()
    """The distortion that follows it: OpenCV's fx, fy, cx, cy and eight coefficients."""
    outer: "View | None" = None

    @classmethod
    def of(
        cls, matrix: ArrayLike, size: ArrayLike, outer_size: ArrayLike, lens: tuple[float, ...] = ()
    ) -> "View":
        """The view whose points a 3 x 3 matrix takes to those of the outer picture."""
        (width, height), (across, down) = np.array([size, outer_size], float).tolist()
        values = np.asarray(matrix, float)
        values = values / (values[2] @ (width / 2, height / 2, 1))
        return cls((width, height), (across, down), tuple(values.ravel().tolist()), lens)

    def within(self, outer: "View | None") -> "View":
        """This view, where what it took for the input is itself a view."""
        if outer is None:
            return self
        return replace(self, outer=self.outer.within(outer) if self.outer else outer)

    @property
    def input_size(self) -> Size:
        """The input's width and height."""
        return self.outer.input_size if self.outer else self.outer_size

    @cached_property
    def homography(self) -> Floats | None:
        """The 3 x 3 matrix of the whole way back, or None if that leads through a lens."""
        outer = self.outer.homography if self.outer else np.eye(3)
        return None if self.lens or outer is None else outer @ np.reshape(self.matrix, (3, 3))

    def to_input(self, message: Message) -> Message:
        """A message in this view's pixels, converted to the input's. Other values are unchanged."""
        from .conversion import converted

        return converted(message, self, None)

    def from_input(self, message: Message) -> Message:
        """A message in the input's pixels, converted to this view's, as if it were the input."""
        from .conversion import converted

        return converted(message, None, self)

    def points_to_input(self, points: ArrayLike) -> Floats:
        """Convert an array whose last axis is x and y."""
        moved = _projected(np.asarray(points, float), np.reshape(self.matrix, (3, 3)))
        moved = _distorted(moved, self.lens) if self.lens else moved
        return self.outer.points_to_input(moved) if self.outer else moved

    def points_from_input(self, points: ArrayLike) -> Floats:
        """The inverse of `points_to_input`."""
        moved = self.outer.points_from_input(points) if self.outer else np.asarray(points, float)
        moved = (
            _undistorted(moved, self.lens, self.outer_size) if self.lens and moved.size else moved
        )
        return _projected(moved, np.linalg.inv(np.reshape(self.matrix, (3, 3))))


@dataclass(frozen=True, eq=False)
class Viewed:
    """A value in a view's pixels, on its way between two nodes. No node sees this wrapper."""

    value: Any
    view: View
    input_boxes: Array | None = None
    """A table's boxes in the input's pixels, where they are known better than by converting."""


def moved_points(points: ArrayLike, source: View | None, target: View | None) -> Floats:
    """Convert points from one view to another. None is the input."""
    moved = source.points_to_input(points) if source else np.asarray(points, float)
    return target.points_from_input(moved) if target else moved


def moved_boxes(boxes: ArrayLike, source: View | None, target: View | None) -> Floats:
    """Convert boxes from one view to another. One that ends up askew gets the box around it."""
    corners = np.asarray(boxes, float)[..., None, :]
    rim = moved_points(corners[..., :2] * (1 - _RIM) + corners[..., 2:] * _RIM, source, target)
    return np.concatenate([rim.min(axis=-2), rim.max(axis=-2)], axis=-1)


def homography_between(source: View | None, target: View | None) -> Floats | None:
    """The matrix from one view's points to another's, unless a lens lies between them."""
    back, forth = (view.homography if view else np.eye(3) for view in (source, target))
    return None if back is None or forth is None else np.linalg.inv(forth) @ back


def _projected(points: Array, matrix: Array) -> Floats:
    rays = points[..., :1] * matrix[:, 0] + points[..., 1:] * matrix[:, 1] + matrix[:, 2]
    return np.asarray(rays[..., :2] / np.maximum(rays[..., 2:], _LEAST_DEPTH))


def _distorted(points: Array, lens: tuple[float, ...]) -> Floats:
    # `cv2.projectPoints` does this too, but with a Jacobian of 500 MB for a picture's pixels.
    fx, fy, cx, cy, k1, k2, p1, p2, k3, k4, k5, k6 = lens
    x, y = (points[..., 0] - 0.5 - cx) / fx, (points[..., 1] - 0.5 - cy) / fy
    r2 = x * x + y * y
    radial = np.polyval((k3, k2, k1, 1), r2) / np.polyval((k6, k5, k4, 1), r2)
    across = x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)
    down = y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y)
    return np.stack([across * fx + cx + 0.5, down * fy + cy + 0.5], axis=-1)


def _undistorted(points: Array, lens: tuple[float, ...], size: Size) -> Floats:
    import cv2

    fx, fy, cx, cy, *coefficients = lens
    camera = np.array([[fx, 0, cx + 0.5], [0, fy, cy + 0.5], [0, 0, 1]])
    # OpenCV 4 has another name for the form that iterates until it is exact.
    undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
    until = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-6
    flat = np.ascontiguousarray(points).reshape(-1, 1, 2)
    moved = undistort(flat, camera, np.array(coefficients), R=np.eye(3), P=camera, criteria=until)
    # A wide lens's model may never reach the picture's corners, and OpenCV then gives any point.
    # Those go just outside the view, in their own direction.
    lost = ~(abs(_distorted(moved, lens) - flat).max(axis=-1) < 0.5)
    centre = camera[:2, 2]
    rays, reach = flat[lost] - centre, np.hypot(*np.maximum(centre, size - centre)) + 1
    moved[lost] = centre + rays * np.maximum(reach / np.linalg.norm(rays, axis=1)[:, None], 1)
    return np.asarray(moved).reshape(points.shape)
