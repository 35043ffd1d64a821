"""Tests of I(1) against I(0) and the reverse on one series, which usually precede a test of cointegration."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.methods.cointegration.residual_unit_root import Lags, RegressionLags
from mcsim.methods.cointegration.residuals import DRAWS, random_walk_law
from mcsim.methods.common import transforms
from mcsim.methods.common.unit_root_fits import augmented_dickey_fuller, long_run_variance, phillips_perron
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Alpha, Column, Draws, Trend, schwert
from mcsim.options import Seed, Within
from mcsim.sampling.batch import Batch, Series

_UNIT_ROOT = ("the series has a unit root", "it is stationary around the trend")
_STATIONARY = ("the series is I(0) around the trend", "it has a unit root, or long memory")
Schwert = Literal["schwert"]


def _adf(series: Series, trend: str, lags: int | None) -> tuple[Floats, Integers]:
    z = transforms.detrended(series, trend)  # this changes only the rounding, which a large trend would spoil
    return augmented_dickey_fuller(z, transforms.differences(z), trend, lags)


def _pp(series: Series, trend: str, lags: int | None) -> tuple[Floats, Integers]:
    z = transforms.detrended(series, trend)
    fit = phillips_perron(z, transforms.differences(z), trend, lags)
    return fit.t, fit.lags


def _kpss(series: Series, trend: str, lags: int | None) -> tuple[Floats, Integers]:
    z = transforms.detrended(series, trend).values
    sums = np.cumsum(z, axis=1)
    variance, chosen = long_run_variance(z, lags, series.T)
    return np.vecdot(sums, sums) / (series.T**2 * variance), chosen


_STATISTICS: dict[str, Callable[..., tuple[Floats, Integers]]] = {"adf": _adf, "pp": _pp, "kpss": _kpss}


def _null_statistic(batch: Batch, name: str, trend: str, lags: int | None = None) -> Floats:
    return _STATISTICS[name](batch.series[0], trend, lags)[0]


def _test(
    name: str, batch: Batch, column: Column, trend: str, lags: int | Schwert | None, alpha: float, draws: int, seed: int
) -> Output:
    given = schwert(batch.T) if lags == "schwert" else lags
    statistic, chosen = _STATISTICS[name](batch.series[int(column or 0)], trend, given)
    law = random_walk_law(_null_statistic, 1, batch.T, draws, seed, lags=given)
    law = replace(law, options={**law.options, "name": name, "trend": trend})
    if name == "kpss":  # its null is white noise
        law = replace(law, parameters={"p": 1, "d": 0.0}, tail="upper")
    output = law.test(statistic, alpha)
    output.values["lags"] = chosen
    output.details["trend"] = trend
    return output


@method(hypotheses=_UNIT_ROOT, tail="lower")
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
    own. Left out, `lags` rises from 0 for as long as Akaike's criterion falls, up to 12 (T/100)^(1/4); "schwert" is
    floor(4 (T/100)^(1/4)). A series with a drift needs `trend="linear"`, and "none" needs one that starts at zero.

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
def kpss(
    batch: Batch,
    *,
    column: Column = None,
    trend: Trend = "constant",
    lags: Annotated[int, Within(0)] | Schwert = "schwert",
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """KPSS test of stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992).

    Null: the series is I(0) around `trend`. Alternative: it has a unit root, or any memory d > 0.

    S_t are the partial sums of the OLS residuals on `trend`, and L is the residuals' Bartlett long-run variance with
    `lags`; "schwert" is floor(4 (T/100)^(1/4)). The statistic is sum S_t^2 / (T^2 L). It over-rejects under strong
    positive autocorrelation, less so with more lags.

    `column` is the series, by position or name. Large values reject, against `draws` samples of Gaussian white noise
    from `seed`; `draws=0` gives the statistic alone. Returns the test and lags.
    """
    return _test("kpss", batch, column, trend, lags, alpha, draws, seed)
