"""Places that the user gives: in pixels, or in shares of the picture."""

from collections.abc import Sequence

import numpy as np

from visiongraph import Frame, InputError
from visiongraph.toolkit import Array


def in_pixels(name: str, points: Sequence[Sequence[float]] | Array, frame: Frame) -> Array:
    """A shape whose numbers all lie from 0 to 1 is in shares of the picture."""
    outline = np.array(points, float)
    if outline.min() < 0 or outline.max() > 1:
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
    """Whether it is in shares along one axis, and in pixels along the other."""
    is_share = (points >= 0).all(axis=0) & (points <= 1).all(axis=0) & (points % 1 > 0).any(axis=0)
    return bool(is_share.any() and points.max() > 1)
