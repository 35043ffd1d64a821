"""The conditional sum of squares (CSS) of a window as a function of the memory a, and its minimum.

Each sum over a window is an entire function of a, so its values at a few Chebyshev nodes determine it. Here
a = centre + radius z, for z in [-1, 1]. A sum of squares mixes rates from a constant to length^(-2a); the tilt
exp(tilt z) centres these rates on zero, which saves a third of the nodes.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import iv

from mcsim.arrays import Floats
from mcsim.kernels.chebyshev import chebyshev
from mcsim.kernels.filters.difference import fractional_weights
from mcsim.kernels.jit import inner


class Nodes(NamedTuple):
    z: Floats
    centre: float
    radius: float
    tilt: float
    to_series: Floats  # from values at the nodes to Chebyshev coefficients
    path: Floats  # k_t = (1 - L)^a 1, times exp(tilt z / 2); a row for each node
    squares: Floats  # the running sums of k^2
    totals: Floats  # and of k


@lru_cache(maxsize=16)
def nodes_for(length: int, bounds: tuple[float, float]) -> Nodes:
    """Enough nodes for windows up to this length: the Chebyshev coefficients of exp(rate z) are 2 I_j(rate)."""
    centre, radius = (bounds[0] + bounds[1]) / 2, (bounds[1] - bounds[0]) / 2
    tilt, rate = 0.8 * radius * np.log(length), radius * (np.log(length) + 1)
    count = next(j for j in range(12, 200, 4) if iv(j, rate) < 1e-9)
    z = -np.cos(np.linspace(0, np.pi, count))
    to_series = np.linalg.inv(np.polynomial.chebyshev.chebvander(z, count - 1)).astype(np.float64)
    path = fractional_weights(centre + radius * z - 1, length) * np.exp(tilt * z / 2)[:, None]
    return Nodes(z, centre, radius, tilt, to_series, path, np.cumsum(path**2, axis=1), np.cumsum(path, axis=1))


@inner
def expand(values: Floats, to_series: Floats, series: Floats) -> None:
    """series = to_series @ values, for a multiple of four nodes. BLAS would wake its threads for each sample."""
    for j in range(len(series)):
        for i in range(series.shape[1]):
            series[j, i] = 0.0
        for n in range(len(values) // 4):
            a, b, c, d = to_series[j, 4 * n], to_series[j, 4 * n + 1], to_series[j, 4 * n + 2], to_series[j, 4 * n + 3]
            for i in range(series.shape[1]):
                pair = a * values[4 * n, i] + b * values[4 * n + 1, i]
                series[j, i] += pair + c * values[4 * n + 2, i] + d * values[4 * n + 3, i]


@inner
def polish(
    series: Floats, square: int, cross: int, norm: int, window: int, tilt: float, low: float, z: float, high: float
) -> tuple[float, float, float]:
    """The minimum in [low, high] of the untilted square - cross^2 / norm, by Newton's method from z.

    The three name rows of `series`; a negative `cross` leaves the second term out. The ratio is formed after
    interpolation, since it is far less smooth than its parts. Returns the place, the value and cross / norm.
    """
    step = value = slope = ratio = ratio_slope = 0.0
    for _ in range(60):
        z += step
        value, slope, curvature = chebyshev(series[square, :, window], z)
        if cross >= 0:
            c, c1, c2 = chebyshev(series[cross, :, window], z)
            n, n1, n2 = chebyshev(series[norm, :, window], z)
            ratio = c / n
            ratio_slope = (c1 - ratio * n1) / n
            value -= ratio * c
            slope -= ratio * (2 * c1 - ratio * n1)
            curvature -= ratio * (2 * c2 - ratio * n2) + 2 * n * ratio_slope**2
        curvature += tilt * (tilt * value - 2 * slope)
        slope -= tilt * value
        low, high = (low, z) if slope > 0 else (z, high)
        step = -slope / curvature
        if not (curvature > 0 and low <= z + step <= high):
            step = (low + high) / 2 - z
            if high - low < 1e-10:
                break
        elif abs(step) < 1e-5:  # the next would be about its square
            break
    return z + step, (value + slope * step / 2) * np.exp(-tilt * z), ratio + ratio_slope * step
