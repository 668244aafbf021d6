"""Learns a face model's tables: log ratios of histograms, with a weight for each attribute.

The first round is the ratio of Verma et al. 2003, 3.1 and 3.2. Each later one counts the
windows by how wrong the tables still are on them, and adds its own ratio, as Schneiderman and
Kanade 2000 reweight theirs.
"""

from functools import cache

import numpy as np

from visiongraph.toolkit import Array, kernel

from ...detect.wavelets.attributes import DIGITS
from ...detect.wavelets.face_map import probabilities
from ...detect.wavelets.model import TABLE
from ...detect.wavelets.window import REGIONS, STAGE_ATTRIBUTES, STAGES
from .samples import Windows

# Most of the 6561 patterns are rare, so a ratio also draws on those of four of the eight digits.
_QUARTETS = (0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 4, 5), (2, 3, 6, 7), (0, 2, 5, 7), (1, 3, 4, 6)
# Added to every bin, in windows, so that the ratio of a rare pattern does not overfit.
_SMOOTHING, _QUARTET_SMOOTHING = 150.0, 50.0
_SHRINKAGE = 0.8


@kernel("const uint16[:, :, ::1]", "const float64[::1]", "float32[:, :, ::1]")
def count(codes: Array, weights: Array, histograms: Array) -> None:
    for attribute in range(len(histograms)):
        for n in range(len(codes)):
            for stage in range(attribute, STAGES, len(histograms)):
                for region in range(REGIONS):
                    histograms[attribute, region, codes[n, stage, region]] += weights[n]


@kernel("const uint16[:, :, ::1]", "const float32[:, :, ::1]")
def stage_sums(codes: Array, table: Array) -> Array:
    """Return the sum of the table's entries over the regions, as windows x stages."""
    sums = np.empty((len(codes), STAGES), np.float32)
    for attribute in range(len(table)):
        for n in range(len(codes)):
            for stage in range(attribute, STAGES, len(table)):
                total = np.float32(0)
                for region in range(REGIONS):
                    total += table[attribute, region, codes[n, stage, region]]
                sums[n, stage] = total
    return sums


def log_ratio(faces: Windows, others: Windows) -> Array:
    histograms = np.zeros((2, *TABLE), np.float32)
    count(faces.codes, faces.weights, histograms[0])
    count(others.codes, others.weights * faces.weights.sum() / others.weights.sum(), histograms[1])
    whole = np.log(histograms + _SMOOTHING)
    quartets = np.log(histograms @ _quartet_bins() + _QUARTET_SMOOTHING)
    return np.asarray(whole[0] - whole[1] + (quartets[0] - quartets[1]) @ _quartet_bins().T)


@cache
def _quartet_bins() -> Array:
    """Return codes x bins, with 1 where a code falls in a bin of one of the quartets."""
    bins = (DIGITS[:, quartet] @ 3 ** np.arange(4) for quartet in _QUARTETS)
    return np.hstack([np.eye(3**4, dtype=np.float32)[numbers] for numbers in bins])


def improved(
    table: Array, bias: float, faces: Windows, others: Windows, rounds: int
) -> tuple[Array, float]:
    """Return the table and bias after more rounds. Their sum over a window is its log odds."""
    both, by_attribute = (faces, others), np.eye(len(table), dtype=np.float32)[STAGE_ATTRIBUTES]
    labels = np.repeat([1, 0], [len(faces.codes), len(others.codes)])
    counts = np.concatenate([faces.weights, others.weights])
    totals = np.concatenate([stage_sums(w.codes, table).sum(axis=1) for w in both])
    odds = bias + totals.astype(float)
    for _ in range(rounds):
        wrong = np.split(counts * abs(labels - probabilities(odds)) + 1e-12, [len(faces.codes)])
        ratio = log_ratio(*(Windows(w.codes, e) for w, e in zip(both, wrong, strict=True)))
        sums = np.concatenate([stage_sums(w.codes, ratio) @ by_attribute for w in both])
        rows = np.column_stack([sums, np.ones(len(sums))])
        weights = _weights(rows, labels, counts, odds)
        weights[:-1] *= _SHRINKAGE
        odds += rows[:, :-1] @ weights[:-1]
        shift = _weights(rows[:, -1:], labels, counts, odds)[0]
        table = table + weights[:-1, None, None].astype(np.float32) * ratio
        odds, bias = odds + shift, bias + shift
    return table, float(bias)


def _weights(rows: Array, labels: Array, counts: Array, odds: Array) -> Array:
    """Fit a logistic regression on top of `odds`, by Newton's method with a line search."""

    def loss(weights: Array) -> float:
        margins = (1 - 2 * labels) * (odds + rows @ weights)
        return float(counts @ np.logaddexp(0, margins) + weights @ weights / 2)

    weights = np.zeros(rows.shape[1])
    for _ in range(8):
        chances, before = probabilities(odds + rows @ weights), loss(weights)
        curvature = rows.T * (counts * chances * (1 - chances)) @ rows + np.eye(len(weights))
        step = np.linalg.solve(curvature, rows.T @ (counts * (labels - chances)) - weights)
        while (after := loss(weights + step)) > before + 1e-6:
            step /= 2
        weights += step
        if after > 0.998 * before:
            break
    return weights
