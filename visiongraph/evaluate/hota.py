"""HOTA (Luiten et al. 2021), with the matching of its reference code, TrackEval."""

import numpy as np

from ..messages.arrays import Array
from .pairing import EPSILON, Paired, best_pairs, joined

THRESHOLDS = np.arange(0.05, 0.99, 0.05)


def hota_sums(paired: Paired) -> dict[str, Array]:
    """For each IoU threshold: the true positives, and the sum of their association scores."""
    overlapping = [np.nonzero(frame.overlap) for frame in paired.frames]
    cells, shares = [], []
    for frame, (rows, columns) in zip(paired.frames, overlapping, strict=True):
        overlap = frame.overlap[rows, columns]
        union = frame.overlap.sum(axis=0)[columns] + frame.overlap.sum(axis=1)[rows] - overlap
        cells.append(paired.cells(frame.true_ids[rows], frame.found_ids[columns]))
        shares.append(overlap / union * (union > EPSILON))
    known, numbers = np.unique(joined(cells), return_inverse=True)
    true_ids, found_ids = paired.ids_of(known)
    lengths = paired.true_lengths[true_ids] + paired.found_lengths[found_ids]
    potential_matches = np.bincount(numbers, joined(shares), len(known))
    alignment = potential_matches / (lengths - potential_matches)

    # One matching serves every threshold: it favours the pairs of ids that agree over time.
    chosen, overlaps = [], []
    for frame, where, frame_cells in zip(paired.frames, overlapping, cells, strict=True):
        number = np.zeros(frame.overlap.shape, np.int64)
        number[where] = known.searchsorted(frame_cells)
        if len(frame_cells):
            best = best_pairs(alignment[number] * frame.overlap)
            chosen.append(number[best])
            overlaps.append(frame.overlap[best])
    cell, overlap = joined(chosen), joined(overlaps)

    hits, association = np.zeros((2, len(THRESHOLDS)))
    for level, threshold in enumerate(THRESHOLDS):
        pairs, shared = np.unique(cell[overlap >= threshold - EPSILON], return_counts=True)
        hits[level] = shared.sum()
        association[level] = (shared * shared / (lengths[pairs] - shared)).sum()
    return {"hota_hits": hits, "hota_association": association}
