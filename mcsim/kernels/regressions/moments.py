"""Means and lagged cross-products in the time domain."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner, kernel


@kernel
def centre(x: Floats) -> tuple[Floats, Floats, Floats]:
    """Each row minus its mean, the means, and the variances."""
    rows, n = x.shape
    centred, means, variances = np.empty((rows, n)), np.empty(rows), np.empty(rows)
    for row in range(rows):
        total = 0.0
        for t in range(n):
            total += x[row, t]
        mean = total / n
        squares = 0.0
        for t in range(n):
            value = x[row, t] - mean
            centred[row, t] = value
            squares += value * value
        means[row], variances[row] = mean, squares / n
    return centred, means, variances


@inner
def dot(x: Floats, y: Floats) -> float:
    """sum_t x_t y_t, over the length of x."""
    total = 0.0
    for t in range(x.size):
        total += x[t] * y[t]
    return total


@kernel
def lagged_products(x: Floats, y: Floats, lags: int) -> Floats:
    """sum_t x_(t+k) y_t of each pair of rows, for k = 0..lags."""
    out = np.empty((len(x), lags + 1))
    for row in range(len(x)):
        for k in range(lags + 1):
            out[row, k] = dot(x[row, k:], y[row])
    return out
