"""Tests of a change in the mean of a series with long memory."""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from rocket_fft import good_size
from scipy.special import gamma

from mcsim.arrays import Complexes, Floats, Integers, Mask
from mcsim.kernels.filters.convolution import apply_response, response_of
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, Remark, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Column, Draws, Exponent, bandwidth
from mcsim.methods.long_memory.trends import TrendIfAny, levelled, shows_trend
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
from mcsim.sampling.batch import Batch, Series, shared

_STATIONARY = 0.49  # the highest d of the published tests
_NEAR_THE_POLE = (0.46, 0.47, 0.48, _STATIONARY)  # where the law of `cusum` bends
_NOT_STATIONARY = (
    f"d reaches {_STATIONARY}, so the series may be nonstationary and have no mean to break. "
    'The theory does not cover that; test="wilcoxon" depends on it least.'
)
_TREND = Remark('A linear trend fits nearly as well as the step, and may be what makes it reject. Try trend="linear".')


@shared
def _partial_sums(series: Series) -> Floats:
    return transforms.centred(series).cumsum(axis=1)


@lru_cache(maxsize=8)
def _bartlett(T: int, b: float) -> tuple[int, int, Complexes, Floats]:
    """Of the matrix W: its last lag, the size and the response of its convolution, and c'Wc for each k."""
    weights, lags = np.maximum(1 - np.arange(T) / (b * T + 1), 0), min(int(b * T) + 1, T - 1)
    size, sums, share = good_size(T + lags, True), weights.cumsum(), np.arange(1, T + 1) / T
    rows = sums + sums[::-1] - 1
    spread = np.cumsum(2 * sums - 1) - 2 * share * rows.cumsum() + share**2 * rows.sum()
    return lags, size, response_of(np.append(weights[lags:0:-1], weights[: lags + 1])[None], size), spread


def _fixed_b(series: Series, places: slice, b: float) -> Floats:
    """With c the centred indicator of t <= k, u = x - g c, so that u'Wu = x'Wx - 2g c'Wx + g^2 c'Wc."""
    x, T, k = transforms.centred(series), series.T, np.arange(places.start + 1, places.stop + 1)
    lags, size, response, cWc = _bartlett(T, b)
    Wx = apply_response(np.pad(x, ((0, 0), (0, lags))), response, size, T)
    S, cWx = _partial_sums(series)[:, places], _partial_sums(Series(Wx))[:, places]
    g = S * (T / (k * (T - k)))
    return np.abs(S) / np.sqrt(np.vecdot(x, Wx)[:, None] - 2 * g * cWx + g**2 * cWc[places])


def _bridge_squares(S: Floats, places: slice) -> Floats:
    """sum_(t<=k) (S_t - t S_k / k)^2."""
    t = np.arange(1.0, S.shape[1] + 1)
    slope, (squares, products) = S[:, places] / t[places], (np.cumsum(S * each, axis=1)[:, places] for each in (S, t))
    return squares - 2 * slope * products + slope**2 * np.cumsum(t * t)[places]


def _wilcoxon(series: Series, places: slice) -> Floats:
    from scipy.stats import rankdata  # which takes a second to import

    ranks = rankdata(series.values, axis=1) - (series.T + 1) / 2
    forward, backward = ranks.cumsum(axis=1), ranks[:, ::-1].cumsum(axis=1)
    variance = _bridge_squares(forward, places) + _bridge_squares(backward, places)[:, ::-1]
    return np.abs(forward[:, places]) / np.sqrt(variance / series.T)


def _cusum(series: Series, places: slice, memory: Floats) -> Floats:
    T, d = series.T, np.minimum(memory, _STATIONARY)
    G = fits.spectral_level(transforms.fourier(series, 1, int(T**0.8 + 1e-9) + 1), T, d)
    P = 2 * np.pi * gamma(1 - 2 * d) * np.sinc(d) / (1 + 2 * d)
    return np.abs(_partial_sums(series)[:, places]) / (T ** (0.5 + d) * np.sqrt(G * P))[:, None]


def _statistic(series: Series, test: str, places: slice, b: float, d: Floats) -> Floats:
    if test == "cusum":
        return _cusum(series, places, d).max(axis=1)
    return (_fixed_b(series, places, b) if test == "fixed_b" else _wilcoxon(series, places)).max(axis=1)


def _null_statistic(batch: Batch, test: str, trend: TrendIfAny, trim: float, b: float, d: float) -> Floats:
    series = levelled(batch.series[0], trend).series
    return _statistic(series, test, candidates(batch.T, trim), b, np.full(batch.reps, d))


def _best_step(series: Series, places: slice, sloped: Mask) -> tuple[Integers, Floats, Floats]:
    """The OLS step, beside a trend where `sloped`: its index, its size and the squares that it explains."""
    T, k, rows = series.T, np.arange(places.start + 1, places.stop + 1), np.arange(series.reps)
    S, spread = _partial_sums(series)[:, places], k * (T - k) / T
    shifts = -S / np.where(sloped[:, None], spread - 3 * T * spread**2 / (T**2 - 1), spread)
    best = np.argmin(S * shifts, axis=1)
    return k[best], shifts[rows, best], -(S * shifts)[rows, best]


def _line_over_step(series: Series, places: slice) -> Floats:
    """The squares that a linear trend explains, over those that the best step does. For a step it is at most 3/4."""
    t = transforms.polynomials(series.T, "linear")[1]
    return (transforms.centred(series) @ t) ** 2 / (t @ t) / _best_step(series, places, np.zeros(series.reps, bool))[2]


@method(
    hypotheses=("the series has one mean, or one trend, throughout", "its mean shifts at some date"), draw=draw_break
)
def mean_break(
    batch: Batch,
    *,
    column: Column = None,
    test: Literal["fixed_b", "wilcoxon", "cusum"] = "fixed_b",
    d: MemoryOfLaw | None = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    max_d: MemoryOfLaw = HIGHEST_D,
    trim: Trim = 0.15,
    b: Annotated[float, Within(0, 1)] = 0.1,
    trend: TrendIfAny = None,
    alpha: Alpha = 0.05,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> Output:
    """Test of a change in mean under long memory (Wenger and Leschinski; Betken 2016; Horvath and Kokoszka).

    Null: a constant mean, or a linear trend, whatever the memory. Alternative: the mean shifts at some date.

    S_k are the centred partial sums. The statistic is the largest |S_k| over a scale, for k from trim T to
    (1 - trim) T. With `test="fixed_b"` the scale is sqrt(u'Wu), where u is the series less its two means and W has
    Bartlett's weights at the bandwidth `b` T. "wilcoxon" takes ranks, and the scale from their partial sums on either
    side of k; it suits heavy tails. "cusum" has Robinson's MAC variance, and the least power.

    Large values reject, against `draws` Gaussian I(d) series from `seed`. Unless given, `d` is the `lw` estimate at
    `m`, by default floor(T^delta_m), held within [0, `max_d`]. The published tests have `max_d=0.49`, with which a
    random walk passes for a break. A linear `trend` is first removed if the series shows one that fits better than any
    step. A weak one can pass for a step, so give "linear" if you expect a trend. `column` is the series.

    Returns the test; detrended; d; index, the number of observations in the earlier regime, by least squares;
    fraction = index / T; and shift, the later mean less the earlier. `date` is the last of that regime, and means
    something only after a rejection. Its plot marks it on the series.
    """
    T, places = batch.T, candidates(batch.T, trim)
    series = batch.series[int(column or 0)]
    line = _line_over_step(series, places)
    own = levelled(series, trend, lambda _: shows_trend(series) & (line > 1))  # a step also shows as a trend
    if d is None:
        memory = np.clip(fits.lw_fit(own.series, bandwidth(T, m, delta_m)), 0, max_d)
        nodes = memories(max_d, _NEAR_THE_POLE if test == "cusum" else ())
    else:
        memory, nodes = np.full(batch.reps, d), [d]
    statistic = _statistic(own.series, test, places, b, memory)

    def test_with(each: str) -> Output:
        law = law_of(_null_statistic, {"test": test, "trend": each, "trim": trim, "b": b}, T, draws, seed)
        return replace(law, tells_d=True).test_at(statistic, memory, nodes, alpha)

    output = own.test(test_with)
    output.warnings[_NOT_STATIONARY] = memory >= _STATIONARY
    output.warnings[_TREND] = output.values.get("reject", False) & ~own.sloped & (line > 0.8)
    index, shift, _ = _best_step(own.series, places, own.sloped)
    return with_date(output, index, T, d=memory, shift=shift)
