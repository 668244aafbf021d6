"""Keypoints, contours and masks are in the picture's pixels, so they must move with their box."""

import numpy as np

from visiongraph import Tracks, geometry
from visiongraph.toolkit import Array

ANCHOR = "placed_for"
"""The column that holds the box for which a track's keypoints, contour and mask are right."""


def has_poses(tracks: Tracks) -> bool:
    return "keypoints" in tracks and tracks["keypoints"].shape[2:] == (3,)


def has_contours(tracks: Tracks) -> bool:
    return "contour" in tracks and tracks["contour"].shape[2:] == (2,)


def to_relative(points: Array, boxes: Array) -> Array:
    """Express points (rows x points x 2 or more) from their box's centre, in box heights."""
    relative = points.astype(float)
    relative[..., :2] = (relative[..., :2] - geometry.centres(boxes)[:, None]) / _heights(boxes)
    return relative


def from_relative(relative: Array, boxes: Array) -> Array:
    points = relative.copy()
    points[..., :2] = relative[..., :2] * _heights(boxes) + geometry.centres(boxes)[:, None]
    return points


def _heights(boxes: Array) -> Array:
    return np.asarray(geometry.sizes(boxes)[:, None, 1:].clip(1e-9))


def moved_with_boxes(tracks: Tracks, rows: Array) -> dict[str, Array]:
    """Move what is attached to the marked rows to their boxes. Return the changed columns."""
    if not (has_poses(tracks) or has_contours(tracks) or "mask_place" in tracks):
        return {}
    old, new = tracks.column_like(ANCHOR, tracks.boxes), tracks.boxes
    rows = np.flatnonzero(rows & np.isfinite(old).all(axis=1))

    def moved(points: Array) -> Array:
        return from_relative(to_relative(points, old[rows]), new[rows])

    changed = {ANCHOR: new}
    for name, is_there in (("keypoints", has_poses(tracks)), ("contour", has_contours(tracks))):
        if is_there:
            points = changed[name] = tracks[name].astype(float)
            points[rows] = moved(points[rows])
    if "mask_place" in tracks:
        places = changed["mask_place"] = tracks["mask_place"].astype(float)
        places[rows, :4] = moved(places[rows, :4].reshape(-1, 2, 2)).reshape(-1, 4)
    return changed
