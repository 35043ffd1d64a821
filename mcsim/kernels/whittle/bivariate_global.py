"""The least value of the bivariate local Whittle objective on the triangle low <= d1, d1 + gap <= d2 <= high.

Beta takes its best value at each (d1, d2). A grid finds the basins, and Newton's method polishes each that could
hold the least value.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.whittle.bivariate import IMAG, REAL, XX, YY, Expansion, Point, best_beta, expand, objective, record

_SPACING = 0.02
_RIVAL = 1.05  # polishing lowers a node's determinant by far less than this factor
_DIFFERENCE = 1e-6
_LEAST_CURVATURE = 0.05


class Triangle(NamedTuple):
    """Node (i, k), for i <= k, is (d1[i], d2[k]). `cos` and `sin` are those of its phase, by k - i."""

    d1: Floats
    d2: Floats
    kappa: float
    cos: Floats
    sin: Floats


@lru_cache(maxsize=16)
def triangle(low: float, high: float, gap: float, kappa: float) -> Triangle:
    nodes = 2 + int((high - gap - low) / _SPACING)
    d1, d2 = np.linspace(low, high - gap, nodes), np.linspace(low + gap, high, nodes)
    return Triangle(d1, d2, kappa, np.cos(kappa * (d2 - low)), np.sin(kappa * (d2 - low)))


@inner
def _sums(coefficients: Floats, first: float, spacing: float, out: Floats) -> None:
    """One of the four power series, at evenly spaced points."""
    for i in range(out.size):
        out[i] = 0.0
    for k in range(coefficients.size - 1, -1, -1):
        coefficient = coefficients[k]
        for i in range(out.size):
            out[i] = out[i] * (first + spacing * np.int32(i)) + coefficient  # a 32-bit index vectorises


@inner
def _scan(series: Floats, centre: float, grid: Triangle, lower: float, upper: float, sums: Floats, out: Floats) -> None:
    """Put the determinant at node (i, k) in out[i + 1, k + 1]."""
    n, spacing = grid.d1.size, grid.d1[1] - grid.d1[0]
    for index, part in enumerate((YY, REAL, XX)):
        _sums(series[:, part], 2 * grid.d1[0] - centre, 2 * spacing, sums[index, :n])
    for index, part in enumerate((REAL, IMAG, XX)):
        _sums(series[:, part], grid.d1[0] + grid.d2[0] - centre, spacing, sums[3 + index])
    _sums(series[:, XX], 2 * grid.d2[0] - centre, 2 * spacing, sums[6, :n])
    for i in range(n):
        a0, a1, a2 = sums[0, i], sums[1, i], sums[2, i]
        p, q, s, c22, target = sums[3, 2 * i :], sums[4, 2 * i :], sums[5, 2 * i :], sums[6, i:], out[i + 1, i + 1 :]
        for k in range(n - i):
            g, h = p[k] * grid.cos[k] + q[k] * grid.sin[k], s[k] * grid.cos[k]
            beta = best_beta(a1, a2, g, h, c22[k], lower, upper)
            target[k] = (a0 - 2 * beta * a1 + beta**2 * a2) * c22[k] - (g - beta * h) ** 2


@inner
def _newton_step(
    grid: Triangle, d1: float, d2: float, here: Point, h11: float, h12: float, h22: float
) -> tuple[float, float]:
    """The step to the least point in the triangle of the quadratic model, once that is made convex."""
    shift = max(_LEAST_CURVATURE - (h11 + h22) / 2 + np.sqrt((h11 - h22) ** 2 / 4 + h12**2), 0.0)
    h11, h22, g1, g2 = h11 + shift, h22 + shift, here.by_d1, here.by_d2
    step1, step2 = (h12 * g2 - h22 * g1) / (h11 * h22 - h12**2), (h12 * g1 - h11 * g2) / (h11 * h22 - h12**2)
    left, right, bottom, top = grid.d1[0] - d1, grid.d1[-1] - d1, grid.d2[0] - d2, grid.d2[-1] - d2
    if step1 >= left and step2 <= top and step2 - step1 >= bottom - left:
        return step1, step2
    least = np.inf
    for from1, from2, along1, along2 in ((left, bottom, 0.0, 1.0), (left, top, 1.0, 0.0), (left, bottom, 1.0, 1.0)):
        slope = along1 * (g1 + h11 * from1 + h12 * from2) + along2 * (g2 + h12 * from1 + h22 * from2)
        length = min(max(-slope / (along1 * h11 + 2 * along1 * along2 * h12 + along2 * h22), 0.0), right - left)
        to1, to2 = from1 + length * along1, from2 + length * along2
        value = to1 * (g1 + h11 * to1 / 2) + to2 * (g2 + h22 * to2 / 2) + h12 * to1 * to2
        if value < least:
            least, step1, step2 = value, to1, to2
    return step1, step2


@inner
def _polish(
    series: Floats, centre: float, grid: Triangle, lower: float, upper: float, d1: float, d2: float
) -> tuple[float, float, Point]:
    """Go downhill from (d1, d2) to a minimum in the triangle. The Hessian is from differences of the gradient."""
    here = objective(series, centre, grid.kappa, d1, d2, lower, upper)
    for _ in range(100):
        first = objective(series, centre, grid.kappa, d1 - _DIFFERENCE, d2, lower, upper)
        second = objective(series, centre, grid.kappa, d1, d2 + _DIFFERENCE, lower, upper)
        h11, h22 = (here.by_d1 - first.by_d1) / _DIFFERENCE, (second.by_d2 - here.by_d2) / _DIFFERENCE
        step1, step2 = _newton_step(grid, d1, d2, here, h11, (second.by_d1 - here.by_d1) / _DIFFERENCE, h22)
        while max(abs(step1), abs(step2)) > 1e-9:
            there = objective(series, centre, grid.kappa, d1 + step1, d2 + step2, lower, upper)
            if there.value <= here.value + 1e-13:  # the last steps gain less than rounding error
                break
            step1, step2 = step1 / 2, step2 / 2
        else:
            break
        d1, d2, here = d1 + step1, d2 + step2, there
    return d1, d2, here


@kernel
def global_fits(y: Complexes, x: Complexes, plan: Expansion, grid: Triangle, bounds: tuple[float, float]) -> Floats:
    """Each row's `record`, with beta within its bounds."""
    n = grid.d1.size
    out, parts, series = np.full((len(x), 7), np.nan), np.empty((4, x.shape[1])), np.empty((len(plan.terms), 4))
    sums, nodes = np.empty((7, 2 * n - 1)), np.full((n + 2, n + 2), np.inf)
    for row in range(len(x)):
        slope = expand(y[row], x[row], plan.terms, parts, series)
        lower, upper = bounds[0] - slope, bounds[1] - slope
        _scan(series, plan.centre, grid, lower, upper, sums, nodes)
        lowest = least = np.inf
        for i in range(1, n + 1):
            for k in range(i, n + 1):
                lowest = min(lowest, nodes[i, k])
        for i in range(1, n + 1):
            for k in range(i, n + 1):
                value = nodes[i, k]
                if not value <= _RIVAL * lowest or value > min(nodes[i - 1, k - 1], nodes[i + 1, k + 1]):
                    continue
                if value <= min(nodes[i - 1, k], nodes[i + 1, k], nodes[i, k - 1], nodes[i, k + 1]):
                    d1, d2, point = _polish(series, plan.centre, grid, lower, upper, grid.d1[i - 1], grid.d2[k - 1])
                    if point.value < least:
                        least = point.value
                        record(out[row], d1, d2, slope, point)
    return out
