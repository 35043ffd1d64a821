"""S(f) = sum_j |W_j(f)|^2 on a grid of fractions, for little more than the cost of one value.

S is a quadratic form in the bank's weights. Partial fractions split the product of two filters,

    1 / ((1 - r z) (1 - s conj z)) = (H_r + conj H_s) / (1 - r s),   H_r = 1 / (1 - r z) - 1/2,

so its matrix follows from five sums over the frequencies for each rate. Squaring loses digits where S is far
below its neighbours, so the scan only says where to look.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from mcsim.arrays import Floats
from mcsim.kernels.filters.filter_bank import Band, band
from mcsim.kernels.jit import kernel

STEPS = 20  # grid steps in one unit of d


class Scan(NamedTuple):
    """What the scan needs beside the data."""

    table: Floats  # (grid, terms): S on the grid is this matrix times the terms of a series
    gain_sums: Floats  # sum_j gain_qj


@lru_cache(maxsize=32)
def scan_plan(n: int, m: int) -> Scan:
    """The plan for length n and the frequencies j = 1..m."""
    tables = band(n, 1, m)
    rates = tables.bank.rates
    w = chebyshev.chebval(np.linspace(-1, 1, STEPS + 1), tables.bank.series).T
    damping = 1 - rates
    pairs = 2 * w[:, :, None] * w[:, None, :] / (damping[:, None] + rates[:, None] * damping)
    row, column = np.tril_indices(rates.size)
    lower = pairs[:, row, column] * np.where(row == column, 0.5, 1.0)
    table = np.hstack([np.ones((STEPS + 1, 1)), 2 * w, pairs.sum(axis=2), lower])
    return Scan(np.ascontiguousarray(table), tables.gain.sum(axis=1))


@kernel
def scan(X: Floats, Y: Floats, band: Band, plan: Scan, scratch: Floats, terms: Floats, out: Floats) -> None:
    """Fill `out` with S at f = -1/2, ..., 1/2. `scratch` is (4, at least frequencies and rates)."""
    rates, gain, gap, sine, table = band.bank.rates, band.gain, band.gap, band.sine, plan.table
    count, size = X.shape[1], rates.size
    total = 0.0
    for j in range(count):
        power = X[0, j] ** 2 + X[1, j] ** 2
        scratch[0, j], scratch[1, j], scratch[2, j] = power, power * gap[j], X[1, j] * sine[j]
        total += power
    terms[0] = total
    cross = scratch[3]
    for q in range(size):
        power = power_gap = real = real_gap = imag = 0.0
        for j in range(count):
            g = gain[q, j]
            power += g * scratch[0, j]
            power_gap += g * scratch[1, j]
            imag += g * scratch[2, j]
            part = g * X[0, j]
            real += part
            real_gap += part * gap[j]
        r, y = rates[q], Y[q]
        half = (1 - r) * (1 + r) / 2
        terms[1 + q] = (1 - r) * (power - y * real) - (power_gap - y * real_gap) / 2 - y * imag
        terms[1 + size + q] = half * (power - y * real) - r * imag * y
        cross[q] = half * (y * plan.gain_sums[q] - real) + r * imag
    at = np.uint64(1 + 2 * size)  # unsigned, which spares the test for a negative index
    for q in range(size):
        cross_q, y = cross[q], Y[q]
        for p in range(q + 1):
            terms[at] = cross_q * Y[p] + cross[p] * y
            at += np.uint64(1)
    for point in range(STEPS + 1):
        total = 0.0
        for k in range(terms.size):
            total += table[point, k] * terms[k]
        out[point] = total
