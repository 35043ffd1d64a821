"""The moments of the model's filtered series at any d and b, without an FFT for each.

(1 - L)^a x is so smooth in a that its values at some twenty orders in [0, 1] give it to rounding error at any other,
and whole differences do the rest. `filtered` holds those values for one sample, as (orders, p + 1, T): the p series
and then a series of ones.

The moments' column 0 is a constant. Blocks of p + 1 columns follow: Z1, Z0, and W_1 .. W_lags.
"""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner, kernel


def chebyshev_orders(T: int) -> Floats:
    """The orders from 0 to 1, in fours. The lowest frequency varies as T^-a, so a longer sample needs more."""
    count = 4 * int(np.ceil((11 + int(np.log(T))) / 4))
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


@inner
def _barycentric(orders: Floats, order: float, weights: Floats) -> None:
    total = 0.0
    for j in range(orders.size):
        distance = order - orders[j]
        weights[j] = (1 - 2 * (j % 2)) / (distance if distance else 1e-100)
        if j == 0 or j == orders.size - 1:
            weights[j] /= 2
        total += weights[j]
    for j in range(orders.size):
        weights[j] /= total


@inner
def _difference(filtered: Floats, a: int, weights: Floats, whole: int, scratch: Floats, out: Floats) -> None:
    """Interpolate series a, and take whole differences of it. They pass to and fro, so that the last lands in `out`."""
    series, other = (scratch, out) if whole % 2 else (out, scratch)
    for t in range(series.size):
        series[t] = 0.0
    for j in range(0, weights.size, 4):  # four orders for each store
        w0, w1, w2, w3 = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        x0, x1, x2, x3 = filtered[j, a], filtered[j + 1, a], filtered[j + 2, a], filtered[j + 3, a]
        for t in range(series.size):
            series[t] += w0 * x0[t] + w1 * x1[t] + w2 * x2[t] + w3 * x3[t]
    for _ in range(whole):
        other[0], later, changes = series[0], series[1:], other[1:]
        for t in range(changes.size):
            changes[t] = later[t] - series[t]
        series, other = other, series


@inner
def _mean_products(columns: Floats, first: int, n: int, out: Floats) -> None:
    """Over n dates from the `first`. Three columns meet three others, so that each value is loaded a third as often."""
    last = len(columns) - 1
    for i0 in range(0, len(columns), 3):
        i1, i2 = min(i0 + 1, last), min(i0 + 2, last)
        x0, x1, x2 = columns[i0, first:], columns[i1, first:], columns[i2, first:]
        for j0 in range(0, i0 + 1, 3):
            j1, j2 = min(j0 + 1, last), min(j0 + 2, last)
            y0, y1, y2 = columns[j0, first:], columns[j1, first:], columns[j2, first:]
            a0 = a1 = a2 = b0 = b1 = b2 = c0 = c1 = c2 = 0.0
            for t in range(x0.size):
                a0, a1, a2 = a0 + x0[t] * y0[t], a1 + x0[t] * y1[t], a2 + x0[t] * y2[t]
                b0, b1, b2 = b0 + x1[t] * y0[t], b1 + x1[t] * y1[t], b2 + x1[t] * y2[t]
                c0, c1, c2 = c0 + x2[t] * y0[t], c1 + x2[t] * y1[t], c2 + x2[t] * y2[t]
            out[i0, j0], out[i0, j1], out[i0, j2] = a0, a1, a2
            out[i1, j0], out[i1, j1], out[i1, j2] = b0, b1, b2
            out[i2, j0], out[i2, j1], out[i2, j2] = c0, c1, c2
    for i in range(len(columns)):
        for j in range(i + 1):
            out[i, j] = out[j, i] = out[i, j] / n


@kernel
def fill_moments(filtered: Floats, orders: Floats, d: float, b: float, lags: int, initial: int, out: Floats) -> None:
    """Put the mean products of the columns, over the dates after the first `initial`, in the top left of `out`."""
    _, width, T = filtered.shape
    size = 1 + (lags + 2) * width
    # Zeros fill the dates up to whole vector registers, or the last few would take as long as all the rest.
    padded = initial + (T - initial + 31) // 32 * 32
    columns, scratch, weights = np.zeros((size, padded)), np.empty(T), np.empty(orders.size)
    for t in range(T):
        columns[0, t] = 1.0
    for a in range(width):  # one series at all the orders stays in the nearest cache
        for block in range(lags + 2):
            order = d + (block - 1) * b
            whole = max(int(order), 0)
            _barycentric(orders, order - whole, weights)
            _difference(filtered, a, weights, whole, scratch, columns[1 + block * width + a, :T])
    for i in range(1, 1 + width):
        z1, z0 = columns[i], columns[i + width]
        for t in range(padded):
            z1[t] -= z0[t]
    for lag in range(1, lags + 1):  # a table of differences applies L_b = 1 - (1 - L)^b once more to each later block
        for i in range(size - 1, (lag + 1) * width, -1):
            later, earlier = columns[i], columns[i - width]
            for t in range(padded):
                later[t] = earlier[t] - later[t]
    _mean_products(columns, initial, T - initial, out)
