"""Tests of I(1) against I(0) and the reverse on one series, which usually precede a test of cointegration."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.regressions.unit_root import bartlett_variance
from mcsim.methods.cointegration.residual_unit_root import Lags, RegressionLags
from mcsim.methods.cointegration.residuals import DRAWS, random_walk_law
from mcsim.methods.common import transforms
from mcsim.methods.common.unit_root_fits import augmented_dickey_fuller, hobijn_lags, long_run_variance, phillips_perron
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Alpha, Column, Draws, Trend, schwert
from mcsim.options import Seed
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, Series

_UNIT_ROOT = ("the series has a unit root", "it is stationary around the trend")
_STATIONARY = ("the series is I(0) around the trend", "it has a unit root, or long memory")
_TREND = 'A linear trend may be all that makes the test reject: with trend="linear" it does not.'
Schwert = Literal["schwert"]


def _adf(series: Series, trend: str, lags: RegressionLags) -> tuple[Floats, Integers]:
    z = transforms.detrended(series, trend)  # this changes only the rounding, which a large trend would spoil
    return augmented_dickey_fuller(z, transforms.differences(z), trend, lags)


def _pp(series: Series, trend: str, lags: int | None) -> tuple[Floats, Integers]:
    z = transforms.detrended(series, trend)
    fit = phillips_perron(z, transforms.differences(z), trend, lags)
    return fit.t, fit.lags


def _kpss(series: Series, trend: str, lags: int | None) -> tuple[Floats, Integers]:
    z = transforms.detrended(series, trend).values
    sums = np.cumsum(z, axis=1)
    if lags is None:
        variance = bartlett_variance(z, chosen := hobijn_lags(z))
    else:
        variance, chosen = long_run_variance(z, lags, series.T)
    return np.vecdot(sums, sums) / (series.T**2 * variance), chosen


_STATISTICS: dict[str, Callable[..., tuple[Floats, Integers]]] = {"adf": _adf, "pp": _pp, "kpss": _kpss}


def _null_statistic(batch: Batch, name: str, trend: str, lags: RegressionLags = None) -> Floats:
    return _STATISTICS[name](batch.series[0], trend, lags)[0]


def _test(
    name: str,
    batch: Batch,
    column: Column,
    trend: str,
    lags: RegressionLags | Schwert,
    alpha: float,
    draws: int,
    seed: int,
) -> Output:
    given = schwert(batch.T) if lags == "schwert" else lags
    series = batch.series[int(column or 0)]
    statistic, chosen = _STATISTICS[name](series, trend, given)
    if name != "kpss":  # the changes of a straight line vary by rounding error alone
        statistic[np.isnan(transforms.detrended(series, "linear").values[:, 0])] = np.nan
    law = random_walk_law(_null_statistic, 1, batch.T, draws, seed, lags=given)
    law = replace(law, options={**law.options, "name": name, "trend": trend})
    if name == "kpss":  # its null is white noise
        law = replace(law, parameters={"p": 1, "d": 0.0}, tail="upper")
    output = law.test(statistic, alpha)
    output.values["lags"] = chosen
    output.details["trend"] = trend
    return output


@method(hypotheses=_UNIT_ROOT, tail="lower")
@revision(2)
def adf(
    batch: Batch,
    *,
    column: Column = None,
    trend: Trend = "constant",
    lags: RegressionLags | Schwert = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Augmented Dickey-Fuller test of a unit root (Dickey and Fuller 1979; Said and Dickey 1984).

    Null: the series is I(1). Alternative: it is I(0) around `trend`. Against d just below 1 it has little power.

    The statistic is the t ratio of x_(t-1) when x_t - x_(t-1) is regressed on it, on `trend` and on `lags` of its
    own. Left out, `lags` has the least Akaike criterion of all up to 12 (T/100)^(1/4). "stepwise" stops at the first
    lag that does not lower it, and so misses a later one; "schwert" is floor(4 (T/100)^(1/4)). To reject, a series
    with a drift needs `trend="linear"`. "none" needs one that starts at zero.

    `column` is the series, by position or name. Small values reject, against `draws` random walks from `seed`;
    `draws=0` gives the statistic alone. Returns the test and lags.
    """
    return _test("adf", batch, column, trend, lags, alpha, draws, seed)


@method(hypotheses=_UNIT_ROOT, tail="lower")
def pp(
    batch: Batch,
    *,
    column: Column = None,
    trend: Trend = "constant",
    lags: Lags | Schwert = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Phillips-Perron t test of a unit root (Phillips and Perron 1988).

    Null: the series is I(1). Alternative: it is I(0) around `trend`.

    x_t - x_(t-1) is regressed on `trend` and x_(t-1) over n = T - 1 rows. x_(t-1) has the t ratio t, and the sum of
    squares Q about the trend. The errors have variance g and Bartlett long-run variance L, with `lags` by default
    from the AR(1) plug-in of Andrews (1991). The statistic is sqrt(g / L) t - n (L - g) / (2 sqrt(L Q)). It
    over-rejects if the changes of x are negatively correlated.

    The other options, and `lags="schwert"`, are those of `adf`. Returns the test and lags.
    """
    return _test("pp", batch, column, trend, lags, alpha, draws, seed)


@method(hypotheses=_STATIONARY)
@revision(2)
def kpss(
    batch: Batch,
    *,
    column: Column = None,
    trend: Trend = "constant",
    lags: Lags | Schwert = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """KPSS test of stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992).

    Null: the series is I(0) around `trend`. Alternative: it has a unit root, or any memory d > 0.

    S_t are the partial sums of the OLS residuals on `trend`, and L is the residuals' Bartlett long-run variance with
    `lags`: by default those of Hobijn, Franses and Ooms (2004), from the data; "schwert" is floor(4 (T/100)^(1/4)).
    The statistic is sum S_t^2 / (T^2 L). It over-rejects under very strong positive autocorrelation.

    `column` is the series, by position or name. Large values reject, against `draws` samples of Gaussian white noise
    from `seed`; `draws=0` gives the statistic alone. Returns the test and lags.
    """
    output = _test("kpss", batch, column, trend, lags, alpha, draws, seed)

    def what_a_trend_changes() -> list[str]:
        if not output.values["reject"][0]:
            return []
        about_a_line = _test("kpss", batch, column, "linear", lags, alpha, draws, seed)
        return [] if about_a_line.values["reject"][0] else [_TREND]

    return replace(output, checks=what_a_trend_changes) if draws and trend == "constant" else output
