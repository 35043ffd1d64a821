"""The exact local Whittle estimate: scan a grid of d, refine each local minimum, keep the lowest.

The objective is R(d) = log sum_j |W_j(d)|^2 - 2 d mean_j log lambda_j, where W(d) is the transform of
(1 - L)^d (x + level(d)). The level is `low` up to d = 1/2 and `high` from 3/4, joined by a cosine.
"""

from typing import NamedTuple

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.filters.filter_bank import LOWEST_D, ORDERS, Band
from mcsim.kernels.filters.filtered_fourier import apply_bank, bank_weights, difference, whole_order
from mcsim.kernels.jit import kernel
from mcsim.kernels.whittle.scan import STEPS, Scan, scan


class _Work(NamedTuple):
    X: Floats
    Y: Floats
    weights: Floats
    sums: Floats
    W: Floats  # (derivative, real or imaginary, frequency)
    ones_X: Floats  # the first differences of a series of ones
    ones_W: Floats


@kernel
def low_share(d: float) -> float:
    """The weight of the sample mean, against the first observation, in the level of Shimotsu (2010)."""
    return (1 + np.cos(4 * np.pi * min(max(d, 0.5), 0.75))) / 2


@kernel
def _objective(
    d: float, w: Complexes, states: Floats, low: float, high: float, mean_log: float, band: Band, work: _Work
) -> tuple[float, float, float]:
    """R(d) and its first two derivatives."""
    X, Y, weights, sums, W, ones_X, ones_W = work
    order = whole_order(d)
    difference(w, states, high + low_share(d) * (low - high), order, band, X, Y)
    bank_weights(d - order, band.bank.series, weights)
    for k in range(3):
        apply_bank(weights[k], 0.0 if k else 1.0, X, Y, band, sums, W[k])
    if low != high and 0.5 < d < 0.75:  # the level moves with d
        for k in range(2):
            apply_bank(weights[k], 0.0 if k else 1.0, ones_X, band.bank.constant[1], band, sums, ones_W[k])
        speed = -2 * np.pi * np.sin(4 * np.pi * d) * (low - high)
        bend = -8 * np.pi**2 * np.cos(4 * np.pi * d) * (low - high)
        for part in range(2):
            for j in range(w.size):
                W[1, part, j] += speed * ones_W[0, part, j]
                W[2, part, j] += 2 * speed * ones_W[1, part, j] + bend * ones_W[0, part, j]
    total = first = second = 0.0
    for part in range(2):
        for j in range(w.size):
            total += W[0, part, j] ** 2
            first += 2 * W[0, part, j] * W[1, part, j]
            second += 2 * (W[1, part, j] ** 2 + W[0, part, j] * W[2, part, j])
    slope = first / total
    return np.log(total) - 2 * d * mean_log, slope - 2 * mean_log, second / total - slope**2


@kernel
def _start(grid: Floats, i: int) -> float:
    """Where a smooth objective has its minimum, in steps from the grid's local minimum i; otherwise 0."""
    if i < 2 or i > grid.size - 3:
        return 0.0
    near, far = grid[i + 1] - grid[i - 1], grid[i + 2] - grid[i - 2]
    bend, far_bend = grid[i + 1] + grid[i - 1] - 2 * grid[i], grid[i + 2] + grid[i - 2] - 2 * grid[i]
    third, fourth = far / 2 - near, far_bend - 4 * bend
    if not abs(third) + abs(fourth) < bend / 2:
        return 0.0
    first, second = near / 2 - third / 6, bend - fourth / 12
    offset = -first / second
    for _ in range(2):
        offset = -(first + offset**2 * (third / 2 + offset * fourth / 6)) / second
    return offset


@kernel
def exact_whittle(
    w: Complexes,
    states: Floats,
    low: Floats,
    high: Floats,
    lower: Floats,
    upper: Floats,
    mean_log: float,
    band: Band,
    plan: Scan,
) -> tuple[Floats, Floats]:
    """For each row, the d in [lower, upper] with the least R(d), and that R; NaN and infinity if none is finite."""
    rows, m = w.shape
    size = band.bank.rates.size
    X, Y, ones_X = np.empty((2, m)), np.empty(size), np.empty((2, m))
    weights, sums = np.empty((3, size)), np.empty((4, max(m, size)))
    work = _Work(X, Y, weights, sums, np.empty((3, 2, m)), ones_X, np.empty((2, 2, m)))
    terms, grid = np.empty(plan.table.shape[1]), np.empty(ORDERS * STEPS + 1)
    at_low, of_ones = np.empty(STEPS + 1), np.empty(STEPS + 1)
    for j in range(m):
        ones_X[0, j], ones_X[1, j] = band.z[j].real, band.z[j].imag
    scan(ones_X, band.bank.constant[1], band, plan, sums, terms, of_ones)

    estimates, least = np.empty(rows), np.empty(rows)
    for row in range(rows):
        estimates[row], least[row] = np.nan, np.inf
        if not lower[row] <= upper[row]:
            continue
        for order in range(ORDERS):
            difference(w[row], states[row], high[row] if order else low[row], order, band, X, Y)
            scan(X, Y, band, plan, sums, terms, grid[order * STEPS :])
        if low[row] != high[row]:  # S is quadratic in the level
            difference(w[row], states[row], low[row], whole_order(1.0), band, X, Y)
            scan(X, Y, band, plan, sums, terms, at_low)
            for i in range(STEPS // 4):
                c = low_share(0.5 + i / STEPS)
                blend = (1 - c) * grid[STEPS + i] + c * at_low[i]
                grid[STEPS + i] = blend - c * (1 - c) * (low[row] - high[row]) ** 2 * of_ones[i]
        for i in range(grid.size):
            grid[i] = np.log(max(grid[i], 1e-300)) - 2 * (LOWEST_D + i / STEPS) * mean_log

        first = int(np.floor((lower[row] - LOWEST_D) * STEPS))
        last = int(np.ceil((upper[row] - LOWEST_D) * STEPS))
        for i in range(first, last + 1):
            if (i > first and grid[i - 1] <= grid[i]) or (i < last and grid[i + 1] < grid[i]):
                continue
            left = max(LOWEST_D + (i - 1) / STEPS, lower[row])
            right = min(LOWEST_D + (i + 1) / STEPS, upper[row])
            d = min(max(LOWEST_D + (i + _start(grid, i)) / STEPS, left), right)
            d, value = _refine(d, left, right, w[row], states[row], low[row], high[row], mean_log, band, work)
            for end in (lower[row], upper[row]):
                d = end if abs(d - end) < 1e-12 else d  # a point of the grid may miss a bound by rounding
            if value < least[row]:
                estimates[row], least[row] = d, value
    return estimates, least


@kernel
def _refine(
    d: float,
    left: float,
    right: float,
    w: Complexes,
    states: Floats,
    low: float,
    high: float,
    mean_log: float,
    band: Band,
    work: _Work,
) -> tuple[float, float]:
    """A minimum in [left, right] no higher than R(d), and its value: Newton's method, with bisection."""
    best, least = d, np.inf
    ends = left, right
    for _ in range(100):
        value, slope, curvature = _objective(d, w, states, low, high, mean_log, band, work)
        step = -slope / curvature if curvature > 0 else -np.sign(slope)
        if value <= least + 1e-12:
            best, least = d, value
            if curvature > 0 and abs(slope * step) < 1e-10:  # the error after this step is about its square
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
        d = min(max(d + step, ends[0]), ends[1])
        if not (left < d < right or (d in ends and left <= d <= right and value == least)):
            d = (left + right) / 2
    return best, least
