"""Reduced rank regression from one Cholesky factor, for many problems side by side.

The matrices are too small for LAPACK to pay, and one alone would wait for each division. So the last axis of every
array runs over the problems, its lanes, and the innermost loops vectorise.
"""

import math

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner
from mcsim.kernels.regressions.lag_regression import NEGLIGIBLE


@inner
def factorise(S: Floats, scratch: Floats) -> None:
    """Turn the lower triangle of S into L, with L L' = S. If S is singular, L ends in NaN."""
    size, _, lanes = S.shape
    for j in range(size):
        for n in range(lanes):
            scratch[n] = NEGLIGIBLE * S[j, j, n]
        for i in range(j, size):
            for k in range(j):
                for n in range(lanes):
                    S[i, j, n] -= S[i, k, n] * S[j, k, n]
            if i == j:
                for n in range(lanes):
                    scratch[n] = 1 / math.sqrt(S[j, j, n] if S[j, j, n] > scratch[n] else np.nan)
            for n in range(lanes):
                S[i, j, n] *= scratch[n]


@inner
def divide(E: Floats, L: Floats) -> None:
    """E <- E L^-1, for a lower triangular L."""
    rows, size, lanes = E.shape
    for row in range(rows):
        for i in range(size - 1, -1, -1):
            for n in range(lanes):
                E[row, i, n] /= L[i, i, n]
            for j in range(i):
                for n in range(lanes):
                    E[row, j, n] -= E[row, i, n] * L[i, j, n]


@inner
def _product(E: Floats, i: int, j: int, start: int, stop: int, out: Floats) -> None:
    for n in range(out.size):
        out[n] = 0.0
    for k in range(start, stop):
        for n in range(out.size):
            out[n] += E[i, k, n] * E[j, k, n]


@inner
def _orthogonalise(E: Floats, rows: int, start: int, stop: int, scratch: Floats) -> None:
    """Rotate the first rows of E until their columns start..stop-1 are orthogonal (one-sided Jacobi)."""
    first, second, cross = scratch[0], scratch[1], scratch[2]
    cosine, sine = first, second  # once those have served
    for _ in range(30):
        turned = 0
        for i in range(rows):
            for j in range(i):
                _product(E, i, i, start, stop, first)
                _product(E, j, j, start, stop, second)
                _product(E, i, j, start, stop, cross)
                for n in range(cross.size):
                    must_turn = cross[n] ** 2 > 1e-28 * (1 + first[n]) * (1 + second[n])
                    gap = (second[n] - first[n]) / (2 * cross[n])
                    tangent = math.copysign(1.0, gap) / (abs(gap) + math.sqrt(1 + gap**2)) if must_turn else 0.0
                    cosine[n] = 1 / math.sqrt(1 + tangent**2)
                    sine[n] = tangent * cosine[n]
                    turned += must_turn
                for k in range(start, E.shape[1]):
                    for n in range(cross.size):
                        upper, lower = E[i, k, n], E[j, k, n]
                        E[i, k, n] = cosine[n] * upper - sine[n] * lower
                        E[j, k, n] = cosine[n] * lower + sine[n] * upper
        if not turned:
            return


@inner
def reduced_rank(S: Floats, levels: int, adjusting: int, rank: int, E: Floats, scratch: Floats, det: Floats) -> None:
    """Fill `det` with det Omega, and E (p, columns) so that E x_t are the residuals, with unit covariance.

    S holds the moments of x, and is overwritten. The columns of x are the free regressors, the p - `adjusting`
    combinations of Z0 that do not adjust, the `levels` columns of Z1, and the rest of Z0. `scratch` has p + 3 rows.
    """
    p, size, lanes = E.shape
    z0 = size - adjusting
    z1 = z0 - levels
    larger, scale, roots = scratch[0], scratch[1], scratch[3:]
    factorise(S, scale)
    # Until the last step, E weights the orthonormal columns L^-1 x.
    for row in range(p):
        own = z0 + row if row < adjusting else z1 - p + row
        for k in range(size):
            for n in range(lanes):
                E[row, k, n] = k == own
        for n in range(lanes):
            det[n] = (det[n] if row else 1.0) * S[own, own, n] ** 2
    if rank < adjusting:
        for row in range(adjusting):  # K = L00^-1 L01
            for k in range(z1, z0):
                for before in range(row):
                    for n in range(lanes):
                        E[row, k, n] -= S[z0 + row, z0 + before, n] * E[before, k, n]
                for n in range(lanes):
                    E[row, k, n] = (S[z0 + row, k, n] + E[row, k, n]) / S[z0 + row, z0 + row, n]
        _orthogonalise(E, adjusting, z1, z0, scratch)
        for row in range(adjusting):  # the eigenvalues l / (1 - l) of K K'
            _product(E, row, row, z1, z0, roots[row])
        for row in range(adjusting):
            for n in range(lanes):
                larger[n] = 0.0
            for other in range(adjusting):
                for n in range(lanes):
                    larger[n] += roots[other, n] >= roots[row, n] if other < row else roots[other, n] > roots[row, n]
            for n in range(lanes):  # in the `rank` largest, Z1 explains its part
                rest = 1.0 if larger[n] < rank else 1 + roots[row, n]
                det[n], scale[n] = det[n] * rest, 1 / math.sqrt(rest)
            for k in range(z1, size):
                for n in range(lanes):
                    E[row, k, n] *= 0.0 if k < z0 and larger[n] < rank else scale[n]
    divide(E, S)
