"""Scores on the detector's own scale, and as shares of it."""

from visiongraph import Detections, Tracks
from visiongraph.toolkit import Array, Share

RELATIVE = "relative_score"
"""The column that `detect.relative_scores` writes, and that a track takes from its detections."""


def relative(table: Detections | Tracks) -> Array:
    """From 0 to 1. Without that column, the scores are taken to be so already."""
    if RELATIVE in table:
        return table[RELATIVE]
    return table.scores if isinstance(table, Detections) else table.confidence


def scores_for(threshold: float, detections: Detections) -> Array:
    """What a threshold is compared with: `80%` follows the detector's scale, and `0.8` does not."""
    return relative(detections) if isinstance(threshold, Share) else detections.scores
