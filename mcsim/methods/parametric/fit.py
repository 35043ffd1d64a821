"""The method that fits, checks and forecasts an ARFIMA model."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.methods.common.standard_errors import mask_missing_errors
from mcsim.methods.common.transforms import TREND_TERMS
from mcsim.methods.common.white_noise import check_lb_lags, ljung_box
from mcsim.methods.framework.method import MOST_SERIES, Output, method
from mcsim.methods.framework.tuning import Alpha, Trend
from mcsim.methods.parametric import forecasts
from mcsim.methods.parametric.choices import MOST_LAGS, candidates, model_without_lags
from mcsim.methods.parametric.description import TREND_NAMES, described
from mcsim.methods.parametric.design import Orthonormal, variables
from mcsim.methods.parametric.estimation import RIVAL_DISTANCE, RIVAL_LOGLIK, fit_model
from mcsim.methods.parametric.fractional_noise import fit_noise, is_plain_noise
from mcsim.methods.parametric.model import LARGEST_ROOT, ArfimaFit, ArfimaModel, Estimator
from mcsim.methods.parametric.prediction import MOST_EXACT, predicted
from mcsim.options import Within
from mcsim.sampling.batch import Batch

ArmaOrder = Annotated[int, Within(0, MOST_LAGS)]
Frequency = Annotated[float, Within(0, math.pi)]
Period = Annotated[int, Within(1, 1_000_000)]
_NEAR_HALF = 0.47
_D_ON_BOUND = "d is at an end of its bounds, so d, ar and ma have no standard errors. Try other orders or bounds."
_ROOT_ON_BOUND = (
    f"An AR or MA root is at the limit of {LARGEST_ROOT}, so d, ar and ma have no standard errors. It stands in for "
    "memory, or cancels another root: try lower orders, or for a series that wanders, difference=1."
)
_FLAT = "d, ar and ma have no standard errors, because the likelihood is flat in some direction. Try lower orders."
_TWO_PEAKS = (
    f"Another peak, at `rival_d`, is within {RIVAL_LOGLIK:g} of this likelihood and over {RIVAL_DISTANCE} away in d: "
    "the data hardly tell memory from ARMA terms, and se understates the doubt. "
)


def _fits(batch: Batch, models: list[ArfimaModel], terms: int, difference: int) -> list[ArfimaFit]:
    has_only_constant = batch.p == 1 and terms == 1 and not difference
    is_quick = [has_only_constant and is_plain_noise(model, batch.T) for model in models]
    if all(is_quick):
        return [fit_noise(models[0], batch.series[0])]
    data = Orthonormal.of(variables(batch, terms, difference))
    return [
        fit_noise(model, batch.series[0]) if quick else fit_model(model, data)
        for model, quick in zip(models, is_quick, strict=True)
    ]


def _chosen(models: list[ArfimaModel], fits: list[ArfimaFit], choice: Integers) -> ArfimaFit:
    """Each sample's chosen fit, as one of the largest model with zeros for the lags that it lacks."""
    largest, widened = models[-1], []
    for model, fit in zip(models, fits, strict=True):
        places = [model.factors + model.p] * (largest.p - model.p) + [model.size] * (largest.q - model.q)
        parameters, se = (np.insert(each, np.array(places, int), 0, axis=1) for each in (fit.parameters, fit.se))
        widened.append(fit._replace(parameters=parameters, se=se))
    return ArfimaFit(*(np.stack(parts)[choice, np.arange(choice.size)] for parts in zip(*widened, strict=True)))


def _estimates(model: ArfimaModel, fit: ArfimaFit, trend: tuple[str, ...], difference: int) -> dict[str, Any]:
    """The estimates and their standard errors, by name."""
    (d, ar, ma), (se, se_ar, se_ma) = model.split(fit.parameters), model.split(fit.se)
    factors = 0 if model.factors == 1 else slice(None)
    values = {"d": d[:, factors] + difference, "se": se[:, factors], "ar": ar, "se_ar": se_ar, "ma": ma, "se_ma": se_ma}
    places: dict[str, int | slice] = {name: place for place, name in enumerate(trend)}
    if fit.coefficients.shape[1] > len(trend):
        places["beta"] = slice(len(trend), None)
    for name, place in places.items():
        values[name] = fit.coefficients[:, place]
        if model.estimator != "whittle":
            values[f"se_{name}"] = fit.se_coefficients[:, place]
    return values


def _warnings(model: ArfimaModel, fit: ArfimaFit, lacks_errors: Mask, difference: int) -> dict[str, Mask]:
    advice = "Take estimator='mpl', or narrow" if model.estimator == "exact" else "Narrow"
    is_d_on_bound = np.abs(model.split(fit.parameters)[0][..., None] - model.bounds).min(axis=(1, 2)) < 1e-6
    warnings = {
        _D_ON_BOUND: fit.is_on_bound & is_d_on_bound,
        _ROOT_ON_BOUND: fit.is_on_bound & ~is_d_on_bound,
        _FLAT: lacks_errors & ~fit.is_on_bound,
        f"{_TWO_PEAKS}{advice} `bounds` by what else you know.": np.isfinite(fit.rival[:, 0]),
    }
    if model.is_exact:
        message = (
            f"d is near {difference + 0.5}, which this likelihood never lets it reach, so d may be far higher. "
            + ("Take estimator='css'." if difference else "Take difference=1, which covers d from -0.5 to 1.5.")
        )
        warnings[message] = fit.parameters[:, 0] > _NEAR_HALF
    return warnings


def _check_predictions(batch: Batch, model: ArfimaModel, horizon: int, lb_lags: int, n: int) -> None:
    if horizon and batch.p > 1:
        raise InputError(
            f"a forecast needs the future of the regressors, and every column after the first is one ({batch.p - 1} "
            "here). Give the series alone, or leave out horizon."
        )
    check_lb_lags(lb_lags, model.size + 1, n)
    if (horizon or lb_lags) and model.is_exact and n > MOST_EXACT:
        raise InputError(
            f"exact forecasts and residuals take at most {MOST_EXACT:,} rows, not {n:,}. "
            "Take estimator='css', which differs little at this length."
        )


def _forecasts(batch: Batch, fit: ArfimaFit, path: Floats, terms: int, difference: int) -> Floats:
    """The trend, and with `difference` the last value, added to the forecasts of the rest."""
    powers = np.arange(batch.T, batch.T + path.shape[1] + 1.0)[:, None] ** np.arange(difference, terms)
    trend = np.vecdot(fit.coefficients[:, None], powers)
    start = batch.series[0].values[:, -1:] - trend[:, :1] if difference else 0.0
    return start + trend[:, 1:] + path


@method(series=(1, MOST_SERIES), estimate="d", draw=forecasts.draw_forecast)
def arfima_fit(
    batch: Batch,
    *,
    p: ArmaOrder | Literal["auto"] = 0,
    q: ArmaOrder | Literal["auto"] = 0,
    max_p: ArmaOrder = 2,
    max_q: ArmaOrder = 2,
    criterion: Literal["bic", "aic"] = "bic",
    estimator: Estimator = "mpl",
    trend: Trend = "constant",
    difference: Annotated[int, Within(0, 1)] = 0,
    bounds: tuple[Annotated[float, Within(-1, 2.5)], ...] | None = None,
    periods: Period | tuple[Period, ...] | None = None,
    omegas: Frequency | tuple[Frequency, ...] | None = None,
    horizon: forecasts.Horizon = 0,
    level: Alpha = 0.95,
    lb_lags: Annotated[int, Within(0)] = 0,
) -> Output:
    """An ARFIMA(p, d, q) model by maximum likelihood, with its forecasts (Sowell 1992; An and Bloomfield 1993).

        (1 - ar_1 L - ... - ar_p L^p) (1 - L)^d (y_t - X_t b) = (1 + ma_1 L + ... + ma_q L^q) e_t,   Var e = sigma2.

    y is the first column. X is the `trend` in t = 1..T, and then any further columns, as regressors. `p` or `q` may be
    "auto": up to `max_p` and `max_q`, by the `criterion`. The fit is the highest peak found with all inverse AR and MA
    roots within 0.99, and d within `bounds`.

    estimator   maximises                                                    bounds by default
    "mpl"       the modified profile likelihood, which allows for fitting b  [-0.499, 0.499]
    "exact"     the exact Gaussian likelihood, whose d is biased down        [-0.499, 0.499]
    "whittle"   Whittle's likelihood of the OLS residuals                    [-0.5, 1]
    "css"       the likelihood with zeros before the sample (type II)        [-0.5, 1.5]

    `difference=1` fits the differences, without the constant, and reports the d of the levels. It adds 1 to the default
    upper bound, and so covers nonstationary series. For "whittle" and "css", `periods` replaces (1 - L)^d by a factor
    (1 - L^S)^d for each S, and `omegas` by a factor (1 - 2 cos(omega) L + L^2)^d for each; several make d a list.

    Returns d, ar, ma, p, q, sigma2, loglik, aic and bic, and b as mean, slope, curvature and beta. The errors se, se_ar
    and se_ma are from the Hessian, and None at a bound; "whittle" has no se_mean and so on. Compare loglik only within
    one estimator and one `difference`. In a batch, ar and ma have zeros for the lags that "auto" drops. `lb_lags` adds
    lb and lb_pvalue, the Ljung-Box test that the residuals are white noise. A `horizon` adds forecast, forecast_se, the
    normal bands forecast_lower and forecast_upper at `level`, which take the estimates as known, and for dated data
    forecast_dates. Exact residuals and forecasts take at most 100,000 rows.

    One sample also has its residuals, the `rival_d` of a second peak that it warns of, and `dgp`: the fit without its
    regressors, as parameters of the process `arfima`, or with periods `sarfima`, or with omegas `garma`. `plot()` draws
    the series, or its `last` rows, with the forecast.
    """
    terms, n = TREND_TERMS[trend], batch.T - difference
    names = TREND_NAMES[difference:terms]
    k = len(names) + batch.p - 1
    of_ar, of_ma = (
        range(most + 1) if order == "auto" else range(order, order + 1) for order, most in ((p, max_p), (q, max_q))
    )
    models = candidates(model_without_lags(estimator, bounds, difference, periods, omegas), of_ar, of_ma, k, batch.T, n)
    largest = models[-1]
    _check_predictions(batch, largest, horizon, lb_lags, n)

    fits = _fits(batch, models, terms, difference)
    penalties = {"aic": 2.0, "bic": math.log(n)}
    scores = [penalties[criterion] * model.size - 2 * fit.loglik for model, fit in zip(models, fits, strict=True)]
    choice = np.argmin(np.where(np.isnan(scores), np.inf, scores), axis=0)
    fit = _chosen(models, fits, choice) if len(models) > 1 else fits[0]
    orders = np.array([(model.p, model.q) for model in models])[choice]
    size = largest.factors + orders.sum(axis=1)

    values = _estimates(largest, fit, names, difference)
    values |= {"p": orders[:, 0], "q": orders[:, 1], "sigma2": fit.sigma2, "loglik": fit.loglik}
    values |= {name: penalty * (size + k + 1) - 2 * fit.loglik for name, penalty in penalties.items()}
    warnings = _warnings(largest, fit, mask_missing_errors(values, batch.reps), difference)

    details: dict[str, Any] = {}
    if horizon or lb_lags or (batch.reps == 1 and (n <= MOST_EXACT or not largest.is_exact)):
        columns = variables(batch, terms, difference)
        rest = columns[:, -1] - (fit.coefficients[:, None] @ columns[:, :-1])[:, 0]
        details["residuals"], path, variances = predicted(largest, fit.parameters, rest, horizon, bool(difference))
        if lb_lags:
            values["lb"], values["lb_pvalue"] = ljung_box(details["residuals"][:, None], lb_lags, size)
        if horizon:
            se = np.sqrt(fit.sigma2[:, None] * variances)
            values |= forecasts.with_bands(_forecasts(batch, fit, path, terms, difference), se, level)
    if batch.reps == 1:
        details |= described(batch, models[choice[0]], fits[choice[0]], values, difference, level)
    return Output(values, warnings=warnings, details=details)
