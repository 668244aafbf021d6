"""The confidences that a track starts and ends (Wu and Nevatia 2007, 6.2 and 6.4)."""

import numpy as np

from visiongraph import Detections, Tracks
from visiongraph.toolkit import Array

END_RATE, END_THRESHOLD = 0.5, 0.8


def start_confidence(affinity_sum: Array, hits: Array, rate: float) -> Array:
    """Return Eq. 20. A single hit has no affinity, and so no confidence."""
    return np.asarray(affinity_sum / np.maximum(hits - 1, 1) * (1 - np.exp(-rate * np.sqrt(hits))))


def end_confidence(affinity_sum: Array, misses: Array, rate: float) -> Array:
    """Return Eq. 23, with the mean affinity over all the missed frames."""
    mean = affinity_sum / np.maximum(misses, 1)
    return np.asarray((1 - mean) * (1 - np.exp(-rate * np.sqrt(misses))))


def are_combined(detections: Detections) -> Array:
    """Return which detections are not a lone body part. Without parts, that is all of them."""
    return detections["combined"] if "combined" in detections else np.ones(len(detections), bool)


def ways(tracks: Tracks, detections: Detections, taken: Array) -> Array:
    """Return the name of the method that placed each track in this frame."""
    shifted = ~np.isnan(tracks.column_like("affinity", np.empty(0)))
    cases = [np.append(are_combined(detections), False)[taken], taken >= 0, shifted]
    return np.select(cases, ["combined", "part", "mean shift"], "prediction")
