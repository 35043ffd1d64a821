"""A fractional difference and its harmonic sum, from one pass of the filter bank.

The harmonic sum is H x_t = sum_(j=1..t-1) x_(t-j) / j. Since H = -log(1 - L), the weights of H (1 - L)^d are minus
the derivatives in d of those of (1 - L)^d, and the same states serve both. That is faster than FFTs, and no
slower when each row has its own d.
"""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.filters.filter_bank import bank, distinct, weights_at
from mcsim.kernels.jit import in_place, inner


@inner
def _filter(
    x: Floats, order: int, rates: Floats, weights: Floats, slopes: Floats, state: Floats, whole: Floats, out: Floats
) -> None:
    """Fill the two rows of `out`. `whole` is scratch for the whole differences, padded to a multiple of 4."""
    n = x.size
    for t in range(n):
        whole[t] = x[t]
    for _ in range(order):
        before = 0.0
        for t in range(n):
            before, whole[t] = whole[t], whole[t] - before
    for _ in range(-order):
        for t in range(1, n):
            whole[t] += whole[t - 1]
    for q in range(state.size):
        state[q] = 0.0
    for t in range(0, n, 4):  # four dates for each load of a state
        x0, x1, x2, x3 = whole[t], whole[t + 1], whole[t + 2], whole[t + 3]
        e0 = e1 = e2 = e3 = z0 = z1 = z2 = z3 = 0.0
        for q in range(state.size):
            rate, weight, slope, s0 = rates[q], weights[q], slopes[q], state[q]
            s1 = rate * s0 + x0
            s2 = rate * s1 + x1
            s3 = rate * s2 + x2
            state[q] = rate * s3 + x3
            e0, e1, e2, e3 = e0 + weight * s0, e1 + weight * s1, e2 + weight * s2, e3 + weight * s3
            z0, z1, z2, z3 = z0 + slope * s0, z1 + slope * s1, z2 + slope * s2, z3 + slope * s3
        out[0, t], out[0, t + 1], out[0, t + 2], out[0, t + 3] = x0 + e0, x1 + e1, x2 + e2, x3 + e3
        out[1, t], out[1, t + 1], out[1, t + 2], out[1, t + 3] = -z0, -z1, -z2, -z3


@inner
def _project_out(pair: Floats, basis: Floats, n: int) -> None:
    """Take from a difference its fit on orthogonal differences, and from its harmonic sum that of the fit."""
    for term in range(len(basis)):
        product = squares = 0.0
        for t in range(n):
            product += basis[term, 0, t] * pair[0, t]
            squares += basis[term, 0, t] ** 2
        slope = product / squares
        for part in range(2):
            for t in range(n):
                pair[part, t] -= slope * basis[term, part, t]


@in_place
def _filter_rows(
    x: Floats,
    rows: Integers,
    d: Floats,
    trend: Floats,
    rates: Floats,
    weights: Floats,
    slopes: Floats,
    scratch: tuple[Floats, Floats, Floats],
    out: Floats,
) -> None:
    n, terms, (state, whole, pairs) = x.shape[1], len(trend), scratch
    for i in range(rows.size):
        order, weight, slope = int(np.ceil(d[i] - 0.5)), weights[i % len(weights)], slopes[i % len(weights)]
        for term in range(terms if i and d[i] == d[i - 1] else 0, terms + 1):  # the series comes last
            _filter(trend[term] if term < terms else x[rows[i]], order, rates, weight, slope, state, whole, pairs[term])
            _project_out(pairs[term], pairs[:term], n)
        for part in range(2):
            for t in range(n):
                out[i, part, t] = pairs[terms, part, t]


def harmonic_filter(x: Floats, rows: Integers, d: Floats, trend: Floats, out: Floats) -> None:
    """Fill out[i] with e and H e, where e is (1 - L)^d[i] x[rows[i]] less its fit on (1 - L)^d[i] of the `trend`.

    `trend` is (terms, n). It is filtered again only when d changes.
    """
    filters, fractions = bank(x.shape[1]), distinct(d - np.ceil(d - 0.5))
    weights, slopes = weights_at(filters.series, fractions), weights_at(filters.slopes, fractions)
    padded = x.shape[1] + 3
    scratch = np.empty(filters.rates.size), np.zeros(padded), np.empty((len(trend) + 1, 2, padded))
    _filter_rows(x, rows, d, trend, filters.rates, weights, slopes, scratch, out)
