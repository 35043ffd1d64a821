"""The heterogeneous autoregression."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.methods.common import transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Alpha, Column, Count
from mcsim.methods.parametric import forecasts
from mcsim.sampling.batch import Batch

_EXPLOSIVE = "The betas sum to 1 or more, so the forecasts do not return to a mean. Consider the series' differences."


def _check_windows(windows: tuple[int, ...], T: int) -> None:
    if not windows or len(set(windows)) < len(windows):
        raise InputError(f"windows must be different lengths, as in [1, 5, 22], not {list(windows)}.")
    if (needed := max(windows) + 2 * (len(windows) + 1)) > T:
        raise InputError(
            f"T={T} is too short for windows={list(windows)}, which need {needed} observations. "
            "Shorten the longest, or raise T."
        )


def _iterated(past: Floats, ar: Floats, intercept: Floats | float, steps: int) -> Floats:
    """The next values of autoregressions without shocks. `past` and `ar` both end with the first lag."""
    path = np.pad(past, ((0, 0), (0, steps)))
    for step in range(steps):
        path[:, past.shape[1] + step] = intercept + np.vecdot(ar, path[:, step : step + past.shape[1]])
    return path[:, past.shape[1] :]


@method(estimate="beta", draw=forecasts.draw_forecast)
def har(
    batch: Batch,
    *,
    column: Column = None,
    windows: tuple[Count, ...] = (1, 5, 22),
    horizon: forecasts.Horizon = 0,
    level: Alpha = 0.95,
) -> Output:
    """The heterogeneous autoregression, which mimics long memory in volatility (Corsi 2009).

    y_t is regressed by OLS on 1 and on the mean of its last w values, for each w in `windows`: by default a day, a
    week and a month of trading days. `column` is the series, by position or name.

    Returns intercept, beta and sigma2, with the OLS errors se_intercept and se_beta, which assume a constant variance.
    A `horizon` adds forecast, from iterating the autoregression, with forecast_se, the normal bands forecast_lower and
    forecast_upper at `level`, which take the estimates as known, and for dated data forecast_dates. One sample also
    has its residuals. `plot()` draws the series, or its `last` rows, with the forecast.
    """
    _check_windows(windows, batch.T)
    series, longest = batch.series[int(column or 0)], max(windows)
    x, rows = transforms.centred(series), batch.T - longest
    sums = np.pad(x.cumsum(axis=1), ((0, 0), (1, 0)))
    means = np.stack([(sums[:, longest:-1] - sums[:, longest - w : -1 - w]) / w for w in windows], axis=1)
    y, centres = x[:, longest:], means.mean(axis=2)
    means -= centres[:, :, None]
    products = means @ means.mT
    if (np.linalg.eigvalsh(products)[:, 0] < 1e-13 * np.vecdot(x, x)).any():
        raise InputError("the means over the windows are collinear, as those of a line or a cycle are. Change windows.")
    inverse = np.linalg.inv(products)
    beta = np.vecdot(inverse, np.vecdot(means, y[:, None])[:, None])
    residuals = y - y.mean(axis=1, keepdims=True) - (beta[:, None] @ means)[:, 0]
    sigma2 = np.vecdot(residuals, residuals) / (rows - len(windows) - 1)
    constant, mean = y.mean(axis=1) - np.vecdot(beta, centres), transforms.mean_of(series)
    levels = centres + mean[:, None]
    values = {
        "intercept": constant + mean * (1 - beta.sum(axis=1)),
        "se_intercept": np.sqrt(sigma2 * (1 / rows + np.vecdot(np.vecdot(inverse, levels[:, None]), levels))),
        "beta": beta,
        "se_beta": np.sqrt(sigma2[:, None] * np.diagonal(inverse, axis1=1, axis2=2)),
        "sigma2": sigma2,
    }

    ar = np.vecdot(beta[:, None], np.transpose([(np.arange(longest, 0, -1) <= w) / w for w in windows]))
    impulse = np.broadcast_to(np.eye(1, longest, longest - 1), ar.shape)
    responses = np.hstack([impulse[:, -1:], _iterated(impulse, ar, 0.0, horizon)])[:, :horizon]
    path = mean[:, None] + _iterated(x[:, -longest:], ar, constant, horizon)
    values |= forecasts.with_bands(path, np.sqrt(sigma2[:, None] * np.cumsum(responses**2, axis=1)), level)

    details = {}
    if batch.reps == 1:
        listed = [("intercept", values["intercept"][0], values["se_intercept"][0])]
        listed += zip((f"mean of {w}" for w in windows), beta[0], values["se_beta"][0], strict=True)
        details = {"residuals": residuals, **forecasts.shown(listed, values, batch.dates, level)}
    return Output(values, warnings={_EXPLOSIVE: beta.sum(axis=1) >= 1}, details=details)
