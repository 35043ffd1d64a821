"""Semiparametric estimators of the memory of one series at a seasonal or cyclical frequency."""

import math
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.spectra.fourier import power
from mcsim.kernels.whittle.local import local_whittle
from mcsim.methods.common import fits
from mcsim.methods.common.decisions import half_level_normal, interval_of
from mcsim.methods.common.plots import memory_slope
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Column, Exponent, Trend, interval
from mcsim.methods.seasonal.band import (
    Band,
    Frequency,
    Harmonic,
    Period,
    SeasonsOrPeriod,
    Side,
    band_beside,
    ordinates,
    seasonal_means,
)
from mcsim.options import Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Trim = Annotated[int, Within(0)]
_HYPOTHESES = ("d = 0: the series has short memory at this frequency", "d is not 0")


class _Periodogram(NamedTuple):
    """I(j) as (replications, sides, ordinates), for j = trim + 1..m, with the centred log j."""

    band: Band
    values: Floats
    logs: Floats
    settings: dict[str, Any]


def _periodogram(series: Series, band: Band, trend: Trend, seasons: int | None, side: Side, trim: int) -> _Periodogram:
    sides: list[Side] = ["left", "right"] if side == "both" else [side]
    values = np.stack([power(ordinates(series, band, trend, seasons, each))[:, trim:] for each in sides], axis=1)
    logs = np.log(np.arange(trim + 1, band.m + 1))
    settings = {"side": side, "trim": trim, "trend": trend, "seasons": seasons}
    return _Periodogram(band, values, logs - logs.mean(), settings)


def _output(d: Floats, variance: float, periodogram: _Periodogram, alpha: float) -> Output:
    """The estimate with its test. `variance` is that of sqrt(n) d in the limit."""
    band, values, logs, settings = periodogram
    se, se_finite = (math.sqrt(variance / (values.shape[1] * size)) for size in (logs.size, np.sum(logs**2)))
    # In a narrow band se is far too small, so d / se is judged by the spread that it really has.
    test = half_level_normal(d / se_finite, alpha, absolute=True)
    test |= {"statistic": d / se, "critical_value": test["critical_value"] * se_finite / se}
    estimates = {
        "d": d,
        "se": se,
        "se_finite": se_finite,
        **interval_of(d, se_finite),
        "omega": band.omega,
        "m": band.m,
    }
    return Output(estimates | test, warnings=band.warnings(d.size), details=settings)


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    """The ordinates used, and twice as many beyond them, where the next pole may show."""
    count = min(3 * result.m, result.T // 2)
    band = Band(result.omega, count, [])
    values = _periodogram(Series(data.T), band, result.trend, result.seasons, result.side, 0).values[0]
    j = np.repeat(np.arange(1, count + 1), len(values))
    used = (j > result.trim) & (j <= result.m)
    memory_slope(ax, 2 * np.pi * j / result.T, values.T.ravel(), used, result.d, result.method)
    where = {"right": "above", "left": "below", "both": "on either side of"}[result.side]
    ax.set_xlabel(f"distance {where} the frequency {result.omega:.3g}")


@method(estimate="d", hypotheses=_HYPOTHESES, tail="both", draw=_draw)
@revision(2)
def seasonal_gph(
    batch: Batch,
    *,
    column: Column = None,
    omega: Frequency = None,
    period: Period = None,
    harmonic: Harmonic = None,
    m: Bandwidth = None,
    delta_m: Exponent | None = None,
    guard: bool = True,
    trend: Trend = "linear",
    seasons: SeasonsOrPeriod = "period",
    side: Side = "right",
    trim: Trim = 0,
    alpha: Alpha = 0.05,
) -> Output:
    """Log-periodogram estimate of memory at a seasonal or cyclical frequency (Arteche and Robinson 2000).

    d is minus half the OLS slope of log I(omega + lambda_j) on l_j, the centred log |j|. With n ordinates,
    se = pi / sqrt(24 n). se_finite has sum l_j^2 in place of n, and gives the 95% interval.

    The options, the test of d = 0, the values and the plot are those of `seasonal_lw`.
    """
    band = band_beside(batch.T, omega, period, harmonic, m, delta_m, guard, side, trim)
    periodogram = _periodogram(batch.series[int(column or 0)], band, trend, seasonal_means(seasons, period), side, trim)
    logs = periodogram.logs
    d = -np.sum(np.log(periodogram.values).mean(axis=1) * logs, axis=1) / (2 * np.sum(logs**2))
    return _output(d, math.pi**2 / 24, periodogram, alpha)


@method(estimate="d", hypotheses=_HYPOTHESES, tail="both", draw=_draw)
@revision(2)
def seasonal_lw(
    batch: Batch,
    *,
    column: Column = None,
    omega: Frequency = None,
    period: Period = None,
    harmonic: Harmonic = None,
    m: Bandwidth = None,
    delta_m: Exponent | None = None,
    guard: bool = True,
    trend: Trend = "linear",
    seasons: SeasonsOrPeriod = "period",
    side: Side = "right",
    trim: Trim = 0,
    bounds: tuple[Annotated[float, Within(-3, 3)], ...] = (-0.5, 1.0),
    alpha: Alpha = 0.05,
) -> Output:
    """Local Whittle estimate of memory at a seasonal or cyclical frequency (Arteche and Robinson 2000).

    d minimises sum exp(2 d l_j) I(omega + lambda_j) within `bounds`, where l_j is the centred log |j|. With n
    ordinates, se = 1 / (2 sqrt n). se_finite has sum l_j^2 in place of n, and gives the 95% interval. The statistic
    d / se tests d = 0 on both sides, against a normal law with the standard deviation se_finite / se.

    Name the frequency by `omega` in radians, or as 2 pi `harmonic` / `period` (the first harmonic by default). j runs
    over `trim` + 1..m for `side="right"`, over their negatives for "left", and over "both" for a symmetric pole.
    Trimming protects against a stronger pole on the other side.

    `column` is the series, by position or name. The bandwidth is `m`, or floor(T^`delta_m`), or by default T^0.55 but
    at most half way to the next pole: the next harmonic of `period`, or the mirror image of omega. `guard` refuses one
    that reaches it. `trend` is removed first, and with it the mean of each of so many `seasons`: by default the
    period, if that is whole. Returns d, se, se_finite, lower, upper, omega and m; its plot is the periodogram beside
    the frequency, with the fitted slope.
    """
    band = band_beside(batch.T, omega, period, harmonic, m, delta_m, guard, side, trim)
    lower, upper = interval("bounds", bounds)
    periodogram = _periodogram(batch.series[int(column or 0)], band, trend, seasonal_means(seasons, period), side, trim)
    d = local_whittle(periodogram.values.sum(axis=1), periodogram.logs, lower, upper)
    output = _output(d, 1 / 4, periodogram, alpha)
    output.warnings |= fits.at_bound(d, (lower, upper))
    return output
