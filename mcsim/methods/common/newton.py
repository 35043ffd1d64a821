"""Newton's method within bounds, for many small problems at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mcsim.arrays import Floats, Integers

# From points (n, k) and the problems that they belong to: the values, the gradients and the Hessians.
Objective = Callable[[Floats, Integers], tuple[Floats, Floats, Floats]]
_MOST_TRIALS = 200
_TOLERANCE = 1e-7  # the error after such a step is about its square


def _direction(x: Floats, gradient: Floats, hessian: Floats, lower: Floats, upper: Floats) -> Floats:
    """Newton's step in the parameters that no bound holds. It leads downhill whatever the curvature."""
    free = ~(((x <= lower) & (gradient >= 0)) | ((x >= upper) & (gradient <= 0)))
    hessian = np.where(free[:, :, None] & free[:, None, :], hessian, np.eye(x.shape[1]))
    curvatures, axes = np.linalg.eigh(np.nan_to_num(hessian))
    slopes = np.einsum("nab,na->nb", axes, gradient * free)
    step = -np.einsum("nab,nb->na", axes, slopes / np.maximum(np.abs(curvatures), 1e-12)) * free
    return step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)


def minimise(objective: Objective, start: Floats, lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    """The local minimum from each start (problems, k) and its value, or NaN where the objective is undefined.

    No step is longer than 1, so the parameters should be of about that scale.
    """
    low, high = np.asarray(lower, np.float64), np.asarray(upper, np.float64)
    x, rows = np.clip(start, low, high), np.arange(len(start))
    least, gradient, hessian = objective(x, rows)
    step = _direction(x, gradient, hessian, low, high)
    for _ in range(_MOST_TRIALS):
        rows = rows[np.abs(step[rows]).max(axis=1) > _TOLERANCE]
        if not rows.size:
            break
        trial = np.clip(x[rows] + step[rows], low, high)
        value, gradient, hessian = objective(trial, rows)
        better = value < least[rows]
        x[rows[better]], least[rows[better]] = trial[better], value[better]
        step[rows] = np.where(better[:, None], _direction(trial, gradient, hessian, low, high), step[rows] / 3)
    return np.where(np.isfinite(least)[:, None], np.clip(x + step, low, high), np.nan), least


def whittle(periodogram: Floats, log_g: Floats, scores: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """log mean(I / g) + mean(log g), its gradient, a part of its Hessian, and weights r (n, frequencies).

    `scores` (n, k, frequencies) are the derivatives of log g. The rest of the Hessian is sum_j r_j (log g_j)''.
    """
    ratios = periodogram * np.exp(-log_g)
    mean = ratios.mean(axis=1)
    shares = ratios / (mean[:, None] * ratios.shape[1])
    weights = 1 / ratios.shape[1] - shares
    centre = np.vecdot(scores, shares[:, None])
    covariance = (scores * shares[:, None]) @ scores.mT - centre[:, :, None] * centre[:, None, :]
    return np.log(mean) + log_g.mean(axis=1), np.vecdot(scores, weights[:, None]), covariance, weights
