"""Regressions of k filtered series on their harmonic sums and their lags, by way of Gram matrices.

`filtered` is (k, versions, 2, T): the differences e and their harmonic sums z. A version is a replication, or a
trial d. A row of `points` picks a version of each series. The columns of a regression come in blocks of k:
z_t, e_t, then e_(t-1) .. e_(t-lags). Its rows start after the first max(lags, 1) dates.
"""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.regressions.moments import dot

# A sum of squares that has shrunk by this factor is rounding error.
NEGLIGIBLE = 1e-13


@inner
def _locate(filtered: Floats, point: Integers, lags: int, starts: Integers) -> None:
    """Where each column starts among all the values. A view of each would cost as much as its sums."""
    _, versions, _, T = filtered.shape
    for index in range(point.size * (lags + 2)):
        block, a = divmod(index, point.size)
        starts[index] = ((a * versions + point[a]) * 2 + (block == 0)) * T + max(lags, 1) - max(block - 1, 0)


@inner
def _gram(values: Floats, starts: Integers, k: int, n: int, out: Floats) -> None:
    for i in range(2 * k):
        for j in range(i, starts.size):
            out[i, j] = out[j, i] = dot(values[starts[i] : starts[i] + n], values[starts[j] :])
    for i in range(2 * k, starts.size):  # lagging both columns once more only moves the ends of their sum
        for j in range(2 * k, i + 1):
            moved = values[starts[i]] * values[starts[j]] - values[starts[i] + n] * values[starts[j] + n]
            out[i, j] = out[j, i] = out[i - k, j - k] + moved


@kernel
def gram_matrices(filtered: Floats, points: Integers, lags: int) -> Floats:
    """The sums of products of the columns, at each point."""
    k, n, values = points.shape[1], filtered.shape[3] - max(lags, 1), filtered.reshape(filtered.size)
    size = k * (lags + 2)
    out, starts = np.empty((len(points), size, size)), np.empty(size, np.int64)
    for row in range(len(points)):
        _locate(filtered, points[row], lags, starts)
        _gram(values, starts, k, n, out[row])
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


@inner
def _product(values: Floats, starts: Integers, u: Floats, v: Floats, out: Floats, other: Floats) -> None:
    """out_t = (u'x_t) (v'x_t). `other` is scratch."""
    for t in range(out.size):
        out[t] = other[t] = 0.0
    for i in range(0, starts.size, 2):  # two columns for each store
        j, has_two = min(i + 1, starts.size - 1), i + 1 < starts.size
        x, y = values[starts[i] :], values[starts[j] :]
        ux, vx, uy, vy = u[i], v[i], u[j] * has_two, v[j] * has_two
        for t in range(out.size):
            a, b = x[t], y[t]
            out[t] += ux * a + uy * b
            other[t] += vx * a + vy * b
    for t in range(out.size):
        out[t] *= other[t]


@kernel
def score_variances(filtered: Floats, points: Integers, lags: int, left: Floats, right: Floats) -> Floats:
    """sum_t q_t q_t' at each point, where q_t = (left x_t) o (right x_t) and x_t holds the columns."""
    k, n, values = points.shape[1], filtered.shape[3] - max(lags, 1), filtered.reshape(filtered.size)
    out, q, other = np.empty((len(points), k, k)), np.empty((k, n)), np.empty(n)
    starts = np.empty(left.shape[2], np.int64)
    for row in range(len(points)):
        _locate(filtered, points[row], lags, starts)
        for a in range(k):
            _product(values, starts, left[row, a], right[row, a], q[a], other)
            for b in range(a + 1):
                out[row, a, b] = out[row, b, a] = dot(q[a], q[b])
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
