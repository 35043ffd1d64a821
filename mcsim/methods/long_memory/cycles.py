"""Find the seasons of a series, as peaks in the spectrum of its shocks, and take them out.

A frequency here is a number of cycles in the sample. A peak counts if chance would give one so high, against the median
of the ordinates around it, in about 2% of samples. A calendar's period needs less, since few of them are tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.fft import real_fft
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.common import fits, transforms
from mcsim.sampling.batch import Batch, Series, shared

_CALENDAR = (4, 5, 6, 7, 12, 24, 52, 365.25 / 7, 365.25)
_RISK_OF_EACH_KNOWN, _RISK_OF_ALL_OTHERS = 0.003, 0.01
_FEWEST_KNOWN, _FEWEST_OTHER = 1.99, 4  # cycles; a slower wave is part of the memory
_FINENESS = 8  # trial frequencies for each Fourier frequency
_MOST_WAVES = 24
_SHORTEST = 32  # the least T with enough ordinates for a median


class Seasons(NamedTuple):
    """The frequencies of each replication's waves, and the series without these."""

    frequencies: list[list[float]]
    rest: Series


def _band(T: int) -> int:
    return int(T**0.65 + 1e-9)


def _period(found: Sequence[float], T: int) -> float:
    """That of the clearest wave, by preference a slow one, or of the wave whose harmonic it is. 0 if there is none."""
    if not found:
        return 0.0
    clearest = next((each for each in found if each <= _band(T)), found[0])
    return round(T / min(each for each in found if abs(clearest - each * round(clearest / each)) < 0.25), 2)


def period_of(*columns: Series) -> Floats:
    """For each replication, the length in rows of the longest of the series' seasons. Masked where there is none."""
    periods = [[_period(found, series.T) for found in seasons_of(series).frequencies] for series in columns]
    return np.ma.masked_equal(np.max(periods, axis=0), 0.0)


def _memory(series: Series) -> Floats:
    return np.nan_to_num(fits.two_step_fit(series, _band(series.T), "linear", fits.WIDE_BOUNDS).d)


def _shocks(series: Series, d: Floats) -> Floats:
    """(1 - L)^d of each replication, less its fit on what that filter leaves of a level and a trend."""
    level = fractional_weights(d - 1, series.T)
    filtered = fractional_difference(transforms.detrended(series, "linear").values, d)
    return transforms.less_fit(*(transforms.less_fit(each, level) for each in (filtered, level.cumsum(axis=1))))


def _known(T: int, found: Sequence[float]) -> Floats:
    """The frequencies of the calendar, and the harmonics of those that have been found."""
    known = np.concatenate([T / np.array(_CALENDAR), [T / 2], np.outer(found, np.arange(2, 7)).ravel()])
    return known[(known >= _FEWEST_KNOWN) & (known <= T / 2 + 1e-9)]


def _highest_peak(e: Floats, known: Floats) -> tuple[Floats, Floats]:
    """For each row of shocks, the frequency of the clearest peak, or NaN if none counts; and the level around it."""
    (reps, T), width = e.shape, _band(e.shape[1])
    spectrum = power(real_fft(np.pad(e, ((0, 0), (0, (_FINENESS - 1) * T))))) / T
    stretches = np.array_split(np.arange(_FEWEST_OTHER * _FINENESS, spectrum.shape[1]), max(T // width, 1))
    others = [each[0] + spectrum[:, each].argmax(axis=1) for each in stretches]
    places = np.column_stack([np.tile(np.rint(known * _FINENESS).astype(np.int64), (reps, 1)), *others])

    rows, ordinates = np.arange(reps)[:, None], spectrum[:, _FINENESS::_FINENESS]
    first = np.clip(places // _FINENESS - width // 2, 0, ordinates.shape[1] - width)
    level = np.median(ordinates[rows[..., None], first[..., None] + np.arange(width)], axis=2) / np.log(2)
    ratio = spectrum[rows, places] / level
    ratio[places >= _FINENESS * (T - 1) / 2] /= 2  # at pi an ordinate has one degree of freedom
    # A median is as precise as the mean of half as many ordinates. A search tries about 2 frequencies an ordinate.
    surprise = width / 2 * np.log1p(ratio / (width / 2))
    surprise += np.log([_RISK_OF_EACH_KNOWN] * len(known) + [_RISK_OF_ALL_OTHERS / T] * len(others))
    best = rows[:, 0], surprise.argmax(axis=1)
    return np.where(surprise[best] > 0, places[best] / _FINENESS, np.nan), level[best]


def waves_at(T: int, frequencies: Sequence[float]) -> Floats:
    """The cosines, then the sines."""
    angles = np.outer(frequencies, 2 * np.pi * np.linspace(-0.5, 0.5, T, endpoint=False))
    return np.vstack([np.cos(angles), np.sin(angles)])


def _regress(x: Floats, terms: Floats, d: float) -> tuple[Floats, float]:
    """The coefficients of the terms by GLS at the memory d, beside a trend; and the residual sum of squares."""
    filtered = fractional_difference(np.vstack([x, terms, transforms.polynomials(len(x), "linear")]), d)
    coefficients = np.linalg.lstsq(filtered[1:].T, filtered[0], rcond=1e-9)[0]
    return coefficients[: len(terms)], float(np.sum((filtered[0] - coefficients @ filtered[1:]) ** 2))


def _refined(x: Floats, rough: float, known: Floats, d: float, level: float) -> float:
    """The frequency near `rough` that fits best, by Gauss-Newton steps, or a known one that fits about as well."""
    T, best = len(x), rough
    for _ in range(3):
        waves = waves_at(T, [best])
        (a, b), _ = _regress(x, waves, d)
        slope = 2 * np.pi * np.linspace(-0.5, 0.5, T, endpoint=False) * (b * waves[0] - a * waves[1])
        step = _regress(x, np.vstack([waves, slope / np.hypot(a, b)]), d)[0][2] / np.hypot(a, b)
        best = float(np.clip(best + step, rough - 0.5, min(rough + 0.5, T / 2)))
    near = known[np.abs(known - best) < 0.75].tolist()
    losses = {each: _regress(x, waves_at(T, [each]), d)[1] for each in near}
    least, most = _regress(x, waves_at(T, [best]), d)[1], _regress(x, waves_at(T, []), d)[1]
    losses.setdefault(best, least + max(8 * level, 0.01 * (most - least)))
    return min(losses, key=losses.__getitem__)


def _without(x: Floats, frequencies: Sequence[float], d: float) -> tuple[Floats, float]:
    """One series less its waves, and its memory. Each is estimated given the other, twice."""
    waves = waves_at(len(x), frequencies)
    for _ in range(2):
        rest = x - _regress(x - x.mean(), waves, d)[0] @ waves
        d = float(_memory(Series(rest[None]))[0])
    return rest, d


def _all_waves(x: Floats, d: float, peak: float, level: float) -> tuple[list[float], Floats]:
    """From its first peak, the frequencies of one series and the series without them."""
    found, rest = list[float](), x
    while not np.isnan(peak) and len(found) < _MOST_WAVES:
        found.append(_refined(rest - rest.mean(), peak, _known(len(x), found), d, level))
        rest, d = _without(x, found, d)
        e = _shocks(Series(rest[None]), np.array([d]))
        if np.var(e) < 1e-20 * np.var(x):  # nothing but waves and a trend
            return found, np.full(len(x), np.nan)
        (peak,), (level,) = _highest_peak(e, _known(len(x), found))
    return found, rest


@shared
def seasons_of(series: Series) -> Seasons:
    """The waves that stand out of each replication's spectrum, the clearest first."""
    frequencies: list[list[float]] = [[] for _ in range(series.reps)]
    if series.T < _SHORTEST or not series.reps:
        return Seasons(frequencies, series)
    d, rest = _memory(series), series.values.copy()
    peaks, levels = _highest_peak(_shocks(series, d), _known(series.T, []))
    for row in np.flatnonzero(~np.isnan(peaks)):
        frequencies[row], rest[row] = _all_waves(series.values[row], d[row], peaks[row], levels[row])
    return Seasons(frequencies, Series(rest) if any(frequencies) else series)


@shared
def without_seasons(batch: Batch) -> Batch:
    """The samples without the seasons of any of their series, so that a relation among them survives."""
    found = [seasons_of(series).frequencies for series in batch.series]
    frequencies = [sorted(set().union(*own)) for own in zip(*found, strict=True)]
    if not any(frequencies):
        return batch
    values = np.stack([series.values for series in batch.series])
    for series, own in zip(batch.series, values, strict=True):
        d = _memory(seasons_of(series).rest)
        for row in np.flatnonzero([len(each) for each in frequencies]):
            own[row] = _without(own[row], frequencies[row], d[row])[0]
    return Batch(values)
