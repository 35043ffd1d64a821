"""`python -m tools.fcvar_limit_law` prints the quantiles that fcvar_rank ships.

With q common trends and b > 1/2, the statistic tends to the limit of tr(e'F (F'F)^-1 F'e), where e is standard normal
(n x q) and F_t = (1 - L)^-b e_(t-1), with a column of ones in the constant case (Johansen and Nielsen 2012).
This is no experiment, because one factorisation serves twelve values of q, and each quantile comes from two lengths.
"""

import numpy as np
from scipy.special import gamma, rgamma
from threadpoolctl import threadpool_limits

from mcsim.arrays import Floats
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.methods.framework.tabulated import MOST_SERIES

_STRENGTHS = (0.51, 0.55, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4, 1.7, 2.0)
_PERCENTS = (0.05, 0.1, 0.5, 1, 2.5, 5, 10, 20, 30, 40, 50, 60, 70, 80, 85, 90, 92.5, 95, 97.5, 99, 99.5, 99.9, 99.95)
_LENGTH, _COARSER = 500, 5  # the second length is 500 / 5
_DRAWS, _BLOCK, _SEED = 100_000, 50, 2020


def traces(e: Floats, fast: Floats, b: float) -> Floats:
    """The traces as (draws, without and with the constant, q), from normals e (draws, q, n) and `fast` (draws, q, q).

    A sum over n dates lacks the part of F that is faster than its step. That part is a share n^(1 - 2b) of F'F, so
    near b = 1/2 no feasible n would do. In the limit it adds a constant c to the diagonal of F'F, and independent
    N(0, c) terms to F'e. With these put back, the error falls as 1/n.
    """
    draws, q, n = e.shape
    F = np.zeros((draws, 1 + q, n))
    F[:, 0] = 1
    F[:, 1:, 1:] = fractional_difference(e.reshape(-1, n), -b).reshape(e.shape)[..., :-1]
    FF, Fe = F @ F.swapaxes(1, 2), F @ e.swapaxes(1, 2)
    if b < 1:
        c = -n * gamma(1 - 2 * b) * rgamma(1 - b) ** 2
        FF[:, 1:, 1:] += c * np.eye(q)
        Fe[:, 1:] += np.sqrt(c) * fast
    out = np.empty((draws, 2, q))
    for constant in (0, 1):
        used = slice(1 - constant, None)
        squares = np.linalg.solve(np.linalg.cholesky(FF[:, used, used]), Fe[:, used]) ** 2
        leading_sums = squares.cumsum(axis=1).cumsum(axis=2)
        out[:, constant] = np.diagonal(leading_sums, -constant, axis1=1, axis2=2)
    return out


def quantiles(draws: int, q: int, strengths: tuple[float, ...], percents: tuple[float, ...]) -> Floats:
    """The limit's quantiles as (percents, strengths, constant, q). Their logarithms are extrapolated in 1/n.

    Both lengths and every b follow the same Brownian motion, so that their differences have little noise.
    """
    rng = np.random.default_rng(_SEED)
    drawn = np.empty((2, len(strengths), draws, 2, q), np.float32)
    for start in range(0, draws, _BLOCK):
        fine, fast = rng.standard_normal((_BLOCK, q, _LENGTH)), rng.standard_normal((_BLOCK, q, q))
        coarse = fine.reshape(_BLOCK, q, -1, _COARSER).sum(axis=3) / np.sqrt(_COARSER)
        drawn[:, :, start : start + _BLOCK] = [[traces(e, fast, b) for b in strengths] for e in (fine, coarse)]
    at_fine, at_coarse = (np.percentile(each, percents, axis=1) for each in drawn)
    extrapolated = at_fine * (at_fine / at_coarse) ** (1 / (_COARSER - 1))
    return np.sort(extrapolated, axis=0)  # noise can swap neighbours in a thin tail


if __name__ == "__main__":
    with threadpool_limits(1):
        table = quantiles(_DRAWS, MOST_SERIES, _STRENGTHS, _PERCENTS)
    print("constant,trends,b", *(f"q{percent:g}" for percent in _PERCENTS), sep=",")
    for constant, q, row in np.ndindex(2, MOST_SERIES, len(_STRENGTHS)):
        values = (f"{value:.5g}" for value in table[:, row, constant, q])
        print(bool(constant), q + 1, _STRENGTHS[row], *values, sep=",")
