"""The columns `keypoints`, `contour` and `mask`, in the forms that files and pictures need."""

from collections.abc import Iterator, Mapping

import cv2
import numpy as np

from .arrays import Array

WORKING_COLUMNS = "mask_place", "placed_for"
"""The columns that only locate a mask, a contour or a pose, and are left out of exports."""
VARIANCES = "x_variance", "y_variance", "height_variance"
"""The columns that say how uncertain a box's centre and height are, in square pixels."""

_LONGEST_SIDE = 8192


def keypoints_in(columns: Mapping[str, Array]) -> Array | None:
    """Return the keypoints as rows x points x (x, y, score), or None if there are none."""
    points = columns.get("keypoints")
    return points if points is not None and points.shape[2:] == (3,) else None


def contours_in(columns: Mapping[str, Array]) -> Array | None:
    """Return the closed contours as rows x points x (x, y), or None if there are none."""
    points = columns.get("contour")
    return points if points is not None and points.shape[2:] == (2,) else None


def variances_in(columns: Mapping[str, Array]) -> Array | None:
    """Return `VARIANCES` as rows x 3, with NaN for one that is absent, or None if all are."""
    given = {n: c for n in VARIANCES if (c := columns.get(n)) is not None}
    if not given or any(c.ndim != 1 or c.dtype.kind not in "fiu" for c in given.values()):
        return None
    absent = np.full(len(columns["boxes"]), np.nan)
    return np.column_stack([given.get(name, absent) for name in VARIANCES]).astype(float)


def has_masks(columns: Mapping[str, Array]) -> bool:
    return "mask" in columns and columns["mask"].ndim == 3 and columns["mask"].dtype.kind in "bu"


def patches(
    columns: Mapping[str, Array], scale: tuple[float, float] = (1, 1)
) -> Iterator[tuple[Array, tuple[int, int]]]:
    """Yield each row's mask at this scale, as uint8 zeros and ones, with its top left corner."""
    for row, mask in enumerate(columns["mask"]):
        whole = [0, 0, *mask.shape[::-1]]
        place = columns["mask_place"][row, :4] if "mask_place" in columns else np.array(whole)
        left, top, right, bottom = np.rint(np.nan_to_num(place) * (scale * 2)).astype(int).tolist()
        size = right - left, bottom - top
        if not 0 < min(size) <= max(size) <= _LONGEST_SIDE:
            yield np.zeros((0, 0), np.uint8), (0, 0)
            continue
        levels = mask * np.uint8(255) if mask.dtype == bool else mask.astype(np.uint8)
        yield (cv2.resize(levels, size) > 127).view(np.uint8), (left, top)


def on_picture(
    patch: Array, corner: tuple[int, int], shape: tuple[int, ...]
) -> tuple[tuple[slice, slice], Array]:
    """The window of a picture that a patch covers, and the part of the patch that lies in it."""
    (left, top), (height, width) = corner, patch.shape
    rows = slice(*np.clip([top, top + height], 0, shape[0]))
    columns = slice(*np.clip([left, left + width], 0, shape[1]))
    inside = patch[max(-top, 0) :, max(-left, 0) :]
    return (rows, columns), inside[: rows.stop - rows.start, : columns.stop - columns.start] > 0


def whole_masks(columns: Mapping[str, Array]) -> Array:
    """Return full-frame boolean masks, as rows x height x width."""
    if "mask_place" not in columns:
        return columns["mask"].copy()
    sizes = np.nan_to_num(columns["mask_place"][:, 4:])
    width, height = sizes.max(axis=0, initial=0).round().astype(int)
    masks = np.zeros((len(columns["mask"]), height, width), bool)
    for mask, (patch, corner) in zip(masks, patches(columns), strict=True):
        window, inside = on_picture(patch, corner, mask.shape)
        mask[window] = inside
    return masks


def outlines(columns: Mapping[str, Array]) -> list[list[Array]]:
    """Return for each row a polygon around each connected part of its mask, without holes."""
    return [_polygons(patch, corner) if patch.size else [] for patch, corner in patches(columns)]


def _polygons(patch: Array, corner: tuple[int, int]) -> list[Array]:
    contours, _ = cv2.findContours(patch, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=corner)
    return [cv2.approxPolyDP(c, 0.7, closed=True)[:, 0] for c in contours if len(c) > 2]
