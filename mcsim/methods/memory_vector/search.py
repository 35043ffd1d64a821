"""The robust test over a grid of trial memories.

Its standardised scores are smooth in d. So they are computed at a few Chebyshev nodes and interpolated, and then
computed exactly wherever the error of that could change an answer. On awkward data this may be everywhere.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.methods.memory_vector.model import Model
from mcsim.methods.memory_vector.regression import Regression
from mcsim.sampling.batch import Batch, shared

Grid = tuple[float, ...]  # lower, upper, step

_MOST_POINTS = 3_000_000
_MOST_POINTS_OF_MANY = 100_000  # beyond three series, interpolation no longer saves much
_MOST_FILTERED = 100_000_000  # series times grid values times T, which may all be in memory at once
_GRAM_ENTRIES = 250_000  # held at once
_FEWEST_NODES, _NODES_PER_UNIT = 12, 14  # this gives errors near 0.005 in the root of the statistic


def most_values(batch: Batch, axes: int) -> int:
    """On each axis of a search."""
    points = _MOST_POINTS if axes <= 3 else _MOST_POINTS_OF_MANY
    return min(int(points ** (1 / max(axes, 2)) + 1e-9), _MOST_FILTERED // (batch.p * batch.T))


def within(values: Floats, ranges: Sequence[Sequence[float]]) -> Mask:
    """For each series, the values of the grid that lie in its range."""
    return np.array([(values > lower - 1e-9) & (values < upper + 1e-9) for lower, upper in ranges])


def grid_values(grid: Grid, batch: Batch, axes: int) -> Floats:
    """lower, lower + step, .. up to upper, if a search with so many axes can afford them."""
    if len(grid) != 3 or not 0 < grid[2] <= grid[1] - grid[0] + 1e-9:
        raise InputError(
            f"grid must be [lower, upper, step], with a step above 0 and at most upper - lower, not {list(grid)}."
        )
    lower, upper, step = grid
    count = math.floor(min((upper - lower) / step, 1e15) + 1e-6) + 1
    most = most_values(batch, axes)
    if most < 2:
        raise InputError(f"{batch.p} series of T={batch.T} are too many for any grid. Use fewer, or test d by lm_fgls.")
    if count > most:
        least = (upper - lower) / (most - 1)
        unit = 10.0 ** math.floor(math.log10(least))
        raise InputError(
            f"the grid is too large: {batch.p} series of T={batch.T} allow {most:,} values each. "
            f"grid=[{lower:g}, {upper:g}, {min(math.ceil(least / unit - 1e-9) * unit, upper - lower):g}] would fit, "
            f"and so would this step in a range of width {step * (most - 1):g}."
        )
    return np.round(lower + step * np.arange(count, dtype=np.float64), 12) + 0.0  # no negative zero


class Interpolation:
    """From values at `count` nodes to values on a grid. A grid that is no longer than that is its own nodes."""

    def __init__(self, values: Floats, count: int) -> None:
        if count < values.size:
            centre, radius = (values[-1] + values[0]) / 2, (values[-1] - values[0]) / 2
            nodes = chebyshev.chebpts1(count)
            coefficients = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
            self.nodes = centre + radius * nodes
            self._weights = chebyshev.chebvander((values - centre) / radius, count - 1) @ coefficients
            self._tail = coefficients[-(count // 4) :]
        else:
            self.nodes, self._weights, self._tail = values, np.eye(values.size), np.zeros((1, values.size))

    def along(self, at_nodes: Floats, axis: int) -> Floats:
        return np.moveaxis(np.tensordot(at_nodes, self._weights, (axis, 1)), -1, axis)

    def error(self, at_nodes: Floats, axis: int) -> Floats:
        """Twice the size of the last quarter of the Chebyshev series: usually over ten times the true error."""
        return 2 * np.abs(np.tensordot(at_nodes, self._tail, (axis, 1))).sum(axis=-1)


@lru_cache(maxsize=16)
def _interpolation(values: tuple[float, ...], fineness: int = 1) -> Interpolation:
    count = max(_FEWEST_NODES, math.ceil(_NODES_PER_UNIT * (values[-1] - values[0])))
    return Interpolation(np.array(values), fineness * count)


def _scores(batch: Batch, row: int, model: Model, values: Floats, chosen: Sequence[Integers]) -> Floats:
    """The standardised scores of one sample, at the points whose coordinate a is values[chosen[a]]."""
    used, points = np.unique(np.column_stack(chosen), return_inverse=True)
    points = points.reshape(-1, batch.p)
    filtered = model.filtered(batch, np.full(used.size, row), [values[used]] * batch.p)
    size = max(1, _GRAM_ENTRIES // (batch.p * (model.lags + 2)) ** 2)
    parts = (Regression.of(filtered, model.lags, points[at : at + size]) for at in range(0, len(points), size))
    return np.concatenate([part.fit("fgls").standardised_score() for part in parts])


def surface(
    batch: Batch, row: int, model: Model, values: Floats, critical_values: Sequence[float], allowed: Mask
) -> Floats:
    """The statistic of one sample at every point of values^k, or NaN if it is undefined at any that was tried.

    It is infinite where a series has a value that is not `allowed` to it, as from `within`.
    Its minimum is exact, and each point lies on the right side of each critical value.
    """
    k, fineness = batch.p, 1
    barred = sum(np.ix_(*np.where(allowed, 0.0, np.inf)))
    while True:
        interpolation = _interpolation(tuple(values), fineness)
        nodes = (interpolation.nodes.size,) * k
        scores = _scores(batch, row, model, interpolation.nodes, [*np.indices(nodes).reshape(k, -1)])
        if np.isnan(scores).any():
            return np.full((values.size,) * k, np.nan)
        scores = scores.T.reshape(k, *nodes)
        if interpolation.nodes.size == values.size:
            return np.sum(scores**2, axis=0) + barred
        margin = sum(np.linalg.norm(interpolation.error(scores, 1 + a), axis=0).max() for a in range(k))
        for a in range(k):
            scores = interpolation.along(scores, 1 + a)
        length = np.sqrt(np.einsum("a...,a...->...", scores, scores)) + barred
        doubtful = length <= length.min() + 2 * margin
        for critical_value in critical_values:
            doubtful |= np.abs(length - np.sqrt(critical_value)) <= margin
        if doubtful.sum() <= math.prod(nodes) * 2**k:  # otherwise twice the nodes cost less
            break
        fineness *= 2
    length[doubtful] = np.linalg.norm(_scores(batch, row, model, values, np.nonzero(doubtful)), axis=1)
    return length**2


def _common(batch: Batch, model: Model, rows: Integers, d: Floats) -> Regression:
    return Regression.of(model.filtered(batch, rows, [d] * batch.p), model.lags)


@shared
def _ratios_at_nodes(batch: Batch, model: Model, values: tuple[float, ...]) -> dict[str, Floats]:
    """(nodes, replications, k) for both estimators, since the filters are most of the cost."""
    ratios: dict[str, list[Floats]] = {"fgls": [], "ols": []}
    for node in _interpolation(values).nodes:
        regression = _common(batch, model, np.arange(batch.reps), np.full(batch.reps, node))
        for estimator, found in ratios.items():
            found.append(regression.fit(estimator).ratios())
    return {estimator: np.stack(found) for estimator, found in ratios.items()}


def common_ratios(batch: Batch, model: Model, values: Floats, estimator: str, allowed: Mask) -> Floats:
    """|phi_i / se_i| with all series differenced by each value, as (values, replications, k).

    It is infinite where it is not `allowed`, and its minima are exact.
    """
    interpolation, at_nodes = _interpolation(tuple(values)), _ratios_at_nodes(batch, model, tuple(values))[estimator]
    barred = np.where(allowed, 0.0, np.inf).T[:, None]
    ratios = np.abs(interpolation.along(at_nodes, 0)) + barred
    doubtful = ratios <= ratios.min(axis=0) + 2 * interpolation.error(at_nodes, 0)
    places, rows = np.nonzero(doubtful.any(axis=2))
    for at in range(0, rows.size, max(batch.reps, 1)):  # a block's worth at a time
        place, row = places[at : at + batch.reps], rows[at : at + batch.reps].copy()
        ratios[place, row] = np.abs(_common(batch, model, row, values[place]).fit(estimator).ratios())
    return ratios + barred
