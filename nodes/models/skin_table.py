"""The skin colour model: each colour's log odds, and the threshold for each detection rate."""

from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from .file import SHIPPED, Arrays, checked, load_model

KIND = "skin table"
WIDTHS = 2, 16, 2
"""The widths of a bin, in OpenCV's hue (to 180), saturation and value (to 256)."""
BINS = 90, 16, 128
RATES = np.linspace(0, 1, 21)
"""The detection rates whose thresholds a table holds."""

TableName = Literal["skin", "faces"] | Path
_FILES = {"skin": "skin-table.npz", "faces": "face-colours.npz"}


class Table(NamedTuple):
    ratios: Array
    thresholds: Array | None
    """The threshold for each of `RATES`, or None if the file has none."""


def read_table(model: TableName | None) -> Table:
    def build(arrays: Arrays) -> Table:
        ratios = checked(arrays, "ratios", np.float32, BINS, -100, 100)
        if "thresholds" not in arrays:
            return Table(ratios, None)
        return Table(ratios, checked(arrays, "thresholds", np.float32, RATES.shape, -100, 100))

    path = model if isinstance(model, Path) else SHIPPED / _FILES[model or "skin"]
    return load_model(path, KIND, build)
