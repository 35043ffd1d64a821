"""The moments of the model's filtered series at any d and b, without an FFT for each.

(1 - L)^a x is so smooth in a that its values at some twenty orders in [0, 1] give it to rounding error at any other,
and whole differences do the rest. `filtered` holds those values for one sample, as (orders, p + 1, T): the p series
and then a series of ones.

The moments' column 0 is a constant. Blocks of p + 1 columns follow: Z1, Z0, and W_1 .. W_lags.
"""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import kernel
from mcsim.kernels.regressions.moments import dot


def chebyshev_orders(T: int) -> Floats:
    """The orders from 0 to 1. The lowest frequency varies as T^-a, so a longer sample needs more."""
    return (1 - np.cos(np.linspace(0, np.pi, 11 + int(np.log(T))))) / 2


@kernel
def _difference(filtered: Floats, orders: Floats, order: float, out: Floats) -> None:
    """Add (1 - L)^order of each series to `out`, which holds zeros. The interpolation is barycentric."""
    whole = max(int(order), 0)
    weights, total = np.empty(orders.size), 0.0
    for j in range(orders.size):
        distance = order - whole - orders[j]
        weights[j] = (1 - 2 * (j % 2)) / (distance if distance else 1e-100)
        if j == 0 or j == orders.size - 1:
            weights[j] /= 2
        total += weights[j]
    for a in range(len(out)):
        series = out[a]
        for j in range(orders.size):
            weight, source = weights[j] / total, filtered[j, a]
            if abs(weight) > 1e-50:  # at one of the orders, the others have no part
                for t in range(series.size):
                    series[t] += weight * source[t]
        for _ in range(whole):
            previous = 0.0
            for t in range(series.size):
                value = series[t]
                series[t] = value - previous
                previous = value


@kernel
def moments(filtered: Floats, orders: Floats, d: float, b: float, lags: int, initial: int) -> Floats:
    """The mean products of the columns, over the dates after the first `initial`."""
    _, width, T = filtered.shape
    size = 1 + (lags + 2) * width
    columns = np.zeros((size, T))
    for t in range(T):
        columns[0, t] = 1.0
    for block in range(lags + 2):
        _difference(filtered, orders, d + (block - 1) * b, columns[1 + block * width : 1 + (block + 1) * width])
    for i in range(1, 1 + width):
        z1, z0 = columns[i], columns[i + width]
        for t in range(T):
            z1[t] -= z0[t]
    for lag in range(1, lags + 1):  # a table of differences applies L_b = 1 - (1 - L)^b once more to each later block
        for i in range(size - 1, (lag + 1) * width, -1):
            later, earlier = columns[i], columns[i - width]
            for t in range(T):
                later[t] = earlier[t] - later[t]
    out = np.empty((size, size))
    for i in range(size):
        for j in range(i + 1):
            out[i, j] = out[j, i] = dot(columns[i, initial:], columns[j, initial:]) / (T - initial)
    return out
