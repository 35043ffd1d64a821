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


def lagged_products(x: Floats, y: Floats, lags: int) -> Floats:
    """sum_t x_(t+k) y_t of each pair of rows, for k = 0..lags."""
    is_worth_compiling = len(x) > 1 and lags > 4
    return (_by_four_lags if is_worth_compiling else _lag_by_lag)(x, y, lags)


@kernel
def _lag_by_lag(x: Floats, y: Floats, lags: int) -> Floats:
    out = np.empty((len(x), lags + 1))
    for row in range(len(x)):
        for k in range(lags + 1):
            out[row, k] = dot(x[row, k:], y[row])
    return out


@kernel
def _by_four_lags(x: Floats, y: Floats, lags: int) -> Floats:
    out, n = np.empty((len(x), lags + 1)), x.shape[1]
    blocked = min(lags + 1, n) // 4 * 4
    for row in range(len(x)):
        for k in range(0, blocked, 4):  # four lags for each load of y
            x0, x1, x2, x3 = x[row, k:], x[row, k + 1 :], x[row, k + 2 :], x[row, k + 3 :]
            a = b = c = d = 0.0
            for t in range(x3.size):
                value = y[row, t]
                a, b, c, d = a + x0[t] * value, b + x1[t] * value, c + x2[t] * value, d + x3[t] * value
            u, v, w = y[row, x3.size], y[row, x3.size + 1], y[row, x3.size + 2]  # which only the shorter lags reach
            out[row, k] = a + x[row, n - 3] * u + x[row, n - 2] * v + x[row, n - 1] * w
            out[row, k + 1] = b + x[row, n - 2] * u + x[row, n - 1] * v
            out[row, k + 2], out[row, k + 3] = c + x[row, n - 1] * u, d
        for k in range(blocked, lags + 1):
            out[row, k] = dot(x[row, k:], y[row])
    return out
