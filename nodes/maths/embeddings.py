"""Rows of numbers that describe a look. NaN stands for none."""

import numpy as np

from visiongraph import Detections, Tracks
from visiongraph.toolkit import Array


def unit_rows(rows: Array) -> Array:
    flat = rows.reshape(len(rows), -1).astype(np.result_type(rows, np.float32))
    return np.asarray(flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-12))


def cosine_distances(ours: Array, theirs: Array) -> Array:
    """From 0 for the same look to 2; NaN where one is not known."""
    return np.asarray(1 - unit_rows(ours) @ unit_rows(theirs).T, float)


def has_numbers(table: Tracks | Detections, column: str) -> bool:
    """Without a model, the column has rows of length 0."""
    return column in table and table[column].size > 0
