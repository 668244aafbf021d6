"""The moving average by which a track's appearance model follows its detections."""

import numpy as np

from visiongraph.toolkit import Array


def moving_average(averages: Array, samples: Array, rates: Array) -> Array:
    """Return (1 - rate) average + rate sample for each row. An average of NaN counts as zeros.

    A constant rate gives an exponential moving average, and 1 / n the mean of n samples.
    """
    kept, added = np.array([1 - rates, rates], averages.dtype)[..., None]
    return np.asarray(kept * np.where(np.isnan(averages), 0, averages) + added * samples)
