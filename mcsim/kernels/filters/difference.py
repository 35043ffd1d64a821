"""Filters that start from zero: fractional differences (type II) and autoregressions."""

import numpy as np
from rocket_fft import c2r, good_size, r2c

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import kernel

# Rows transformed at once: enough for the FFT's vector lanes, few enough to stay in the cache.
_CHUNK = 8


@kernel
def fractional_weights(d: Floats, n: int) -> Floats:
    """Row i holds pi_0 .. pi_(n-1) of (1 - L)^d[i]: pi_0 = 1, pi_k = pi_(k-1) (k - 1 - d) / k."""
    weights = np.empty((d.size, n))
    for row in range(d.size):
        weight = 1.0
        for k in range(n):
            weights[row, k] = weight
            weight *= (k - d[row]) / (k + 1)
    return weights


@kernel
def autoregress(x: Floats, phi: float) -> None:
    """In place, x_t <- phi x_(t-1) + x_t."""
    for row in range(x.shape[0]):
        value = 0.0
        for t in range(x.shape[1]):
            value = phi * value + x[row, t]
            x[row, t] = value


@kernel
def _convolve(x: Floats, weights: Floats) -> Floats:
    """The first n terms of each row's convolution with its row of weights, or with the only one."""
    rows, n = x.shape
    size = good_size(2 * n, True)
    axis = np.ones(1, np.int64)
    out = np.empty((rows, n))
    spectra = np.empty((min(rows, _CHUNK), size // 2 + 1), np.complex128)
    padded = np.empty((min(rows, _CHUNK), size))
    response = np.empty((min(weights.shape[0], _CHUNK), size // 2 + 1), np.complex128)
    for start in range(0, rows, _CHUNK):
        count = min(_CHUNK, rows - start)
        own = min(count, weights.shape[0])
        if start < weights.shape[0]:
            _pad(weights[start : start + own], padded)
            r2c(padded[:own], response[:own], axis, True, 1.0 / size, 1)
        _filter_chunk(x[start : start + count], response[:own], padded, spectra, out[start : start + count])
    return out


@kernel
def apply_response(x: Floats, response: Complexes, size: int, keep: int) -> Floats:
    """The last `keep` of the n terms of each row's convolution with the same n weights.

    `response` (1, size // 2 + 1) is their transform divided by `size`, which must be at least n + keep - 1.
    """
    out = np.empty((len(x), keep))
    spectra = np.empty((min(len(x), _CHUNK), size // 2 + 1), np.complex128)
    padded = np.empty((min(len(x), _CHUNK), size))
    for start in range(0, len(x), _CHUNK):
        _filter_chunk(x[start : start + _CHUNK], response, padded, spectra, out[start : start + _CHUNK])
    return out


@kernel
def _filter_chunk(x: Floats, response: Complexes, padded: Floats, spectra: Complexes, out: Floats) -> None:
    """Fill `out` with the end of each filtered row. `padded` and `spectra` are scratch."""
    count, n = x.shape
    axis = np.ones(1, np.int64)
    _pad(x, padded)
    r2c(padded[:count], spectra[:count], axis, True, 1.0, 1)
    for row in range(count):
        spectrum, gain = spectra[row], response[row % len(response)]
        for j in range(spectrum.size):
            spectrum[j] *= gain[j]
    c2r(spectra[:count], padded[:count], axis, False, 1.0, 1)
    for row in range(count):
        source, target = padded[row, n - out.shape[1] :], out[row]
        for t in range(target.size):
            target[t] = source[t]


@kernel
def _pad(x: Floats, padded: Floats) -> None:
    for row in range(x.shape[0]):
        source, head, tail = x[row], padded[row], padded[row, x.shape[1] :]
        for t in range(source.size):
            head[t] = source[t]
        for t in range(tail.size):
            tail[t] = 0.0


def fractional_difference(x: Floats, d: float | Floats) -> Floats:
    """A new array (1 - L)^d x, with zeros before the sample; `d` is one order, or one for each row.

    Whole orders are plain differences or sums. The FFT sees only the rest, at the stage where the series is
    smallest, because its rounding error is relative to the largest value.
    """
    if not len(x):
        return x.copy()
    orders = np.atleast_1d(d).astype(np.float64)
    whole = round(float(orders.mean()))
    out = np.ascontiguousarray(x)
    for _ in range(whole):
        out = np.diff(out, prepend=0.0)
    if (orders != whole).any():
        out = _convolve(out, fractional_weights(orders - whole, x.shape[1]))
    if out is x:
        out = x.copy()
    for _ in range(-whole):
        autoregress(out, 1.0)
    return out
