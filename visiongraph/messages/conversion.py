"""Converts any message from the pixels of one view to those of another."""

from dataclasses import dataclass, replace
from typing import Any, cast

import cv2
import numpy as np

from . import geometry, shapes
from .arrays import Array, Floats
from .camera import CameraMotion
from .detections import Detections
from .flow import Flow
from .frame import Frame
from .probability_map import ProbabilityMap
from .raster import Image, Raster
from .resampling import cell_centres
from .table import Table
from .view import Message, View, homography_between, moved_boxes, moved_points

POINT_COLUMNS = "keypoints", "landmarks", "centre", "contour"


def converted(message: Message, source: View | None, target: View | None) -> Message:
    """Convert a message between views, of which None is the input. Other values are unchanged.

    A raster comes back without a view, and covers the whole of the target.
    """
    if source == target:
        return message
    change = _Change(source, target)
    for kind, convert in _CONVERSIONS:
        if isinstance(message, kind):
            return cast("Message", convert(message, change))
    return message


@dataclass(frozen=True)
class _Change:
    source: View | None
    target: View | None

    @property
    def back(self) -> "_Change":
        return _Change(self.target, self.source)

    @property
    def size(self) -> tuple[int, int]:
        """The target's width and height."""
        size = self.target.size if self.target else cast("View", self.source).input_size
        return max(round(size[0]), 1), max(round(size[1]), 1)

    @property
    def linear(self) -> Floats | None:
        """The 2 x 2 part of the change, if that is affine."""
        matrix = homography_between(self.source, self.target)
        return None if matrix is None or matrix[2, :2].any() else matrix[:2, :2]

    @property
    def swaps_axes(self) -> bool:
        return self.linear is not None and not self.linear.diagonal().any()

    def points(self, points: Array) -> Floats:
        return moved_points(points, self.source, self.target)

    def boxes(self, boxes: Array) -> Floats:
        return moved_boxes(boxes, self.source, self.target)


def _table(table: Table, change: _Change) -> Table:
    if not len(table):
        return table
    boxes = {"boxes": table.boxes, **table.inner_boxes}
    if "placed_for" in table:
        boxes["placed_for"] = table["placed_for"]
    columns = {name: change.boxes(column) for name, column in boxes.items()}
    for name in POINT_COLUMNS:
        if name in table and table[name].shape[1:][-1:] in ((2,), (3,)):
            points = columns[name] = table[name].astype(np.result_type(table[name], np.float32))
            points[..., :2] = change.points(points[..., :2])
    if shapes.has_masks(table.columns):
        columns |= _masks(table, change)
    if (variances := shapes.variances_in(table.columns)) is not None:
        moved = zip(shapes.VARIANCES, _variances(variances, table.boxes, change).T, strict=True)
        columns |= {name: column for name, column in moved if name in table}
    return table.with_unchecked(**columns)


def _variances(variances: Floats, boxes: Floats, change: _Change) -> Floats:
    """Propagate to first order. The errors of x and y count as independent."""
    centres, heights = geometry.centres(boxes)[:, None], geometry.sizes(boxes)[:, 1]
    slopes = change.points(centres + np.eye(2) / 2) - change.points(centres - np.eye(2) / 2)
    growth = geometry.sizes(change.boxes(boxes))[:, 1] / heights.clip(1e-9)
    # An unknown variance must not spoil an axis that does not depend on it.
    parts = np.where(abs(slopes) > 1e-9, slopes**2 * variances[:, :2, None], 0)
    return np.column_stack([parts.sum(axis=1), growth**2 * variances[:, 2]])


def _masks(table: Table, change: _Change) -> dict[str, Array]:
    masks = table["mask"]
    whole = np.tile([0.0, 0, *masks.shape[:0:-1]], (len(table), 1))
    old = table["mask_place"][:, :4] if "mask_place" in table else whole
    new = change.boxes(old)
    columns = {"mask_place": np.hstack([new, np.tile(change.size, (len(table), 1))])}
    linear = change.linear
    if linear is not None and np.array_equal(np.sign(linear), np.eye(2)):
        return columns
    turned = np.zeros_like(masks.swapaxes(1, 2) if change.swaps_axes else masks, order="C")
    for row in np.flatnonzero((old[:, 2:] > old[:, :2]).all(axis=1)):
        points = change.back.points(cell_centres(new[row], turned.shape[1:]))
        shares = (points - old[row, :2]) / (old[row, 2:] - old[row, :2])
        x, y = np.moveaxis(shares * masks.shape[:0:-1] - 0.5, -1, 0).astype(np.float32)
        turned[row] = cv2.remap(masks[row].astype(np.uint8), x, y, cv2.INTER_NEAREST)
    return columns | {"mask": turned}


def _raster(raster: Raster, change: _Change) -> Raster:
    placed = raster.within(change.source)
    is_turned = _Change(placed.view, change.target).swaps_axes
    scale = raster.scale[::-1] if is_turned else raster.scale
    if placed.view == change.target:
        return placed.alone()
    width, height = np.rint(np.multiply(change.size, scale)).clip(1).astype(int).tolist()
    return placed._resampled(change.target, scale, (width, height)).alone()


def _frame(frame: Frame, change: _Change) -> Frame:
    bars, linear = (0, 0), change.linear
    if frame.size and any(frame.bars) and linear is not None and np.count_nonzero(linear) == 2:
        inside = change.boxes(np.array([*frame.bars, *np.subtract(frame.size, frame.bars)]))
        narrower = np.minimum(inside[:2], change.size - inside[2:])
        bars = tuple(np.rint(narrower).clip(0).astype(int).tolist())
    aspect = 1 / frame.pixel_aspect if change.swaps_axes else frame.pixel_aspect
    return replace(frame, size=change.size, bars=bars, pixel_aspect=aspect)


def _flow(flow: Flow, change: _Change) -> Flow:
    boxes, fields = change.boxes(flow.boxes), []
    for old, new, field in zip(flow.boxes, boxes, flow.fields, strict=True):
        starts = cell_centres(new, field.shape[1::-1] if change.swaps_axes else field.shape)
        before = change.back.points(starts)
        after = before + Flow(old[None], [field], flow.size).at(before)
        fields.append(change.points(after) - starts)
    return Flow(boxes, fields, change.size)


def _camera_motion(motion: CameraMotion, change: _Change) -> CameraMotion:
    view = cast("View", change.source or change.target)
    shown = cell_centres(np.array([0, 0, *view.size]), (3, 3)).reshape(-1, 2)
    before = moved_points(shown, view, change.source)
    after = before @ motion.matrix[:, :2].T + motion.matrix[:, 2]
    starts = np.column_stack([change.points(before), np.ones(len(before))])
    return CameraMotion(np.linalg.lstsq(starts, change.points(after), rcond=None)[0].T)


@dataclass(frozen=True, eq=False)
class _ConvertedMap(ProbabilityMap):
    inner: ProbabilityMap
    change: _Change

    def at(self, boxes: Array) -> Floats:
        return self.inner.at(self.change.back.boxes(boxes))

    def maxima(self, min_probability: float) -> Detections:
        return converted(self.inner.maxima(min_probability), self.change.source, self.change.target)

    def heat(self) -> Image:
        return converted(self.inner.heat(), self.change.source, self.change.target)


_CONVERSIONS: tuple[tuple[type, Any], ...] = (
    (Table, _table),
    (Raster, _raster),
    (Frame, _frame),
    (Flow, _flow),
    (CameraMotion, _camera_motion),
    (ProbabilityMap, _ConvertedMap),
)
