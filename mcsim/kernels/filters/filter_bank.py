"""The fractional difference as a bank of AR(1) filters, and the tables that this needs.

For a fraction f in [-1/2, 1/2] the weights of (1 - L)^f are a short sum of exponentials,

    pi_k(f) = sum_q w_q(f) r_q^(k-1),   k = 1..n-1,

whose rates r_q do not depend on f. With z_j = exp(-i lambda_j), X_j = sum_t x_t z_j^t and the filters' last
states Y_q = sum_t r_q^(n-t) x_t, the transform of the differenced series is then, in closed form,

    W_j(f) = X_j + sum_q w_q(f) (X_j - Y_q) G_qj,   G_qj = z_j / (1 - r_q z_j).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.blas import one_thread
from mcsim.kernels.filters.difference import fractional_weights
from mcsim.kernels.jit import kernel

ORDERS = 3  # 0, 1 or 2 whole differences come before the fraction
LOWEST_D, HIGHEST_D = -0.5, ORDERS - 0.5
_DEGREE = 23


class Bank(NamedTuple):
    """The filters for series of one length."""

    rates: Floats  # r_q; the first is 0, and their number is a multiple of 4
    series: Floats  # (degree, q): w_q(f) as a Chebyshev series in 2 f
    slopes: Floats  # the same of its derivative in f
    constant: Floats  # (order, q): the last states of a series of ones


class BankBand(NamedTuple):
    """A bank at a range of Fourier frequencies."""

    bank: Bank
    z: Complexes
    step: Complexes  # 1 - z_j, the response of a whole difference
    gains: Complexes  # (q, j): G_qj
    ones: Floats  # X_j of a series of ones


@kernel
def last_states(x: Floats, rates: Floats) -> Floats:
    """Y_q of each row and of its differences (the first value kept), as (rows, order, q)."""
    rows, n = x.shape
    out = np.empty((rows, ORDERS, rates.size))
    for row in range(rows):
        state = out[row, 0]
        for q in range(rates.size):
            state[q] = 0.0
        for t in range((n - 3) % 4 - 3, n - 2, 4):  # four dates a pass, with zeros before the first
            a, b, c = x[row, t] if t >= 0 else 0.0, x[row, t + 1] if t >= -1 else 0.0, x[row, t + 2] if t >= -2 else 0.0
            d = x[row, t + 3]
            for q in range(rates.size):
                r = rates[q]
                state[q] = state[q] * (r * r) ** 2 + (((a * r + b) * r + c) * r + d)  # one step waits for the last pass
        before, last = x[row, n - 2], x[row, n - 1]
        for q in range(rates.size):
            # The state of the differences follows from that of the levels, one date earlier.
            r, earlier = rates[q], state[q]
            level, change = r * earlier + before, before - (1 - r) * earlier
            out[row, 0, q], out[row, 1, q] = r * level + last, last - (1 - r) * level
            out[row, 2, q] = last - before - (1 - r) * change
    return out


@lru_cache(maxsize=32)
def bank(n: int) -> Bank:
    """Fit w(f) by least squares, with lag k weighted by k."""
    span = max(n, 128)
    size = 4 * int(np.ceil((17.5 + 2.05 * np.log(span)) / 4))
    rates = np.append(0.0, np.exp(-np.geomspace(0.15 / span, 6.0, size - 1)))
    lags = np.unique(np.geomspace(1, span, 400).round().astype(np.int64))
    design = lags[:, None] * rates ** (lags[:, None] - 1)
    scale = np.linalg.norm(design, axis=0)
    nodes = chebyshev.chebpts1(_DEGREE + 1)
    weights = np.array([fractional_weights(np.array([node / 2]), span + 1)[0, lags] for node in nodes])
    with one_thread():
        target = chebyshev.chebfit(nodes, weights * lags, _DEGREE)
        series = np.ascontiguousarray(np.linalg.lstsq(design / scale, target.T, rcond=1e-14)[0].T / scale)
    slopes = np.vstack([chebyshev.chebder(series, scl=2), np.zeros(size)])
    return Bank(rates, series, slopes, last_states(np.ones((1, n)), rates)[0])


def distinct(values: Floats) -> Floats:
    """The values, or the first alone if all are equal."""
    return values[:1] if (values == values[:1]).all() else values


@kernel
def weights_at(series: Floats, fractions: Floats) -> Floats:
    """A bank's `series` or `slopes` at each fraction, as (fractions, q). Its length is even."""
    out = np.empty((fractions.size, series.shape[1]))
    for row in range(fractions.size):
        for q in range(series.shape[1]):
            out[row, q] = 0.0
        z = 2 * fractions[row]
        even, odd = 1.0, z  # Chebyshev's polynomials
        for k in range(0, len(series), 2):
            for q in range(series.shape[1]):
                out[row, q] += even * series[k, q] + odd * series[k + 1, q]
            even = 2 * z * odd - even
            odd = 2 * z * even - odd
    return out


@lru_cache(maxsize=32)
def band(n: int, first: int, last: int) -> BankBand:
    """The bank for length n at the frequencies j = first..last."""
    filters = bank(n)
    j = np.arange(first, last + 1) % n
    z = np.exp(-2j * np.pi * j / n)
    step: Complexes = -np.expm1(-2j * np.pi * j / n)
    rates = filters.rates[:, None]
    gains: Complexes = z / (rates * step + (1 - rates))
    return BankBand(filters, z, step, gains, np.where(j == 0, float(n), 0.0))
