"""From sums, which add up over sequences, to the scores that are reported."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .hota import hota_sums
from .matched import identity_hits, matched_sums
from .pairing import Paired

Sums = Mapping[str, Any]


def sums_of(paired: Paired, threshold: float) -> Sums:
    return {
        "true": int(paired.true_lengths.sum()),
        "found": int(paired.found_lengths.sum()),
        "trajectories": len(paired.true_lengths),
        "identity_hits": identity_hits(paired, threshold),
        **hota_sums(paired),
        **matched_sums(paired, threshold),
    }


def measures(sequences: Sequence[Sums]) -> dict[str, Any]:
    """The scores of these sequences, pooled. docs/reference/scoring.md defines them."""
    sums = {name: sum(sequence[name] for sequence in sequences) for name in sequences[0]}
    true, found, hits = sums["true"], sums["found"], sums["hits"]
    detection = sums["hota_hits"] / np.maximum(1, true + found - sums["hota_hits"])
    association = sums["hota_association"] / np.maximum(1, sums["hota_hits"])
    shares = {
        "HOTA": np.sqrt(detection * association).mean(),
        "DetA": detection.mean(),
        "AssA": association.mean(),
        "MOTA": (hits - (found - hits) - sums["switches"]) / true if true else 0,
        "MOTP": sums["overlap"] / max(1, hits),
        "IDF1": 2 * sums["identity_hits"] / max(1, true + found),
        "precision": hits / max(1, found),
        "recall": hits / max(1, true),
    }
    counts = ("trajectories", "mostly_tracked", "mostly_lost", "fragments", "false_trajectories")
    means = ("overlap_error", "distance_error", "true_area", "false_area")
    return {
        **{name: 100 * float(share) for name, share in shares.items()},
        "IDSW": sums["switches"],
        "TP": hits,
        "FP": found - hits,
        "FN": true - hits,
        **{name: sums[name] for name in counts},
        **{name: sums[name] / hits if hits else None for name in means},
    }
