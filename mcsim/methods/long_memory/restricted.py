"""Exact local Whittle by restricted likelihood: the level, the trend and any waves are integrated out.

Removing them first would take some of the memory with them, and the weighted level of `elw` gives its objective a
second minimum near d = 1/2. This objective has neither fault. With n = 2m + 1 real ordinates of (1 - L)^d x at
j = 0..m, Z those of the k filtered terms, and RSS the residual sum of squares of x on Z, it is

    (n - k) log RSS + log det Z'Z - 2d (2 sum_(j=1..m) log(2 sin(lambda_j / 2)) - log T).

The last term is the part of the filter's log determinant that falls in the band. Over all frequencies it is zero.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import polynomial

from mcsim.arrays import Floats
from mcsim.methods.common import transforms
from mcsim.sampling.batch import Series

BOUNDS = (-0.5, 2.5)
_STEP = 0.1
_GRID = np.linspace(*BOUNDS, 31)
_AROUND = np.arange(-2, 3)  # the steps from a point of the grid through which a quartic is laid
_TO_QUARTIC = np.linalg.inv(polynomial.polyvander(_AROUND, 4))


def _ordinates(series: Series, m: int) -> Floats:
    """At each d of the grid, the real ordinates of each filtered row, as (grid, rows, 2m + 1)."""
    level = [transforms.mean_of(series)]
    w = np.array([transforms.differenced_fouriers([series], np.full(series.reps, d), 0, m, level)[0] for d in _GRID])
    return np.concatenate([w[..., :1].real / np.sqrt(2), w[..., 1:].real, w[..., 1:].imag], axis=-1)


@lru_cache(maxsize=8)
def _trend_ordinates(T: int, m: int) -> Floats:
    return _ordinates(Series(transforms.polynomials(T, "linear")), m)


def _least(objective: Floats) -> tuple[Floats, Floats]:
    """For each column, the d with the least objective, and the second derivative there."""
    best = np.nan_to_num(objective, nan=np.inf).argmin(axis=0)
    centre = np.clip(best, 2, len(_GRID) - 3)
    quartic = _TO_QUARTIC @ np.take_along_axis(objective, centre + _AROUND[:, None], axis=0)
    slope, curve = (polynomial.polyder(quartic, order) for order in (1, 2))
    x = start = (best - centre).astype(np.float64)
    for _ in range(5):
        step = polynomial.polyval(x, slope, tensor=False) / np.abs(polynomial.polyval(x, curve, tensor=False))
        x = np.clip(x - step, np.maximum(start - 1, -2), np.minimum(start + 1, 2))
    return np.round(_GRID[centre] + _STEP * x, 12), polynomial.polyval(x, curve, tensor=False) / _STEP**2


def restricted_fit(series: Series, m: int, waves: Floats | None = None) -> tuple[Floats, Floats]:
    """d within `BOUNDS`, and its standard error from the curvature. `waves` (terms, T) join the trend."""
    series, terms = transforms.detrended(series, "linear"), _trend_ordinates(series.T, m)
    if waves is not None:
        terms = np.concatenate([terms, _ordinates(Series(waves), m)], axis=1)
    x, (Q, R) = _ordinates(series, m), np.linalg.qr(terms.mT)
    residuals = x - x @ Q @ Q.mT
    determinant = 2 * np.log(np.abs(np.diagonal(R, axis1=1, axis2=2))).sum(axis=1)
    in_band = 2 * np.log(2 * np.sin(transforms.frequencies(series.T, m) / 2)).sum() - np.log(series.T)
    objective = (2 * m + 1 - terms.shape[1]) * np.log(np.vecdot(residuals, residuals))
    d, curvature = _least(objective + (determinant - 2 * _GRID * in_band)[:, None])
    return np.where(transforms.has_signal(series, m), d, np.nan), np.sqrt(2 / np.abs(curvature))
