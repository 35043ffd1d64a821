"""Subsample versions of the test that sums the regressor after differencing it by the residual's memory."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from mcsim.arrays import Floats, Mask
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.regressions.moments import lagged_products
from mcsim.kernels.windows.css_scan import css_scan
from mcsim.methods.breaks.supremum import DRAWS, Supremum, family_test, stationary
from mcsim.methods.breaks.windows import Fraction, Sweep, check_windows, null_length, sweeps_of
from mcsim.methods.common import transforms
from mcsim.methods.framework.method import Output
from mcsim.methods.framework.simulated import NullLaw
from mcsim.methods.framework.tuning import Alpha, ConstantOrNone, Draws, interval
from mcsim.methods.long_memory.sum_of_squares import BOUNDS, Bounds
from mcsim.options import Seed
from mcsim.processes.cointegration import independent
from mcsim.sampling.batch import Batch, shared

_SHORTEST_WINDOW = 8
_LONGEST_NULL, _LONGEST_QUADRATIC_NULL = 2000, 1000
_MEMORIES = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.5)
_AUTOCORRELATED = (
    "The differenced regressor is autocorrelated. The test assumes white noise, so its p-value can be far off "
    'either way. The hb tests with lags="schwert" allow for this.'
)

_ABOUT = """Wang-Wang-Chan test on {windows} (Kreye 2024).

Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
{own}

`trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
null_d, the d of the whole sample. `draws=0` gives the statistic alone.

Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
each of the `windows`, and `plot()` draws it.
"""


@shared
def _regression(batch: Batch, trend: str) -> tuple[Floats, Floats, Floats]:
    """The whole sample's residual, x and slope. With the residual in place of y, no large sums cancel in a scan."""
    y, x = (transforms.centred(series) if trend == "constant" else series.values for series in batch.series)
    beta = lagged_products(x, y, 0) / lagged_products(x, x, 0)
    return y - beta * x, x, beta


@shared
def _fits(batch: Batch, sweep: Sweep, trend: str, bounds: tuple[float, float]) -> Floats:
    """f, beta, d and delta in each window of a sweep."""
    residual, x, beta = _regression(batch, trend)
    order = -1 if sweep.mirrored else 1
    found = css_scan(residual[:, ::order], x[:, ::order], *sweep.edges(), trend == "constant", bounds)
    found[1] += beta
    return found


def _whole_memory(batch: Batch, trend: str, bounds: tuple[float, float]) -> Floats:
    return _fits(batch, Sweep(0, batch.T), trend, bounds)[2, :, 0]


@shared
def _autocorrelated(batch: Batch, trend: str, bounds: tuple[float, float]) -> Mask:
    """Whether the differenced x fails a Ljung-Box test, or a score test against an AR(1), each at 2.5%.

    The fitted d absorbs most of an AR(1), which the first test then tends to miss.
    """
    T, d = batch.T, np.nan_to_num(_whole_memory(batch, trend, bounds))
    shocks = fractional_difference(_regression(batch, trend)[1], d)
    if trend == "constant":
        path = fractional_weights(d - 1, T)
        shocks -= path * lagged_products(path, shocks, 0) / lagged_products(path, path, 0)
    lags = np.arange(1, min(10, T // 4) + 1)
    covariances = lagged_products(shocks, shocks, lags.size)
    squares = (covariances[:, 1:] / covariances[:, :1]) ** 2
    portmanteau = chdtrc(lags.size - 1, T * (T + 2) * np.sum(squares / (T - lags), axis=1))
    return np.minimum(portmanteau, chdtrc(1, T * squares[:, 0] / (1 - 6 / np.pi**2))) < 0.025


def _null_statistic(batch: Batch, family: str, min_fraction: float, reverse: bool, **fit: Any) -> Floats:
    sweeps = sweeps_of(family, batch.T, min_fraction, reverse=reverse)
    return np.max(np.hstack([_fits(batch, sweep, fit["trend"], fit["bounds"])[0] for sweep in sweeps]) ** 2, axis=1)


def _reversible(
    family: str,
    batch: Batch,
    *,
    min_fraction: Fraction = 0.5,
    reverse: bool = False,
    trend: ConstantOrNone = "constant",
    bounds: Bounds = BOUNDS,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """The shortest window has floor(min_fraction T) observations, and the windows move in steps of one. With
    `reverse`, which the paper's tables need, each is read from its last observation to its first.
    """
    T, bounds = batch.T, interval("bounds", bounds)
    check_windows(family, T, min_fraction, _SHORTEST_WINDOW, "a fit of beta, d and delta")
    sweeps = sweeps_of(family, T, min_fraction, reverse=reverse)
    f, *estimates = np.concatenate([_fits(batch, sweep, trend, bounds) for sweep in sweeps], axis=2)
    best, memory = Supremum(f, sweeps, T), _whole_memory(batch, trend, bounds)

    cap = _LONGEST_QUADRATIC_NULL if family == "backward" and not reverse else _LONGEST_NULL
    options = {"family": family, "min_fraction": min_fraction, "reverse": reverse, "trend": trend, "bounds": bounds}
    null_T = null_length(T, cap, min_fraction, _SHORTEST_WINDOW)
    law = NullLaw(_null_statistic, options, independent, {}, null_T, draws, seed)
    output = law.test_at(best.statistic, memory, _MEMORIES, alpha)
    output.values["null_d"] = memory
    output.values |= zip(("f", "beta", "d", "delta"), map(best.of, (f, *estimates)), strict=True)
    at_bound = f"The memory of x is at an end of bounds=[{bounds[0]:g}, {bounds[1]:g}]. Widen them."
    output.warnings |= stationary(memory) | {
        at_bound: (memory < bounds[0] + 1e-9) | (memory > bounds[1] - 1e-9),
        _AUTOCORRELATED: _autocorrelated(batch, trend, bounds),
    }
    return best.describe(output)


def _moving(
    family: str,
    batch: Batch,
    *,
    min_fraction: Fraction = 0.5,
    trend: ConstantOrNone = "constant",
    bounds: Bounds = BOUNDS,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """The shortest window has floor(min_fraction T) observations, and the windows move in steps of one."""
    return _reversible(
        family, batch, min_fraction=min_fraction, trend=trend, bounds=bounds, alpha=alpha, draws=draws, seed=seed
    )


def _fixed(
    family: str,
    batch: Batch,
    *,
    trend: ConstantOrNone = "constant",
    bounds: Bounds = BOUNDS,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """The windows are fixed; halves meet at floor(T/2)."""
    return _reversible(family, batch, trend=trend, bounds=bounds, alpha=alpha, draws=draws, seed=seed)


wwc_full = family_test("wwc", "full", _fixed, _ABOUT, 2)
wwc_split = family_test("wwc", "split", _fixed, _ABOUT, 2)
wwc_split_star = family_test("wwc", "split_star", _fixed, _ABOUT, 2)
wwc_forward = family_test("wwc", "forward", _moving, _ABOUT, 2)
wwc_backward = family_test("wwc", "backward", _reversible, _ABOUT, 2)
wwc_rolling = family_test("wwc", "rolling", _moving, _ABOUT, 2)
wwc_rolling_star = family_test("wwc", "rolling_star", _moving, _ABOUT, 2)
