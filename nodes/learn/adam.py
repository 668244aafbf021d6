"""AdamW (Loshchilov and Hutter 2019), with a warm-up and a cosine learning rate schedule."""

import numpy as np

from visiongraph.toolkit import Array, kernel

_WARM_UP = 200


def scheduled(step: int, total: int) -> float:
    """Return the share of the full learning rate at this step."""
    return float(min((step + 1) / _WARM_UP, 1) * (1 + np.cos(np.pi * step / total)) / 2)


@kernel(*["float32[::1]"] * 3, "const float32[:, ::1]", "float64", "float64")
def adam(
    weights: Array, means: Array, squares: Array, gradients: Array, rate: float, decay: float
) -> None:
    """Take a step in place, by the sum of the rows of `gradients`."""
    kept, step = np.float32(1 - decay * rate), np.float32(rate)
    for n in range(len(weights)):
        # The tiny term keeps a dead unit's moments from becoming denormal, which is slow.
        total = np.float32(1e-15)
        for shard in range(len(gradients)):
            total += gradients[shard, n]
        means[n] += np.float32(0.1) * (total - means[n])
        squares[n] += np.float32(0.01) * (total * total - squares[n])
        weights[n] = kept * weights[n] - step * means[n] / (np.sqrt(squares[n]) + np.float32(2e-6))
