"""Tests of no cointegration among I(1) series that look for a unit root in the OLS residuals, in the time domain.

They are the rivals of Dittmann (2000). Their rules for lags were inferred from Table 4 of Souza, Reisen, Franco and
Bondon (2018).
"""

from typing import Annotated, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.regressions.unit_root import bartlett_variance, dickey_fuller
from mcsim.methods.cointegration.residuals import DRAWS, autocorrelation, random_walk_law, residual_changes, residuals
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Draws
from mcsim.options import Seed, Within
from mcsim.sampling.batch import Batch, shared

Lags = Annotated[int, Within(0)] | None
RegressionLags = Annotated[int, Within(0, 100)] | None  # the null law costs their cube


class _PhillipsPerron(NamedTuple):
    rho: Floats
    t: Floats
    lags: Integers


def _check_lags(T: int, lags: int | None, most: int) -> None:
    if lags is not None and lags > most:
        raise InputError(f"T={T} is too short for lags={lags}, which can be at most {most}. Lower lags, or raise T.")


def _long_run_variance(x: Floats, lags: int | None) -> tuple[Floats, Integers]:
    """The Bartlett estimate and its lags: those given, or else by the AR(1) plug-in of Andrews (1991)."""
    reps, n = x.shape
    _check_lags(n + 1, lags, n - 1)
    if lags is None:
        p = autocorrelation(x)
        width = np.floor(np.cbrt(1.5 * n * (2 * p / (1 - p**2)) ** 2))
        chosen = np.fmin(np.fmax(width - 1, 0), n - 1).astype(np.int64)
    else:
        chosen = np.full(reps, lags)
    return bartlett_variance(x, chosen), chosen


@shared
def _rescaled_range(batch: Batch, lags: int | None) -> tuple[Floats, Integers]:
    changes = transforms.centred(residual_changes(batch))
    variance, chosen = _long_run_variance(changes, lags)
    return np.ptp(np.cumsum(changes, axis=1), axis=1) / np.sqrt(changes.shape[1] * variance), chosen


@shared
def _phillips_perron(batch: Batch, lags: int | None) -> _PhillipsPerron:
    z, v, n = residuals(batch).values[:, :-1], residual_changes(batch).values, batch.T - 1
    Q = np.vecdot(z, z)
    slope = np.vecdot(z, v) / Q
    errors = v - slope[:, None] * z
    variance = np.vecdot(errors, errors) / n
    variance[variance < 1e-24 * Q / n] = np.nan  # an exact fit
    long_run, chosen = _long_run_variance(errors, lags)
    rho = n * slope - n**2 * (long_run - variance) / (2 * Q)
    t = slope * np.sqrt((n - 1) * Q / (n * long_run)) - n * (long_run - variance) / (2 * np.sqrt(long_run * Q))
    return _PhillipsPerron(rho, t, chosen)


@shared
def _dickey_fuller(batch: Batch, lags: int | None) -> tuple[Floats, Integers]:
    most = (batch.T - 3) // 2  # which leaves one degree of freedom
    _check_lags(batch.T, lags, most)
    orders = (0, min(int(12 * (batch.T / 100) ** 0.25), most)) if lags is None else (lags, lags)
    return dickey_fuller(residuals(batch).values, residual_changes(batch).values, *orders)


def _mrr(batch: Batch, lags: int | None = None) -> Floats:
    return _rescaled_range(batch, lags)[0]


def _pp_rho(batch: Batch, lags: int | None = None) -> Floats:
    return _phillips_perron(batch, lags).rho


def _pp_t(batch: Batch, lags: int | None = None) -> Floats:
    return _phillips_perron(batch, lags).t


def _adf(batch: Batch, lags: int | None = None) -> Floats:
    return _dickey_fuller(batch, lags)[0]


@method(hypotheses=NO_COINTEGRATION, tail="lower")
def eg_adf(
    batch: Batch, *, lags: RegressionLags = None, alpha: Alpha = 0.05, draws: Draws = DRAWS, seed: Seed = 0
) -> Output:
    """Augmented Dickey-Fuller test on the OLS residuals (Engle and Granger 1987).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals z have less memory.

    The statistic is the t ratio of z_(t-1) when z_t - z_(t-1) is regressed on it and on `lags` of its own, with
    no constant. Left out, `lags` rises from 0 for as long as Akaike's criterion falls, up to 12 (T/100)^(1/4).

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, lags, and the OLS slope beta, which is a list if there are several regressors.
    """
    statistic, chosen = _dickey_fuller(batch, lags)
    output = random_walk_law(_adf, batch.p, batch.T, draws, seed, lags=lags).test(statistic, alpha)
    beta = fits.slope(batch, None)
    output.values |= {"lags": chosen, "beta": beta[:, 0] if batch.p == 2 else beta}
    return output


@method(hypotheses=NO_COINTEGRATION, tail="lower")
def eg_pp_rho(batch: Batch, *, lags: Lags = None, alpha: Alpha = 0.05, draws: Draws = DRAWS, seed: Seed = 0) -> Output:
    """Phillips-Perron coefficient test on the OLS residuals (Phillips and Ouliaris 1990).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals z have less memory.

    z_t is regressed on z_(t-1) over n = T - 1 rows, with slope a and Q = sum z_(t-1)^2. The errors have variance
    g and Bartlett long-run variance L, with `lags` by default from the AR(1) plug-in of Andrews (1991). The
    statistic is n (a - 1) - n^2 (L - g) / (2 Q). It over-rejects if the changes of z are negatively correlated.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and lags.
    """
    fit = _phillips_perron(batch, lags)
    output = random_walk_law(_pp_rho, batch.p, batch.T, draws, seed, lags=lags).test(fit.rho, alpha)
    output.values["lags"] = fit.lags
    return output


@method(hypotheses=NO_COINTEGRATION, tail="lower")
def eg_pp_t(batch: Batch, *, lags: Lags = None, alpha: Alpha = 0.05, draws: Draws = DRAWS, seed: Seed = 0) -> Output:
    """Phillips-Perron t test on the OLS residuals (Phillips and Ouliaris 1990).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals have less memory.

    With n, Q, g, L and `lags` as in `eg_pp_rho`, and t the t ratio of a - 1, the statistic is
    sqrt(g / L) t - n (L - g) / (2 sqrt(L Q)).

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and lags.
    """
    fit = _phillips_perron(batch, lags)
    output = random_walk_law(_pp_t, batch.p, batch.T, draws, seed, lags=lags).test(fit.t, alpha)
    output.values["lags"] = fit.lags
    return output


@method(hypotheses=NO_COINTEGRATION, tail="lower")
def eg_mrr(batch: Batch, *, lags: Lags = None, alpha: Alpha = 0.05, draws: Draws = DRAWS, seed: Seed = 0) -> Output:
    """Modified rescaled range test on the OLS residuals (Lo 1991; Dittmann 2000).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals have less memory.

    The statistic is the range of the partial sums of the n = T - 1 centred changes of the residuals, over
    sqrt(n L). L is their Bartlett long-run variance, with `lags` by default from the AR(1) plug-in of
    Andrews (1991). It has little power in short samples.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and lags.
    """
    statistic, chosen = _rescaled_range(batch, lags)
    output = random_walk_law(_mrr, batch.p, batch.T, draws, seed, lags=lags).test(statistic, alpha)
    output.values["lags"] = chosen
    return output
