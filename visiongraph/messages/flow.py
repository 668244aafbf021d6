"""Optical flow from the previous frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Array, Floats, frozen_copy
from .display import counted
from .raster import Image

_PICTURE_SIDE = 360
# A displacement of this fraction of the shorter side is drawn at full brightness.
_FULL_SHIFT = 0.02


@dataclass(frozen=True, slots=True, eq=False, init=False)
class Flow:
    """Optical flow in the input's pixels, on a regular grid over each box of the previous frame.

    A field is rows x columns x (dx, dy), sampled at the centre of each cell. Dense flow is one
    field whose box is the whole picture. `size` is the input's width and height.
    """

    boxes: Floats
    fields: tuple[Array, ...]
    size: tuple[int, int]

    def __init__(self, boxes: Array, fields: Sequence[Array], size: tuple[int, int]) -> None:
        shapes = [np.shape(field) for field in fields]
        if len(boxes) != len(fields) or any(len(s) != 3 or s[2] != 2 or 0 in s for s in shapes):
            raise ValueError(f"Flow needs a rows x columns x 2 field for each box, got {shapes}")
        object.__setattr__(self, "boxes", frozen_copy(boxes, np.float64).reshape(-1, 4))
        object.__setattr__(self, "fields", tuple(frozen_copy(f, np.float32) for f in fields))
        object.__setattr__(self, "size", size)
        if not all(np.isfinite(values).all() for values in (self.boxes, *self.fields)):
            raise ValueError("Flow needs finite boxes and shifts; give 0 where a shift is unknown")

    def at(self, points: Array, near: Array | None = None) -> Floats:
        """Return the flow at each (x, y), from the nearest cell of the nearest box, or 0 if none.

        Where boxes overlap, `near` gives for each point a second point that selects the box.
        """
        flat = np.reshape(points, (-1, 2))
        shifts = np.zeros(flat.shape)
        if self.fields:
            sizes = (self.boxes[:, 2:] - self.boxes[:, :2]).clip(1e-9)
            shares = (flat[:, None] - self.boxes[:, :2]) / sizes
            anchors = np.broadcast_to(points if near is None else near, np.shape(points))
            off_centre = (anchors.reshape(-1, 1, 2) - self.boxes[:, :2]) / sizes - 0.5
            nearest = abs(off_centre).max(axis=2).argmin(axis=1)
            for number in np.unique(nearest):
                in_box, field = nearest == number, self.fields[number]
                cells = np.array(field.shape[1::-1])
                x, y = (shares[in_box, number] * cells).clip(0, cells - 1).astype(int).T
                shifts[in_box] = field[y, x]
        return shifts.reshape(np.shape(points))

    def picture(self) -> Image:
        """Draw the flow for a tap: hue shows the direction, and brightness the magnitude."""
        import cv2

        scale = min(_PICTURE_SIDE / min(self.size), 1.0)
        width, height = (max(round(scale * side), 1) for side in self.size)
        shifts = np.zeros((height, width, 2), np.float32)
        windows = Image(np.empty((height, width), np.uint8), (scale, scale)).windows(self.boxes)
        for window, field in zip(windows, self.fields, strict=True):
            if (part := shifts[window]).size:
                part[:] = cv2.resize(field, part.shape[1::-1])
        hue = np.degrees(np.arctan2(shifts[..., 1], shifts[..., 0])) % 360 / 2
        value = 255 * np.linalg.norm(shifts, axis=2) / (_FULL_SHIFT * min(self.size))
        pixels = np.dstack([hue.clip(max=179), np.full_like(hue, 255), value.clip(max=255)])
        return Image(pixels.astype(np.uint8), (scale, scale), "hsv").to("bgr")

    def _repr_png_(self) -> bytes:
        return self.picture()._repr_png_()

    def __repr__(self) -> str:
        return f"Flow({self.size[0]}x{self.size[1]}, {counted(len(self.fields), 'field')})"
