"""Estimates of memory and of the cointegrating vector that the methods share."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Complexes, Floats, Integers, Mask
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.filters.filter_bank import HIGHEST_D, LOWEST_D
from mcsim.kernels.spectra.fourier import power
from mcsim.kernels.whittle.exact import exact_whittle
from mcsim.kernels.whittle.local import local_whittle
from mcsim.kernels.whittle.objective import plan_for
from mcsim.methods.common import transforms
from mcsim.sampling.batch import Batch, Series, shared

LW_BOUNDS = (-0.5, 2.5)
ELW_BOUNDS = (-0.5, 2.0)
WIDE_BOUNDS = (-1.0, 2.5)  # which have any d from -0.5 to 2 well inside


class Level(NamedTuple):
    """x - mu, as a centred series plus `low` for d <= 1/2 and plus `high` for d >= 3/4."""

    series: Series
    low: Floats
    high: Floats

    def at(self, d: Floats) -> Floats:
        """The level for a memory d, with the weight of Shimotsu (2010)."""
        return self.high + (self.low - self.high) * (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2


def level_of(series: Series, mean: str) -> Level:
    """The series less the mu that the option `mean` of `elw` names."""
    zero = np.zeros(series.reps)
    if mean == "mean":
        return Level(series, zero, zero)
    if mean == "weighted":
        return Level(series, zero, -transforms.centred(series)[:, 0])
    if mean == "none":
        return Level(series, transforms.mean_of(series), transforms.mean_of(series))
    rest = transforms.without_first(series)
    level = transforms.mean_of(rest) - series.values[:, 0]
    return Level(rest, level, level)


def gph_fit(series: Series, m: int, first: int = 1) -> tuple[Floats, float]:
    """The log-periodogram estimate from the frequencies first..m, and its standard error."""
    z = transforms.log_periodogram_regressor(series.T, np.arange(first, m + 1))
    d = -np.sum(np.log(power(transforms.fourier(series, first, m))) * z, axis=1) / np.sum(z**2)
    return np.where(transforms.has_signal(series, m), d, np.nan), float(np.pi / np.sqrt(6 * np.sum(z**2)))


def lw_of(w: Complexes, lower: float, upper: float, offset: float = 0.0) -> Floats:
    """The local Whittle estimate from w(1..m), which stand at the frequencies j + offset."""
    return local_whittle(power(w), transforms.centred_logs(w.shape[1], offset), lower, upper)


@shared
def lw_fit(series: Series, m: int, bounds: tuple[float, float] = LW_BOUNDS) -> Floats:
    """The local Whittle estimate."""
    d = lw_of(transforms.fourier(series, 1, m), *bounds)
    return np.where(transforms.has_signal(series, m), d, np.nan)


def spectral_level(w: Complexes, T: int, d: Floats) -> Floats:
    """G = mean(lambda_j^2d I(j)) from w(1..m), with I divided by 2 pi T."""
    weights = np.exp(2 * d[:, None] * np.log(transforms.frequencies(T, w.shape[1])))
    return np.vecdot(weights, power(w)) / (2 * np.pi * T * w.shape[1])


def tapered_lw_fit(series: Series, m: int, bounds: tuple[float, float]) -> Floats:
    """The estimate of Hurvich and Chen (2000), from the tapered first differences."""
    changes = transforms.differences(series)
    w = transforms.tapered(transforms.fourier(changes, 1, m + 1), changes.T)
    d = np.clip(1 + lw_of(w, bounds[0] - 1.5, bounds[1] - 0.5, offset=0.5), *bounds)  # so a bound is met exactly
    return np.where(transforms.has_signal(changes, m + 1), d, np.nan)


def _least_objective(level: Level, m: int | Integers, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    series, low, high = level
    states = transforms.bank_states(series)
    if not isinstance(m, np.ndarray):
        return exact_whittle(transforms.fourier(series, 1, m), states, low, high, lower, upper, plan_for(series.T, m))
    w, d, least = transforms.fourier(series, 1, int(m.max(initial=1))), np.empty(len(m)), np.empty(len(m))
    for each in np.unique(m).tolist():
        i, plan = np.flatnonzero(m == each), plan_for(series.T, each)
        d[i], least[i] = exact_whittle(w[i, :each], states[i], low[i], high[i], lower[i], upper[i], plan)
    return d, least


def _has_signal(series: Series, m: int | Integers) -> Mask:
    if not isinstance(m, np.ndarray):
        return transforms.has_signal(series, m)
    found = transforms.has_signal(series, int(m.min(initial=series.T // 2))).copy()
    for row in np.flatnonzero(~found):  # a signal in the narrowest band is one in all the wider ones
        found[row] = transforms.has_signal(series, int(m[row]))[row]
    return found


def _stretches(bounds: tuple[float, float]) -> Iterator[tuple[int, float, float]]:
    """The parts of the bounds beyond the filter bank's range, each with the whole differences that bring it within."""
    for start, stop in ((bounds[0], min(bounds[1], LOWEST_D)), (max(bounds[0], HIGHEST_D), bounds[1])):
        while start < stop:
            whole = math.floor(start - LOWEST_D)
            yield whole, start, min(whole + HIGHEST_D, stop)
            start = whole + HIGHEST_D


def elw_within(
    series: Series, m: int | Integers, mean: str, lower: Floats, upper: Floats, bounds: tuple[float, float] = ELW_BOUNDS
) -> Floats:
    """The exact local Whittle estimate. Each replication has an interval inside `bounds`, and may have its own m."""
    level = level_of(series, mean)
    d, least = _least_objective(level, m, lower, upper)
    for whole, start, stop in _stretches(bounds):
        x = transforms.centred(level.series) + (level.low if whole < 0 else level.high)[:, None]
        moved = level_of(Series(fractional_difference(x, whole)), "none")
        rest, value = _least_objective(moved, m, np.maximum(lower, start) - whole, np.minimum(upper, stop) - whole)
        mean_logs = np.array([plan_for(moved.series.T, each).mean_log for each in np.ravel(m).tolist()])
        value *= np.exp(-2 * whole * mean_logs)
        found = np.where(rest <= lower - whole, lower, np.where(rest >= upper - whole, upper, rest + whole))
        d, least = np.where(value < least, found, d), np.minimum(value, least)
    return np.where(_has_signal(level.series, m), d, np.nan)


def elw_fit(series: Series, m: int, mean: str, bounds: tuple[float, float] = ELW_BOUNDS) -> Floats:
    """The exact local Whittle estimate."""
    return _elw_fit(series, m, mean, bounds)  # the same arguments for all who share it


@lru_cache(maxsize=64)
def _repeated(bounds: tuple[float, float], reps: int) -> tuple[Floats, Floats]:
    return np.full(reps, float(bounds[0])), np.full(reps, float(bounds[1]))


@shared
def _elw_fit(series: Series, m: int, mean: str, bounds: tuple[float, float]) -> Floats:
    return elw_within(series, m, mean, *_repeated(bounds, series.reps), bounds)


def finite_se(nu: Floats) -> float:
    """That of a local Whittle estimate from ordinates with these centred log frequencies."""
    return 0.5 / math.sqrt(nu @ nu)


def tapered_se(m: int) -> float:
    return math.sqrt(1.5 / (4 * m))


class TwoStep(NamedTuple):
    d: Floats
    pilot: Floats
    warnings: dict[str, Mask]


@shared
def two_step_fit(series: Series, m: int, trend: str, bounds: tuple[float, float]) -> TwoStep:
    """The exact local Whittle estimate of the OLS residuals on a trend, near the tapered one (Shimotsu 2010)."""
    series = transforms.detrended(series, trend)
    pilot = tapered_lw_fit(series, m, bounds)
    lower, upper = (np.clip(pilot + side * 2.576 * tapered_se(m), *bounds) for side in (-1, 1))
    d = elw_within(series, m, "weighted", lower, upper, bounds)
    at_end = (d <= lower) | (d >= upper)
    return TwoStep(d, pilot, {"d is at an end of the second step's search, so se does not apply.": at_end})


def has_trend(series: Series, d: Floats | float) -> Mask:
    """Whether the t ratio of a linear trend, by GLS at the memory d, exceeds 2."""
    d = np.nan_to_num(np.broadcast_to(d, series.reps))
    level = fractional_weights(d - 1, series.T)
    filtered = fractional_difference(transforms.centred(series), d)
    e, slope = (transforms.less_fit(each, level) for each in (filtered, level.cumsum(axis=1)))
    rest = transforms.less_fit(e, slope)
    return np.vecdot(e, e) > (1 + 4 / series.T) * np.vecdot(rest, rest)


def average_elw(columns: Sequence[Series], m: int, mean: str, known: float | None) -> Floats:
    """The `known` memory, or else the mean of the series' exact local Whittle estimates."""
    if known is not None:
        return np.full(columns[0].reps, known)
    return np.add.reduce([elw_fit(series, m, mean) for series in columns]) / len(columns)


@lru_cache(maxsize=64)
def _at_bound_message(lower: float, upper: float) -> str:
    return f"d is at an end of the search interval [{lower:g}, {upper:g}], so se does not apply."


def at_bound(d: Floats, bounds: tuple[float, float]) -> dict[str, Mask]:
    """The warning for an estimate that the search interval cut off."""
    return {_at_bound_message(*bounds): (d <= bounds[0]) | (d >= bounds[1])}


def solve(matrices: Floats, vectors: Floats) -> Floats:
    """matrix^-1 vector, for each replication."""
    if matrices.shape[1] == 1:  # as for a pair
        return vectors / matrices[:, 0]
    return np.linalg.solve(matrices, vectors[..., None])[..., 0].astype(np.float64, copy=False)


@shared
def slope(batch: Batch, m: int | None) -> Floats:
    """beta of y on x: narrow-band least squares at m frequencies, or with None, OLS with an intercept."""
    if m is None:
        S = transforms.product_matrix(batch)
    else:
        S = transforms.real_periodogram_sum(transforms.fouriers(batch.series, m))
    return solve(S[:, 1:, 1:], S[:, 1:, 0])


@shared
def nbls_residual(batch: Batch, m: int) -> Series:
    """y - x'beta, at the narrow-band slope."""
    return transforms.Residual(batch.series, slope(batch, m))


def residual_elw(batch: Batch, m: int, mean: str, known: float | None) -> Floats:
    """The `known` memory of the narrow-band residual, or else its exact local Whittle estimate."""
    return np.full(batch.reps, known) if known is not None else elw_fit(nbls_residual(batch, m), m, mean)
