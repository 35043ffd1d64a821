"""The likelihood at given d and b, maximised over all else. Only the level mu needs a search."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.fractional_var.moments import moments
from mcsim.kernels.fractional_var.reduced_rank import divide, factorise, reduced_rank
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.regressions.moments import dot

_TOLERANCE = 1e-10  # of the log-likelihood
_MOST_TRIALS = 200
_RIDGE = 1e-4  # limits the first steps where the likelihood is flat in mu, as at d = 1 with initial values


class Regression(NamedTuple):
    """The columns x of the regression, in the order of `reduced_rank`, from those of `moments`.

    In sample s, x_i = `select[s, i]` @ columns - (`loadings[s, i]` @ mu) * columns[`ones[i]`]. The highest lag comes
    first, so a model with fewer than `lags` leaves out the leading columns. Without mu, `loadings` has no width.
    """

    select: Floats
    loadings: Floats
    ones: Integers
    p: int
    lags: int
    levels: int
    adjusting: int
    initial: int
    n: int


@kernel
def _times(left: Floats, right: Floats) -> Floats:
    """left @ right.T, over the columns of `right`. Most of `left` is zero."""
    out = np.zeros((len(left), len(right)))
    for i in range(len(left)):
        for k in range(right.shape[1]):
            if left[i, k]:
                for j in range(len(right)):
                    out[i, j] += left[i, k] * right[j, k]
    return out


@inner
def _precision(E: Floats, i: int, j: int) -> float:
    """An entry of E'E."""
    total = 0.0
    for row in range(len(E)):
        total += E[row, i] * E[row, j]
    return total


@inner
def _gradient(M: Floats, mixed: Floats, ones: Integers, loadings: Floats, shift: Floats, E: Floats, g: Floats) -> None:
    """g = mean_t C_t' Omega^-1 e_t, where C_t is minus the derivative of e_t in mu."""
    for a in range(g.size):
        g[a] = 0.0
    for row in range(len(E)):
        product = 0.0  # of this residual with a filtered series of ones, which a block of columns shares
        for i in range(ones.size):
            if i == 0 or ones[i] != ones[i - 1]:
                product = 0.0
                for j in range(ones.size):
                    product += E[row, j] * (mixed[j, ones[i]] - shift[j] * M[ones[i], ones[j]])
            for a in range(g.size):
                g[a] += loadings[i, a] * E[row, i] * product


@kernel
def _inverse_information(M: Floats, ones: Integers, loadings: Floats, E: Floats, n: int) -> Floats:
    """The inverse of J = mean_t C_t' Omega^-1 C_t."""
    size, p = loadings.shape
    J, root, inverse = np.zeros((p, p)), np.zeros((p, p)), np.zeros((p, p))
    for i in range(size):
        for j in range(size):
            weight = _precision(E, i, j) * M[ones[i], ones[j]]
            for a in range(p):
                if loadings[i, a]:
                    for c in range(p):
                        J[a, c] += loadings[i, a] * weight * loadings[j, c]
    for a in range(p):
        J[a, a] += _RIDGE * (J[a, a] + 1 / n)
        root[a, a] = 1.0
    factorise(J)
    divide(root, J)
    for row in range(p):
        for a in range(p):
            for c in range(p):
                inverse[a, c] += root[row, a] * root[row, c]
    return inverse


@inner
def _update(H: Floats, step: Floats, change: Floats, scratch: Floats) -> None:
    """The BFGS update of the inverse Hessian, from a step and the fall of the gradient along it."""
    curvature = dot(step, change)
    if curvature > 0:
        for a in range(step.size):
            scratch[a] = dot(H[a], change)
        factor = 1 + dot(scratch, change) / curvature
        for a in range(step.size):
            for c in range(step.size):
                H[a, c] += (factor * step[a] * step[c] - step[a] * scratch[c] - scratch[a] * step[c]) / curvature


@kernel
def concentrate(M: Floats, regression: Regression, sample: int, lags: int, rank: int) -> tuple[float, Floats, Floats]:
    """The log-likelihood, mu, and the E of `reduced_rank`, from the moments M. BFGS starts from mu = 0."""
    p, n, first = regression.p, regression.n, (regression.lags - lags) * regression.p
    select, loadings = regression.select[sample, first:], regression.loadings[sample, first:]
    ones = regression.ones[first:]
    mixed = _times(select, M)  # of x at mu = 0 with the columns of M
    at_zero = _times(select, mixed)  # and with itself
    size, free = loadings.shape
    S, E, shift, scratch = np.empty((size, size)), np.empty((p, size)), np.empty(size), np.empty(p)
    mu, step, g, change, H = np.zeros(free), np.zeros(free), np.zeros(free), np.zeros(free), np.zeros((free, free))
    loglik = best = -np.inf
    for trial in range(_MOST_TRIALS + 1):
        for i in range(size):  # each moment is quadratic in mu
            shift[i] = dot(mu, loadings[i])
            for j in range(i + 1):
                crossed = shift[i] * mixed[j, ones[i]] + shift[j] * mixed[i, ones[j]]
                S[i, j] = at_zero[i, j] - crossed + shift[i] * shift[j] * M[ones[i], ones[j]]
        log_determinant = reduced_rank(S, regression.levels, regression.adjusting, rank, E, scratch)
        loglik = -n / 2 * (p * math.log(2 * math.pi) + p + log_determinant)
        if not free or trial == _MOST_TRIALS or (trial == 0 and math.isnan(loglik)):
            break
        if not loglik >= best - _TOLERANCE:  # take back half of the step
            if n * dot(step, g) < _TOLERANCE:  # the rest is rounding error
                break
            for a in range(free):
                step[a] /= 2
                mu[a] -= step[a]
            continue
        best = loglik
        for a in range(free):
            change[a] = g[a]
        _gradient(M, mixed, ones, loadings, shift, E, g)
        for a in range(free):
            change[a] -= g[a]
        if trial:
            _update(H, step, change, scratch[:free])
        else:
            H = _inverse_information(M, ones, loadings, E, n)
        for a in range(free):
            step[a] = dot(H[a], g)
        if not n * dot(step, g) > _TOLERANCE:
            break
        for a in range(free):
            mu[a] += step[a]
    return loglik, mu, E


@kernel
def logliks(filtered: Floats, orders: Floats, regression: Regression, models: Integers, d: Floats, b: Floats) -> Floats:
    """The log-likelihood of each row (sample, lags, rank) of `models`. Neighbours at one point share their moments."""
    out, M, held = np.empty(d.size), np.empty((0, 0)), -1
    for row in range(d.size):
        sample, lags, rank = models[row, 0], models[row, 1], models[row, 2]
        if lags > held or sample != models[row - 1, 0] or d[row] != d[row - 1] or b[row] != b[row - 1]:
            M, held = moments(filtered[sample], orders, d[row], b[row], lags, regression.initial), lags
        out[row] = concentrate(M, regression, sample, lags, rank)[0]
    return out
