"""Fractional cointegration at a seasonal or cyclical frequency."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from mcsim.arrays import Complexes, Floats, Mask
from mcsim.errors import InputError
from mcsim.kernels.whittle.bivariate import expansion
from mcsim.kernels.whittle.bivariate_global import global_fits, triangle
from mcsim.kernels.whittle.bivariate_local import LONGEST_D_STEP, MOST_ITERATIONS, local_fits
from mcsim.methods.common import transforms
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, Trend, interval
from mcsim.methods.seasonal.band import (
    Frequency,
    Harmonic,
    Period,
    SeasonsOrPeriod,
    band_beside,
    ordinates,
    seasonal_means,
)
from mcsim.options import Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch

Covariance = Literal["finite", "asymptotic", "paper"]
Phase = Literal["half", "full"] | Annotated[float, Within(-2 * math.pi, 2 * math.pi)]

_PHASES: dict[str | float, float] = {"half": math.pi / 2, "full": math.pi}
_LOCAL_LIMITS = (-0.25, 0.75)
_USUAL_BETAS = (-5.0, 5.0)
_MARGIN = 1e-7


class _BandFit(NamedTuple):
    """The estimates, the objective, and the matrix C with the weights exp((d_a + d_b) l_j)."""

    d1: Floats
    d2: Floats
    beta: Floats
    objective: Floats
    c11: Floats
    c12: Floats
    c22: Floats


def _local(
    y: Complexes,
    x: Complexes,
    kappa: float,
    start: tuple[float, ...] | None,
    d_bounds: tuple[float, float],
    beta_bounds: tuple[float, float],
) -> tuple[Floats, Mask]:
    if start is None or len(start) != 3:
        raise InputError("optimizer='local' needs start=[d1, d2, beta], as in start=[0.2, 0.4, 1].")
    d1, d2, beta = start
    if not (d_bounds[0] <= min(d1, d2) and max(d1, d2) <= d_bounds[1] and beta_bounds[0] <= beta <= beta_bounds[1]):
        raise InputError(f"start={list(start)} lies outside d_bounds or beta_bounds. Move it, or widen them.")
    limits = min(d_bounds[0], _LOCAL_LIMITS[0]), max(d_bounds[1], _LOCAL_LIMITS[1])
    plan = expansion(x.shape[1], limits[0] - LONGEST_D_STEP, limits[1] + LONGEST_D_STEP)
    return local_fits(y, x, plan, kappa, (d1, d2, beta), limits, beta_bounds[1] - beta_bounds[0])


def _variances(fit: _BandFit, m: int, kappa: float, covariance: Covariance) -> Floats:
    """Those of either d and of beta, as (2, replications); NaN where the covariance is undefined."""
    nu, logs = fit.d2 - fit.d1, transforms.centred_logs(m)
    ratio = np.exp(-nu * logs[-1])  # turns the weights exp(l_j) into j / m
    if covariance == "finite":
        powers = np.exp(np.multiply.outer(nu, logs[-1] - logs))
        v, e1, e2, e3 = (
            float(np.mean(logs**2)),
            powers.mean(axis=1),
            (powers**2).mean(axis=1),
            -(powers * logs).mean(axis=1),
        )
    else:
        v, e1, e2, e3 = 1.0, 1 / (1 - nu), np.where(nu < 0.5, 1 / (1 - 2 * nu), np.nan), nu / (1 - nu) ** 2
    sign, cos, sin = -1 if covariance == "paper" else 1, np.cos(kappa * nu), np.sin(kappa * nu)
    r2 = fit.c12**2 / (fit.c11 * fit.c22)
    a = 2 * r2 / (1 - r2) * (kappa**2 + sign * v)
    b = 2 / (1 - r2) * (kappa * e1 * sin + sign * e3 * cos) * ratio * fit.c12 / fit.c11
    c = 2 / (1 - r2) * (e2 - (e1 * cos) ** 2) * ratio**2 * fit.c22 / fit.c11
    # The information is [[4v + a, -a, b], [-a, 4v + a, -b], [b, -b, c]], in which d1 + d2 stands apart.
    determinant = (4 * v + 2 * a) * c - 2 * b**2
    variances = np.array([1 / (8 * v) + c / (2 * determinant), (4 * v + 2 * a) / determinant]) / m
    return np.where((variances > 0).all(axis=0), variances, np.nan)


def _inside(estimate: Floats, bounds: tuple[float, float]) -> Mask:
    return (estimate > bounds[0] + _MARGIN) & (estimate < bounds[1] - _MARGIN)


@method(
    series=(2, 2),
    estimate="beta",
    hypotheses=("beta = 0: the series are not cointegrated at this frequency", "beta is not 0"),
)
@revision(2)
def smlw(
    batch: Batch,
    *,
    omega: Frequency = None,
    period: Period = None,
    harmonic: Harmonic = None,
    m: Bandwidth = None,
    delta_m: Exponent | None = None,
    guard: bool = True,
    trend: Trend = "linear",
    seasons: SeasonsOrPeriod = "period",
    phase: Phase = "half",
    optimizer: Literal["global", "local"] = "global",
    start: tuple[float, ...] | None = None,
    d_bounds: tuple[Annotated[float, Within(-0.5, 1)], ...] = (-0.25, 0.496),
    beta_bounds: tuple[float, ...] | None = None,
    min_gap: Annotated[float, Within(0.0001, 1)] = 0.002,
    covariance: Covariance = "finite",
    level: Alpha = 0.95,
    alpha: Alpha = 0.05,
) -> Output:
    """Seasonal multiple local Whittle estimate of cointegration at one frequency (Voges 2019, chapter 5).

    At the frequency, x has memory d2 and y - beta x has memory d1. With I(j) the periodogram of (y - beta x, x) at
    omega + lambda_j, j = 1..m, the estimates minimise log det C - 2 (d1 + d2) mean(log lambda_j), where
    C_aa = mean(lambda_j^(2 d_a) I_aa) and C_12 = Re mean(lambda_j^(d1 + d2) exp(-i kappa (d2 - d1)) I_12).
    The statistic is the Wald test of beta = 0, against chi2(1). Cointegration also needs d1 < d2.

    Name the frequency by `omega` in radians, or as 2 pi `harmonic` / `period` (the first harmonic by default). The
    bandwidth, `guard`, `trend` and `seasons` are those of `seasonal_lw`.

    `phase` is kappa: "half" for pi/2, which is right for a filter (1 - L^S)^-d; "full" for pi; or a number, such as
    pi - omega for one Gegenbauer factor. It matters only if the shocks are correlated.

    `optimizer="global"` finds the least value within `d_bounds` and `beta_bounds`, with d1 + `min_gap` <= d2. "local"
    is unconstrained BFGS from `start` = [d1, d2, beta]. `interior` says that the fit is strictly within those bounds;
    otherwise the tests and intervals are not valid. Beta is not identified as d1 nears d2. Its bounds are by default
    -5 and 5, for "global" times the ratio of the root mean squares of y and x in the band, so that units do not matter.

    `covariance="finite"` uses sums over the band, "asymptotic" their limits, and "paper" the limits as printed, with
    two wrong signs. Where a limit is undefined, as for d2 - d1 >= 1/2, "finite" stands in, with a warning.

    Returns d1, d2 and beta, each with se_, half_width_ (of its interval at `level`), and wald_, pvalue_ and reject_
    (of the test that it is 0); then interior, objective, omega and m.
    """
    band = band_beside(batch.T, omega, period, harmonic, m, delta_m, guard)
    d_range, beta_range = (
        interval("d_bounds", d_bounds),
        interval("beta_bounds", _USUAL_BETAS if beta_bounds is None else beta_bounds),
    )
    kappa, warnings = _PHASES.get(phase) or float(phase), band.warnings(batch.reps)
    y, x = (ordinates(series, band, trend, seasonal_means(seasons, period)) for series in batch.series)
    units = np.ones(batch.reps)  # of beta
    if beta_bounds is None and optimizer == "global":
        units = np.linalg.norm(y, axis=1) / np.linalg.norm(x, axis=1)
        y = y / units[:, None]
    if optimizer == "local":
        found, unfinished = _local(y, x, kappa, start, d_range, beta_range)
        warnings[f"The search had not converged after {MOST_ITERATIONS} steps. Try another start."] = unfinished
    elif start is not None:
        raise InputError("start is for optimizer='local'. Choose that, or leave start out.")
    elif d_range[1] - d_range[0] <= min_gap + _MARGIN:
        raise InputError(f"d_bounds={list(d_range)} leave no room for min_gap={min_gap}. Widen them.")
    else:
        found = global_fits(y, x, expansion(band.m, *d_range), triangle(*d_range, min_gap, kappa), beta_range)
    fit = _BandFit(*found.T)

    inside = {"d": _inside(fit.d1, d_range) & _inside(fit.d2, d_range), "beta": _inside(fit.beta, beta_range)}
    apart = (fit.d2 - fit.d1 > min_gap + _MARGIN) | (optimizer == "local")
    invalid = "so the tests and intervals are not valid."
    warnings[f"d1 or d2 is not inside d_bounds={list(d_range)}, {invalid}"] = ~inside["d"]
    warnings[
        f"beta is not inside {'its bounds' if beta_bounds is None else f'beta_bounds={list(beta_range)}'}, {invalid}"
    ] = ~inside["beta"]
    warnings[f"d2 - d1 is at min_gap, where beta is not identified, {invalid}"] = ~apart

    variances = _variances(fit, band.m, kappa, covariance)
    if covariance != "finite" and (undefined := np.isnan(variances[0])).any():
        variances[:, undefined] = _variances(_BandFit(*found[undefined].T), band.m, kappa, "finite")
        warnings[f"covariance='{covariance}' is undefined at these estimates, so 'finite' was used."] = undefined

    values: dict[str, Any] = {}
    se_d, se_beta = np.sqrt(variances)
    for name, estimate, se in (("d1", fit.d1, se_d), ("d2", fit.d2, se_d), ("beta", units * fit.beta, units * se_beta)):
        test = chi_square((estimate / se) ** 2, 1, alpha)
        values |= {name: estimate, f"se_{name}": se, f"half_width_{name}": ndtri((1 + level) / 2) * se}
        values |= {
            f"wald_{name}": test["statistic"],
            f"pvalue_{name}": test["pvalue"],
            f"reject_{name}": test["reject"],
        }
    values |= {"interior": inside["d"] & inside["beta"] & apart, "objective": fit.objective + 2 * np.log(units)}
    undefined_fit = (
        "smlw is undefined for these data: near the frequency, a series has no variation or the two are collinear."
    )
    output = Output({**values, "omega": band.omega, "m": band.m, **test}, warnings=warnings)
    output.failures[undefined_fit] = ~np.isfinite(fit.objective)
    return output
