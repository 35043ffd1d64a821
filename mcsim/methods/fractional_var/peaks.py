"""All the peaks of many functions of one variable, found side by side."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers, Mask

Functions = Callable[[Integers, Floats], Floats]  # the value of the function of each number, at each point
# A point this near to each end brackets a peak in the first or last step. It also keeps the grid off the whole
# numbers, where a likelihood with initial values loses mu, and dips.
_MARGIN = 1e-3
_DELTA = 1e-4  # of the central differences


class Points(NamedTuple):
    """Points (x, y) on the functions with these numbers."""

    function: Integers
    x: Floats
    y: Floats
    is_end: Mask

    def at(self, rows: Integers | Mask) -> "Points":
        return Points(self.function[rows], self.x[rows], self.y[rows], self.is_end[rows])

    def best(self, *keys: Floats | Mask) -> "Points":
        """For each function, the point with the greatest first key, and among those the greatest second."""
        order = np.lexsort((*reversed(keys), self.function))
        return self.at(order[np.diff(self.function[order], append=-1) != 0])


def scan(f: Functions, low: Floats, high: Floats, step: float) -> Points:
    """Each function on a grid between its own ends, in order."""
    inner = low[:, None] + _MARGIN + step * np.arange(np.ceil(np.max(high - low, initial=0) / step))
    grid = np.column_stack([low, inner, high - _MARGIN, high])
    is_wide = high - low > 2 * _MARGIN
    is_used = np.column_stack([np.full(low.size, True), inner < high[:, None] - 2 * _MARGIN, is_wide, high > low])
    function, column = np.nonzero(is_used)
    x = grid[is_used]
    return Points(function, x, f(function, x), (column == 0) | (column == grid.shape[1] - 1))


def peaks(f: Functions, scanned: Points) -> Points:
    """The ends, and the inner peaks to about 1e-8."""
    _, x, y, is_end = scanned
    rises = np.diff(y)
    is_peak = (rises[:-1] > 0) & (rises[1:] <= 0) & np.isfinite(rises[:-1] - rises[1:]) & ~is_end[1:-1]
    top = 1 + np.flatnonzero(is_peak)
    left, right = x[top - 1], x[top + 1]
    up, down = rises[top - 1] / (x[top] - left), rises[top] / (right - x[top])
    vertex = (left + x[top] + (right - left) * up / (up - down)) / 2  # of the parabola through the three
    x, y = x.copy(), y.copy()
    x[top], y[top] = _climb(f, scanned.function[top], vertex, left, right)
    return Points(scanned.function, x, y, is_end).at(np.append(top, np.flatnonzero(is_end)))


def _climb(f: Functions, function: Integers, x: Floats, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Newton's method from x. Where it would leave the bracket, the bracket is halved instead."""
    y, rows = np.empty(x.size), np.arange(x.size)
    while rows.size:
        here = x[rows]
        around = np.concatenate([here - _DELTA, here, here + _DELTA])
        below, value, above = f(np.tile(function[rows], 3), around).reshape(3, -1)
        slope, bend = (above - below) / (2 * _DELTA), (2 * value - above - below) / _DELTA**2
        left[rows[slope > 0]], right[rows[~(slope > 0)]] = here[slope > 0], here[~(slope > 0)]
        target = here + slope / bend
        is_newton = (bend > 0) & (left[rows] <= target) & (target <= right[rows])
        x[rows] = np.where(is_newton, target, (left[rows] + right[rows]) / 2)
        y[rows] = np.where(is_newton, value + slope * (target - here) / 2, value)
        rows = rows[np.abs(x[rows] - here) > np.where(is_newton, _DELTA, 1e-7)]
    return x, y
