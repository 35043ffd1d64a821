"""The objective of exact local Whittle as a polynomial in the fraction f, for all f at once.

    F(f) = exp(-2 f mean_j log lambda_j) sum_j |W_j(f)|^2

is smooth, so a short Chebyshev series gives it to rounding error. With the names of `filter_bank`, partial fractions
split the product of two filters: G_q conj G_p = (1 + r_q G_q + r_p conj G_p) / (1 - r_q r_p). So with
A_q = Re sum_j X_j G_qj, B_q = Re sum_j X_j conj G_qj and C_qp = w_q w_p / (1 - r_q r_p),

    sum_j |W_j|^2 = sum_j |X_j|^2 |1 + sum_q w_q G_qj|^2
                    - 2 sum_p Y_p B_p (w_p + r_p sum_q C_qp) + 2 sum_qp C_qp c_q Y_p,

where c_q = Y_q sum_j Re(1/2 + r_q G_qj) - sum_j Re X_j - r_q A_q. That is a table times some terms of the series, so
a matrix product gives the coefficients of many series at once.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import iv

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.kernels.blas import product
from mcsim.kernels.filters.filter_bank import ORDERS, BankBand, band, weights_at
from mcsim.kernels.filters.filtered_fourier import difference
from mcsim.kernels.jit import in_place


class ObjectiveSetup(NamedTuple):
    """What the objective needs beside the data."""

    band: BankBand
    mean_log: float  # of the frequencies
    real: Floats  # Re G, and a last row of ones
    imaginary: Floats
    spread: Floats  # sum_j Re(1/2 + r_q G_qj)
    by_power: Floats  # (j, degree): the coefficients of |X_j|^2
    by_state: Floats  # (terms, degree): those of the terms with Y
    of_ones: Floats  # the series of F for a series of ones, after one difference


def plan_for(n: int, m: int) -> ObjectiveSetup:
    """The plan for length n and the frequencies j = 1..m."""
    return (_small_plan if m <= _MOST_SMALL else _large_plan)(n, m)


def _plan(n: int, m: int) -> ObjectiveSetup:
    tables, mean_log = band(n, 1, m), float(np.log(2 * np.pi * np.arange(1, m + 1) / n).mean())
    rates, gains = tables.bank.rates, tables.gains
    # F mixes exponentials exp(rate z), z = 2 f, whose Chebyshev coefficients are 2 I_k(rate).
    rate = np.log(max(m, n / m)) + 1
    count = next(k for k in range(24, 200, 4) if iv(k, rate) < 1e-12)
    z = chebyshev.chebpts1(count)
    to_series = chebyshev.chebvander(z, count - 1).T * np.exp(-z * mean_log) * 2 / count
    to_series[0] /= 2
    w = weights_at(tables.bank.series, z / 2)
    C = w[:, :, None] * w[:, None, :] / (1 - rates[:, None] + rates[:, None] * (1 - rates))
    q, p = np.tril_indices(rates.size)
    response = 1 + product(w, gains.view(np.float64)).view(np.complex128)
    by_power = product(to_series, np.abs(response) ** 2)
    by_state = product(to_series, np.hstack([-2 * (w + rates * C.sum(axis=2)), np.where(q == p, 1, 2) * C[:, q, p]]))
    spread = (1 - rates) * (1 + rates) / 2 * np.sum(np.abs(gains) ** 2, axis=1)
    plan = ObjectiveSetup(
        tables,
        mean_log,
        np.vstack([gains.real, np.ones(m)]),
        gains.imag.copy(),
        spread,
        by_power.T.copy(),
        by_state.T.copy(),
        np.empty(0),
    )
    zeros = np.zeros((1, m), np.complex128), np.zeros((1, ORDERS, rates.size))
    return plan._replace(of_ones=objective_series(*zeros, np.array([1]), np.ones((1, 1)), plan)[0, 0])


# A bandwidth that is chosen for each sample needs a plan for each m.
_MOST_SMALL = 512
_small_plan, _large_plan = lru_cache(maxsize=256)(_plan), lru_cache(maxsize=32)(_plan)


@in_place
def _versions(
    w: Complexes,
    states: Floats,
    orders: Integers,
    levels: Floats,
    z: Complexes,
    step: Complexes,
    constant: Floats,
    X: Floats,
    Y: Floats,
) -> None:
    """Fill X (3, series, j) with Re X, Im X and |X|^2, and Y (q, series). Each version of each row is a series."""
    for i in range(X.shape[1]):
        row, version = i // orders.size, i % orders.size
        order, level = orders[version], levels[version, row]
        for q in range(len(Y)):
            Y[q, i] = states[row, order, q] + level * constant[order, q]
        last, last_change = states[row, 0, 0] + level, states[row, 1, 0]  # the state at rate 0 is the last value
        for j in range(z.size):
            value = z[j] * difference(w[row, j], step[j], order, last, last_change)
            X[0, i, j], X[1, i, j] = value.real, value.imag
            X[2, i, j] = value.real * value.real + value.imag * value.imag


@in_place
def _state_terms(Y: Floats, real: Floats, imaginary: Floats, rates: Floats, spread: Floats, terms: Floats) -> None:
    """Fill `terms` with Y_p B_p, and then c_q Y_p + c_p Y_q for p <= q. Each series is a column."""
    size, count = Y.shape
    c = imaginary  # which is not needed again
    for q in range(size):
        for i in range(count):
            A, B = real[q, i] - imaginary[q, i], real[q, i] + imaginary[q, i]
            terms[q, i], c[q, i] = Y[q, i] * B, Y[q, i] * spread[q] - real[size, i] - rates[q] * A
        for p in range(q + 1):
            out = terms[size + q * (q + 1) // 2 + p]
            for i in range(count):
                out[i] = c[q, i] * Y[p, i] + c[p, i] * Y[q, i]


def objective_series(w: Complexes, states: Floats, orders: Integers, levels: Floats, plan: ObjectiveSetup) -> Floats:
    """The Chebyshev series of F in 2 f, as (rows, versions, degree).

    Version v is each series plus levels[v], after orders[v] whole differences.
    """
    filters, count = plan.band.bank, levels.size
    X, Y = np.empty((3, count, w.shape[1])), np.empty((filters.rates.size, count))
    _versions(w, states, orders, levels, plan.band.z, plan.band.step, filters.constant, X, Y)
    terms = np.empty((len(plan.by_state), count))
    _state_terms(Y, product(plan.real, X[0].T), product(plan.imaginary, X[1].T), filters.rates, plan.spread, terms)
    series = product(X[2], plan.by_power) + product(terms.T, plan.by_state)
    return series.reshape(len(w), orders.size, -1)
