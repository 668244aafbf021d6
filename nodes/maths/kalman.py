"""The linear Kalman filter (Kalman 1960), for one state, in place. Kernels can call both steps."""

import numpy as np

from visiongraph.toolkit import Array, helper


@helper
def transform(mean: Array, covariance: Array, matrix: Array) -> None:
    """x = F x and P = F P F'. The zeros of F cost nothing."""
    size = len(mean)
    moved, half = np.zeros(size), np.zeros((size, size))
    for i in range(size):
        for k in range(size):
            if matrix[i, k] != 0:
                moved[i] += matrix[i, k] * mean[k]
                for j in range(size):
                    half[i, j] += matrix[i, k] * covariance[k, j]
    for i in range(size):
        mean[i] = moved[i]
        for j in range(size):
            covariance[i, j] = 0
        for k in range(size):
            if matrix[i, k] != 0:
                for j in range(size):
                    covariance[i, j] += matrix[i, k] * half[j, k]


@helper
def predict(mean: Array, covariance: Array, transition: Array, noise: Array) -> None:
    """x = F x and P = F P F' + Q."""
    transform(mean, covariance, transition)
    for i in range(len(mean)):
        for j in range(len(mean)):
            covariance[i, j] += noise[i, j]


@helper
def correct(mean: Array, covariance: Array, measured: Array, variances: Array) -> None:
    """Take in a measurement of the state's first entries, whose errors are independent.

    Entry by entry, K = P h / (h' P h + r), x = x + K (z - h' x) and P = P - K h' P. That equals
    the matrix form with a diagonal R, and needs no inverse.
    """
    size = len(mean)
    column = np.empty(size)
    for m in range(len(measured)):
        for i in range(size):
            column[i] = covariance[i, m]
        weight = 1 / (column[m] + variances[m])
        innovation = measured[m] - mean[m]
        for i in range(size):
            mean[i] += column[i] * weight * innovation
            for j in range(size):
                covariance[i, j] -= column[i] * column[j] * weight
