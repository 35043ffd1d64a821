"""Tests of no cointegration among I(1) series that look for a unit root in the OLS residuals, in the time domain.

They are the rivals of Dittmann (2000). Their rules for lags were inferred from Table 4 of Souza, Reisen, Franco and
Bondon (2018).
"""

from typing import Annotated, Literal

from mcsim.arrays import Floats, Integers
from mcsim.methods.cointegration.residuals import DRAWS, random_walk_law, residual_changes, residuals
from mcsim.methods.common import fits
from mcsim.methods.common.unit_root_fits import PhillipsPerron, augmented_dickey_fuller, phillips_perron
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Draws
from mcsim.methods.long_memory.hurst import modified_range
from mcsim.options import Seed, Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, shared

Lags = Annotated[int, Within(0)] | None
RegressionLags = Annotated[int, Within(0, 100)] | Literal["stepwise"] | None  # the null law costs their cube


@shared
def _rescaled_range(batch: Batch, lags: int | None) -> tuple[Floats, Integers]:
    return modified_range(residual_changes(batch), lags, batch.T)


@shared
def _phillips_perron(batch: Batch, lags: int | None) -> PhillipsPerron:
    return phillips_perron(residuals(batch), residual_changes(batch), "none", lags)


@shared
def _dickey_fuller(batch: Batch, lags: RegressionLags) -> tuple[Floats, Integers]:
    return augmented_dickey_fuller(residuals(batch), residual_changes(batch), "none", lags)


def _mrr(batch: Batch, lags: int | None = None) -> Floats:
    return _rescaled_range(batch, lags)[0]


def _pp_rho(batch: Batch, lags: int | None = None) -> Floats:
    return _phillips_perron(batch, lags).rho


def _pp_t(batch: Batch, lags: int | None = None) -> Floats:
    return _phillips_perron(batch, lags).t


def _adf(batch: Batch, lags: RegressionLags = None) -> Floats:
    return _dickey_fuller(batch, lags)[0]


@method(hypotheses=NO_COINTEGRATION, tail="lower")
@revision(2)
def eg_adf(
    batch: Batch, *, lags: RegressionLags = None, alpha: Alpha = 0.05, draws: Draws = DRAWS, seed: Seed = 0
) -> Output:
    """Augmented Dickey-Fuller test on the OLS residuals (Engle and Granger 1987).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals z have less memory.

    The statistic is the t ratio of z_(t-1) when z_t - z_(t-1) is regressed on it and on `lags` of its own, with
    no constant. `lags` is chosen as in `adf`, by Akaike's criterion or "stepwise".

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
