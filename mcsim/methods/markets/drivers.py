"""The regression of a spread's rolling memory on what may drive it."""

from collections.abc import Callable
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.data import position_of
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Column, Exponent, bandwidth, schwert
from mcsim.methods.markets.basics import at_bound, from_statsmodels, memory_of
from mcsim.methods.markets.periods import Period, quarters_of
from mcsim.methods.markets.regimes import fit_regimes
from mcsim.methods.markets.rolling import Window, flat_windows, rolling_memory
from mcsim.options import Within
from mcsim.sampling.batch import Batch, Series

Named = Annotated[int, Within(0)] | str
_FEWEST_QUARTERS = 12
# Kiefer and Vogelsang (2005), for the Bartlett kernel: two-sided critical values as cubics in f
_FIXED_B = {5: (1.9600, 2.9694, 0.4160, -0.5324), 10: (1.6449, 2.1859, 0.3142, -0.3427)}


def fixed_b(f: float, percent: int) -> float:
    """The critical value of |t| when the Newey-West bandwidth is the share f of the sample."""
    return float(polyval(f, _FIXED_B[percent]))


class _RowTransform(NamedTuple):
    """How the rows of the data become those of the regression."""

    d: Floats  # the spread's memory in each row of the regression
    averaged: Callable[[Series], Series]  # a column at the frequency of the regression
    rows: slice  # of an averaged column
    hac_bandwidth: int


def _rolling(spread: Floats, window: int, delta_m: float) -> _RowTransform:
    T = spread.shape[1]
    if T - window + 1 < 2 * window:
        raise InputError(f"T={T} is too short for window={window}. Lower it to at most {(T + 1) // 3}.")
    d = rolling_memory(spread, window, 1, bandwidth(window, None, delta_m))
    return _RowTransform(d, lambda series: series, slice(window - 1 - window // 2, T - window // 2), 2 * window)


def _quarterly(spread: Floats, quarters: list[Period], delta_m: float) -> _RowTransform:
    if len(quarters) < _FEWEST_QUARTERS:
        raise InputError(
            f"{len(quarters)} quarters are too short a sample for the regression, which needs {_FEWEST_QUARTERS}. "
            "Give `window` as a number of rows."
        )

    def averaged(series: Series) -> Series:
        return Series(np.stack([series.values[:, start:stop].mean(axis=1) for _, start, stop in quarters], axis=1))

    d = [
        memory_of(Series(spread[:, start:stop]), bandwidth(stop - start, None, delta_m)) for _, start, stop in quarters
    ]
    return _RowTransform(np.stack(d, axis=1), averaged, slice(None), schwert(len(quarters)) + 1)


def _driver(column: Series, design: _RowTransform, delta_m: float) -> tuple[Floats, Floats]:
    """The standardised driver in the rows of the regression, and the order by which it was differenced."""
    series = design.averaged(column)
    m = bandwidth(series.T, None, delta_m)
    d = fits.elw_fit(series, m, "weighted")
    d = np.where(d > 1.96 * 0.5 / m**0.5, d, 0.0)
    level = fits.level_of(series, "weighted").at(d)
    x = fractional_difference(transforms.centred(series) + level[:, None], d)[:, design.rows]
    return (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True), d


def _roles(batch: Batch, given: dict[str, Column]) -> dict[str, int]:
    roles = {role: position_of(batch, column, role) for role, column in given.items() if column is not None}
    if 0 in roles.values() or len(set(roles.values())) < len(roles):
        raise InputError(f"{' and '.join(roles)}: each needs a column of its own, and not the first.")
    if "regime" in roles and "nowcast" in roles:
        raise InputError("regime and nowcast both give the regime indicator. Keep one.")
    return roles


@method(estimate="beta")
def driver_regression(
    batch: Batch,
    *,
    benchmark: Column = None,
    regime: Column = None,
    nowcast: Column = None,
    prices: bool = False,
    interact: tuple[Named, ...] | Named = (),
    window: Window | Literal["quarter"] = 250,
    delta_m: Exponent = 0.7,
) -> Output:
    """Regression of a spread's rolling memory on its drivers, with fixed-b inference (Voges 2019, chapter 3).

    The first column is the spread, or a market from which the column `benchmark` is subtracted. Its `rolling_d`
    estimate at `window` and `delta_m`, dated at the middle of the window, is regressed by OLS on a constant, the
    regime indicator, the drivers, and the indicator's products with the drivers in `interact`. The indicator is the
    column `regime`, or the `regime_nowcast` of the returns (or `prices`) in the column `nowcast`, or absent. Every
    other column is a driver. It is differenced by its own `elw` if that is significantly above 0, then standardised.

    The errors are Newey-West with bandwidth B = 2 `window`. With f = B / n, |t| is compared with the fixed-b
    values of Kiefer and Vogelsang (2005). The test is still liberal: about 12% at a nominal 5% for a regime
    with long spells. It needs statsmodels, and T of at least 3 `window`.

    `window="quarter"` needs dated rows. It estimates d in each calendar quarter, and averages the indicator and the
    drivers by quarter before anything else. An end of the sample with under 20 rows of its quarter is left out. The
    source states no errors for this; mcsim takes B = 1 + floor(4 (n/100)^(1/4)).

    Returns beta, se and t, also as a table with the orders of differencing; adjusted_r2, n and f; and the
    two-sided critical_value_5 and critical_value_10.
    """
    ols = from_statsmodels("regression.linear_model").OLS
    names = batch.labels
    roles = _roles(batch, {"benchmark": benchmark, "regime": regime, "nowcast": nowcast})
    drivers = [column for column in range(1, batch.p) if column not in roles.values()]
    crossed = [
        position_of(batch, each, "interact") for each in (interact if isinstance(interact, tuple) else [interact])
    ]
    has_regime = regime is not None or nowcast is not None
    if not drivers and not has_regime:
        raise InputError("there is nothing to regress on. Add a column with a driver, a `regime` or a `nowcast`.")
    if not set(crossed) <= set(drivers) or (crossed and not has_regime):
        raise InputError("interact must name drivers, and needs a `regime` or a `nowcast` to multiply them by.")
    if prices and nowcast is None:
        raise InputError("prices describes the column `nowcast`. Name that column, or leave out prices.")

    spread = batch.series[0].values - (batch.series[roles["benchmark"]].values if "benchmark" in roles else 0.0)
    if window == "quarter":
        design = _quarterly(spread, quarters_of(batch), delta_m)
    else:
        design = _rolling(spread, window, delta_m)
    d, averaged, rows, hac_bandwidth = design
    n, warnings = d.shape[1], at_bound(d)
    terms = [("constant", np.ones(d.shape))]
    if regime is not None:
        terms.append((names[roles["regime"]], averaged(batch.series[roles["regime"]]).values[:, rows]))
    if nowcast is not None:
        regimes = fit_regimes(batch.series[roles["nowcast"]].values, prices)
        terms.append(("bull", averaged(Series(regimes.bull)).values[:, rows]))
        warnings |= regimes.warnings
    prepared = {column: _driver(batch.series[column], design, delta_m) for column in drivers}
    terms += [(names[column], x) for column, (x, _) in prepared.items()]
    terms += [(f"{terms[1][0]} x {names[column]}", terms[1][1] * prepared[column][0]) for column in crossed]
    if len(terms) >= n:
        raise InputError(f"the regression has {len(terms)} terms but only {n} rows. Drop drivers, or add data.")

    matrices, failures = np.stack([x for _, x in terms], axis=2), flat_windows(d)
    beta, se = np.full((2, batch.reps, len(terms)), np.nan)
    adjusted_r2 = np.full(batch.reps, np.nan)
    collinear = np.array([not np.isfinite(X).all() or np.linalg.matrix_rank(X) < len(terms) for X in matrices], bool)
    failures["a regressor is constant or repeats others, in the rows that are used. Drop it."] = collinear
    for row in np.flatnonzero(~np.any(list(failures.values()), axis=0)):
        fit = ols(d[row], matrices[row]).fit(
            cov_type="HAC", cov_kwds={"maxlags": hac_bandwidth - 1, "use_correction": False}
        )
        beta[row], se[row], adjusted_r2[row] = fit.params, fit.bse, fit.rsquared_adj

    f, t = hac_bandwidth / n, beta / se
    values = {"beta": beta, "se": se, "t": t, "adjusted_r2": adjusted_r2, "n": n, "f": f}
    values |= {f"critical_value_{percent}": fixed_b(f, percent) for percent in _FIXED_B}
    orders = {names[column]: order for column, (_, order) in prepared.items()}
    table = [
        {
            "term": term,
            **{name: float(value[row, k]) for name, value in (("beta", beta), ("se", se), ("t", t))},
            "significant_at": next((f"{each}%" for each in _FIXED_B if abs(t[row, k]) > fixed_b(f, each)), None),
            "differenced_by": float(orders[term][row]) if term in orders else None,
        }
        for row in range(min(batch.reps, 1))
        for k, (term, _) in enumerate(terms)
    ]
    return Output(values, failures, warnings, {"table": table})
