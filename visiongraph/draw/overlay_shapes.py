"""Draws a table's masks, contours, keypoints and variances."""

from itertools import pairwise

import cv2
import numpy as np

from ..messages import Image, Table, geometry, shapes
from ..messages.arrays import Array

_LEAST_SCORE, _COCO_POINTS = 0.5, 17
_CIRCLE = np.exp(2j * np.pi * np.arange(36) / 36).view(float).reshape(-1, 2)
# OpenCV takes points in sixteenths of a pixel, so that small shapes stay round.
_SHIFT = 4
# The face, the arms, the legs, and the two sides of the body.
_COCO_CHAINS = (3, 1, 0, 2, 4), (9, 7, 5, 6, 8, 10), (15, 13, 11, 12, 14, 16), (5, 11), (6, 12)


def draw_shapes(
    canvas: Array, table: Table, image: Image, colours: list[tuple[int, int, int]], weight: int
) -> None:
    table = image.view.from_input(table) if image.view else table
    if shapes.has_masks(table.columns):
        for colour, patch in zip(colours, shapes.patches(table.columns, image.scale), strict=True):
            window, inside = shapes.on_picture(*patch, canvas.shape)
            canvas[window][inside] = 0.55 * canvas[window][inside] + 0.45 * np.array(colour)
    if (poses := shapes.keypoints_in(table.columns)) is not None:
        for colour, pose in zip(colours, poses, strict=True):
            _draw_pose(canvas, pose, image, colour, weight)
    if (contours := shapes.contours_in(table.columns)) is not None:
        _draw_polygons(canvas, contours * image.scale, colours, weight)
    if (variances := shapes.variances_in(table.columns)) is not None:
        # The ellipse of one standard deviation around the centre.
        radii = np.sqrt(np.where(np.isfinite(variances), variances.clip(0), np.nan))[:, None, :2]
        ellipses = geometry.centres(table.boxes)[:, None] + radii * _CIRCLE
        _draw_polygons(canvas, ellipses * image.scale, colours, (weight + 1) // 2)


def _draw_polygons(
    canvas: Array, polygons: Array, colours: list[tuple[int, int, int]], weight: int
) -> None:
    reach = 2 * max(canvas.shape)
    for colour, polygon in zip(colours, polygons, strict=True):
        if len(polygon) and np.isfinite(polygon).all():
            points = np.rint(polygon.clip(-reach, reach) * 2**_SHIFT).astype(np.int32)
            cv2.polylines(canvas, [points], True, colour, weight, cv2.LINE_AA, _SHIFT)


def _draw_pose(
    canvas: Array, pose: Array, image: Image, colour: tuple[int, int, int], weight: int
) -> None:
    reach = 2 * max(image.size)
    is_confident = (pose[:, 2] >= _LEAST_SCORE) & np.isfinite(pose).all(axis=1)
    scaled = np.nan_to_num(pose[:, :2]) * image.scale
    points = np.rint(scaled).clip(-reach, reach).astype(int).tolist()
    for chain in _COCO_CHAINS if len(pose) == _COCO_POINTS else ():
        for a, b in pairwise(chain):
            if is_confident[a] and is_confident[b]:
                cv2.line(canvas, points[a], points[b], colour, weight, cv2.LINE_AA)
    for number in np.flatnonzero(is_confident):
        cv2.circle(canvas, points[number], weight + 1, colour, cv2.FILLED, cv2.LINE_AA)
