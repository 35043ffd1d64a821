"""Where, and with how many lags, the memories of each sample are sought.

A VAR can stand in for missing differences, so the test also accepts a d about 1 below the true one, and with many lags
much that lies between. By default each series' d is therefore sought only near its estimate by `memory`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common import transforms
from mcsim.methods.framework.groups import by_groups
from mcsim.methods.framework.method import Output
from mcsim.methods.long_memory.one_answer import best_fit
from mcsim.methods.memory_vector.model import Lags, Model
from mcsim.methods.memory_vector.search import Grid, most_values
from mcsim.sampling.batch import Batch

_REACH = 40  # hundredths of d, on each side of the first estimate


class SearchScope(NamedTuple):
    """A model, the grid of all series, and the range of each on it."""

    model: Model
    grid: Grid
    ranges: tuple[tuple[float, ...], ...]

    def details(self) -> dict[str, Any]:
        return {**self.model.details(), "grid": list(self.grid), "ranges": [list(each) for each in self.ranges]}


def _first_estimates(batch: Batch, model: Model) -> Floats:
    """As (k, replications)."""
    m, trends = min(int(batch.T**0.65 + 1e-9), (batch.T - 1) // 2), model.trends
    columns = (transforms.detrended(x, trend, model.seasons) for x, trend in zip(batch.series, trends, strict=True))
    return np.nan_to_num([best_fit(series, m)[0] for series in columns])


def _near(model: Model, centres: Floats, most: int) -> SearchScope:
    """In steps of 0.01, or the finest multiple that gives at most so many values."""
    hundredths = np.rint(100 * centres)
    step = math.ceil((np.ptp(hundredths) + 2 * _REACH) / max(most - 2, 1))
    lower, upper = (step * np.rint((hundredths + side * max(_REACH, step)) / step) / 100 for side in (-1, 1))
    grid = float(lower.min()), float(upper.max()), step / 100
    return SearchScope(model, grid, tuple(zip(lower.tolist(), upper.tolist(), strict=True)))


def in_each_scope(
    batch: Batch,
    widest: Model,
    lags: Lags,
    grid: Grid | None,
    axes: int,
    compute: Callable[[Batch, SearchScope], Output],
) -> Output:
    """The answers of `compute` for the samples with each scope. The search has so many `axes`."""
    most = most_values(batch, axes)
    usual = _near(widest, np.zeros(batch.p), most) if grid is None else SearchScope(widest, grid, (grid[:2],) * batch.p)
    if not batch.reps or (grid is not None and lags != "bic"):
        return compute(batch, usual)
    centres = _first_estimates(batch, widest)
    models = [widest._replace(lags=order) for order in widest.orders(batch, lags, [*centres]).tolist()]
    scopes = [
        _near(model, own, most) if grid is None else usual._replace(model=model)
        for model, own in zip(models, centres.T, strict=True)
    ]
    return by_groups(batch, scopes, usual, compute)
