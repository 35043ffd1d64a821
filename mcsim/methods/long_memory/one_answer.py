"""`memory`, the one answer for a series, and what it has to say of the published estimates."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import interval_of
from mcsim.methods.common.plots import log_periodogram
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Bandwidth, Column, Exponent, bandwidth
from mcsim.methods.long_memory.cycles import period_of, seasons_of, waves_at
from mcsim.methods.long_memory.restricted import BOUNDS, restricted_fit
from mcsim.sampling.batch import Batch, Series, shared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WINDOW = 0.05  # of d, in which a further minimum is sought


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    rest = transforms.detrended(seasons_of(Series(data.T)).rest, "linear")
    log_periodogram(ax, rest.values[0], result.m, result.d, result.method)


@shared
def best_fit(series: Series, m: int) -> tuple[Floats, Floats]:
    """The d and the se of `memory`."""
    frequencies, rest = seasons_of(series)
    d, se = restricted_fit(rest, m)
    for row, found in enumerate(frequencies):
        if in_band := [each for each in found if each < m + 0.5][: m // 2]:
            own = Series(rest.values[row : row + 1])
            (d[row],), (se[row],) = restricted_fit(own, m, waves_at(series.T, in_band))
    return d, se


@method(estimate="d", draw=_draw)
def memory(batch: Batch, *, column: Column = None, m: Bandwidth = None, delta_m: Exponent = 0.65) -> Output:
    """The memory of a series, whatever its level, linear trend and seasons: one answer, by a rule of mcsim's own.

    Each wave whose peak stands out of the spectrum is removed. d maximises the exact local Whittle likelihood of
    `elw`, restricted to what a level, a trend and those waves cannot explain, and holds from -0.5 to 2. se is from the
    curvature of that likelihood, and the 95% interval is d +- 1.96 se. Strong autocorrelation and level shifts still
    pass for memory: for the first lower `delta_m`, and for the second see `qu11`.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, lower, upper, m, and period: the length in rows of the season that was removed, or None.
    Its plot is the periodogram without trend and seasons, with the fitted slope.
    """
    series, m = batch.series[int(column or 0)], bandwidth(batch.T, m, delta_m, least=3, lost=1)
    (d, se), period = best_fit(series, m), period_of(series)
    return Output({"d": d, "se": se, **interval_of(d, se), "period": period, "m": m}, warnings=fits.at_bound(d, BOUNDS))


def _minima(series: Series, m: int, mean: str) -> Floats:
    """The local minima of the objective of `elw` for one series, around d = 1/2, where its level changes."""
    lower = np.arange(0.2, 1.0, _WINDOW / 2)
    d = fits.elw_within(Series(series.values.repeat(len(lower), axis=0)), m, mean, lower, lower + _WINDOW)
    return d[(d > lower + 1e-6) & (d < lower + _WINDOW - 1e-6)]


@np.errstate(all="ignore")
def what_moved(
    series: Series,
    fit: Callable[[Series], Floats],
    m: int,
    se: float,
    holds: tuple[float, float],
    elw_mean: str | None = None,
) -> list[str]:
    """The warnings of what has moved an estimate for one series by more than its standard error.

    `fit` makes that estimate, at the bandwidth m, and `holds` is its range of d. An exact one names its `elw_mean`.
    """
    d, best = fit(series)[0], best_fit(series, min(max(m, 3), (series.T - 1) // 2))[0][0]
    if np.isnan(best):
        return ["The series is nothing but a trend and seasons, so `memory` finds nothing to estimate."]
    if abs(d - best) <= 1.3 * se:
        return []
    rest = seasons_of(series).rest
    unseasonal, causes = fit(rest)[0], []
    if abs(unseasonal - d) > se:
        causes.append(f"a season of {period_of(series)[0]:g} rows")
    if abs(fit(transforms.detrended(rest, "linear"))[0] - unseasonal) > se and fits.has_trend(rest, best)[0]:
        causes.append("a trend")
    if not holds[0] - se <= best <= holds[1] + se:
        causes.append(f"a memory outside [{holds[0]:g}, {holds[1]:g}], the range of this estimator,")
    if elw_mean and not causes and any(abs(each - d) > se > abs(each - best) for each in _minima(series, m, elw_mean)):
        causes.append("a second minimum of its objective")
    return [
        f"It seems that {cause} has moved this estimate. Use `memory`: it gives d = {best:.2f}." for cause in causes
    ]
