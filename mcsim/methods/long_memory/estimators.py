"""The published semiparametric estimators of the memory of one series."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.spectra.fourier import power
from mcsim.kernels.whittle.local import local_whittle
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import interval_of
from mcsim.methods.common.plots import log_periodogram
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Bandwidth, Column, Count, Exponent, Mean, bandwidth, interval
from mcsim.methods.long_memory.bias_reduction import PolynomialWhittle, auto_bandwidth, gph_weights, inflation
from mcsim.methods.long_memory.one_answer import what_moved
from mcsim.methods.long_memory.tapers import TAPERS, Taper, TaperName
from mcsim.options import Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bounds = tuple[Annotated[float, Within(-6, 6)], ...]
Order = Annotated[int, Within(0, 3)]
_UNTAPERED, _TAPERED = (-0.5, 1.0), (-0.5, 1.5)  # the memories for which an estimate from the periodogram holds
_EXACT = {"weighted": (-0.5, 2.0), "none": (-0.5, 2.0), "mean": (-0.5, 1.0), "init": (0.0, 2.0)}  # by `mean`


def _chosen(batch: Batch, column: Column) -> Series:
    return batch.series[int(column or 0)]  # a name has become a position by now


def _with_interval(d: Floats, se: Floats | float, se_finite: Floats | float) -> dict[str, Any]:
    return {"d": d, "se": se, "se_finite": se_finite, **interval_of(d, se_finite)}


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    log_periodogram(ax, data[:, 0], result.m, result.d, result.method)


class _Whittle(NamedTuple):
    """One kind of local Whittle estimator. With m="auto" each replication has its own m and standard errors."""

    fit: Callable[[Series], Floats]
    m: int | Integers
    se: Floats | float
    se_finite: Floats | float
    holds: tuple[float, float]

    def output(self, series: Series, bounds: tuple[float, float], elw_mean: str | None = None) -> Output:
        def checks() -> list[str]:
            return what_moved(series, self.fit, int(np.max(self.m)), np.max(self.se_finite), self.holds, elw_mean)

        d = self.fit(series)
        values = {**_with_interval(d, self.se, self.se_finite), "m": self.m}
        return Output(values, warnings=fits.at_bound(d, bounds), checks=checks)


def _check_taper(taper: str, order: int, m: int | str | None) -> None:
    if taper != "none" and (order or m == "auto"):
        other = "order" if order else 'm="auto"'
        raise InputError(
            f"a taper does not go with {other}. Leave out one; for a nonstationary series, take differences."
        )


def _tapered_bandwidth(T: int, m: int | None, delta_m: float, taper: Taper, first: int = 1) -> int:
    """One with two ordinates or more from `first` on."""
    return bandwidth(T, m, delta_m, least=taper.step * (2 + (first - 1) // taper.step), lost=T - taper.length(T))


def _general_gph(
    T: int, m: int, first: int, order: int, taper: Taper | None
) -> tuple[Callable[[Series], Floats], float]:
    """The fit and its standard error, with powers of the frequency or with a taper."""
    j = taper.ordinates(m) if taper else np.arange(1, m + 1)
    weights = gph_weights(taper.length(T) if taper else T, j[j >= first], order)

    def fit(series: Series) -> Floats:
        periodogram = taper.periodogram(series, m) if taper else power(transforms.fourier(series, 1, m))
        return np.where(transforms.has_signal(series, m), np.log(periodogram[:, j >= first]) @ weights, np.nan)

    return fit, float(np.pi * np.sqrt(weights @ weights / 6))


@method(estimate="d", draw=_draw)
def gph(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    first: Count = 1,
    order: Order = 0,
    taper: Literal["none"] | TaperName = "none",
) -> Output:
    """Log-periodogram estimate of memory (Geweke and Porter-Hudak 1983).

    d is minus the OLS slope of log I(j) on z_j = log(2 - 2 cos lambda_j), over j = first..m, and
    se = pi / sqrt(6 sum (z_j - mean z)^2). Consistent for d <= 1.

    `order` adds lambda_j^2k for k = 1..order to the regression, which lowers the bias from autocorrelation and raises
    se (Andrews and Guggenberger 2003). Or else a `taper` of Velasco (1999), as in `lw`, allows for a larger d.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se and m; its plot is the periodogram with the fitted slope.
    """
    _check_taper(taper, order, m)
    T, series, own = batch.T, _chosen(batch, column), TAPERS.get(taper)
    m = _tapered_bandwidth(T, m, delta_m, own, first) if own else bandwidth(T, m, delta_m, least=first + order + 1)
    if own or order:
        fit, se = _general_gph(T, m, first, order, own)
        d = fit(series)
    else:
        fit, (d, se) = lambda x: fits.gph_fit(x, m, first)[0], fits.gph_fit(series, m, first)
    holds = (-0.5, own.highest_d) if own else _UNTAPERED
    return Output({"d": d, "se": se, "m": m}, checks=partial(what_moved, series, fit, m, se, holds))


@lru_cache(maxsize=64)
def _plain(T: int, m: int | None, delta_m: float, bounds: tuple[float, float]) -> _Whittle:
    m = bandwidth(T, m, delta_m)
    fit = partial(fits.lw_fit, m=m, bounds=bounds)
    return _Whittle(fit, m, 0.5 / m**0.5, fits.finite_se(transforms.centred_logs(m)), _UNTAPERED)


@lru_cache(maxsize=64)
def _exact(T: int, m: int | None, delta_m: float, bounds: tuple[float, float], mean: str) -> _Whittle:
    like_lw = _plain(T, m, delta_m, bounds)
    return like_lw._replace(fit=partial(fits.elw_fit, m=int(like_lw.m), mean=mean, bounds=bounds), holds=_EXACT[mean])


def _hurvich_chen(T: int, m: int | None, delta_m: float, bounds: tuple[float, float]) -> _Whittle:
    m = bandwidth(T, m, delta_m, lost=1)
    nu = transforms.log_periodogram_regressor(T - 1, np.arange(1, m + 1) + 0.5) / 2
    fit = partial(fits.tapered_lw_fit, m=m, bounds=bounds)
    return _Whittle(fit, m, fits.tapered_se(m), 1.5**0.5 * fits.finite_se(nu), _TAPERED)


def _velasco(T: int, m: int | None, delta_m: float, bounds: tuple[float, float], taper: Taper) -> _Whittle:
    m = _tapered_bandwidth(T, m, delta_m, taper)
    nu, factor = transforms.centred_logs(m // taper.step), taper.inflation**0.5
    se, se_finite = factor * (taper.step / (4 * m)) ** 0.5, factor * fits.finite_se(nu)
    return _Whittle(
        lambda x: local_whittle(taper.periodogram(x, m), nu, *bounds), m, se, se_finite, (-0.5, taper.highest_d)
    )


def _polynomial(m: int | Integers, order: int, bounds: tuple[float, float]) -> _Whittle:
    model = PolynomialWhittle(m, order)
    errors = np.sqrt(model.variances[:, 0])
    se, se_finite = inflation(order) * 0.5 / m**0.5, errors if np.ndim(m) else errors.item()
    return _Whittle(lambda x: np.clip(model.fit(x)[:, 0], *bounds), m, se, se_finite, _UNTAPERED)


@method(estimate="d", draw=_draw)
@revision(2)
def lw(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth | Literal["auto"] = None,
    delta_m: Exponent = 0.65,
    order: Order = 0,
    taper: Literal["none", "hc"] | TaperName = "none",
    bounds: Bounds = fits.LW_BOUNDS,
) -> Output:
    """Local Whittle estimate of memory (Robinson 1995).

    d minimises log mean(lambda_j^2d I(j)) - 2d mean(log lambda_j), j = 1..m, within `bounds`, and
    se = 1 / (2 sqrt m). Consistent for d <= 1. That se is a limit, and too small: se_finite has sum nu_j^2 in place
    of m, with nu_j the centred log j, and gives the 95% interval from lower to upper.

    Against the bias from autocorrelation, `order` adds lambda_j^2k for k = 1..order to the log spectrum (Andrews and
    Sun 2004). That multiplies se by 1.5, 1.875 or 2.19. `m="auto"` chooses m from the data, by the formula of Henry
    and Robinson (1996). Use it with `order=1`: alone it gains little, and its interval does not cover.

    Or else a `taper` allows for a trend or a larger d. "hc" (Hurvich and Chen 2000) tapers the first differences, puts
    them at lambda_(j+1/2) and adds 1. It ignores a line and holds for d < 1.5, with se = sqrt(1.5 / (4m)). Those of
    Velasco (1999) use every second or third j, and so raise se by 45 to 75%: "bartlett" ignores a line and holds for
    d <= 1.8, "kolmogorov" ignores a quadratic and holds for d <= 2.3, and "cosine" holds for d <= 1.8.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, se_finite, lower, upper and m; its plot is the periodogram with the fitted slope.
    """
    _check_taper(taper, order, m)
    T, series, bounds = batch.T, _chosen(batch, column), interval("bounds", bounds)
    if m == "auto":
        estimator = _polynomial(auto_bandwidth(series, max(order + 2, 3)), order, bounds)
    elif order:
        estimator = _polynomial(bandwidth(T, m, delta_m, least=order + 2), order, bounds)
    elif taper in TAPERS:
        estimator = _velasco(T, m, delta_m, bounds, TAPERS[taper])
    else:
        estimator = (_hurvich_chen if taper == "hc" else _plain)(T, m, delta_m, bounds)
    return estimator.output(series, bounds)


@method(estimate="d", draw=_draw)
@revision(2)
def elw(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth | Literal["auto"] = None,
    delta_m: Exponent = 0.65,
    mean: Mean = "weighted",
    bounds: Bounds = fits.ELW_BOUNDS,
) -> Output:
    """Exact local Whittle estimate of memory (Shimotsu and Phillips 2005).

    d is the global minimiser within `bounds` of log mean I_d(j) - 2d mean(log lambda_j), j = 1..m, where I_d is
    the periodogram of (1 - L)^d (x - mu); se = 1 / (2 sqrt m).

    `mean` chooses mu: "mean" the sample mean; "init" x_1, which is then dropped; "weighted" (Shimotsu 2010)
    the mean up to d = 1/2, x_1 from 3/4 and a blend between; "none" 0, for data that start at zero.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m), or "auto" as in `lw`.
    Returns d, se, the se_finite, lower and upper of `lw`, and m; its plot is the periodogram with the fitted slope.
    """
    series, bounds = _chosen(batch, column), interval("bounds", bounds)
    if m == "auto":
        chosen = auto_bandwidth(series, 3)
        lower, upper = (np.full(batch.reps, float(bound)) for bound in bounds)
        fit = partial(fits.elw_within, m=chosen, mean=mean, lower=lower, upper=upper, bounds=bounds)
        estimator = _polynomial(chosen, 0, bounds)._replace(fit=fit, holds=_EXACT[mean])
    else:
        estimator = _exact(batch.T, m, delta_m, bounds, mean)
    return estimator.output(series, bounds, mean)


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
