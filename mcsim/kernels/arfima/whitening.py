"""The cross products that the exact likelihood needs, in a few FFTs.

Undoing the ARMA filter from a zero past leaves u + B s: fractional noise, plus the effect of the state before the
sample. One convolution whitens u. What B and C = Cov(u, s) add to the covariance matrix has the rank 2r.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from rocket_fft import c2r, good_size, r2c

from mcsim.arrays import Floats, Integers
from mcsim.kernels.arfima.noise import noise_whitener
from mcsim.kernels.arfima.state import noise_autocovariances, state_covariances
from mcsim.kernels.fft import ALONG_ROWS
from mcsim.kernels.jit import inner, kernel

_TINY = 1e-100  # in place of 0, keeps a decaying response away from subnormal numbers, which are slow


@inner
def _undo_ar(x: Floats, ar: Floats, out: Floats) -> None:
    for t in range(x.size):
        out[t] = x[t]
    for lag in range(ar.size):
        later = out[lag + 1 : x.size]
        for t in range(later.size):
            later[t] -= ar[lag] * x[t]


@inner
def _undo_ma(x: Floats, ma: Floats) -> None:
    last = 0.0
    if ma.size == 1:  # the loop below would take twice as long
        for t in range(x.size):
            x[t] = last = x[t] - ma[0] * last
    elif ma.size:
        for t in range(x.size):
            value = x[t]
            for lag in range(1, min(ma.size, t)):
                value -= ma[lag] * x[t - 1 - lag]
            x[t] = last = value - ma[0] * last


@inner
def _undo_arma(sample: Floats, ar: Floats, ma: Floats, rows: Floats) -> None:
    """Fill the rows that follow the r of C: those of B, and then the sample's."""
    r, n = ar.size, sample.shape[1]
    for a in range(r):
        for t in range(n):
            rows[r + a, t] = 1.0 if t == a else _TINY
    for a in range(len(sample)):
        _undo_ar(sample[a], ar, rows[2 * r + a])
    for a in range(r, len(rows)):
        _undo_ma(rows[a, :n], ma)


@inner
def _multiply(rows: NDArray[Any], factors: NDArray[Any]) -> None:
    for a in range(len(rows)):
        for t in range(factors.size):
            rows[a, t] *= factors[t]


@inner
def _cross_products(rows: Floats, n: int, out: Floats) -> None:
    for a in range(len(rows)):
        for b in range(a + 1):
            total = 0.0
            for t in range(n):
                total += rows[a, t] * rows[b, t]
            out[a, b] = out[b, a] = total


@kernel
def whitened_products(
    d: Floats, ar: Floats, ma: Floats, data: Floats, samples: Integers
) -> tuple[Floats, Floats, Floats]:
    """For each model i and the sample data[samples[i]] (variables, n), three things.

    They are the cross products of C, B and the variables, all whitened; the log determinant for u; and C(1).
    """
    r, n = ar.shape[1], data.shape[2]
    width, size = 2 * r + data.shape[1], good_size(2 * n - 1, True)
    products, logdets, first = np.empty((d.size, width, width)), np.empty(d.size), np.empty((d.size, r))
    weights, rows, white = np.zeros((1, size)), np.zeros((width, size)), np.empty((width, size))
    response, spectra = np.empty((1, size // 2 + 1), np.complex128), np.empty((width, size // 2 + 1), np.complex128)
    before, after, g, work = np.empty(n), np.empty(n), np.empty(n + 1), np.empty(r)
    logdet = 0.0
    for i in range(d.size):
        if i == 0 or d[i] != d[i - 1]:
            logdet = noise_whitener(d[i], weights[0], before, after)
            r2c(weights, response, ALONG_ROWS, True, 1 / size, 1)
            noise_autocovariances(d[i], g)
        logdets[i] = logdet
        state_covariances(d[i], g, ar[i], ma[i], work, rows)
        for a in range(r):
            first[i, a] = rows[a, 0]
        _undo_arma(data[samples[i]], ar[i], ma[i], rows)
        _multiply(rows, before)
        r2c(rows, spectra, ALONG_ROWS, True, 1.0, 1)
        _multiply(spectra, response[0])
        c2r(spectra, white, ALONG_ROWS, False, 1.0, 1)
        _multiply(white, after)
        _cross_products(white, n, products[i])
    return products, logdets, first
