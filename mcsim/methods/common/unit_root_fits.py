"""The regressions of the unit-root tests, for an observed series and for residuals alike."""

from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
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


def augmented_dickey_fuller(levels: Series, changes: Series, trend: str, lags: int | None) -> tuple[Floats, Integers]:
    """The t ratio and its lags: those given, or else by Akaike's criterion."""
    T, terms = levels.T, transforms.polynomials(changes.T, trend)
    most = (T - 3 - len(terms)) // 2  # which leaves one degree of freedom
    _check_lags(T, lags, most)
    orders = (0, min(int(12 * (T / 100) ** 0.25), most)) if lags is None else (lags, lags)
    return dickey_fuller(levels.values, changes.values, terms, *orders)
