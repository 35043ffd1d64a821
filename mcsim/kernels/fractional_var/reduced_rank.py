"""Reduced rank regression from one Cholesky factor. The matrices are too small for LAPACK to pay."""

import math

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner
from mcsim.kernels.regressions.lag_regression import NEGLIGIBLE


@inner
def factorise(S: Floats) -> None:
    """Turn the lower triangle of S into L, with L L' = S. If S is singular, L ends in NaN."""
    for j in range(len(S)):  # the entries of a column do not wait for each other
        scale = 0.0
        for i in range(j, len(S)):
            rest = S[i, j]
            for k in range(j):
                rest -= S[i, k] * S[j, k]
            if i == j:
                scale = 1 / math.sqrt(rest) if rest > NEGLIGIBLE * S[j, j] else np.nan
            S[i, j] = rest * scale


@inner
def divide(E: Floats, L: Floats) -> None:
    """E <- E L^-1, for a lower triangular L."""
    for i in range(len(L) - 1, -1, -1):
        scale = 1 / L[i, i]
        for row in range(len(E)):
            value = E[row, i] = E[row, i] * scale
            for j in range(i):
                E[row, j] -= value * L[i, j]


@inner
def _product(E: Floats, i: int, j: int, start: int, stop: int) -> float:
    total = 0.0
    for k in range(start, stop):
        total += E[i, k] * E[j, k]
    return total


@inner
def _orthogonalise(E: Floats, rows: int, start: int, stop: int) -> None:
    """Rotate the first rows of E until their columns start..stop-1 are orthogonal (one-sided Jacobi)."""
    for _ in range(30):
        is_done = True
        for i in range(rows):
            for j in range(i):
                first, second = _product(E, i, i, start, stop), _product(E, j, j, start, stop)
                cross = _product(E, i, j, start, stop)
                if cross**2 > 1e-28 * (1 + first) * (1 + second):
                    is_done = False
                    gap = (second - first) / (2 * cross)
                    tangent = math.copysign(1.0, gap) / (abs(gap) + math.sqrt(1 + gap**2))
                    cosine = 1 / math.sqrt(1 + tangent**2)
                    for k in range(start, E.shape[1]):
                        upper, lower = E[i, k], E[j, k]
                        E[i, k], E[j, k] = cosine * (upper - tangent * lower), cosine * (lower + tangent * upper)
        if is_done:
            return


@inner
def reduced_rank(S: Floats, levels: int, adjusting: int, rank: int, E: Floats, roots: Floats) -> float:
    """log det Omega. It fills E (p, columns) so that E x_t are the residuals, with unit covariance.

    S holds the moments of x, and is overwritten. The columns of x are the free regressors, the p - `adjusting`
    combinations of Z0 that do not adjust, the `levels` columns of Z1, and the rest of Z0. `roots` is scratch.
    """
    p, size = E.shape
    z0 = size - adjusting
    z1 = z0 - levels
    factorise(S)
    # Until the last step, E weights the orthonormal columns L^-1 x.
    determinant = 1.0
    for row in range(p):
        own = z0 + row if row < adjusting else z1 - p + row
        for k in range(size):
            E[row, k] = 1.0 if k == own else 0.0
        determinant *= S[own, own] ** 2
    for row in range(adjusting):  # K = L00^-1 L01. The eigenvalues l / (1 - l) of K K' are the `roots`.
        for k in range(z1, z0):
            rest = S[z0 + row, k]
            for before in range(row):
                rest -= S[z0 + row, z0 + before] * E[before, k]
            E[row, k] = rest / S[z0 + row, z0 + row]
    if rank < adjusting:
        _orthogonalise(E, adjusting, z1, z0)
    for row in range(adjusting):
        roots[row] = _product(E, row, row, z1, z0)
    for row in range(adjusting):
        larger = 0
        for other in range(adjusting):
            larger += roots[other] > roots[row] or (roots[other] == roots[row] and other < row)
        if larger < rank:  # Z1 explains its part of this combination
            for k in range(z1, z0):
                E[row, k] = 0.0
        else:
            determinant *= 1 + roots[row]
            scale = 1 / math.sqrt(1 + roots[row])
            for k in range(z1, size):
                E[row, k] *= scale
    divide(E, S)
    return math.log(determinant)
