"""Semiparametric estimators of the memory of one series."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.plots import log_periodogram
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Bandwidth, Column, Count, Exponent, Mean, bandwidth, interval
from mcsim.options import Within
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bounds = tuple[Annotated[float, Within(-6, 6)], ...]


def _chosen(batch: Batch, column: Column) -> Series:
    return batch.series[int(column or 0)]  # a name has become a position by now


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
    return Output({"d": d, "se": se, "m": m})


@method(estimate="d", draw=_draw)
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
    se = 1 / (2 sqrt m). Consistent for d <= 1.

    `taper="hc"` (Hurvich and Chen 2000) tapers the first differences, puts them at lambda_(j+1/2) and adds 1.
    It ignores a linear trend and holds for d < 1.5, with se = sqrt(1.5 / (4m)).

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se and m; its plot is the periodogram with the fitted slope.
    """
    series, bounds = _chosen(batch, column), interval("bounds", bounds)
    if taper == "hc":
        m = bandwidth(batch.T, m, delta_m, lost=1)
        d, se = fits.tapered_lw_fit(series, m, bounds), _tapered_se(m)
    else:
        m = bandwidth(batch.T, m, delta_m)
        d, se = fits.lw_fit(series, m, bounds), 0.5 / m**0.5
    return Output({"d": d, "se": se, "m": m}, warnings=fits.at_bound(d, bounds))


def _tapered_se(m: int) -> float:
    return (1.5 / (4 * m)) ** 0.5


@method(estimate="d", draw=_draw)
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
    Returns d, se and m; its plot is the periodogram with the fitted slope.
    """
    m, bounds = bandwidth(batch.T, m, delta_m), interval("bounds", bounds)
    d = fits.elw_fit(_chosen(batch, column), m, mean, bounds)
    return Output({"d": d, "se": 0.5 / m**0.5, "m": m}, warnings=fits.at_bound(d, bounds))


@method(estimate="d", draw=_draw)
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
    Returns d, se, d_step1 and m; its plot is the periodogram with the fitted slope.
    """
    m, bounds = bandwidth(batch.T, m, delta_m, lost=1), interval("bounds", bounds)
    series = transforms.detrended(_chosen(batch, column), trend)
    pilot = fits.tapered_lw_fit(series, m, bounds)
    lower, upper = (np.clip(pilot + side * 2.576 * _tapered_se(m), *bounds) for side in (-1, 1))
    d = fits.elw_within(series, m, "weighted", lower, upper, bounds)
    warnings = {"d is at an end of the second step's search, so se does not apply.": (d <= lower) | (d >= upper)}
    return Output({"d": d, "se": 0.5 / m**0.5, "d_step1": pilot, "m": m}, warnings=warnings)
