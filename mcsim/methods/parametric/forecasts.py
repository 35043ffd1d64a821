"""Forecasts of one series: their bands, their dates, their rows in a table of coefficients, and their plot."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from scipy.special import ndtri

from mcsim.arrays import Floats
from mcsim.methods.framework.result import Result
from mcsim.options import Within

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Horizon = Annotated[int, Within(0, 10_000)]
_MOST_STEPS = 12  # of the forecasts in a table


def with_bands(forecast: Floats, se: Floats, level: float) -> dict[str, Floats]:
    """The values of forecasts (replications, horizon), with normal bands. Without a horizon there are none."""
    if not forecast.shape[1]:
        return {}
    half_width = ndtri((1 + level) / 2) * se
    return {
        "forecast": forecast,
        "forecast_se": se,
        "forecast_lower": forecast - half_width,
        "forecast_upper": forecast + half_width,
    }


def _usual_step(dates: Any) -> Any:
    """For dates without a fixed frequency: business days, calendar months, or else the median gap."""
    import pandas as pd

    gap = (dates[1:] - dates[:-1]).median()
    if gap == pd.Timedelta(days=1) and (dates.day_of_week < 5).all():
        return pd.offsets.BDay()
    months = round(gap.days / 30.44)
    if not months or abs(gap.days - 30.44 * months) >= 3:
        return gap
    return pd.offsets.MonthEnd(months) if dates.is_month_end.all() else pd.DateOffset(months=months)


def next_dates(dates: Any, horizon: int) -> list[str]:
    """The dates that follow those of a pandas index. There are none if it is None, or does not increase."""
    if dates is None or not horizon or not (dates.is_monotonic_increasing and dates.is_unique):
        return []
    import pandas as pd

    if dates.dtype.name.startswith("period"):
        step = pd.Series(dates).diff().mode()[0]
    else:
        dates = pd.DatetimeIndex(dates)
        step = dates.freq or pd.DatetimeIndex(dates, freq="infer").freq or _usual_step(dates)
    try:
        return list(pd.Index([dates[-1] + ahead * step for ahead in range(1, horizon + 1)]).astype(str))
    except (OverflowError, ValueError):  # beyond the last year that pandas has
        return []


def _row(label: str, estimate: float, se: float, level: float) -> dict[str, str]:
    # A level can be far larger than its error, which must still show.
    digits = int(np.clip(3 + np.log10(abs(estimate) / se), 4, 15)) if abs(estimate) > se > 0 else 4
    half_width = ndtri((1 + level) / 2) * se
    interval = f"[{estimate - half_width:.{digits}g}, {estimate + half_width:.{digits}g}]"
    cells = (f"{se:.3g}", interval) if se > 0 else ("", "")
    return {"": label, "estimate": f"{estimate:.{digits}g}", "se": cells[0], f"{100 * level:g}% interval": cells[1]}


def shown(
    coefficients: Sequence[tuple[str, float, float]], values: Mapping[str, Any], dates: Any, level: float
) -> dict[str, Any]:
    """The details of one sample: the `table` of its (label, estimate, se) and its forecasts, and their dates."""
    rows, details = list(coefficients), {}
    if "forecast" in values:
        forecast, se = values["forecast"][0], values["forecast_se"][0]
        if future := next_dates(dates, forecast.size):
            details["forecast_dates"] = future
        for step in np.linspace(0, forecast.size - 1, min(forecast.size, _MOST_STEPS)).round().astype(int):
            rows.append((f"forecast {future[step] if future else step + 1}", forecast[step], se[step]))
    return details | {"table": [_row(*row, level) for row in rows]}


def draw_forecast(result: Result, ax: "Axes", *, data: Floats, times: Any, last: int | None = None) -> None:
    """The last rows of the series, and any forecast with its band."""
    horizon = len(getattr(result, "forecast", ()))
    rows = last or (max(20 * horizon, 250) if horizon else len(data))
    past, when = data[-rows:, 0], times[-rows:]
    ax.plot(when, past, color="C0", linewidth=0.9, label="series")
    if horizon:
        span = times[-1] - times[0]
        future = [times[-1] + span * (ahead / (len(times) - 1)) for ahead in range(horizon + 1)]
        paths = (result.forecast, result.forecast_lower, result.forecast_upper)
        middle, lower, upper = (np.append(past[-1], path) for path in paths)
        level = list(result.table[0])[-1]
        ax.plot(future, middle, color="C3", label="forecast")
        ax.fill_between(future, lower, upper, color="C3", alpha=0.2, linewidth=0, label=level)
        ax.legend(frameon=False, ncols=3, fontsize="small", loc="lower left", bbox_to_anchor=(0, 1))
    ax.margins(x=0)
