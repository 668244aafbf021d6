"""HOTA (Luiten et al. 2021), with the matching of its reference code, TrackEval."""

import numpy as np

from ..messages.arrays import Array
from .pairing import EPSILON, Paired, best_pairs

THRESHOLDS = np.arange(0.05, 0.99, 0.05)


def hota_sums(paired: Paired) -> dict[str, Array]:
    """For each overlap threshold: the true positives, and the sum of their association scores."""
    lengths = paired.true_lengths[:, None] + paired.found_lengths
    together = np.zeros(lengths.shape)
    for frame in paired.frames:
        overlap = frame.overlap
        rivals = overlap.sum(axis=0) + overlap.sum(axis=1)[:, None] - overlap
        share = np.divide(overlap, rivals, out=np.zeros(overlap.shape), where=rivals > EPSILON)
        together[frame.true_ids[:, None], frame.found_ids] += share
    alignment = together / (lengths - together)

    # One matching serves every threshold: it favours the pairs of ids that agree over time.
    cells, overlaps = [np.empty(0, np.int64)], [np.empty(0)]
    for frame in paired.frames:
        rows, columns = best_pairs(
            alignment[frame.true_ids[:, None], frame.found_ids] * frame.overlap
        )
        cells.append(frame.true_ids[rows] * lengths.shape[1] + frame.found_ids[columns])
        overlaps.append(frame.overlap[rows, columns])
    cell, overlap = np.concatenate(cells), np.concatenate(overlaps)

    hits, association = np.zeros((2, len(THRESHOLDS)))
    for level, threshold in enumerate(THRESHOLDS):
        pairs, shared = np.unique(cell[overlap >= threshold - EPSILON], return_counts=True)
        hits[level] = shared.sum()
        association[level] = (shared * shared / (lengths.flat[pairs] - shared)).sum()
    return {"hota_hits": hits, "hota_association": association}
