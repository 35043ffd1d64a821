"""Filters that start from zero: fractional differences (type II) and autoregressions."""

from functools import lru_cache

import numpy as np
from rocket_fft import good_size

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.filters.convolution import apply_response, response_of
from mcsim.kernels.jit import kernel

_MOST_KEPT = 4096  # weights; of the longer responses only the last is kept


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
    last = len(x) - 1
    for row in range(0, len(x), 4):  # a row alone would wait for each sum
        second, third, fourth = min(row + 1, last), min(row + 2, last), min(row + 3, last)
        a = b = c = d = 0.0
        for t in range(x.shape[1]):
            a, b, c, d = phi * a + x[row, t], phi * b + x[second, t], phi * c + x[third, t], phi * d + x[fourth, t]
            x[row, t], x[second, t], x[third, t], x[fourth, t] = a, b, c, d


def _response(orders: tuple[float, ...], n: int, size: int) -> Complexes:
    return response_of(fractional_weights(np.array(orders), n), size)


_kept_response = lru_cache(maxsize=128)(_response)  # a bootstrap asks for the same ones again and again
_last_response = lru_cache(maxsize=1)(_response)


def _first_difference(x: Floats) -> Floats:
    """np.diff(x, prepend=0), without its copy of x."""
    out = np.empty(x.shape)
    out[:, :1] = x[:, :1]
    np.subtract(x[:, 1:], x[:, :-1], out=out[:, 1:])
    return out


def fractional_difference(x: Floats, d: float | Floats) -> Floats:
    """A new array (1 - L)^d x, with zeros before the sample; `d` is one order, or one for each row.

    Whole orders are plain differences or sums. The FFT sees only the rest, at the stage where the series is
    smallest, because its rounding error is relative to the largest value.
    """
    if not len(x):
        return x.copy()
    orders = np.atleast_1d(d).astype(np.float64)
    whole = round(float(orders.mean()))
    out = x if whole > 0 else np.ascontiguousarray(x)
    for _ in range(whole):
        out = _first_difference(out)
    if (orders != whole).any():
        n, rest = x.shape[1], (orders - whole).tolist()
        size, find = good_size(2 * n, True), _kept_response if len(rest) * n <= _MOST_KEPT else _last_response
        out = apply_response(out, find(tuple(rest), n, size), size, n)
    if out is x:
        out = x.copy()
    for _ in range(-whole):
        autoregress(out, 1.0)
    return out
