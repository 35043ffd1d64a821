"""The test that sums the regressor after differencing it by the residual's memory."""

from typing import Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.regressions.moments import lagged_products
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.cointegration.residuals import residuals
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import half_level_normal
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, KnownMemory, Mean, bandwidth
from mcsim.sampling.batch import Batch, Series


def _dot(x: Floats, y: Floats) -> Floats:
    return lagged_products(x, y, 0)[:, 0]


def _from_zero(x: Series, d: Floats, d_v: Floats, m: int) -> Floats:
    level = [transforms.mean_of(x)]
    total = transforms.differenced_fouriers([x], d_v, 0, 0, level)[0, :, 0].real
    periodogram = power(transforms.differenced_fouriers([x], d, 0, m, level)[0])
    return np.abs(total) / np.sqrt((2 * periodogram.sum(axis=1) - periodogram[:, 0]) / (2 * m + 1))


def _from_any_level(x: Series, d: Floats, d_v: Floats, m: int) -> Floats:
    z = transforms.centred(x)
    d_v = np.where(np.abs(d_v) < 1e-4, 1e-4, d_v)  # c vanishes at 0
    path = fractional_weights(d_v - 1, x.T)  # what differencing leaves of a constant
    c = 1 - (path.sum(axis=1) / _dot(path, path))[:, None] * path
    total = _dot(c, fractional_difference(z, d_v)) / np.sqrt(_dot(c, c))
    path = fractional_weights(d - 1, x.T)
    mu = _dot(path, fractional_difference(z, d)) / _dot(path, path)
    periodogram = power(transforms.differenced_fouriers([x], d, 1, m, [-mu])[0])
    return np.abs(total) / np.sqrt(periodogram.mean(axis=1) / x.T)


@method(series=(2, 2), hypotheses=NO_COINTEGRATION)
def wwc15(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    d: KnownMemory = None,
    d_v: KnownMemory = None,
    elw_mean: Mean = "mean",
    trend: Literal["constant", "none"] = "constant",
    regression: Literal["nbls", "ols"] = "nbls",
    alpha: Alpha = 0.05,
) -> Output:
    """Residual-based test of no cointegration (Wang, Wang and Chan 2015).

    Null: no fractional cointegration. Alternative: the residual of y on x has less memory than x.

    d is the `elw` of x, and d_v that of the `nbls` residual, unless given. The statistic is
    |sum_t (1 - L)^d_v x_t| / sqrt(2 pi T f0), with f0 the mean periodogram of (1 - L)^d x up to frequency m.
    It rejects above z(1 - alpha/2). `regression="ols"` takes the OLS residual instead, as the original test does,
    which needs d > 1/2.

    `trend="none"` is that formula, and needs an x that starts at zero. "constant", which is mcsim's own, first
    takes out of both filtered series the path that a constant leaves in them, so the level of x does not
    matter. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean` of `elw`.
    Returns the test, d, d_v, beta and m.
    """
    m = bandwidth(batch.T, m, delta_m)
    x = batch.series[1]
    memory = fits.average_elw([x], m, elw_mean, d)
    if regression == "ols":
        beta, residual_memory = fits.slope(batch, None), fits.average_elw([residuals(batch)], m, elw_mean, d_v)
    else:
        beta, residual_memory = fits.slope(batch, m), fits.residual_elw(batch, m, elw_mean, d_v)
    statistic = (_from_zero if trend == "none" else _from_any_level)(x, memory, residual_memory, m)
    estimates = {"d": memory, "d_v": residual_memory, "beta": beta, "m": m}
    return Output({**half_level_normal(statistic, alpha), **estimates})
