"""The exact local Whittle estimate: scan a grid of d, refine each local minimum, keep the lowest.

The objective is R(d) = log sum_j |W_j(d)|^2 - 2 d mean_j log lambda_j, where W(d) is the transform of
(1 - L)^d (x + level(d)). The level is `low` up to d = 1/2 and `high` from 3/4, joined by a cosine.
`objective` gives exp R(d) as a polynomial for each whole number of differences, so the search sees no data.
"""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.blas import product
from mcsim.kernels.chebyshev import chebyshev
from mcsim.kernels.filters.filter_bank import HIGHEST_D, LOWEST_D, ORDERS
from mcsim.kernels.jit import in_place, inner
from mcsim.kernels.whittle.objective import ObjectiveSetup, objective_series

_STEPS = 20  # of the grid, in one unit of d
_ROWS = 64  # fitted at once, so that their terms stay in the cache
# The versions of a series are its 0, 1 and 2 differences. If the level moves with d, these two follow:
_AT_LOW, _OF_GAP = ORDERS, ORDERS + 1  # one difference at the low level, and of a constant low - high
_ORDERS = np.array([*range(ORDERS), 1])


@inner
def _objective(d: float, series: Floats) -> tuple[float, float, float]:
    """exp R(d) and its first two derivatives in 2 d."""
    order = (d > 0.5) + (d > ORDERS - 1.5)
    z = 2 * (d - order)
    value, slope, curve = chebyshev(series[order], z)
    if len(series) == ORDERS or not 0.5 < d < 0.75:
        return value, slope, curve
    # A sum of squares is quadratic in the level, and so in the share c of the low one: value + c b + c^2 a.
    a, a1, a2 = chebyshev(series[_OF_GAP], z)
    b, b1, b2 = chebyshev(series[_AT_LOW], z)
    b, b1, b2 = b - value - a, b1 - slope - a1, b2 - curve - a2
    cosine = np.cos(4 * np.pi * d)
    c, c1, c2 = (1 + cosine) / 2, -np.pi * np.sin(4 * np.pi * d), -2 * np.pi**2 * cosine
    by_c = b + 2 * c * a
    curve += c * (b2 + c * a2) + c2 * by_c + 2 * c1 * (b1 + 2 * c * a1 + c1 * a)
    return value + c * (b + c * a), slope + c * (b1 + c * a1) + c1 * by_c, curve


@inner
def _refine(d: float, left: float, right: float, series: Floats) -> tuple[float, float]:
    """A minimum in [left, right] no higher than at d, and its value: Newton's method, with bisection."""
    best, least = d, np.inf
    start, end = left, right
    for _ in range(100):
        value, slope, curve = _objective(d, series)
        step = -slope / (2 * curve) if curve > 0 else -1.0 if slope > 0 else 1.0
        if value <= least + 1e-12 * abs(least):
            best, least = d, value
            if curve > 0 and abs(slope * step) < 1e-11 * value:  # the error after this step is about its square
                return min(max(d + step, left), right), value
            downhill_left = slope > 0
        else:
            downhill_left = d > best
        if downhill_left:
            right = d
        else:
            left = d
        if right - left < 1e-14:
            break
        d = min(max(d + step, start), end)
        if not (left < d < right or (left <= d <= right and value == least and not start < d < end)):
            d = (left + right) / 2
    return best, least


@in_place
def _search(series: Floats, grids: Floats, lower: Floats, upper: Floats, estimates: Floats, least: Floats) -> None:
    """`grids` holds the objective of each row on the grid of d, but where the level moves."""
    for row in range(len(grids)):
        estimates[row], least[row] = np.nan, np.inf
        lowest = LOWEST_D if lower[row] < LOWEST_D else lower[row]
        highest = HIGHEST_D if upper[row] > HIGHEST_D else upper[row]
        if not lowest <= highest:
            continue
        grid, own = grids[row], series[row]
        for i in range(_STEPS, _STEPS + _STEPS // 4 if len(own) > ORDERS else 0):
            grid[i] = _objective(LOWEST_D + i / _STEPS, own)[0]
        first = int(np.floor((lowest - LOWEST_D) * _STEPS))
        last = int(np.ceil((highest - LOWEST_D) * _STEPS))
        for i in range(first, last + 1):
            if (i > first and not grid[i] < grid[i - 1]) or (i < last and not grid[i] <= grid[i + 1]):
                continue
            left = max(LOWEST_D + (i - 1) / _STEPS, lowest)
            right = min(LOWEST_D + (i + 1) / _STEPS, highest)
            d, value = _refine(min(max(LOWEST_D + i / _STEPS, left), right), left, right, own)
            if value < least[row]:  # a point of the grid may miss a bound by rounding
                estimates[row] = lowest if d < lowest + 1e-12 else highest if d > highest - 1e-12 else d
                least[row] = value


@cache
def _to_grid(degrees: int) -> Floats:
    """From the series of all orders, one after another, to the values on the grid."""
    out = np.zeros((ORDERS, degrees, ORDERS * _STEPS + 1))
    values = chebvander(np.linspace(-1, 1, _STEPS + 1), degrees - 1).T
    for order in range(ORDERS):
        out[:, :, order * _STEPS] = 0
        out[order, :, order * _STEPS : (order + 1) * _STEPS + 1] = values
    return out.reshape(ORDERS * degrees, -1)


@lru_cache(maxsize=256)
def _scales(mean_log: float) -> Floats:
    """What turns the objective of each version into exp R, and last what scales a gap between the levels."""
    return np.append(np.exp(-2 * mean_log * _ORDERS), np.exp(-mean_log))


@in_place
def _scale(unscaled: Floats, scales: Floats, low: Floats, high: Floats, of_ones: Floats, series: Floats) -> None:
    for row in range(len(series)):
        gap = (low[row] - high[row]) * scales[_OF_GAP]
        for version in range(series.shape[1]):
            own, scale = (of_ones, gap * gap) if version == _OF_GAP else (unscaled[row, version], scales[version])
            for k in range(own.size):
                series[row, version, k] = scale * own[k]


def _series(w: Complexes, states: Floats, low: Floats, high: Floats, plan: ObjectiveSetup) -> Floats:
    """The Chebyshev series of exp R for each version, as (rows, versions, degree)."""
    moves = bool(np.count_nonzero(low != high))
    levels = np.array([low, high, high, low][: ORDERS + moves])
    unscaled = objective_series(w, states, _ORDERS[: len(levels)], levels, plan)
    series = np.empty((len(w), ORDERS + 2 * moves, plan.of_ones.size))
    _scale(unscaled, _scales(plan.mean_log), low, high, plan.of_ones, series)
    return series


def exact_whittle(
    w: Complexes, states: Floats, low: Floats, high: Floats, lower: Floats, upper: Floats, plan: ObjectiveSetup
) -> tuple[Floats, Floats]:
    """For each row, the d with the least R(d), and exp R there; NaN and infinity if none is finite.

    It is sought in [lower, upper], as far as the filter bank reaches.
    """
    if len(w) > _ROWS:
        parts = (slice(start, start + _ROWS) for start in range(0, len(w), _ROWS))
        fits = [exact_whittle(w[i], states[i], low[i], high[i], lower[i], upper[i], plan) for i in parts]
        return np.concatenate([d for d, _ in fits]), np.concatenate([least for _, least in fits])
    estimates, least = np.empty(len(w)), np.empty(len(w))
    if len(w):
        series = _series(w, states, low, high, plan)
        grids = product(series[:, :ORDERS].reshape(len(series), -1), _to_grid(series.shape[2]))
        _search(series, grids, lower, upper, estimates, least)
    return estimates, least
