"""The fit of the model."""

from dataclasses import asdict
from typing import Annotated, Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common.standard_errors import mask_missing_errors
from mcsim.methods.fractional_var import diagnostics, display, forecasts
from mcsim.methods.fractional_var.estimates import estimate, standard_errors
from mcsim.methods.fractional_var.lag_order import criteria, with_lags
from mcsim.methods.fractional_var.likelihood import regression_of
from mcsim.methods.fractional_var.search import Maxima, maximise
from mcsim.methods.fractional_var.specification import (
    Bounds,
    Lags,
    Maximum,
    MaxLags,
    Specification,
    Trend,
    Whole,
    check_rank,
)
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tabulated import MOST_SERIES
from mcsim.methods.framework.tuning import Alpha
from mcsim.options import Within
from mcsim.processes.fractional_var import FcvarParameters, Order
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch

_UNSTABLE = (
    "The fitted model is unstable, so its forecasts and simulations explode, and the standard errors do not hold. "
    "Try a lower rank or other lags."
)
_NO_ERRORS = "Some standard errors are missing, because the likelihood is flat or has no maximum in some direction."


def stacked(fits: list[dict[str, Any]], shapes: dict[str, tuple[int, ...]]) -> dict[str, Floats]:
    """An array for each name, with a row for each fit. The lags that a fit lacks are zeros."""
    arrays = {name: np.zeros((len(fits), *shape)) for name, shape in shapes.items()}
    for name, array in arrays.items():
        for row, fit in enumerate(fits):
            filled: tuple[Any, ...] = (row, *map(slice, np.shape(fit[name])))
            array[filled] = fit[name]
    return arrays


def _shapes(specification: Specification, p: int, rank: int, lags: int, horizon: int) -> dict[str, tuple[int, ...]]:
    """The shape of each value beside d and b. Only what is estimated has a standard error."""
    shapes = {"beta": (p, rank), "adjustment": (p, rank), "pi": (p, p), "gamma": (lags, p, p), "omega": (p, p)}
    shapes |= {"mu": (p,), "rho": (rank,), "xi": (p,)}
    has_error = {
        "d": specification.d is None,
        "b": specification.d is None or not specification.equal,
        "adjustment": True,
        "gamma": True,
        "mu": specification.trend == "constant",
        "xi": specification.drift,
    }
    errors = {f"se_{name}": shapes.get(name, ()) for name, has in has_error.items() if has}
    return {**errors, **shapes, **dict.fromkeys(forecasts.NAMES if horizon else (), (horizon, p))}


def _details(batch: Batch, model: FcvarParameters, fit: dict[str, Any], maxima: Maxima) -> dict[str, Any]:
    """What only a user's own sample shows."""
    relations = model.beta.T @ (batch.sample(0) - model.mu).T + model.rho[:, None]
    profile = np.column_stack([maxima.profile.x, maxima.profile.y])
    peaks = np.column_stack([maxima.peaks.x, maxima.peaks.y])[~maxima.peaks.is_end]
    return {name: np.ma.masked_invalid(fit[name]).tolist() for name in ("gamma", "se_gamma")} | {
        "dgp": {name: np.asarray(value).tolist() for name, value in asdict(model).items()},
        "equilibrium_errors": relations.T.tolist(),
        "residuals": fit["residuals"].tolist(),
        "roots": [[float(root.real), float(root.imag) + 0.0] for root in model.roots()],
        "profile": profile[np.isfinite(profile[:, 1])].tolist(),
        "peaks": peaks.tolist(),
        "series": batch.labels,
        "table": display.coefficients(batch.labels, fit),
    }


@method(series=(2, MOST_SERIES), estimate="d", draw=display.draw_fit)
@revision(2)
def fcvar(
    batch: Batch,
    *,
    rank: Whole = 1,
    lags: Lags = "bic",
    max_lags: MaxLags = 3,
    equal: bool = True,
    bounds: Bounds = (0.1, 2.0),
    d: Order | None = None,
    trend: Trend = "constant",
    drift: bool = False,
    initial: Whole = 0,
    maximum: Maximum = None,
    horizon: Annotated[int, Within(0, 10_000)] = 0,
    level: Alpha = 0.95,
    lb_lags: Whole | None = None,
) -> Output:
    """The fractionally cointegrated VAR, by maximum likelihood (Johansen and Nielsen 2012, 2016).

    With Y = X - mu, D = 1 - L and L_b = 1 - D^b, the model with `rank` relations is

        D^d Y = adjustment D^(d-b) L_b (beta'Y + rho) + sum_i gamma_i L_b^i D^d Y + xi + e,   Var e = omega.

    X has the memory d, and beta'X has d - b. beta's first rows are the identity, and pi = adjustment beta'.
    `lags="bic"` is the choice of `fcvar_lags`, up to `max_lags`. With `equal`, b = d; otherwise b <= d is free. Both
    lie within `bounds`, unless `d` is known. `trend="constant"` estimates the level mu, "restricted" rho in its place,
    and "none" neither. `drift` adds xi, a trend t^d. The first `initial` rows enter the filters, not the likelihood.

    The likelihood can have several peaks. `maximum="largest_b"` takes the inner peak with the largest b (Carlini and
    Santucci de Magistris 2019), or else the higher bound. "global" takes the highest, and is the default if b is free.

    Returns d, b, beta, adjustment, pi, gamma, omega, mu, rho, xi, rank, lags, loglik, aic, bic and the number of
    parameters. se_d, se_b, se_adjustment, se_gamma, se_mu and se_xi are from the Hessian with beta and rho fixed, and
    None where it gives none; se_mu has no theory. A `horizon` adds forecast, forecast_lower and forecast_upper, each
    (horizon, p), with normal bands at `level` that take the parameters as known. In a batch, gamma has zeros for the
    lags that BIC drops. `dgp` holds the parameters for the process `fcvar`. `plot()` draws the `profile` likelihood of
    b with its `peaks`, the `equilibrium_errors` beta'Y + rho, and any forecasts.

    white_noise_statistic and white_noise_pvalue are Hosking's (1980) joint test that the residuals have no
    autocorrelation up to `lb_lags`, by default about 12; 0 leaves it out. white_noise_pvalues are those of Ljung and
    Box for each series. One sample also has its `residuals` (T - initial, p), and the `roots` u of
    det((1 - u) I - pi u - sum_i gamma_i (1 - u) u^i) as pairs [real, imaginary], the smallest first. p - rank of them
    are 1. Unless b = 1, one inside the unit circle need not be unstable; the fit warns if it is.
    """
    specification = Specification(equal, bounds, d, trend, drift, initial, maximum)
    check_rank(batch, rank)
    samples, orders, most_lags = with_lags(batch, specification, lags, max_lags)
    regression = regression_of(samples, specification, most_lags)
    lb_lags = diagnostics.checked_lb_lags(lb_lags, most_lags, regression.n)
    maxima = maximise(samples, specification, regression, orders, np.array(rank))
    shapes = _shapes(specification, batch.p, rank, most_lags, horizon)

    models, fits, residuals = [], [], np.empty((batch.reps, batch.p, regression.n))
    for row in range(batch.reps):
        model = estimate(samples, regression, (row, orders[row, 0], rank), maxima.d[row, 0], maxima.b[row, 0])
        fit = {**vars(model), "pi": model.pi}
        for name, errors in standard_errors(samples.only(row), specification, model).items():
            fit[f"se_{name}"] = errors
        if horizon:
            fit |= forecasts.forecast(model, batch.sample(row), horizon, level)
        residuals[row] = model.residuals(batch.sample(row))[initial:].T
        models.append(model)
        fits.append({name: fit[name] for name in shapes})

    values: dict[str, Any] = {"rank": rank, "lags": orders[:, 0], "d": maxima.d[:, 0], "b": maxima.b[:, 0]}
    values |= stacked(fits, shapes)
    if not most_lags:  # as lists they would be [], which has another shape
        del values["gamma"], values["se_gamma"]
    parameters, loglik = specification.parameters(batch.p, orders[:, 0], np.array(rank)), maxima.loglik[:, 0]
    values |= {"loglik": loglik, **criteria(loglik, parameters, regression.n), "parameters": parameters}
    others = batch.p * rank + specification.memories(orders[:, 0], np.array(rank))
    values |= diagnostics.white_noise(residuals, lb_lags, orders[:, 0], others)
    warnings = maxima.warnings | {_UNSTABLE: np.array([not model.is_stable() for model in models], bool)}
    warnings[_NO_ERRORS] = mask_missing_errors(values, batch.reps)
    if batch.reps != 1:
        return Output(values, warnings=warnings)
    checks = {"residuals": residuals[0].T, "white_noise_pvalues": values.get("white_noise_pvalues", [()])[0]}
    details = _details(batch, models[0], fits[0] | checks, maxima)
    return Output(values, warnings=warnings, details=details)
