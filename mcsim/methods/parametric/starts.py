"""Where the peaks of an ARFIMA likelihood lie, roughly.

On a grid of d and ma, the periodogram gives the autocovariances that are left, and Yule-Walker gives ar and the
variance. Each local minimum of that variance is a start.
"""

import itertools

import numpy as np

from mcsim.arrays import Floats, Integers, Mask
from mcsim.kernels.blas import product
from mcsim.methods.parametric.model import LARGEST_ROOT
from mcsim.methods.parametric.spectrum import ModelSpectrum, squared_gain

_MARGIN = 8.0  # of a start's n log(variance) over the best of its scan
_SHOULDER_MARGIN = 5.0
_MOST_BANDS = 1024  # of frequencies; no ARMA spectrum changes much within one
_MEMORY_STEP = 0.1
_MOST_STARTS = 16  # for each scan


def _ma_axes(q: int) -> list[Floats]:
    """The values of each partial autocorrelation. They crowd near -1 and 1, where the peaks are narrow."""
    counts = {1: [21], 2: [51, 15], 3: [9, 7, 7]}.get(q, [5] * 4 + [1] * q)[:q]
    return [np.sin(np.linspace(-1.5, 1.5, count)) if count > 1 else np.zeros(1) for count in counts]


def _yule_walker(autocovariances: Floats) -> tuple[Floats, Floats]:
    """The variance of the shocks and the partial autocorrelations, by Durbin's recursion along the first axis."""
    variance = autocovariances[0]
    ar, partials = np.empty((2, len(autocovariances) - 1, *variance.shape))
    for i in range(len(ar)):
        unexplained = autocovariances[i + 1] - np.sum(ar[:i] * autocovariances[i:0:-1], axis=0)
        ar[i] = partials[i] = unexplained / variance
        ar[:i] -= ar[i] * ar[:i][::-1]
        variance = variance * (1 - ar[i] ** 2)
    return variance, partials


def _local_minima(values: Floats) -> Mask:
    """Along every axis but the first."""
    is_lowest = np.isfinite(values)
    for axis in range(1, values.ndim):
        line, marks = values.swapaxes(0, axis), is_lowest.swapaxes(0, axis)
        marks[:-1] &= ~(line[:-1] > line[1:])
        marks[1:] &= ~(line[1:] >= line[:-1])
    return is_lowest


def _add_shoulder(is_start: Mask, values: Floats) -> None:
    """Mark the best ma at a d about 0.5 above the best one, if it is good and no start is near.

    The ridge along which ar stands in for d can have a peak there that the periodogram shows only as a shoulder.
    """
    rows, places, profile = np.arange(len(values)), np.arange(values.shape[1]), values.min(axis=2)
    high = np.minimum(profile.argmin(axis=1) + 5, max(places.size - 3, 0))
    is_good = values < _SHOULDER_MARGIN
    is_near = (is_start & is_good).any(axis=2) & (np.abs(places - high[:, None]) < 3)
    is_new = is_good[rows, high].any(axis=1) & ~is_near.any(axis=1)
    is_start[rows, high, values[rows, high].argmin(axis=1)] |= is_new


def _scan(spectrum: ModelSpectrum, periodogram: Floats, factor: int, d: Floats) -> tuple[Floats, Integers, Floats]:
    """The local minima over ma and one factor's memory, with the others' at d: their points, samples and values."""
    model, m = spectrum.model, spectrum.j.size
    lower, upper = model.bounds
    inset = 0.02 * (upper - lower)
    memories = np.linspace(lower + inset, upper - inset, 2 + int((upper - lower) / _MEMORY_STEP))
    axes = _ma_axes(model.q)
    of_ma = np.array(list(itertools.product(*axes)))
    ma = model.split(model.parameters(np.hstack([np.zeros((len(of_ma), model.factors + model.p)), of_ma])))[2]

    others = np.arange(model.factors) != factor
    left = periodogram * np.exp(-product(d[:, others], spectrum.of_factors[others])) if others.any() else periodogram
    left, frequencies = left[:, None] * np.exp(-np.outer(memories, spectrum.of_factors[factor])), spectrum.frequencies
    if m > _MOST_BANDS:
        edges = np.arange(_MOST_BANDS) * m // _MOST_BANDS
        left = np.add.reduceat(left, edges, axis=2)
        frequencies = np.add.reduceat(frequencies, edges) / np.diff(edges, append=m)
    rows, gains = left.reshape(-1, frequencies.size), squared_gain(ma, frequencies)
    lagged = [product(rows, (np.cos(lag * frequencies) / gains).T) for lag in range(model.p + 1)]
    variance, partials = _yule_walker(np.reshape(lagged, (model.p + 1, len(d), memories.size, len(ma))))

    values = spectrum.n * np.log(variance / variance.min(axis=(1, 2), keepdims=True))
    is_minimum = _local_minima(values.reshape(len(d), memories.size, *map(len, axes))).reshape(values.shape)
    if model.p:
        _add_shoulder(is_minimum, values)
    samples, i, j = np.nonzero(is_minimum)
    of_ar = np.clip(partials[:, samples, i, j].T / LARGEST_ROOT, -0.999, 0.999)
    points = np.hstack([np.where(others, d[samples], memories[i, None]), of_ar, of_ma[j]])
    return points, samples, values[samples, i, j]


def _periodograms(spectrum: ModelSpectrum, x: Floats) -> list[Floats]:
    """That of x. It leaks if the memory is beyond 1 or -1, and that of the differences or the sums then serves."""
    (lower, upper), gain = spectrum.model.bounds, (2 * np.sin(spectrum.frequencies / 2)) ** 2
    found = [spectrum.periodogram(x)]
    if upper > 1 and spectrum.model.estimator != "whittle":
        found.append(spectrum.periodogram(np.diff(x, prepend=x[:, :1])) / gain)
    if lower < -1 and spectrum.model.estimator != "whittle":
        found.append(spectrum.periodogram(x.cumsum(axis=1)) * gain)
    return found


def starts(spectrum: ModelSpectrum, x: Floats) -> tuple[Floats, Integers]:
    """Points of the model's box for the series x, and the sample that each is for."""
    model, periodograms = spectrum.model, _periodograms(spectrum, x)
    d = np.zeros((len(x), model.factors))
    if model.factors > 1:  # the log-periodogram regression
        slopes = np.linalg.pinv(spectrum.of_factors - spectrum.of_factors.mean(axis=1, keepdims=True))
        d = np.clip(product(np.log(periodograms[0] + 1e-20), slopes), *model.bounds)
    scans = [_scan(spectrum, each, factor, d) for each in periodograms for factor in range(model.factors)]
    points, samples, values = (np.concatenate(parts) for parts in zip(*scans, strict=True))
    order = np.lexsort((values, samples))
    best = np.searchsorted(samples[order], samples[order])  # the place of each sample's best
    most = min(4 + 3 * (model.p + model.q), _MOST_STARTS) * len(scans)
    is_good = (values[order] < _MARGIN) & (np.arange(order.size) - best < most)
    return points[order[is_good]], samples[order[is_good]]
