"""Places that the user gives: in pixels, or in shares of the picture."""

from collections.abc import Sequence

import numpy as np

from visiongraph import Frame, InputError
from visiongraph.toolkit import Array

Shape = tuple[float, float, float, float] | list[tuple[float, float]]
"""A box, or the corners of a polygon."""

_ROUNDING = 1e-9


def corners_of(shape: Shape) -> Array:
    points = np.array(shape, float)
    return points[[[0, 1], [2, 1], [2, 3], [0, 3]]] if points.shape == (4,) else points


def in_pixels(name: str, points: Sequence[Sequence[float]] | Array, frame: Frame) -> Array:
    """Return the points in pixels. If all lie from 0 to 1, they are shares of the picture.

    They are places in the input, so behind a crop, turn or warp they are converted to its pixels.
    """
    outline = np.array(points, float)
    is_in_pixels = outline.min() < 0 or outline.max() > 1
    if frame.view:
        return frame.view.points_from_input(
            outline * (1 if is_in_pixels else frame.view.input_size)
        )
    if is_in_pixels:
        return outline
    if frame.size is None:
        raise InputError(f"'{name}' is in shares of the picture, whose size is not known here.")
    return np.asarray(outline * frame.size)


def how_to_place(size: tuple[int, int]) -> str:
    return (
        f"The picture is {size[0]}x{size[1]}. Give pixels within that, or shares of it, "
        "which must all lie from 0 to 1."
    )


def mixes_units(points: Array) -> bool:
    """Say whether the points are in shares along one axis, and in pixels along the other."""
    is_share = (points >= 0).all(axis=0) & (points <= 1).all(axis=0) & (points % 1 > 0).any(axis=0)
    return bool(is_share.any() and points.max() > 1)


def area_fault(corners: Array) -> str | None:
    """Return what is wrong with a zone, as the rest of a sentence that starts with its name."""
    if len(corners) < 3 or not np.isfinite(corners).all() or not np.ptp(corners, 0).all():
        return "needs an area: a box, or three or more corners"
    return outline_fault(corners)


def outline_fault(corners: Array) -> str | None:
    """Return what is wrong with a polygon, as the rest of a sentence that starts with its name."""
    if not _windings(corners):
        return "has no area, since its corners lie on one line"
    if not _crosses_itself(corners):
        return None
    offsets = corners - corners.mean(axis=0)
    around = np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))
    around = corners[np.roll(around, -around.argmin())]
    example = ", ".join(f"[{x:g}, {y:g}]" for x, y in around)
    return "crosses itself. Give its corners in the order in which you would walk around it" + (
        "" if _crosses_itself(around) else f", as in [{example}]"
    )


def _crosses_itself(corners: Array) -> bool:
    """Say whether the polygon crosses itself. It may touch itself, as one around a hole does."""
    starts = _in_unit_square(corners) @ (1, 1j)
    sides = np.roll(starts, -1) - starts
    # Two sides cross if each has the other's ends on both sides of it.
    turns = (sides.conj()[:, None] * (starts - starts[:, None])).imag
    turns = np.sign(turns) * (abs(turns) > _ROUNDING)
    straddles = turns * np.roll(turns, -1, axis=1) < 0
    # Where it crosses at a corner, it goes around one part the other way, or twice.
    return bool((straddles & straddles.T).any()) or _windings(corners) not in ({1}, {-1})


def _windings(corners: Array) -> set[int]:
    """Return the winding numbers other than 0, on two rows between each two corners' heights."""
    starts = _in_unit_square(corners)
    ends, found = np.roll(starts, -1, axis=0), set[int]()
    heights = np.unique(starts[:, 1])
    for y in (heights[:-1] + np.outer((0.3, 0.7), np.diff(heights))).ravel():
        met = (starts[:, 1] < y) != (ends[:, 1] < y)
        (x1, y1), (x2, y2) = starts[met].T, ends[met].T
        xs = x1 + (y - y1) / (y2 - y1) * (x2 - x1)
        order = xs.argsort()
        between = np.sign(y2 - y1)[order].cumsum()[:-1]
        found |= {*between[np.diff(xs[order]) > _ROUNDING].astype(int).tolist()}
    return found - {0}


def _in_unit_square(corners: Array) -> Array:
    return np.asarray((corners - corners.min(axis=0)) / np.ptp(corners, axis=0))
