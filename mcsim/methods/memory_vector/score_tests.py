"""Three tests that the series have given memories. They share their filters and the regression on the lags."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.regressions.lag_regression import prewhitened
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.framework.groups import by_groups
from mcsim.methods.framework.method import MOST_SERIES, Output, method
from mcsim.methods.framework.tuning import Alpha, Trends
from mcsim.methods.memory_vector.model import Dummies, Estimator, Lags, Memories, Model, singular
from mcsim.methods.memory_vector.regression import Regression, diagonal, inverse, times
from mcsim.options import for_each_series
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, shared

GIVEN_MEMORIES = ("each series has the memory that d gives it", "at least one has more or less")


@shared
def _regression(batch: Batch, model: Model, d: tuple[float, ...]) -> Regression:
    filtered = model.filtered(batch, np.arange(batch.reps), [np.full(batch.reps, each) for each in d])
    return Regression.of(filtered, model.lags)


@shared
def _whitened(batch: Batch, model: Model, d: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """P, S10 and S11."""
    regression = _regression(batch, model, d)
    if model.lags:
        var = regression.slopes[:, batch.p :].copy()
        regression = Regression.of(prewhitened(regression.filtered, var), model.lags)
        UU = regression.EE
    else:  # the first date counts too; its harmonic sum is zero
        first = regression.filtered[:, :, 0, 0].T
        UU = regression.EE + first[:, :, None] * first[:, None, :]
    return inverse(UU / (batch.T - model.lags)), regression.ZE, regression.ZZ


def _test(
    batch: Batch, d: Memories, lags: Lags, trend: Trends, seasons: Dummies, values_of: Callable[..., dict[str, Any]]
) -> Output:
    """The answer, from `values_of(batch, model, d)` for the samples with each number of lags."""
    widest, memories = Model.of(batch, lags, trend, seasons), for_each_series("d", d, batch.p)

    def with_lags(samples: Batch, order: int) -> Output:
        model = widest._replace(lags=order)
        values = values_of(samples, model, memories)
        details = {"d": list(memories), **model.details()}
        return Output(values | {"lags": order}, singular(values["statistic"]), model.warnings(samples), details)

    orders = widest.orders(batch, lags, [np.full(batch.reps, each) for each in memories])
    return by_groups(batch, orders.tolist(), widest.lags, with_lags)


@method(series=(1, MOST_SERIES), hypotheses=GIVEN_MEMORIES)
@revision(2)
def lm_fgls(
    batch: Batch,
    *,
    d: Memories,
    lags: Lags = "bic",
    trend: Trends = "linear",
    seasons: Dummies = None,
    estimator: Estimator = "fgls",
    alpha: Alpha = 0.05,
) -> Output:
    """Heteroskedasticity-robust LM test of a memory vector (Balboa, Rodrigues, Rubia and Taylor 2021).

    Null: series i has memory d_i, for all k series. Alternative: some series has more or less. Under both, the
    series are not cointegrated.

    e_i is (1 - L)^d_i y_i, less its OLS fit on the equally differenced `trend`, and z_it = sum_j e_i(t-j) / j.
    Each e_it is regressed on z_it, with coefficient phi_i, and on `lags` lags of all the e, by one step of feasible
    GLS or, with `estimator="ols"`, by OLS. With White's variance C, the statistic phi' C^-1 phi is compared with
    chi2(k). It keeps its size under GARCH and breaks in variance. A positive phi_i says that series i has more memory
    than d_i.

    `d` and `trend` are one value, or one for each series. The trend's coefficients have no effect on any result.
    `seasons` adds so many seasonal dummies, which contain a constant, to the trend of every series. `lags="schwert"`
    is floor(4 (T / 100)^(1/4)), and "bic" chooses up to that. It takes at least one lag, and in a long sample as many
    as leave the size alone: spare lags make the test reject too often.
    Returns the test, df, phi, se, residual_correlation and lags.
    """

    def values_of(samples: Batch, model: Model, d: tuple[float, ...]) -> dict[str, Any]:
        regression = _regression(samples, model, d)
        fit = regression.fit(estimator)
        estimates = {"phi": fit.phi, "se": fit.se(), "residual_correlation": regression.correlation(fit)}
        return chi_square(fit.statistic(), batch.p, alpha) | estimates

    return _test(batch, d, lags, trend, seasons, values_of)


@method(series=(1, MOST_SERIES), hypotheses=GIVEN_MEMORIES)
@revision(2)
def lm_mle(
    batch: Batch,
    *,
    d: Memories,
    lags: Lags = "bic",
    trend: Trends = "linear",
    seasons: Dummies = None,
    information: Literal["opg", "hessian"] = "opg",
    alpha: Alpha = 0.05,
) -> Output:
    """Gaussian LM test of a memory vector (Nielsen 2004, 2005).

    Null: series i has memory d_i, for all k series. Alternative: some series has more or less.

    U holds the residuals of a VAR in the e of `lm_fgls`, P the inverse of their covariance, and Z = H U their
    harmonic sums. S10 = Z'U, and S11 is Z'Z once the VAR's regressors are projected out. With the score
    s = diag(S10 P), the statistic s' J^-1 s is compared with chi2(k). It over-rejects under heteroskedasticity.

    J is P o S11. `information="hessian"`, which needs `lags=0`, adds the diagonal of (H Z)'U P; the statistic can
    then be negative, and does not reject. The other options are those of `lm_fgls`.
    Returns the test, df, score and lags.
    """
    if information == "hessian" and lags:
        raise InputError(
            f"information=hessian needs lags=0, not {lags}: it does not allow for the estimated VAR, and the "
            "test would over-reject. Set lags=0, or information=opg."
        )

    def values_of(samples: Batch, model: Model, d: tuple[float, ...]) -> dict[str, Any]:
        P, S10, S11 = _whitened(samples, model, d)
        score, J = diagonal(S10 @ P), P * S11
        if information == "hessian":
            U, Z = _regression(samples, model, d).filtered.transpose(2, 0, 1, 3)
            plain = Model(0, ("none",) * batch.p)
            HZ = plain.filtered(Batch(Z), np.arange(samples.reps), [*np.zeros(Z.shape[:2])])[:, :, 1]
            J += np.eye(batch.p) * (HZ.transpose(1, 0, 2) @ U.transpose(1, 2, 0) @ P)
        statistic = np.sum(score * times(inverse(J), score), axis=1)
        return chi_square(statistic, batch.p, alpha) | {"score": score}

    return _test(batch, d, lags, trend, seasons, values_of)


@method(series=(1, MOST_SERIES), hypotheses=GIVEN_MEMORIES)
@revision(2)
def bh(
    batch: Batch,
    *,
    d: Memories,
    lags: Lags = "bic",
    trend: Trends = "linear",
    seasons: Dummies = None,
    alpha: Alpha = 0.05,
) -> Output:
    """Trace test of a memory vector (Breitung and Hassler 2002).

    Null: series i has memory d_i, for all k series. Alternative: some series, or a combination, has more or less.

    With P, S10 and S11 as in `lm_mle`, the statistic tr(P S10' S11^-1 S10) is compared with chi2(k^2). It
    over-rejects under heteroskedasticity. The options are those of `lm_fgls`. Returns the test, df and lags.
    """

    def values_of(samples: Batch, model: Model, d: tuple[float, ...]) -> dict[str, Any]:
        P, S10, S11 = _whitened(samples, model, d)
        return chi_square(np.sum((S10 @ P) * (inverse(S11) @ S10), axis=(1, 2)), batch.p**2, alpha)

    return _test(batch, d, lags, trend, seasons, values_of)
