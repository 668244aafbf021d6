"""Turns a finished nested detector into a soft cascade, which rejects hopeless windows sooner."""

from collections.abc import Sequence

import numpy as np

from ..boosting.layers import LayerTrainer
from ..boosting.samples import Layer

# A check comes after so many features, or after this share of those before it if that is more.
_SHORTEST, _GROWTH = 4, 0.2


def pruned(
    trainer: LayerTrainer,
    layers: Sequence[Layer],
    dropped: float,
    loss: float,
    rng: np.random.Generator,
) -> list[Layer]:
    """Return the same features in short layers, each with a rejection threshold.

    The share `dropped` of each view's people, those with the lowest final scores, is given up.
    Each threshold then loses the share `loss` of the others.
    """
    family, people = trainer.family, trainer.people(layers, rng)
    for scores, alive in zip(people.scores, people.alive, strict=True):
        if alive.any():
            alive &= scores >= np.quantile(scores[alive], dropped)
    people.scores[:] = 0
    short, depths = [], np.zeros(family.views, int)
    for layer in layers:
        start = 0
        while start < len(layer.features):
            length = max(_SHORTEST, int(_GROWTH * depths[layer.views].max()))
            is_last = start + 1.5 * length > len(layer.features)
            rows = slice(start, len(layer.features) if is_last else start + length)
            thresholds = np.where(is_last, layer.thresholds, np.int16(-(2**14)))
            piece = Layer(layer.view, layer.features[rows], layer.tables[rows], thresholds)
            people = people.after(family, piece)
            for view in layer.views:
                if len(scores := people.scores[view, people.alive[view]]):
                    least = np.quantile(scores, loss, method="lower")
                    thresholds[view] = max(thresholds[view], min(least, 2**13))
            short.append(piece)
            depths[layer.views] += len(piece.features)
            start = rows.stop
    return short
