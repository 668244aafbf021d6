"""The edgelet model: for each part, a tree of nested cascade layers and its error rates."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from ..people.body import PARTS
from .file import SHIPPED, Arrays, checked, load_model

KIND = "edgelet parts"
ORIENTATIONS = 6
"""The orientations of an edge's normal: 0, 30, ... 150 degrees, clockwise from the right."""
STRONGEST = 21
"""The largest edge strength, so that the sum over an edgelet's twelve points fits a byte."""
VIEWS = ("frontal", "left", "right")
ROOT = -1
BINS = 16
LONGEST = 12
UNIT = 64
"""Scores are fixed-point numbers, and this is 1.0 in Eq. 5."""

WIDTH, HEIGHT, BODY_HEIGHT = 28, 62, 54
"""The size of the full body's window, and the height of the person in the middle of it."""
ROWS = ((0, 62), (0, 24), (10, 40), (30, 62))
"""Each part's window, as rows of the full body's."""
OVERHANG = 8
"""How far a window may reach past the picture's edge."""


def bin_factors(points: Array) -> Array:
    """Eq. 3 and 4: the sum over an edgelet's points, times this over 256, is its bin."""
    counts = (points[..., 0] >= 0).sum(axis=(1, 2))
    return np.asarray((256 * BINS - 1) // (STRONGEST * counts), np.int16)


@dataclass(frozen=True, eq=False)
class Tree:
    """The root's layers score all views at once. A leaf's layers go on with one view's score."""

    points: Array
    """Edgelets x 2 x 12 x (orientation, x, y). The second is a mirror image; -1 is unused."""
    tables: Array
    """Edgelets x views x bins: Eq. 5."""
    layer_ends: Array
    """For each layer, the edgelet after its last."""
    layer_views: Array
    thresholds: Array
    """Layers x views."""

    def arrays(self, part: str) -> dict[str, Array]:
        return {f"{part}.{field.name}": getattr(self, field.name) for field in fields(self)}

    @classmethod
    def of(cls, arrays: Arrays, part: int) -> "Tree":
        """Read a part's tree and check its ranges, since the scan checks no index."""
        name, (top, bottom), views = PARTS[part], ROWS[part], len(VIEWS)
        most = ORIENTATIONS - 1, WIDTH - 1, bottom - top - 1
        points = checked(arrays, f"{name}.points", np.int8, (None, 2, LONGEST, 3), -1, most)
        used = points >= 0
        if not (used[:, 0, 0].all() and (used == used[..., :1]).all()):
            raise ValueError(f"an edgelet of '{name}' lacks a point")
        ends = checked(arrays, f"{name}.layer_ends", np.int32, (None,), 0, len(points))
        tree = cls(
            points,
            checked(arrays, f"{name}.tables", np.int8, (len(points), views, BINS)),
            ends,
            checked(arrays, f"{name}.layer_views", np.int32, ends.shape, ROOT, views - 1),
            checked(arrays, f"{name}.thresholds", np.int16, (len(ends), views)),
        )
        if not len(ends):
            raise ValueError(f"'{name}' has no layer")
        return tree


class Rates(NamedTuple):
    """The error statistics on the verification set, with a row for each part."""

    counts: Array
    """N_G, N_SD and N_FA of Eq. 14 and 15."""
    deviations: Array
    """The standard deviations of a response's x, y and size from the truth, in body heights."""
    calibration: Array
    """The weights of a merged response's best score, log of windows, and 1, in its log odds."""


class PartModel(NamedTuple):
    trees: dict[int, Tree]
    rates: Rates


def read_part_model(path: Path | None) -> PartModel:
    def build(arrays: Arrays) -> PartModel:
        parts = [n for n, part in enumerate(PARTS) if not n or f"{part}.points" in arrays]
        shape = len(PARTS), 3
        rates = Rates(
            checked(arrays, "counts", np.float64, shape, 0),
            checked(arrays, "deviations", np.float64, shape, 1e-3),
            checked(arrays, "calibration", np.float64, shape),
        )
        return PartModel({part: Tree.of(arrays, part) for part in parts}, rates)

    return load_model(path or SHIPPED / "people-edgelets.npz", KIND, build)
