"""The likelihood ratio test of the cointegrating rank."""

from typing import Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common.decisions import chi_square, decision
from mcsim.methods.fractional_var.display import by_model
from mcsim.methods.fractional_var.lag_order import with_lags
from mcsim.methods.fractional_var.likelihood import regression_of
from mcsim.methods.fractional_var.search import maximise
from mcsim.methods.fractional_var.specification import Bounds, Lags, Maximum, MaxLags, Specification, Trend, Whole
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tabulated import MOST_SERIES, from_quantiles, shipped_law
from mcsim.methods.framework.tuning import Alpha
from mcsim.processes.fractional_var import Order
from mcsim.sampling.batch import Batch

_LEAST_B = 0.51  # of the shipped quantiles
_FREE_B = (
    "With b free, rank 0 with k lags is also full rank with k - 1 lags, so autocorrelated shocks make this test reject "
    "a true null almost always. It has a p-value only with `calibrate`, and little power then. Prefer equal=True; "
    "to test for cointegration, calibrated hv08 does better still."
)
_DRIFT = "With a drift the null law is not tabulated, so there is a p-value only with `calibrate`."
_FULL_RANK = "Every rank below p is rejected. That means no common trend, as in white noise, and not cointegration."


def _test(statistic: Floats, b: Floats, trends: int, constant: bool, df: int, alpha: float) -> Output:
    """Against chi2(df) where b < 1/2, and elsewhere against the law that `limit_law` simulates."""
    law = shipped_law("fcvar_rank", "b", trends=trends, constant=constant)
    assert law
    weak = chi_square(statistic, df, alpha)
    strong = from_quantiles(law, np.maximum(statistic, 0), np.maximum(b, _LEAST_B), alpha)
    pvalue, critical_value = (np.where(b < 0.5, weak[key], strong.values[key]) for key in ("pvalue", "critical_value"))
    warnings = {message: applies & (b >= 0.5) for message, applies in strong.warnings.items()}
    return Output(decision(statistic, pvalue, critical_value, alpha), warnings=warnings)


def _sequence(statistics: Floats, b: Floats, specification: Specification, law: str, alpha: float) -> Output:
    """The test of rank 0, with the p-value of every rank, and the first that is not rejected."""
    p, trend = statistics.shape[1], specification.trend
    # Without initial values the first row pins mu down, so estimating it costs nearly nothing.
    constant = trend == "restricted" or (trend == "constant" and (specification.initial > 0 or law == "published"))
    further = trend == "restricted" and law == "auto"
    tests = [_test(statistics[:, r], b[:, r], p - r, constant, (p - r) * (p - r + further), alpha) for r in range(p)]
    pvalues = np.column_stack([test.values["pvalue"] for test in tests])
    rank = np.cumprod(pvalues <= alpha, axis=1).sum(axis=1)
    values = tests[0].values | {"rank": rank, "pvalues": pvalues}
    return Output(values, warnings=tests[0].warnings | {_FULL_RANK: rank == p})


@method(series=(2, MOST_SERIES), hypotheses=NO_COINTEGRATION)
def fcvar_rank(
    batch: Batch,
    *,
    lags: Lags = "bic",
    max_lags: MaxLags = 3,
    law: Literal["auto", "published"] = "auto",
    equal: bool = True,
    bounds: Bounds = (0.1, 2.0),
    d: Order | None = None,
    trend: Trend = "constant",
    drift: bool = False,
    initial: Whole = 0,
    maximum: Maximum = None,
    alpha: Alpha = 0.05,
) -> Output:
    """Likelihood ratio test of the rank of a fractionally cointegrated VAR (Johansen and Nielsen 2012).

    Null: the rank is r. Alternative: it is p. statistics[r] = 2 (loglik_p - loglik_r), each side with its own d, b and
    mu; `fcvar` has the model and its options. The test is that of r = 0, and the rank the first r that is not rejected.
    Uncalibrated, it rejects far too often if the model misses the short-run dynamics. `hv08` has more power.

    With q = p - r and the b of the null, the law is chi2(q^2) for b < 1/2. Above, it comes from shipped quantiles, with
    or without a constant. `law="published"` takes the constant with every trend but "none", as is usual. "auto" leaves
    it out for a level without initial values, where it is far too conservative near d = 1, and takes chi2(q (q + 1))
    for "restricted". Both choices rest on simulations, not on a theorem. A negative statistic, from fits on different
    peaks, has the largest p-value. With b free or a drift, there is a p-value only by calibration.
    Returns the test, rank, lags, and for each r statistics, pvalues, d, b and loglik.
    """
    specification = Specification(equal, bounds, d, trend, drift, initial, maximum)
    samples, orders, most_lags = with_lags(batch, specification, lags, max_lags)
    regression = regression_of(samples, specification, most_lags)
    maxima = maximise(samples, specification, regression, orders, np.arange(batch.p + 1))
    statistics = 2 * (maxima.loglik[:, -1:] - maxima.loglik[:, :-1])
    if equal and not drift:
        output = _sequence(statistics, maxima.b, specification, law, alpha)
    else:
        output = Output({"statistic": statistics[:, 0]})
        output.warnings[_DRIFT if equal else _FREE_B] = np.full(batch.reps, True)
    each = {"d": maxima.d, "b": maxima.b, "loglik": maxima.loglik, "statistics": statistics}
    output.values |= {"lags": orders[:, 0], **each}
    output.warnings |= maxima.warnings
    if "pvalues" in output.values:
        each["asymptotic p"] = output.values["pvalues"]
    output.details = by_model("rank", each, maxima)
    return output
