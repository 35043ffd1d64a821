"""Regressions of k filtered series on their harmonic sums and their lags, by way of Gram matrices.

`filtered` is (k, versions, 2, T): the differences e and their harmonic sums z. A version is a replication, or a
trial d. A row of `points` picks a version of each series. The columns of a regression come in blocks of k:
z_t, e_t, then e_(t-1) .. e_(t-lags). Its rows start after the first max(lags, 1) dates.
"""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import kernel
from mcsim.kernels.regressions.moments import dot

# A sum of squares that has shrunk by this factor is rounding error.
NEGLIGIBLE = 1e-13


@kernel
def _column(filtered: Floats, point: Integers, lags: int, index: int) -> Floats:
    block, a = divmod(index, point.size)
    lag = max(block - 1, 0)
    return filtered[a, point[a], 0 if block else 1, max(lags, 1) - lag : filtered.shape[3] - lag]


@kernel
def gram_matrices(filtered: Floats, points: Integers, lags: int) -> Floats:
    """The sums of products of the columns, at each point."""
    k, T = points.shape[1], filtered.shape[3]
    size = k * (lags + 2)
    out = np.empty((len(points), size, size))
    entering, leaving = np.empty(size), np.empty(size)
    for row in range(len(points)):
        point = points[row]
        for i in range(2 * k):
            column = _column(filtered, point, lags, i)
            for j in range(i, size):
                out[row, i, j] = out[row, j, i] = dot(column, _column(filtered, point, lags, j))
        # Lagging both columns once more only moves the ends of their sum.
        for i in range(2 * k, size):
            a, lag = i % k, i // k - 1
            entering[i], leaving[i] = filtered[a, point[a], 0, lags - lag], filtered[a, point[a], 0, T - lag]
            for j in range(2 * k, i + 1):
                moved = entering[i] * entering[j] - leaving[i] * leaving[j]
                out[row, i, j] = out[row, j, i] = out[row, i - k, j - k] + moved
    return out


@kernel
def sweep(matrices: Floats, first: int) -> Floats:
    """Sweep symmetric matrices on their pivots from `first` on. If these are singular, all becomes NaN.

    Of a Gram matrix [[A, B'], [B, C]] this makes [[A - B' C^-1 B, B' C^-1], [C^-1 B, -C^-1]]: the products of the
    residuals, the coefficients, and minus the inverse.
    """
    out, size = matrices.copy(), matrices.shape[1]
    old = np.empty(size)
    for row in range(len(out)):
        for pivot in range(first, size):
            for j in range(size):
                old[j] = out[row, pivot, j]
            scale = 1 / old[pivot] if abs(old[pivot]) > NEGLIGIBLE * abs(matrices[row, pivot, pivot]) else np.nan
            for i in range(size):
                factor = old[i] * scale
                for j in range(size):
                    out[row, i, j] -= factor * old[j]
            for j in range(size):
                out[row, pivot, j] = out[row, j, pivot] = old[j] * scale
            out[row, pivot, pivot] = -scale
    return out


@kernel
def score_variances(filtered: Floats, points: Integers, lags: int, left: Floats, right: Floats) -> Floats:
    """sum_t q_t q_t' at each point, where q_t = (left x_t) o (right x_t) and x_t holds the columns."""
    k, n = points.shape[1], filtered.shape[3] - max(lags, 1)
    out, q, other = np.empty((len(points), k, k)), np.empty((k, n)), np.empty(n)
    for row in range(len(points)):
        point = points[row]
        for a in range(k):
            own = q[a]
            for t in range(n):
                own[t] = other[t] = 0.0
            for i in range(left.shape[2]):
                column, u, v = _column(filtered, point, lags, i), left[row, a, i], right[row, a, i]
                for t in range(n):
                    value = column[t]
                    own[t] += u * value
                    other[t] += v * value
            for t in range(n):
                own[t] *= other[t]
            for b in range(a + 1):
                out[row, a, b] = out[row, b, a] = dot(own, q[b])
    return out


@kernel
def prewhitened(filtered: Floats, coefficients: Floats) -> Floats:
    """`filtered` with each z replaced by the harmonic sum of the VAR's residuals, from the first of them on.

    `coefficients` is (versions, k, k lags). Filters commute, so this is the VAR's filter applied to z, less the part
    of the dates before the first residual.
    """
    k, versions, _, T = filtered.shape
    lags = coefficients.shape[2] // k
    out, reciprocals = filtered.copy(), np.empty(T)
    for j in range(1, T):
        reciprocals[j] = 1 / j
    for a in range(k):
        for row in range(versions):
            z = out[a, row, 1, lags:]
            for i in range(k * lags):
                lagged, coefficient = filtered[i % k, row, 1, lags - 1 - i // k :], coefficients[row, a, i]
                for t in range(z.size):
                    z[t] -= coefficient * lagged[t]
            for date in range(lags):
                early, weights = filtered[a, row, 0, date], reciprocals[lags - date :]
                for i in range(k * date):
                    early -= coefficients[row, a, i] * filtered[i % k, row, 0, date - 1 - i // k]
                for t in range(z.size):
                    z[t] -= early * weights[t]
    return out
