"""The linear Kalman filter (Kalman 1960), for N filters at once.

Means are N x S and covariances N x S x S. Any other matrix may be one for all, or one for each.
"""

import numpy as np

from visiongraph.messages.arrays import Array


def predict(mean: Array, covariance: Array, transition: Array, noise: Array) -> tuple[Array, Array]:
    """x = F x and P = F P F' + Q."""
    return (transition @ mean[..., None])[..., 0], transition @ covariance @ transition.mT + noise


def correct(
    mean: Array, covariance: Array, measured: Array, observation: Array, noise: Array
) -> tuple[Array, Array]:
    """K = P H' (H P H' + R)^-1, then x = x + K (z - H x) and P = P - K H P."""
    projected = observation @ covariance
    gain = np.linalg.solve(projected @ observation.mT + noise, projected).mT
    innovation = measured[..., None] - observation @ mean[..., None]
    corrected = covariance - gain @ projected
    # Rounding would slowly make it lopsided.
    return mean + (gain @ innovation)[..., 0], (corrected + corrected.mT) / 2
