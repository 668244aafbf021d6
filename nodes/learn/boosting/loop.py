"""The boosting loop: real AdaBoost over binned features (Wu and Nevatia 2007, Eq. 4 to 9).

With several channels it is vector boosting: all channels share each round's feature, each with a
table of its own, and a sample counts once for each channel in which it has a label.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from visiongraph.toolkit import Array, kernel

from ...maths.resampling import resample

Spread = Callable[[Callable[[Array], Array], Array], Array]
"""A map of a function over the rows of an array, perhaps in pieces on several threads."""

_FINALISTS = 24


@dataclass(frozen=True)
class Booster:
    bins: int
    unit: int
    """Tables are in fixed point, and this integer stands for 1."""
    stumps: bool = False
    """Whether a table has only two values, one on each side of a split."""
    shrinkage: float = 0.7
    smoothing: float = 0.02
    """Eq. 5's epsilon, as a share of an average bin's weight."""
    tried: int = 1500
    """How many features a round tries."""
    drawn: int = 3000
    """How many samples a round ranks the features on, before it measures the best on all."""

    def boost(
        self,
        values: Array,
        labels: Array,
        scores: Array,
        log_counts: Array,
        rounds: int,
        given_up: float,
        rng: np.random.Generator,
        spread: Spread = lambda function, rows: function(rows),
    ) -> tuple[Array, Array]:
        """Return the chosen features, and a channels x bins table for each.

        `values` holds a bin for each feature and sample. `labels` (1, -1, or 0 for none) and the
        `scores` to go on from are channels x samples. A sample counts as exp(`log_counts`) of them.
        """
        samples, channels = np.nonzero(labels.T)
        classes, log_counts = 2 * channels + (labels[channels, samples] > 0), log_counts[samples]
        slots, size = classes * self.bins, 2 * len(labels) * self.bins
        scores = scores[channels, samples].astype(float)
        chosen, tables = np.empty(rounds, int), np.empty((rounds, len(labels), self.bins), int)
        for n in range(rounds):
            weights = sample_weights(scores / self.unit, log_counts, classes, given_up)
            features = np.sort(rng.permutation(len(values))[: self.tried])
            if len(features) > _FINALISTS and len(weights) > self.drawn:
                shares = weights / weights.sum()
                drawn, copies = np.unique(resample(shares, rng, self.drawn), return_counts=True)
                few = samples[drawn], slots[drawn], copies * (weights.sum() / self.drawn), size
                losses = spread(partial(self._rough_losses, values, few), features)
                features = features[np.argsort(losses, kind="stable")[:_FINALISTS]]
            losses, sums = self._losses(_sums(values, features, samples, slots, weights, size))
            best = int(losses.argmin())
            chosen[n], tables[n] = features[best], self._table(sums[best])
            scores += tables[n][channels, values[chosen[n], samples]]
        return chosen, tables

    def _rough_losses(self, values: Array, few: tuple[Any, ...], features: Array) -> Array:
        return self._losses(_sums(values, features, *few))[0]

    def _losses(self, sums: Array) -> tuple[Array, Array]:
        """Return each feature's Z, and its weights as channels x (negative, positive) x bins."""
        sums = sums.reshape(len(sums), -1, 2, self.bins)
        if not self.stumps:
            return np.sqrt(sums[:, :, 0] * sums[:, :, 1]).sum(axis=(1, 2)), sums
        below = sums.cumsum(axis=3)
        above = below[..., -1:] - below
        losses = np.sqrt(np.prod([below, above], axis=3)).sum(axis=(0, 2))[:, :-1]
        split = losses.argmin(axis=1)[:, None, None, None]
        sides = (np.take_along_axis(side, split, 3) for side in (below, above))
        return losses.min(axis=1), np.where(np.arange(self.bins) <= split, *sides)

    def _table(self, sums: Array) -> Array:
        negative, positive = np.moveaxis(sums + self.smoothing / self.bins, 1, 0)
        table = self.shrinkage * 0.5 * np.log(positive / negative)  # Eq. 5.
        return np.asarray(np.rint(table * self.unit).clip(1 - self.unit, self.unit - 1))


def sample_weights(scores: Array, log_counts: Array, classes: Array, given_up: float) -> Array:
    """Return exp(-y h) for each sample, scaled so that each class of each channel weighs 1.

    A weight stops growing at the score that the share `given_up` of the positives fall below.
    Otherwise all the effort would go to a few hopeless or mislabelled samples.
    """
    weights = np.empty(len(classes))
    for channel in range(classes.max() // 2 + 1):
        negative, positive = (np.flatnonzero(classes == 2 * channel + side) for side in (0, 1))
        rank = int(given_up * len(positive))
        bar = np.partition(scores[positive], rank)[rank] if len(positive) else np.inf
        for members, exponents in (
            (positive, -np.maximum(scores[positive], bar)),
            (negative, np.minimum(scores[negative], bar) + log_counts[negative]),
        ):
            scaled = np.exp(exponents - exponents.max(initial=-np.inf))
            weights[members] = scaled / scaled.sum()
    return weights


@kernel("const uint8[:, ::1]", *["const int64[:]"] * 3, "const float64[:]", "int64")
def _sums(
    values: Array, features: Array, samples: Array, slots: Array, weights: Array, size: int
) -> Array:
    """Sum the weight in each bin of each class, for each feature (Eq. 6)."""
    sums = np.zeros((len(features), size))
    columns, firsts, weights = samples.astype(np.uint32), slots.astype(np.uint32), weights.copy()
    for n in range(len(features)):
        row, out = values[features[n]], sums[n]
        for k in range(len(columns)):
            out[firsts[k] + row[columns[k]]] += weights[k]
    return sums
