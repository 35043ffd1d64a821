"""A quasi-Newton search in a box, for many small problems at once, which needs no derivatives."""

from collections.abc import Callable

import numpy as np

from mcsim.arrays import Floats, Integers

# From points (problems, k) and the samples that they belong to: the values, which are on the scale of -2 loglik.
Deviance = Callable[[Floats, Integers], Floats]
_MOST_TRIALS = 300
_LONGEST_STEP = 0.2  # so that a search stays on its own peak
_SMALL_GAIN = 1e-4
_LAG_WEIGHT = 0.002  # a search that lags behind its sample's best needs less precision
_SAME_PEAK = 0.05  # such a search ends if it aims this near to where the best one does
_SLOPE_STEP, _CURVATURE_STEP = 1e-6, 1e-4


def _around(deviance: Deviance, x: Floats, samples: Integers, moves: Floats) -> Floats:
    """The values (problems, moves) at each point plus each move."""
    points = x[:, None] + moves
    return deviance(points.reshape(-1, x.shape[1]), samples.repeat(points.shape[1])).reshape(points.shape[:2])


def _value_and_slope(deviance: Deviance, x: Floats, samples: Integers) -> tuple[Floats, Floats]:
    """By forward differences. The first coordinate moves last, since a likelihood keeps its work for one d."""
    k = x.shape[1]
    values = _around(deviance, x, samples, _SLOPE_STEP * np.eye(k + 1, k)[::-1])
    slope = (values[:, :0:-1] - values[:, :1]) / _SLOPE_STEP
    is_defined = np.isfinite(slope.sum(axis=1))
    return np.where(is_defined, values[:, 0], np.inf), np.where(is_defined[:, None], slope, 0.0)


def _newton_step(x: Floats, slope: Floats, hessian: Floats, lower: Floats, upper: Floats) -> Floats:
    """The step in the coordinates that no bound holds. It does not lead out of the box at once."""
    at_lower, at_upper = x <= lower, x >= upper
    is_held = (at_lower & (slope > 0)) | (at_upper & (slope < 0))
    while True:
        reduced = np.where(is_held[:, :, None] | is_held[:, None, :], np.eye(x.shape[1]), hessian)
        step = -np.linalg.solve(reduced, np.where(is_held, 0.0, slope)[..., None])[..., 0]
        is_blocked = ~is_held & ((at_lower & (step < 0)) | (at_upper & (step > 0)))
        if not is_blocked.any():
            return step
        is_held |= is_blocked


def _updated(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, with Powell's damping to keep the matrix positive definite."""
    expected = np.vecdot(hessian, step[:, None])
    curvature, seen = np.vecdot(step, expected)[:, None], np.vecdot(step, change)[:, None]
    share = np.where(seen < 0.2 * curvature, 0.8 * curvature / (curvature - seen), 1.0)
    change = share * change + (1 - share) * expected
    gained = change[:, :, None] * (change / np.vecdot(step, change)[:, None])[:, None]
    return hessian + gained - expected[:, :, None] * (expected / curvature)[:, None]


def best_of_each(values: Floats, samples: Integers) -> Integers:
    """The place of the least value of each sample 0, 1, ..."""
    order = np.lexsort((values, samples))
    return order[np.unique(samples[order], return_index=True)[1]]


def descend(
    deviance: Deviance, start: Floats, samples: Integers, hessian: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The local minimum from each start, and its value, which is inf if a better start leads there too.

    `hessian` is a positive definite guess at the start's. Every sample from 0 up must have a start.
    """
    x, hessian, rows = start.copy(), hessian.copy(), np.arange(len(start))
    least, slope = _value_and_slope(deviance, x, samples)
    reach = np.full(len(x), _LONGEST_STEP)
    for _ in range(_MOST_TRIALS):
        step = _newton_step(x[rows], slope[rows], hessian[rows], lower, upper)
        aims, leaders = x.copy(), best_of_each(least, samples)[samples[rows]]
        aims[rows] += step
        is_repeat = (rows != leaders) & (np.abs(aims[rows] - aims[leaders]).max(axis=1) < _SAME_PEAK)
        least[rows[is_repeat]] = np.inf
        goes_on = -np.vecdot(slope[rows], step) > _SMALL_GAIN + _LAG_WEIGHT * (least[rows] - least[leaders]) ** 2
        goes_on &= reach[rows] > _SLOPE_STEP
        rows, step = rows[goes_on], step[goes_on]
        if not rows.size:
            break
        here = x[rows]
        room = np.minimum(np.where(step > 0, upper - here, here - lower) + 1e-12, reach[rows, None])
        step /= np.maximum((np.abs(step) / room).max(axis=1, keepdims=True), 1)
        trial = np.clip(here + step, lower, upper)
        value, new_slope = _value_and_slope(deviance, trial, samples[rows])
        is_better, length = value < least[rows], np.abs(step).max(axis=1)
        # A wild value, or a step within the error of the slopes, says nothing about the curvature here.
        tells = (value < least[rows] + 10) & (length > _SLOPE_STEP)
        hessian[rows[tells]] = _updated(hessian[rows], step, new_slope - slope[rows])[tells]
        reach[rows] = np.where(is_better, np.minimum(2 * reach[rows], _LONGEST_STEP), length / 3)
        moved = rows[is_better]
        x[moved], least[moved], slope[moved] = trial[is_better], value[is_better], new_slope[is_better]
    step = _newton_step(x, slope, hessian, lower, upper)
    is_safe = -np.vecdot(slope, step) <= _SMALL_GAIN  # so that the last step needs no trial
    return np.clip(x + step * is_safe[:, None], lower, upper), least


def derivatives(deviance: Deviance, x: Floats, samples: Integers) -> tuple[Floats, Floats]:
    """The gradient and the Hessian at each point, by central differences."""
    k = x.shape[1]
    i, j = np.triu_indices(k)
    moves = _CURVATURE_STEP * np.maximum(np.eye(k)[i], np.eye(k)[j])
    values = _around(deviance, x, samples, np.vstack([moves, -moves, np.zeros(k)]))
    ahead, behind = values[:, : i.size], values[:, i.size : -1]
    along = np.empty((len(x), k, k))  # the curvature along one coordinate, or along the sum of two
    along[:, i, j] = along[:, j, i] = (ahead + behind - 2 * values[:, -1:]) / _CURVATURE_STEP**2
    own = np.diagonal(along, axis1=1, axis2=2)
    hessian = np.where(np.eye(k, dtype=bool), along, (along - own[:, :, None] - own[:, None, :]) / 2)
    return (ahead - behind)[:, i == j] / (2 * _CURVATURE_STEP), hessian
