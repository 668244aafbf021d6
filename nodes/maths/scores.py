"""Detection scores, on the detector's scale or relative to it, and how tracks take them."""

from visiongraph import Detections, Matches, Tracks
from visiongraph.toolkit import Array, Share

RELATIVE = "relative_score"
"""The column that `detect.relative_scores` writes, and that a track takes from its detections."""


def relative(table: Detections | Tracks) -> Array:
    """Return the scores from 0 to 1. Without the relative column, the plain scores are used."""
    if RELATIVE in table:
        return table[RELATIVE]
    return table.scores if isinstance(table, Detections) else table.confidence


def scores_for(threshold: float, detections: Detections) -> Array:
    """Return the scores to compare with a threshold: relative for `80%`, and plain for `0.8`."""
    return relative(detections) if isinstance(threshold, Share) else detections.scores


def match_columns(tracks: Tracks, detections: Detections, matches: Matches) -> dict[str, Array]:
    """Return the columns that say which detection each track took, and give it that score."""
    taken, confidence = matches.by_track(len(tracks), len(detections)), tracks.confidence.copy()
    confidence[matches.tracks] = detections.scores[matches.detections]
    return {"detection": taken, "seen": taken >= 0, "confidence": confidence}
