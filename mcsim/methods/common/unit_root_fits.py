"""The regressions of the unit-root tests, for an observed series and for residuals alike."""

from typing import Literal, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.regressions.lag_choice import akaike_lags
from mcsim.kernels.regressions.moments import lagged_products
from mcsim.kernels.regressions.unit_root import bartlett_variance, dickey_fuller
from mcsim.methods.common import transforms
from mcsim.sampling.batch import Series


class PhillipsPerron(NamedTuple):
    rho: Floats
    t: Floats
    lags: Integers


def _check_lags(T: int, lags: int | None, most: int) -> None:
    if lags is not None and lags > most:
        raise InputError(f"T={T} is too short for lags={lags}, which can be at most {most}. Lower lags, or raise T.")


def autocorrelation(x: Floats) -> Floats:
    """sum x_t x_(t-1) / sum x_t^2 of each row."""
    products = lagged_products(x, x, 1)
    return products[:, 1] / products[:, 0]


def long_run_variance(x: Floats, lags: int | None, T: int) -> tuple[Floats, Integers]:
    """The Bartlett estimate and its lags: those given, or else by the AR(1) plug-in of Andrews (1991).

    x comes from a sample of length T, and may have lost one observation.
    """
    reps, n = x.shape
    _check_lags(T, lags, T - 2)
    if lags is None:
        p = autocorrelation(x)
        width = np.floor(np.cbrt(1.5 * n * (2 * p / (1 - p**2)) ** 2))
        chosen = np.fmin(np.fmax(width - 1, 0), n - 1).astype(np.int64)
    else:
        chosen = np.full(reps, lags)
    return bartlett_variance(x, chosen), chosen


def phillips_perron(levels: Series, changes: Series, trend: str, lags: int | None) -> PhillipsPerron:
    """Both statistics, from the regression of the changes on the last level and the trend."""
    z, v, n = levels.values[:, :-1], transforms.detrended(changes, trend).values, changes.T
    if trend != "none":
        z = transforms.detrended(Series(z), trend).values
    Q = np.vecdot(z, z)
    slope = np.vecdot(z, v) / Q
    errors = v - slope[:, None] * z
    variance = np.vecdot(errors, errors) / n
    variance[variance < 1e-24 * Q / n] = np.nan  # an exact fit
    long_run, chosen = long_run_variance(errors, lags, levels.T)
    df = n - 1 - transforms.TREND_TERMS[trend]
    rho = n * slope - n**2 * (long_run - variance) / (2 * Q)
    t = slope * np.sqrt(df * Q / (n * long_run)) - n * (long_run - variance) / (2 * np.sqrt(long_run * Q))
    return PhillipsPerron(rho, t, chosen)


def hobijn_lags(x: Floats) -> Integers:
    """The lags of a Bartlett long-run variance of each row, by the rule of Hobijn, Franses and Ooms (2004)."""
    n = x.shape[1]
    c = lagged_products(x, x, int(n ** (2 / 9)))
    ratio = 2 * (c @ np.arange(c.shape[1])) / (2 * c.sum(axis=1) - c[:, 0])
    return np.fmin(1.1447 * np.cbrt(n * ratio**2), n - 1).astype(np.int64)


def augmented_dickey_fuller(
    levels: Series, changes: Series, trend: str, lags: int | Literal["stepwise"] | None
) -> tuple[Floats, Integers]:
    """The t ratio and its lags: those given, or by Akaike's criterion its first minimum ("stepwise") or its least."""
    T, terms = levels.T, transforms.polynomials(changes.T, trend)
    most, usual = (T - 3 - len(terms)) // 2, int(12 * (T / 100) ** 0.25)  # the first leaves one degree of freedom
    if lags == "stepwise":
        return dickey_fuller(levels.values, changes.values, terms, 0, min(usual, most))
    _check_lags(T, lags, most)
    if lags is not None:
        return dickey_fuller(levels.values, changes.values, terms, lags, lags)
    ratios, chosen = np.empty(levels.reps), akaike_lags(levels.values, changes.values, terms, min(usual, most // 2))
    for order in np.unique(chosen).tolist():
        rows = chosen == order
        ratios[rows] = dickey_fuller(levels.values[rows], changes.values[rows], terms, order, order)[0]
    return ratios, chosen
