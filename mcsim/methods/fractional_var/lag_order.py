"""The choice of the number of lags."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.methods.fractional_var.display import by_model
from mcsim.methods.fractional_var.likelihood import Samples, prepare, regression_of
from mcsim.methods.fractional_var.search import Maxima, maximise
from mcsim.methods.fractional_var.specification import Bounds, Lags, Maximum, MaxLags, Specification, Trend, Whole
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tabulated import MOST_SERIES
from mcsim.processes.fractional_var import Order
from mcsim.sampling.batch import Batch


def criteria(loglik: Floats, parameters: Integers, n: int) -> dict[str, Floats]:
    return {"aic": 2 * parameters - 2 * loglik, "bic": np.log(n) * parameters - 2 * loglik}


def _each_order(
    batch: Batch, samples: Samples, specification: Specification, max_lags: int
) -> tuple[Maxima, dict[str, Floats]]:
    """The fits at full rank, and their criteria."""
    regression, lags, rank = regression_of(samples, specification, max_lags), np.arange(max_lags + 1), np.array(batch.p)
    maxima = maximise(samples, specification, regression, lags, rank)
    return maxima, criteria(maxima.loglik, specification.parameters(batch.p, lags, rank), regression.n)


def with_lags(batch: Batch, specification: Specification, lags: Lags, max_lags: int) -> tuple[Samples, Integers, int]:
    """The prepared samples, the lags of each as (replications, 1), and the most that any could have."""
    if lags != "bic":
        specification.check_lags(batch, lags, "lags")
        return prepare(batch, specification), np.full((batch.reps, 1), lags), lags
    specification.check_lags(batch, max_lags, "max_lags")
    samples = prepare(batch, specification)
    bic = _each_order(batch, samples, specification, max_lags)[1]["bic"]
    return samples, bic.argmin(axis=1, keepdims=True), max_lags


@method(series=(2, MOST_SERIES), estimate="lags")
def fcvar_lags(
    batch: Batch,
    *,
    max_lags: MaxLags = 3,
    equal: bool = True,
    bounds: Bounds = (0.1, 2.0),
    d: Order | None = None,
    trend: Trend = "constant",
    drift: bool = False,
    initial: Whole = 0,
    maximum: Maximum = None,
) -> Output:
    """The lag order of a fractionally cointegrated VAR.

    The model of `fcvar`, which explains the other options, is fitted at full rank with 0 to `max_lags` lags.
    Returns lags (by BIC) and lags_aic, and for each order d, b, loglik, aic and bic.
    """
    specification = Specification(equal, bounds, d, trend, drift, initial, maximum)
    specification.check_lags(batch, max_lags, "max_lags")
    maxima, scores = _each_order(batch, prepare(batch, specification), specification, max_lags)
    chosen = {"lags": scores["bic"].argmin(axis=1), "lags_aic": scores["aic"].argmin(axis=1)}
    each = {"d": maxima.d, "b": maxima.b, "loglik": maxima.loglik, **scores}
    return Output(chosen | each, warnings=maxima.warnings, details=by_model("lags", each, maxima))
