"""Appearance embeddings, one to a row. A row of NaN is unknown."""

import numpy as np

from visiongraph import Detections, Tracks
from visiongraph.toolkit import Array


def unit_rows(rows: Array) -> Array:
    flat = rows.reshape(len(rows), -1).astype(np.result_type(rows, np.float32))
    return np.asarray(flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-12))


def cosine_distances(ours: Array, theirs: Array) -> Array:
    """Return the N x M distances, from 0 for the same direction to 2; NaN for an unknown row."""
    return np.asarray(1 - unit_rows(ours) @ unit_rows(theirs).T, float)


def has_numbers(table: Tracks | Detections, column: str) -> bool:
    """Say whether the column holds any values. Without a model, its rows have length 0."""
    return column in table and table[column].size > 0
