"""Tests that the memory of the OLS residuals, or of one series, is 1, from the periodogram at low frequencies.

The rule for the bandwidth of eg_gph and eg_lm was inferred from Table 4 of Souza, Reisen, Franco and Bondon (2018).
"""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.cointegration.residuals import DRAWS, random_walk_law, residual_changes, residuals
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.unit_root_fits import autocorrelation
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Column, Draws, Exponent, bandwidth
from mcsim.options import Seed
from mcsim.sampling.batch import Batch, shared


def _fixed_bandwidth(T: int, m: int | None, delta_m: float | None) -> int | None:
    return None if m is None and delta_m is None else bandwidth(T, m, delta_m, lost=1)


@shared
def _periodogram(batch: Batch, m: int | None) -> tuple[Floats, Integers]:
    """I(j) of the residuals' changes up to the largest bandwidth, and the bandwidth of each replication.

    Unless it is given, that is the AR(1) plug-in with the constant of Hurvich, Deo and Brodsky (1998).
    """
    changes = residual_changes(batch)
    if m is None:
        p = autocorrelation(transforms.centred(changes))
        scale = (27 / (128 * np.pi**2)) ** 0.2 * (2 * np.abs(p) / (1 - p) ** 2) ** -0.4
        chosen = np.floor(np.fmax(np.fmin(scale, 1.2), 0.06) * batch.T**0.8 + 0.5)
        bandwidths = np.clip(chosen, 3, changes.T // 2).astype(np.int64)
    else:
        bandwidths = np.full(batch.reps, m)
    last = int(bandwidths.max(initial=2))
    ordinates = power(transforms.fourier(changes, 1, last))
    ordinates[~transforms.has_signal(changes, last)] = np.nan
    return ordinates, bandwidths


def _centred_within(regressor: Floats, bandwidths: Integers) -> tuple[Floats, Floats]:
    """For each replication, the regressor less its mean over j = 1..m and 0 beyond; and 1 for these j."""
    inside = (np.arange(regressor.size) < bandwidths[:, None]).astype(np.float64)
    means = np.cumsum(regressor)[bandwidths - 1] / bandwidths
    return (regressor - means[:, None]) * inside, inside


@shared
def _log_periodogram_slope(batch: Batch, m: int | None) -> tuple[Floats, Floats]:
    """b and its standard error."""
    ordinates, bandwidths = _periodogram(batch, m)
    regressor = transforms.log_periodogram_regressor(batch.T - 1, np.arange(1, ordinates.shape[1] + 1))
    z, _ = _centred_within(regressor, bandwidths)
    spread = np.vecdot(z, z)
    return np.vecdot(z, np.log(ordinates)) / spread, np.pi / np.sqrt(6 * spread)


def _gph(batch: Batch, m: int | None = None) -> Floats:
    b, se = _log_periodogram_slope(batch, m)
    return -b / se


def _lm(batch: Batch, m: int | None = None) -> Floats:
    ordinates, bandwidths = _periodogram(batch, m)
    nu, inside = _centred_within(transforms.centred_logs(ordinates.shape[1]), bandwidths)
    return -np.sqrt(bandwidths) * np.vecdot(nu, ordinates) / np.vecdot(inside, ordinates)


@method(hypotheses=NO_COINTEGRATION, tail="lower", estimate="b")
def eg_gph(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent | None = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Log-periodogram test on the changes of the OLS residuals (Dittmann 2000).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals are I(1 - b), with b > 0.

    b is the OLS slope of log I(j) of the changes on z_j = log(2 - 2 cos lambda_j), over j = 1..m, and
    se = pi / sqrt(6 sum (z_j - mean z)^2). The statistic is -b / se. Without `m` or `delta_m`, the bandwidth is
    the AR(1) plug-in with the constant of Hurvich, Deo and Brodsky (1998), from 0.06 to 1.2 times T^0.8.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, b, se and m.
    """
    m = _fixed_bandwidth(batch.T, m, delta_m)
    b, se = _log_periodogram_slope(batch, m)
    output = random_walk_law(_gph, batch.p, batch.T, draws, seed, m=m).test(_gph(batch, m), alpha)
    output.values |= {"b": b, "se": se, "m": _periodogram(batch, m)[1]}
    return output


@method(hypotheses=NO_COINTEGRATION, tail="lower")
def eg_lm(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent | None = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Lagrange multiplier test on the changes of the OLS residuals (Lobato and Robinson 1998; Dittmann 2000).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals have less memory.

    With I(j) the periodogram of the changes and nu_j the centred log j, j = 1..m, the statistic is
    -sqrt(m) sum nu_j I(j) / sum I(j). Without `m` or `delta_m`, the bandwidth is chosen as in `eg_gph`.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and m.
    """
    m = _fixed_bandwidth(batch.T, m, delta_m)
    output = random_walk_law(_lm, batch.p, batch.T, draws, seed, m=m).test(_lm(batch, m), alpha)
    output.values["m"] = _periodogram(batch, m)[1]
    return output


def _gph_residual(batch: Batch, m: int) -> Floats:
    d, se = fits.gph_fit(residuals(batch), m)
    return (1 - d) / se


def _gph_unit_root(batch: Batch, m: int) -> Floats:
    d, se = fits.gph_fit(batch.series[0], m)
    return (d - 1) / se


@method(hypotheses=NO_COINTEGRATION, estimate="b")
def gph_residual(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Log-periodogram test on the levels of the OLS residuals (Souza, Reisen, Franco and Bondon 2018).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals are I(1 - b), with b > 0.

    b is 1 minus the `gph` estimate of the residuals at `m`, by default floor(T^delta_m). The statistic is b / se.

    Large values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, b, se and m.
    """
    m = bandwidth(batch.T, m, delta_m)
    d, se = fits.gph_fit(residuals(batch), m)
    output = random_walk_law(_gph_residual, batch.p, batch.T, draws, seed, m=m, tail="upper").test((1 - d) / se, alpha)
    output.values |= {"b": 1 - d, "se": se, "m": m}
    return output


@method(hypotheses=("the series has a unit root, d = 1", "it has less memory, d < 1"), tail="lower", estimate="d")
def gph_unit_root(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Log-periodogram test of a unit root (Santander, Reisen and Abraham 2003).

    Null: d = 1, with no drift. Alternative: d < 1.

    d is the `gph` estimate from the levels at `m`, by default floor(T^delta_m), and the statistic (d - 1) / se,
    as Souza, Reisen, Franco and Bondon (2018) apply it. `column` is the series, by position or name.

    Small values reject, against `draws` random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, d, se and m.
    """
    m = bandwidth(batch.T, m, delta_m)
    d, se = fits.gph_fit(batch.series[int(column or 0)], m)
    output = random_walk_law(_gph_unit_root, 1, batch.T, draws, seed, m=m).test((d - 1) / se, alpha)
    output.values |= {"d": d, "se": se, "m": m}
    return output
