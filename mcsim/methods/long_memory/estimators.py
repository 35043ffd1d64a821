"""The published semiparametric estimators of the memory of one series."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import interval_of
from mcsim.methods.common.plots import log_periodogram
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Bandwidth, Column, Count, Exponent, Mean, bandwidth, interval
from mcsim.methods.long_memory.one_answer import what_moved
from mcsim.options import Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bounds = tuple[Annotated[float, Within(-6, 6)], ...]
_UNTAPERED, _TAPERED = (-0.5, 1.0), (-0.5, 1.5)  # the memories for which an estimate from the periodogram holds
_EXACT = {"weighted": (-0.5, 2.0), "none": (-0.5, 2.0), "mean": (-0.5, 1.0), "init": (0.0, 2.0)}  # by `mean`


def _chosen(batch: Batch, column: Column) -> Series:
    return batch.series[int(column or 0)]  # a name has become a position by now


def _with_interval(d: Floats, se: float, se_finite: float) -> dict[str, Any]:
    return {"d": d, "se": se, "se_finite": se_finite, **interval_of(d, se_finite)}


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    log_periodogram(ax, data[:, 0], result.m, result.d, result.method)


@method(estimate="d", draw=_draw)
def gph(
    batch: Batch, *, column: Column = None, m: Bandwidth = None, delta_m: Exponent = 0.65, first: Count = 1
) -> Output:
    """Log-periodogram estimate of memory (Geweke and Porter-Hudak 1983).

    d is minus the OLS slope of log I(j) on z_j = log(2 - 2 cos lambda_j), over j = first..m, and
    se = pi / sqrt(6 sum (z_j - mean z)^2). Consistent for d <= 1.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se and m; its plot is the periodogram with the fitted slope.
    """
    series = _chosen(batch, column)
    m = bandwidth(batch.T, m, delta_m, least=first + 1)
    d, se = fits.gph_fit(series, m, first)
    checks = partial(what_moved, series, lambda x: fits.gph_fit(x, m, first)[0], m, se, _UNTAPERED)
    return Output({"d": d, "se": se, "m": m}, checks=checks)


@method(estimate="d", draw=_draw)
@revision(2)
def lw(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    taper: Literal["none", "hc"] = "none",
    bounds: Bounds = fits.LW_BOUNDS,
) -> Output:
    """Local Whittle estimate of memory (Robinson 1995).

    d minimises log mean(lambda_j^2d I(j)) - 2d mean(log lambda_j), j = 1..m, within `bounds`, and
    se = 1 / (2 sqrt m). Consistent for d <= 1. That se is a limit, and too small: se_finite has sum nu_j^2 in place
    of m, with nu_j the centred log j, and gives the 95% interval from lower to upper.

    `taper="hc"` (Hurvich and Chen 2000) tapers the first differences, puts them at lambda_(j+1/2) and adds 1.
    It ignores a linear trend and holds for d < 1.5, with se = sqrt(1.5 / (4m)).

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, se_finite, lower, upper and m; its plot is the periodogram with the fitted slope.
    """
    series, bounds = _chosen(batch, column), interval("bounds", bounds)
    if taper == "hc":
        m = bandwidth(batch.T, m, delta_m, lost=1)
        fit, holds = partial(fits.tapered_lw_fit, m=m, bounds=bounds), _TAPERED
        nu = transforms.log_periodogram_regressor(batch.T - 1, np.arange(1, m + 1) + 0.5) / 2
        se, se_finite = fits.tapered_se(m), 1.5**0.5 * fits.finite_se(nu)
    else:
        m = bandwidth(batch.T, m, delta_m)
        fit, holds = partial(fits.lw_fit, m=m, bounds=bounds), _UNTAPERED
        se, se_finite = 0.5 / m**0.5, fits.finite_se(transforms.centred_logs(m))
    d, checks = fit(series), partial(what_moved, series, fit, m, se_finite, holds)
    return Output({**_with_interval(d, se, se_finite), "m": m}, warnings=fits.at_bound(d, bounds), checks=checks)


@method(estimate="d", draw=_draw)
@revision(2)
def elw(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    mean: Mean = "weighted",
    bounds: Bounds = fits.ELW_BOUNDS,
) -> Output:
    """Exact local Whittle estimate of memory (Shimotsu and Phillips 2005).

    d is the global minimiser within `bounds` of log mean I_d(j) - 2d mean(log lambda_j), j = 1..m, where I_d is
    the periodogram of (1 - L)^d (x - mu); se = 1 / (2 sqrt m).

    `mean` chooses mu: "mean" the sample mean; "init" x_1, which is then dropped; "weighted" (Shimotsu 2010)
    the mean up to d = 1/2, x_1 from 3/4 and a blend between; "none" 0, for data that start at zero.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, the se_finite, lower and upper of `lw`, and m; its plot is the periodogram with the fitted slope.
    """
    m, bounds = bandwidth(batch.T, m, delta_m), interval("bounds", bounds)
    series, fit = _chosen(batch, column), partial(fits.elw_fit, m=m, mean=mean, bounds=bounds)
    d, se_finite = fit(series), fits.finite_se(transforms.centred_logs(m))
    checks = partial(what_moved, series, fit, m, se_finite, _EXACT[mean], mean)
    values = {**_with_interval(d, 0.5 / m**0.5, se_finite), "m": m}
    return Output(values, warnings=fits.at_bound(d, bounds), checks=checks)


@method(estimate="d", draw=_draw)
@revision(2)
def elw2s(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    trend: Literal["constant", "linear", "quadratic"] = "constant",
    bounds: Bounds = fits.ELW_BOUNDS,
) -> Output:
    """Two-step exact local Whittle estimate of memory, with a trend (Shimotsu 2010).

    The series is replaced by its OLS residuals on `trend`. d_step1 is their `lw` with the "hc" taper, and d
    their weighted `elw` within 2.576 standard errors of it. Both stay within `bounds`; se = 1 / (2 sqrt m).

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, the se_finite, lower and upper of `lw`, d_step1 and m; its plot is that of `elw`.
    """
    m, bounds = bandwidth(batch.T, m, delta_m, lost=1), interval("bounds", bounds)
    series, se_finite = _chosen(batch, column), fits.finite_se(transforms.centred_logs(m))
    d, pilot, warnings = fits.two_step_fit(series, m, trend, bounds)
    checks = partial(
        what_moved,
        series,
        lambda x: fits.two_step_fit(x, m, trend, bounds).d,
        m,
        se_finite,
        _EXACT["weighted"],
        "weighted",
    )
    values = {**_with_interval(d, 0.5 / m**0.5, se_finite), "d_step1": pilot, "m": m}
    return Output(values, warnings=dict(warnings), checks=checks)
