"""Crops, turns and warps. Each gives a picture that knows its way back to the input."""

from typing import Annotated

import cv2
import numpy as np

from visiongraph import Frame, Gives, Image, InputError, Node, Param, View
from visiongraph.toolkit import Array

from ..declarations.places import how_to_place, in_pixels, mixes_units

Point = tuple[float, float]
Row = tuple[float, float, float]
ViewedImage = Annotated[Image, Gives("", view="own")]

_LONGEST_SIDE = 16_384


class Crop(Node):
    """Cut a rectangle out of the picture. What is found in it is still in the input's pixels."""

    stateless = True

    box: tuple[float, float, float, float] = Param(
        doc="The part to keep, as [x1, y1, x2, y2], in pixels or in shares of the picture. "
        "Behind another crop, turn or warp, it is a part of that picture."
    )

    def check_params(self) -> None:
        corners = np.reshape(self.box, (2, 2))
        _check_points("box", corners)
        if not (corners[1] > corners[0]).all():
            raise ValueError("`box` is [x1, y1, x2, y2], with x1 < x2 and y1 < y2")

    def process(self, image: Image) -> ViewedImage:
        box = _placed("box", np.reshape(self.box, (2, 2)), image).ravel()
        if not image.pixels[image.windows(box[None])[0]].size:
            raise InputError(f"`box` covers no pixel. {how_to_place(_size(image))}")
        if (box[2:] > _size(image)).any() or box.min() < 0:
            self.warn(f"`box` reaches past the picture, and is cut. {how_to_place(_size(image))}")
        return image.crop(box)


class Rotate(Node):
    """Turn the picture, so that people stand upright. Results are still in the input's pixels.

    The picture grows to keep its corners. Unless the angle is a multiple of 90, a box in the
    results is the upright one around the turned box.
    """

    stateless = True

    degrees: float = Param(90, ge=-360, le=360, doc="The angle, clockwise.")

    def process(self, image: Image, frame: Frame | None = None) -> ViewedImage:
        if self.degrees % 90 == 0:
            return image.with_pixels(np.rot90(image.pixels, -round(self.degrees / 90)))
        squaring = np.diag([frame.pixel_aspect if frame else 1, 1])
        turn = cv2.getRotationMatrix2D((0, 0), self.degrees, 1)[:, :2]
        back = np.linalg.inv(squaring) @ turn @ squaring
        whole = np.divide(image.size, image.scale)
        size = np.ceil(abs(np.linalg.inv(back)) @ whole)
        matrix = np.vstack([np.column_stack([back, (whole - back @ size) / 2]), (0, 0, 1)])
        return image.warped(View.of(matrix, size, whole))


class Warp(Node):
    """Straighten a quadrilateral, such as a page or a court, into a rectangle (a perspective warp).

    Results are still in the input's pixels, where a box is the upright one around the warped box.
    """

    stateless = True

    corners: tuple[Point, Point, Point, Point] = Param(
        doc="Four points [x, y], in pixels or in shares of the picture. They become the top left, "
        "top right, bottom right and bottom left corner."
    )
    size: tuple[int, int] | None = Param(
        None, doc="The rectangle's width and height. By default, those of the longer sides."
    )

    def check_params(self) -> None:
        corners = np.array(self.corners)
        _check_points("corners", corners)
        sides = (np.roll(corners, -1, axis=0) - corners) @ (1, 1j)
        if not ((sides.conj() * np.roll(sides, -1)).imag > 0).all():
            raise ValueError(
                "`corners` must go clockwise around a convex shape: top left, top right, "
                "bottom right, bottom left"
            )
        if self.size and not 1 <= min(self.size) <= max(self.size) <= _LONGEST_SIDE:
            raise ValueError(f"each side of `size` must be from 1 to {_LONGEST_SIDE}")

    def process(self, image: Image) -> ViewedImage:
        corners = _placed("corners", np.array(self.corners), image)
        if (corners.min(axis=0) >= _size(image)).any() or (corners.max(axis=0) <= 0).any():
            raise InputError(f"`corners` lie off the picture. {how_to_place(_size(image))}")
        lengths = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
        size = self.size or lengths.reshape(2, 2).max(axis=0).round().clip(1, _LONGEST_SIDE)
        rectangle = np.multiply([(0, 0), (1, 0), (1, 1), (0, 1)], size)
        matrix = cv2.getPerspectiveTransform(*np.array([rectangle, corners], np.float32))
        return image.warped(View.of(matrix, size, np.divide(image.size, image.scale)))


class Undistort(Node):
    """Remove a lens's distortion, as `cv2.undistort` does. Results are still in the input's pixels.

    Both parameters are what `cv2.calibrateCamera` gives for pictures of this size.
    """

    stateless = True

    camera_matrix: tuple[Row, Row, Row] = Param(
        doc="The intrinsics, in pixels: [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]."
    )
    distortion: list[float] = Param(
        doc="The coefficients [k1, k2, p1, p2], and perhaps k3, or k3 to k6."
    )

    def check_params(self) -> None:
        (fx, skew, _), (zero, fy, _), last = self.camera_matrix
        if min(fx, fy) <= 0 or skew or zero or last != (0, 0, 1):
            raise ValueError("`camera_matrix` is [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]")
        if len(self.distortion) not in (4, 5, 8):
            raise ValueError(f"`distortion` has 4, 5 or 8 numbers, not {len(self.distortion)}")
        if not np.isfinite([*np.ravel(self.camera_matrix), *self.distortion]).all():
            raise ValueError("`camera_matrix` and `distortion` must be finite")

    def process(self, image: Image) -> ViewedImage:
        (fx, _, cx), (_, fy, cy), _ = self.camera_matrix
        width, height = _size(image)
        if not (0 < cx < width and 0 < cy < height):
            raise InputError(
                f"the centre in `camera_matrix` lies off the picture, which is {width}x{height}. "
                "Calibrate on pictures of that size."
            )
        lens = fx, fy, cx, cy, *self.distortion, *[0.0] * (8 - len(self.distortion))
        whole = np.divide(image.size, image.scale)
        return image.warped(View.of(np.eye(3), whole, whole, lens))


def _size(image: Image) -> tuple[int, int]:
    width, height = np.rint(np.divide(image.size, image.scale)).astype(int).tolist()
    return width, height


def _placed(name: str, points: Array, image: Image) -> Array:
    """Points in pixels, where shares are those of this picture and not of the input."""
    return in_pixels(name, points, Frame(0, 0, 0, _size(image)))


def _check_points(name: str, points: Array) -> None:
    if not np.isfinite(points).all():
        raise ValueError(f"`{name}` must be finite")
    if mixes_units(points):
        raise ValueError(f"`{name}` mixes shares and pixels. Give all in one or the other")
