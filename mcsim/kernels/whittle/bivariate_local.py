"""The minimum of the bivariate local Whittle objective that BFGS reaches from a given start."""

import numpy as np

from mcsim.arrays import Complexes, Floats, Mask
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.whittle.bivariate import Expansion, expand, objective, record

MOST_ITERATIONS = 200
LONGEST_D_STEP = 0.1
_LONGEST_BETA_STEP = 1.0


@inner
def _update(inverse: Floats, step: Floats, change: Floats, image: Floats) -> None:
    """The BFGS update of the inverse Hessian, unless the curvature along the step is not positive."""
    curvature = quadratic = 0.0
    for a in range(3):
        image[a] = inverse[a, 0] * change[0] + inverse[a, 1] * change[1] + inverse[a, 2] * change[2]
        curvature += step[a] * change[a]
        quadratic += image[a] * change[a]
    if curvature > 0:
        for a in range(3):
            for b in range(3):
                outer = (1 + quadratic / curvature) * step[a] * step[b]
                inverse[a, b] += (outer - image[a] * step[b] - step[a] * image[b]) / curvature


@kernel
def local_fits(
    y: Complexes,
    x: Complexes,
    plan: Expansion,
    kappa: float,
    start: tuple[float, float, float],
    d_limits: tuple[float, float],
    beta_reach: float,
) -> tuple[Floats, Mask]:
    """Each row's `record`, and whether it ran out of iterations.

    There is no constraint, but a search ends once a d is beyond its limits or beta is `beta_reach` from its start.
    Beta is searched like d1 and d2: taking its best value at each step would lead to another minimum.
    """
    out, unfinished = np.empty((len(x), 7)), np.zeros(len(x), np.bool_)
    parts, series = np.empty((4, x.shape[1])), np.empty((len(plan.terms), 4))
    inverse, step, change, image = np.empty((3, 3)), np.empty(3), np.empty(3), np.empty(3)
    for row in range(len(x)):
        slope = expand(y[row], x[row], plan.terms, parts, series)
        d1, d2, beta = start[0], start[1], start[2] - slope
        here = objective(series, plan.centre, kappa, d1, d2, beta, beta)
        for a in range(3):
            for b in range(3):
                inverse[a, b] = a == b
        for _ in range(MOST_ITERATIONS):
            if max(abs(here.by_d1), abs(here.by_d2), abs(here.by_beta)) < 1e-7:
                break
            for a in range(3):
                step[a] = -(inverse[a, 0] * here.by_d1 + inverse[a, 1] * here.by_d2 + inverse[a, 2] * here.by_beta)
            descent = step[0] * here.by_d1 + step[1] * here.by_d2 + step[2] * here.by_beta
            length = 1 / max(1.0, max(abs(step[0]), abs(step[1])) / LONGEST_D_STEP, abs(step[2]) / _LONGEST_BETA_STEP)
            for _ in range(41):
                new_d1, new_d2, beta = d1 + length * step[0], d2 + length * step[1], here.beta + length * step[2]
                there = objective(series, plan.centre, kappa, new_d1, new_d2, beta, beta)
                if there.value < here.value + 1e-4 * length * descent:
                    break
                length /= 2
            else:
                break
            for a in range(3):
                step[a] *= length
            change[0], change[1] = there.by_d1 - here.by_d1, there.by_d2 - here.by_d2
            change[2] = there.by_beta - here.by_beta
            _update(inverse, step, change, image)
            d1, d2, here = new_d1, new_d2, there
            if min(d1, d2) < d_limits[0] or max(d1, d2) > d_limits[1] or abs(slope + beta - start[2]) > beta_reach:
                break
        else:
            unfinished[row] = True
        record(out[row], d1, d2, slope, here)
    return out, unfinished
