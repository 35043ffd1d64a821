"""Estimates of a memory vector and its confidence set, by inverting the robust test."""

from functools import partial
from typing import Any, Literal

import numpy as np
from scipy.special import chdtri

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.methods.framework.method import MOST_SERIES, Output, method
from mcsim.methods.framework.tuning import Alpha, Trends
from mcsim.methods.memory_vector.model import Dummies, Estimator, Lags, Memory, Model, singular
from mcsim.methods.memory_vector.region import draw_region
from mcsim.methods.memory_vector.regression import Regression
from mcsim.methods.memory_vector.scope import SearchScope, in_each_scope
from mcsim.methods.memory_vector.search import common_ratios, grid_values, surface, within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch


def _least(statistics: Floats, values: Floats) -> tuple[Floats, float]:
    """The point with the least statistic, and that statistic."""
    place = np.unravel_index(statistics.argmin(), statistics.shape)
    return values[list(place)], statistics[place]


def _span(values: Floats, inside: Mask) -> list[float] | None:
    return values[inside][[0, -1]].tolist() if inside.any() else None


def _ends(allowed: Mask) -> Integers:
    """For each series, the places of its first and its last value on the grid."""
    return np.array([np.flatnonzero(each)[[0, -1]] for each in allowed])


def _shadows(inside: Mask) -> Mask:
    """For each series, the grid values that some point inside has."""
    return np.array([np.moveaxis(inside, a, 0).reshape(len(inside), -1).any(axis=1) for a in range(inside.ndim)])


def _pieces(inside: Mask) -> tuple[Integers, int]:
    """The number of each point's connected piece, and their count. Diagonal neighbours are connected too."""
    from scipy.ndimage import label  # slow to import

    if len(inside) == 2:  # all points are neighbours, and with many series too many to list
        return inside.astype(np.int64), int(inside.any())
    return label(inside, np.ones((3,) * inside.ndim))


def _estimate(batch: Batch, scope: SearchScope, search: str, estimator: str) -> Output:
    model, values = scope.model, grid_values(scope.grid, batch, batch.p if search == "joint" else 1)
    allowed = within(values, scope.ranges)
    if search == "common":
        ratios = common_ratios(batch, model, values, estimator, allowed)
        d, statistic = values[ratios.argmin(axis=0)], np.sum(ratios.min(axis=0) ** 2, axis=1)
    else:
        d, statistic = np.empty((batch.reps, batch.p)), np.empty(batch.reps)
        for row in range(batch.reps):  # each is a batch of hundreds of points
            d[row], statistic[row] = _least(surface(batch, row, model, values, (), allowed), values)
    at_edge = np.any(d[..., None] == values[_ends(allowed)], axis=(1, 2))
    return Output(
        {"d": d, "statistic": statistic, "lags": model.lags},
        failures=singular(statistic),
        warnings={"d is on the edge of the grid. Widen the grid, or use fewer lags.": at_edge} | model.warnings(batch),
        details=scope.details(),
    )


def _set(batch: Batch, scope: SearchScope, level: float) -> Output:
    k, reps = batch.p, batch.reps
    model, values = scope.model, grid_values(scope.grid, batch, k)
    allowed = within(values, scope.ranges)
    critical_value = float(chdtri(k, 1 - level))
    d, statistic = np.empty((reps, k)), np.empty(reps)
    points_inside, pieces = np.empty((2, reps), np.int64)
    touches_edge = np.empty(reps, bool)
    details: dict[str, Any] = {}
    for row in range(reps):  # each is a batch of hundreds of points
        statistics = surface(batch, row, model, values, [critical_value], allowed)
        d[row], statistic[row] = _least(statistics, values)
        inside = statistics <= critical_value
        shadows = _shadows(inside)
        labels, pieces[row] = _pieces(inside)
        own_shadows = _shadows(labels == labels.flat[statistics.argmin()])
        points_inside[row], touches_edge[row] = inside.sum(), np.take_along_axis(shadows, _ends(allowed), 1).any()
        details = {
            "projections": [_span(values, shadow) for shadow in shadows] if points_inside[row] else None,
            "piece_projections": [_span(values, shadow) for shadow in own_shadows] if points_inside[row] else None,
            "common_d": _span(values, inside[(np.arange(values.size),) * k]),
        }
    regression = Regression.of(model.filtered(batch, np.arange(reps), [*d.T.copy()]), model.lags)
    estimates = {"d": d, "statistic": statistic, "residual_correlation": regression.correlation(regression.fit("fgls"))}
    found = {"points_inside": points_inside, "pieces": pieces, "touches_edge": touches_edge}
    warnings = {
        "The set touches the edge of the grid, so it may go on beyond the projections. Widen the grid, or use fewer "
        "lags: a VAR can stand in for missing differences.": touches_edge,
        "The set has several pieces, and the projections span them all. piece_projections has those of the piece "
        "around the estimate.": pieces > 1,
        "No point of the grid is inside. Widen the grid or make its step smaller.": points_inside == 0,
    }
    return Output(
        estimates | {"level": level, "critical_value": critical_value} | found | {"lags": model.lags},
        failures=singular(statistic),
        warnings=warnings | model.warnings(batch),
        details=details | {"names": batch.labels, **scope.details()},
    )


@method(series=(1, MOST_SERIES), estimate="d")
@revision(2)
def dmin(
    batch: Batch,
    *,
    lags: Lags = "bic",
    trend: Trends = "linear",
    seasons: Dummies = None,
    grid: tuple[Memory, ...] | None = None,
    search: Literal["joint", "common"] = "joint",
    estimator: Estimator = "fgls",
) -> Output:
    """The memories on a grid that the robust LM test rejects least (Balboa, Rodrigues, Rubia and Taylor 2021).

    `search="joint"` gives the point of grid^k with the least `lm_fgls` statistic. `grid` and `lags` are those of
    `confidence_set`.

    `search="common"` differences all series by one trial value, and gives each series the value with its least
    (phi_i / se_i)^2; the statistic is the sum of these. With `estimator="ols"` and no lags that is the univariate
    estimate. With "fgls" it is inconsistent if the shocks are correlated and the memories differ.

    The other options are those of `lm_fgls`. Returns d, statistic and lags.
    """
    if search == "joint" and estimator == "ols":
        raise InputError("search=joint minimises the FGLS statistic. For estimator=ols, set search=common.")
    compute, axes = partial(_estimate, search=search, estimator=estimator), batch.p if search == "joint" else 1
    return in_each_scope(batch, Model.of(batch, lags, trend, seasons), lags, grid, axes, compute)


@method(series=(1, MOST_SERIES), estimate="d", draw=draw_region)
@revision(2)
def confidence_set(
    batch: Batch,
    *,
    level: Alpha = 0.95,
    lags: Lags = "bic",
    trend: Trends = "linear",
    seasons: Dummies = None,
    grid: tuple[Memory, ...] | None = None,
) -> Output:
    """Robust confidence set for a memory vector (Balboa, Rodrigues, Rubia and Taylor 2021).

    A point of grid^k is inside if its `lm_fgls` statistic is at most the `level` quantile of chi2(k). The series
    must not be cointegrated. `grid` is (lower, upper, step), ends included. It may have 3,000,000 points for up to
    three series and 100,000 for more, and k T times its values may be at most 100,000,000. Left out, each d is sought
    within 0.4 of that series' `memory`, in steps of 0.01 or the finest that fit: further below, the lags stand in for
    the missing differences. `lags`, `trend` and `seasons` are those of `lm_fgls`; "bic" chooses at those estimates.

    Returns d, the point with the least statistic, with that statistic and its residual_correlation; points_inside;
    projections, the least and greatest d of each series inside, as intervals that hold jointly; common_d, the least
    and greatest g with (g, .., g) inside, or None if a common memory is rejected; and touches_edge, true if the grid
    cuts the set off. The set may fall into several connected `pieces`; piece_projections are those of the one that
    holds d, without the set's guarantee.

    `result.plot(pair=(0, 1), levels=(0.9, 0.95, 0.99))` draws the sets, projected on two of the series.
    """
    return in_each_scope(batch, Model.of(batch, lags, trend, seasons), lags, grid, batch.p, partial(_set, level=level))
