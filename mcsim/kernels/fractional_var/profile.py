"""The likelihood at given d and b, maximised over all else. Only the level mu needs a search.

As in `reduced_rank`, the last axis of an array runs over the lanes: models of one shape that are fitted side by side.
"""

import math
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.fractional_var.moments import fill_moments
from mcsim.kernels.fractional_var.reduced_rank import divide, factorise, reduced_rank
from mcsim.kernels.jit import inner, kernel

_TOLERANCE = 1e-10  # of the log-likelihood
_MOST_TRIALS = 200
_RIDGE = 1e-4  # limits the first steps where the likelihood is flat in mu, as at d = 1 with initial values
_LANES = 64
_HELD = 2**17  # moments that are kept at once


class RegressionColumns(NamedTuple):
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


@inner
def _times(left: Floats, right: Floats, width: int, out: Floats) -> None:
    """out <- left @ right.T, over the first `width` columns. Most of `left` is zero."""
    for i in range(len(left)):
        for j in range(out.shape[1]):
            out[i, j] = 0.0
        for k in range(width):
            if left[i, k]:
                for j in range(out.shape[1]):
                    out[i, j] += left[i, k] * right[j, k]


@kernel
def _quadratic(M: Floats, points: Integers, regression: RegressionColumns, samples: Integers, first: int) -> Floats:
    """The moments of x as a quadratic in shift = loadings mu: those of x at mu = 0, of x with the ones, of the ones."""
    ones, lanes = regression.ones[first:], points.size
    width = regression.select.shape[2] - first // regression.p * (regression.p + 1)  # without the lags left out
    out = np.empty((3, ones.size, ones.size, lanes))
    mixed, at_zero = np.empty((ones.size, width)), np.empty((ones.size, ones.size))
    for n in range(lanes):
        select, own = regression.select[samples[n], first:], M[points[n]]
        _times(select, own, width, mixed)
        _times(select, mixed, width, at_zero)
        for i in range(ones.size):
            for j in range(ones.size):
                out[0, i, j, n], out[1, i, j, n] = at_zero[i, j], mixed[j, ones[i]]
                out[2, i, j, n] = own[ones[i], ones[j]]
    return out


@inner
def _at_level(quadratic: Floats, loadings: Floats, mu: Floats, shift: Floats, S: Floats) -> None:
    """Fill `shift`, and the lower triangle of the moments S."""
    size, free, lanes = loadings.shape
    for i in range(size):
        for n in range(lanes):
            shift[i, n] = 0.0
        for a in range(free):
            for n in range(lanes):
                shift[i, n] += loadings[i, a, n] * mu[a, n]
        for j in range(i + 1):
            for n in range(lanes):
                slope = quadratic[1, i, j, n] - shift[j, n] * quadratic[2, i, j, n]
                S[i, j, n] = quadratic[0, i, j, n] - shift[i, n] * slope - shift[j, n] * quadratic[1, j, i, n]


@inner
def _gradient(
    quadratic: Floats, ones: Integers, loadings: Floats, shift: Floats, E: Floats, product: Floats, g: Floats
) -> None:
    """g = mean_t C_t' Omega^-1 e_t, where C_t is minus the derivative of e_t in mu. `product` is scratch."""
    size, free, lanes = loadings.shape
    for a in range(free):
        for n in range(lanes):
            g[a, n] = 0.0
    for row in range(len(E)):
        for i in range(size):
            if i == 0 or ones[i] != ones[i - 1]:  # a block of columns shares this residual's product with its ones
                for n in range(lanes):
                    product[n] = 0.0
                for j in range(size):
                    for n in range(lanes):
                        product[n] += E[row, j, n] * (quadratic[1, i, j, n] - shift[j, n] * quadratic[2, i, j, n])
            for a in range(free):
                for n in range(lanes):
                    g[a, n] += loadings[i, a, n] * E[row, i, n] * product[n]


@kernel
def _inverse_information(of_ones: Floats, ones: Integers, loadings: Floats, E: Floats, dates: int) -> Floats:
    """The inverse of J = mean_t C_t' Omega^-1 C_t."""
    size, p, lanes = loadings.shape
    J, root, inverse = np.zeros((p, p, lanes)), np.zeros((p, p, lanes)), np.zeros((p, p, lanes))
    for row in range(len(E)):
        C, last = np.zeros((size, p, lanes)), 0  # each block's weights of its ones, in the row of its first column
        for i in range(size):
            last = last if ones[i] == ones[last] else i
            for a in range(p):
                for n in range(lanes):
                    C[last, a, n] += E[row, i, n] * loadings[i, a, n]
        for i in range(size):
            for j in range(size):
                if (i == 0 or ones[i] != ones[i - 1]) and (j == 0 or ones[j] != ones[j - 1]):
                    for a in range(p):
                        for c in range(a + 1):
                            for n in range(lanes):
                                J[a, c, n] += C[i, a, n] * of_ones[i, j, n] * C[j, c, n]
    for a in range(p):
        for n in range(lanes):
            J[a, a, n] += _RIDGE * (J[a, a, n] + 1 / dates)
            root[a, a, n] = 1.0
    factorise(J, np.empty(lanes))
    divide(root, J)
    for row in range(p):
        for a in range(p):
            for c in range(p):
                for n in range(lanes):
                    inverse[a, c, n] += root[row, a, n] * root[row, c, n]
    return inverse


@inner
def _dot(x: Floats, y: Floats, n: int) -> float:
    """In one lane."""
    total = 0.0
    for a in range(len(x)):
        total += x[a, n] * y[a, n]
    return total


@inner
def _update(H: Floats, step: Floats, change: Floats, image: Floats, n: int) -> None:
    """The BFGS update of one lane's inverse Hessian, from a step and the fall of the gradient along it."""
    curvature = _dot(step, change, n)
    if curvature > 0:
        for a in range(len(step)):
            image[a, n] = _dot(H[a], change, n)
        factor = 1 + _dot(image, change, n) / curvature
        for a in range(len(step)):
            for c in range(len(step)):
                outer = (factor * step[a, n] - image[a, n]) * step[c, n] - step[a, n] * image[c, n]
                H[a, c, n] += outer / curvature


@inner
def _move(gain: float, dates: int, new_g: Floats, g: Floats, H: Floats, step: Floats, image: Floats, n: int) -> float:
    """One lane's next move, after a trial that had this gain over its best: a multiple of `step`, or 0 to stop."""
    if not gain >= -_TOLERANCE:  # take back half of the step
        if dates * _dot(step, g, n) < _TOLERANCE:  # the rest is rounding error
            return 0.0
        for a in range(len(step)):
            step[a, n] /= 2
        return -1.0
    for a in range(len(step)):
        g[a, n] -= new_g[a, n]
    _update(H, step, g, image, n)
    for a in range(len(step)):
        g[a, n], step[a, n] = new_g[a, n], _dot(H[a], new_g, n)
    return 1.0 if dates * _dot(step, g, n) > _TOLERANCE else 0.0


@kernel
def concentrate(
    M: Floats, points: Integers, regression: RegressionColumns, samples: Integers, lags: int, rank: int
) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood, mu, and the E of `reduced_rank`, of each sample with its moments M[point].

    BFGS starts from mu = 0. A lane that has stopped stays where it is while the others go on.
    """
    p, dates, first, lanes = regression.p, regression.n, (regression.lags - lags) * regression.p, points.size
    quadratic, ones = _quadratic(M, points, regression, samples, first), regression.ones[first:]
    size, free = ones.size, regression.loadings.shape[2]
    loadings = np.empty((size, free, lanes))
    for i in range(size):
        for a in range(free):
            for n in range(lanes):
                loadings[i, a, n] = regression.loadings[samples[n], first + i, a]
    S, E, shift = np.empty((size, size, lanes)), np.empty((p, size, lanes)), np.empty((size, lanes))
    scratch, H, vectors = np.empty((p + 3, lanes)), np.zeros((free, free, lanes)), np.zeros((4, free, lanes))
    mu, step, g, new_g = vectors[0], vectors[1], vectors[2], vectors[3]
    det, loglik, best, moves = np.empty(lanes), np.empty(lanes), np.full(lanes, -np.inf), np.ones(lanes)
    for trial in range(_MOST_TRIALS + 1):
        _at_level(quadratic, loadings, mu, shift, S)
        reduced_rank(S, regression.levels, regression.adjusting, rank, E, scratch, det)
        _gradient(quadratic, ones, loadings, shift, E, scratch[0], new_g)
        if not trial:
            H = _inverse_information(quadratic[2], ones, loadings, E, dates)
        is_done = True
        for n in range(lanes):
            if moves[n]:
                loglik[n] = -dates / 2 * (p * math.log(2 * math.pi) + p + math.log(det[n]))
                moves[n] = _move(loglik[n] - best[n], dates, new_g, g, H, step, scratch[:free], n)
                if moves[n] and trial < _MOST_TRIALS:
                    best[n], is_done = loglik[n] if moves[n] > 0 else best[n], False
                    for a in range(free):
                        mu[a, n] += moves[n] * step[a, n]
        if is_done:
            break
    return loglik, mu, E


@kernel
def logliks(
    filtered: Floats, orders: Floats, regression: RegressionColumns, models: Integers, d: Floats, b: Floats
) -> Floats:
    """The log-likelihood of each row (sample, lags, rank) of `models`. Neighbours at one point share their moments."""
    out, width = np.empty(d.size), regression.select.shape[2]
    M = np.empty((min(max(_HELD // width**2, 1), d.size), width, width))
    point_of, rows = np.empty(d.size, np.int64), np.empty(_LANES, np.int64)
    points, samples, stop = np.empty(_LANES, np.int64), np.empty(_LANES, np.int64), 0
    while stop < d.size:
        start, point, held = stop, -1, -1
        while stop < d.size:
            sample, lags = models[stop, 0], models[stop, 1]
            if lags > held or sample != models[stop - 1, 0] or d[stop] != d[stop - 1] or b[stop] != b[stop - 1]:
                if point + 1 == len(M):
                    break
                point, held = point + 1, lags
                fill_moments(filtered[sample], orders, d[stop], b[stop], lags, regression.initial, M[point])
            point_of[stop], stop = point, stop + 1
        for lags in range(regression.lags + 1):
            for rank in range(regression.p + 1):
                lanes = 0
                for row in range(start, stop):
                    if models[row, 1] == lags and models[row, 2] == rank:
                        rows[lanes], points[lanes], samples[lanes] = row, point_of[row], models[row, 0]
                        lanes += 1
                    if lanes == _LANES or (lanes and row == stop - 1):
                        found = concentrate(M, points[:lanes], regression, samples[:lanes], lags, rank)[0]
                        for n in range(lanes):
                            out[rows[n]] = found[n]
                        lanes = 0
    return out
