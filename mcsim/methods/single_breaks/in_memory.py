"""Tests of a change in the memory of one series."""

from functools import lru_cache
from typing import Annotated

import numpy as np
from rocket_fft import good_size

from mcsim.arrays import Complexes, Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.kernels.filters.convolution import apply_response, response_of
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, Remark, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Column, Draws, Exponent, KnownMemory, bandwidth
from mcsim.methods.long_memory.trends import Levelled, TrendIfAny, levelled
from mcsim.methods.single_breaks.dating import (
    DRAWS,
    HIGHEST_D,
    MemoryOfLaw,
    Trim,
    candidates,
    draw_break,
    law_of,
    memories,
    with_date,
)
from mcsim.options import Seed, Within
from mcsim.sampling.batch import Batch, Series

_HYPOTHESES = ("the series has one memory throughout", "its memory changes at some date")
_VARIANCE = Remark("A change in variance passes for a change in memory in this test. Compare sk09, which resists one.")
_LOW_D = "d is below 0.5, where autocorrelation distorts the size of this test and its date is poor. Prefer mr14."
_HIGH_D = f"d is above {HIGHEST_D}, where the null law ends, so the p-value is not reliable. Test the differences."
_FLAT = "the series does not move in its first or last trim T observations. Cut that stretch, or raise trim."


def _memory(series: Series, d: float | None, m: int) -> Floats:
    return fits.elw_fit(series, m, "weighted") if d is None else np.full(series.reps, d)


def _lower_of(forward: Floats, backward: Floats, places: slice, T: int) -> tuple[Mask, Integers]:
    """Whether the forward path falls lower than that of the reversed series, and the date of the lower minimum."""
    increase, first = forward.min(axis=1) < backward.min(axis=1), places.start + 1
    return increase, np.where(increase, first + forward.argmin(axis=1), T - first - backward.argmin(axis=1))


def _shocks(own: Levelled, d: Floats) -> Floats:
    """(1 - L)^d x, less its fit on what that filter leaves of a level and of any trend."""
    known = np.nan_to_num(d)
    level = fractional_weights(d - 1, own.series.T)
    e = transforms.less_fit(fractional_difference(transforms.centred(own.series), known), level)
    level = level[own.sloped]
    e[own.sloped] = transforms.less_fit(e[own.sloped], transforms.less_fit(level.cumsum(axis=1), level))
    return e


def _less_own_lags(e: Floats, lags: int) -> Floats:
    """The OLS residuals of each row on its lags, with zeros before the sample."""
    padded = np.pad(e, ((0, 0), (lags, 0)))
    columns = [padded[:, lags - lag : padded.shape[1] - lag] for lag in range(lags + 1)]
    S = np.array([[np.vecdot(one, other) for other in columns] for one in columns]).T
    return transforms.residual_of(columns, fits.solve(S[:, 1:, 1:], S[:, 1:, 0])) if lags else e


@lru_cache(maxsize=8)
def _harmonic_response(n: int, size: int) -> Complexes:
    return response_of(np.append(0, 1 / np.arange(1, n))[None], size)


def _t_ratios(e: Floats, places: slice) -> Floats:
    """Those of z_t = sum_i e_(t-i) / i as a regressor for e_t, over t = 2..k."""
    n, size = places.stop, good_size(2 * places.stop, True)
    e = np.array(e[:, :n], order="C")
    z = apply_response(e, _harmonic_response(n, size), size, n)
    e[:, 0] = 0
    ee, ez, zz = (np.cumsum(each, axis=1)[:, places] for each in (e * e, e * z, z * z))
    return ez / np.sqrt((ee * zz - ez**2) / np.arange(places.start - 1, n - 1))


def _t_paths(own: Levelled, d: Floats, lags: int, places: slice) -> tuple[Floats, Floats, Floats]:
    """The statistic of `mr14`, and its paths forward and backward."""
    e = _less_own_lags(_shocks(own, d), lags)
    forward, backward = _t_ratios(e, places), _t_ratios(e[:, ::-1], places)
    return np.maximum(np.abs(forward).max(axis=1), np.abs(backward).max(axis=1)) ** 2, forward, backward


def _null_t(batch: Batch, trend: TrendIfAny, m: int, lags: int, trim: float) -> Floats:
    own = levelled(batch.series[0], trend)
    return _t_paths(own, _memory(own.series, None if m else 0.0, m), lags, candidates(batch.T, trim))[0]


@method(hypotheses=_HYPOTHESES, draw=draw_break)
def mr14(
    batch: Batch,
    *,
    column: Column = None,
    d: KnownMemory = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    trim: Trim = 0.2,
    lags: Annotated[int, Within(0, 30)] = 4,
    trend: TrendIfAny = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Test of a change in memory (Martins and Rodrigues 2014).

    Null: one d throughout. Alternative: d changes at some date. A change in variance also makes it reject.

    e is (1 - L)^d x, less its fit on a level so filtered, and then less its fit on `lags` of its own, without which
    autocorrelation spoils the size. t(k) is the t ratio of z_t = sum_i e_(t-i) / i as a regressor for e_t in the
    first k observations, for k from trim T to (1 - trim) T. The statistic is the largest t^2 of e and of e reversed.
    Large values reject, against `draws` samples of Gaussian white noise from `seed`.

    `d` is the `elw` estimate at `m`, by default floor(T^delta_m), unless given. A linear `trend` is allowed for if the
    series shows one, or as you say. `column` is the series, by position or name.

    Returns the test; detrended; d; t_forward and t_backward, the least t of each path; increase, which is 1 if the
    memory rises and else 0; index, the number of observations in the earlier regime; and fraction = index / T.
    `date` is the last of that regime, and means something only after a rejection. Its plot marks it on the series.
    """
    T, places = batch.T, candidates(batch.T, trim)
    if 4 * lags > T:
        raise InputError(f"T={T} is too short for lags={lags}, which can be at most {T // 4}. Lower lags, or raise T.")
    own, m = levelled(batch.series[int(column or 0)], trend), bandwidth(T, m, delta_m) if d is None else 0
    memory = _memory(own.series, d, m)
    statistic, forward, backward = _t_paths(own, memory, lags, places)
    options = {"m": m, "lags": lags, "trim": trim}
    output = own.test(lambda each: law_of(_null_t, options | {"trend": each}, T, draws, seed).test(statistic, alpha))
    output.warnings[_VARIANCE] = output.values.get("reject", np.ones(batch.reps, bool))
    increase, index = _lower_of(forward, backward, places, T)
    least = {"t_forward": forward.min(axis=1), "t_backward": backward.min(axis=1)}
    return with_date(output, index, T, d=memory, **least, increase=increase.astype(np.int64))


def _squares_path(x: Floats, places: slice) -> Floats:
    """K(k) of `sk09`."""
    x, k = x[:, : places.stop] - x[:, :1], np.arange(places.start + 1, places.stop + 1)  # from 0, to keep the digits
    sums, squares, changes = (np.cumsum(each, axis=1)[:, places] for each in (x, x * x, np.diff(x, prepend=0.0) ** 2))
    return (squares - sums**2 / k) / (k * changes)


def _squares_ratio(series: Series, places: slice) -> tuple[Floats, Floats, Floats]:
    """The ratio of `sk09`, and its paths forward and backward."""
    forward, backward = _squares_path(series.values, places), _squares_path(series.values[:, ::-1], places)
    return forward.min(axis=1) / backward.min(axis=1), forward, backward


def _null_squares(batch: Batch, trend: TrendIfAny, trim: float) -> Floats:
    return np.abs(np.log(_squares_ratio(levelled(batch.series[0], trend).series, candidates(batch.T, trim))[0]))


@method(hypotheses=_HYPOTHESES, draw=draw_break)
def sk09(
    batch: Batch,
    *,
    column: Column = None,
    d: MemoryOfLaw | None = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    trim: Trim = 0.2,
    trend: TrendIfAny = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """CUSUM of squares test of a change in memory (Sibbertsen and Kruse 2009).

    Null: one d throughout. Alternative: d changes at some date. It has less power than `mr14`, but resists a change in
    variance. Below d = 0.5 its date is poor, and autocorrelation distorts its size.

    K(k) is the sum of squares of the first k observations about their mean, over k times that of their changes, for k
    from trim T to (1 - trim) T. ratio is the least K of the series over the least K of the series reversed, and the
    statistic is |log ratio|. Large values reject, against `draws` Gaussian I(d) series from `seed`.

    `d` enters only that law. Unless given, it is the `elw` estimate at `m`, by default floor(T^delta_m), held within
    [0, 1.45]. `trend` and `column` are as in `mr14`. Returns the test, detrended, d and ratio, and the increase, index,
    fraction, date and plot of `mr14`.
    """
    T, places, own = batch.T, candidates(batch.T, trim), levelled(batch.series[int(column or 0)], trend)
    estimate = _memory(own.series, d, bandwidth(T, m, delta_m) if d is None else 0)
    memory, nodes = np.clip(estimate, 0, HIGHEST_D), memories(HIGHEST_D) if d is None else [d]
    ratio, forward, backward = _squares_ratio(own.series, places)

    def test_with(each: str) -> Output:
        law = law_of(_null_squares, {"trend": each, "trim": trim}, T, draws, seed)
        return law.test_at(np.abs(np.log(ratio)), memory, nodes, alpha)

    output = own.test(test_with)
    output.failures[_FLAT] = np.isnan(ratio) & ~own.sloped
    output.warnings |= {_LOW_D: memory < 0.5, _HIGH_D: estimate > HIGHEST_D}
    increase, index = _lower_of(forward, backward, places, T)
    return with_date(output, index, T, d=memory, ratio=ratio, increase=increase.astype(np.int64))
