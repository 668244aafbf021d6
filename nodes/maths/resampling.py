"""What particle filters share: weights from their logarithms, and resampling."""

import numpy as np

from visiongraph.toolkit import Array

REFERENCE_FPS = 25
"""A random walk's step is given for a frame at this rate."""


def normalised(log_weights: Array) -> Array:
    """Return weights that add up to 1 along the last axis (the softmax)."""
    weights = np.exp(log_weights - log_weights.max(axis=-1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def resample(weights: Array, rng: np.random.Generator, count: int | None = None) -> Array:
    """Return the index of each new particle's parent, by systematic resampling (Kitagawa 1996).

    Among n new particles, one of weight w is copied n w times, rounded up or down.
    """
    count = count or len(weights)
    pointers = (rng.random() + np.arange(count)) / count
    return np.searchsorted(np.cumsum(weights)[:-1], pointers, "right")
