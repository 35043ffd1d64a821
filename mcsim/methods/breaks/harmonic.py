"""Subsample versions of the test that regresses a differenced residual on its harmonically weighted past."""

from typing import Annotated, Any, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.windows.harmonic_scan import harmonic_scan
from mcsim.methods.breaks.supremum import DRAWS, Supremum, family_test, stationary
from mcsim.methods.breaks.windows import Fraction, Sweep, check_windows, null_length, sweeps_of
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import MOST_SERIES, Output
from mcsim.methods.framework.simulated import NullLaw
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Draws, Exponent, KnownMemory, bandwidth, schwert
from mcsim.options import Seed, Within
from mcsim.processes.cointegration import independent
from mcsim.sampling.batch import Batch, Series, shared

Lags = Annotated[int, Within(0, 50)] | Literal["schwert"]
Residuals = Literal["differenced", "levels"]
Scan = Literal["all", "last"]
_LONGEST_NULL = 1000
_MEMORIES = (0.4, 0.5, 0.6, 0.8, 1.0, 1.25, 1.5, 1.75)
_WRONG_SIGN = (
    "The test rejects with t > 0, which is no sign of cointegration: d is too small, or the shocks are "
    "autocorrelated. Check d, or add lags."
)

_ABOUT = """Hassler-Breitung test on {windows} (Rodrigues, Sibbertsen and Voges 2019).

Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
statistic is the largest t^2; only t < 0 points to cointegration.
{own}

On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
each of them too. `draws=0` gives the statistic alone.

The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
t^2 and t in each of the `windows`, and `plot()` draws the path.
"""


@shared
def _from_zero(series: Series) -> Series:
    return Series(series.values - series.values[:, :1])


def regressor_memory(batch: Batch, d: float | None, m: int) -> Floats:
    """The known d, or else its estimate. Under cointegration y has the memory of x, so x alone is used."""
    if d is not None:
        return np.full(batch.reps, d)
    return fits.average_elw([_from_zero(series) for series in batch.series[1:]], m, "none", None)


@shared
def _differenced(batch: Batch, d: float | None, m: int, mirrored: bool) -> Floats:
    order = regressor_memory(batch, d, m) if d is None else np.array([d])
    columns = [series.values[:, :: -1 if mirrored else 1] for series in batch.series]
    # An undefined d fails its own sample, and must not spoil the filter of the others.
    return np.stack([fractional_difference(x - x[:, :1], np.nan_to_num(order)) for x in columns])


@shared
def _level_residuals(batch: Batch) -> Floats:
    y, *x = (transforms.centred(series) for series in batch.series)
    return y - transforms.combine(x, fits.slope(batch, None))


@shared
def t_ratios(batch: Batch, sweep: Sweep, d: float | None, m: int, lags: int, robust: bool, residuals: str) -> Floats:
    """The t-ratio in each window of a sweep."""
    if residuals == "differenced":
        return harmonic_scan(_differenced(batch, d, m, sweep.mirrored), None, *sweep.edges(), lags, robust)
    u = _level_residuals(batch)[None, :, :: -1 if sweep.mirrored else 1]
    return harmonic_scan(u, np.nan_to_num(regressor_memory(batch, d, m)), *sweep.edges(), lags, robust)


def _path(batch: Batch, family: str, min_fraction: float, scan: str, **fit: Any) -> tuple[tuple[Sweep, ...], Floats]:
    sweeps = sweeps_of(family, batch.T, min_fraction, last=scan == "last")
    settings = [fit[name] for name in ("d", "m", "lags", "robust", "residuals")]
    return sweeps, np.hstack([t_ratios(batch, sweep, *settings) for sweep in sweeps])


def _null_statistic(batch: Batch, **options: Any) -> Floats:
    return np.max(_path(batch, **options)[1] ** 2, axis=1)


def _null_bandwidth(m: int, T: int, null_T: int) -> int:
    """The bandwidth at which an error in d moves t as much in a shorter sample as in the user's.

    That effect goes with T var(d), and 1 / var(d) with the sum of the squared centred log j, j = 1..m.
    """
    j = np.arange(1, m + 1)
    precision = np.cumsum(np.log(j) ** 2) - np.cumsum(np.log(j)) ** 2 / j
    return min(int(np.searchsorted(precision, precision[-1] * null_T / T)) + 1, null_T // 2)


def _moving(
    family: str,
    batch: Batch,
    *,
    min_fraction: Fraction = 0.5,
    d: KnownMemory = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    lags: Lags = 0,
    robust: bool = False,
    residuals: Residuals = "differenced",
    scan: Scan = "all",
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """The shortest window has floor(min_fraction T) observations, and the windows move in steps of one."""
    T, p = batch.T, batch.p
    if lags == "schwert":
        lags = schwert(T)
    least = max(max(lags, 1) + lags + 2, p + 2)
    needs = f"the regression with lags={lags} and {p} series"
    check_windows(family, T, min_fraction, least, needs, (", or lower lags" if lags > 0 else ""))
    m = bandwidth(T, m, delta_m) if d is None else 0
    options: dict[str, Any] = {"family": family, "min_fraction": min_fraction, "scan": scan}
    options |= {"d": d, "m": m, "lags": lags, "robust": robust, "residuals": residuals}
    sweeps, t = _path(batch, **options)
    best, memory = Supremum(t, sweeps, T), regressor_memory(batch, d, m)

    null_T = null_length(T, _LONGEST_NULL, min_fraction, least)
    if m and null_T < T:
        options["m"] = _null_bandwidth(m, T, null_T)
    law = NullLaw(_null_statistic, options, independent, {"p": p, "d": d}, null_T, draws, seed)
    output = law.test_at(best.statistic, memory, _MEMORIES, alpha) if d is None else law.test(best.statistic, alpha)
    output.values |= {"t": best.of(t), "d": memory, "lags": lags} | ({"m": m} if m else {})
    output.warnings |= stationary(memory)
    if draws:
        output.warnings[_WRONG_SIGN] = output.values["reject"] & (output.values["t"] > 0)
    best.describe(output).details["t_path"] = t
    return output


def _fixed(
    family: str,
    batch: Batch,
    *,
    d: KnownMemory = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    lags: Lags = 0,
    robust: bool = False,
    residuals: Residuals = "differenced",
    scan: Scan = "all",
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """The windows are fixed, so `scan` changes nothing; halves meet at floor(T/2)."""
    fit: dict[str, Any] = {"d": d, "m": m, "delta_m": delta_m, "lags": lags, "robust": robust, "residuals": residuals}
    return _moving(family, batch, **fit, scan=scan, alpha=alpha, draws=draws, seed=seed)


hb_full = family_test("hb", "full", _fixed, _ABOUT, MOST_SERIES)
hb_split = family_test("hb", "split", _fixed, _ABOUT, MOST_SERIES)
hb_split_star = family_test("hb", "split_star", _fixed, _ABOUT, MOST_SERIES)
hb_forward = family_test("hb", "forward", _moving, _ABOUT, MOST_SERIES)
hb_backward = family_test("hb", "backward", _moving, _ABOUT, MOST_SERIES)
hb_rolling = family_test("hb", "rolling", _moving, _ABOUT, MOST_SERIES)
hb_rolling_star = family_test("hb", "rolling_star", _moving, _ABOUT, MOST_SERIES)
