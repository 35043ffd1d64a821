"""The local Whittle objective of a cointegrated pair near one frequency, at a cost that is free of m.

With l_j the centred log j, the objective needs mean(exp(s l) I) at s = 2 d1, d1 + d2 and 2 d2, for each of Iyy,
Re Iyx, Im Iyx and Ixx. These are power series in s, whose coefficients are computed once for a sample.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import inner

YY, REAL, IMAG, XX = range(4)


class Expansion(NamedTuple):
    """exp(s l_j) / m = sum_k terms[k, j] (s - centre)^k, to rounding error."""

    terms: Floats
    centre: float


class Point(NamedTuple):
    """R = log(C11 C22 - C12^2) with its gradient, and the three entries of C."""

    value: float
    by_d1: float
    by_d2: float
    by_beta: float
    beta: float
    c11: float
    c12: float
    c22: float


@lru_cache(maxsize=16)
def expansion(m: int, lowest_d: float, highest_d: float) -> Expansion:
    """The series that serves all memories between these two."""
    logs = np.log(np.arange(1, m + 1))
    logs -= logs.mean()
    centre, reach = lowest_d + highest_d, (highest_d - lowest_d) * -logs[0]
    terms, size = [np.exp(centre * logs) / m], 1.0
    while size > 1e-16:
        size *= reach / len(terms)
        terms.append(terms[-1] * logs / len(terms))
    return Expansion(np.array(terms), centre)


@inner
def expand(y: Complexes, x: Complexes, terms: Floats, parts: Floats, series: Floats) -> float:
    """Fill `series` (terms, 4) for the pair (y - slope x, x), and return the slope. `parts` (4, m) is scratch.

    Taking out the least-squares slope only shifts beta, and avoids cancellation when the fit is close.
    """
    cross = total = 0.0
    for j in range(x.size):
        cross += y[j].real * x[j].real + y[j].imag * x[j].imag
        total += x[j].real ** 2 + x[j].imag ** 2
    slope = cross / total
    for j in range(x.size):
        real, imag = y[j].real - slope * x[j].real, y[j].imag - slope * x[j].imag
        parts[YY, j] = real**2 + imag**2
        parts[REAL, j] = real * x[j].real + imag * x[j].imag
        parts[IMAG, j] = imag * x[j].real - real * x[j].imag
        parts[XX, j] = x[j].real ** 2 + x[j].imag ** 2
    for k in range(terms.shape[0]):
        yy = real = imag = xx = 0.0
        for j in range(x.size):
            yy += terms[k, j] * parts[YY, j]
            real += terms[k, j] * parts[REAL, j]
            imag += terms[k, j] * parts[IMAG, j]
            xx += terms[k, j] * parts[XX, j]
        series[k, YY], series[k, REAL], series[k, IMAG], series[k, XX] = yy, real, imag, xx
    return slope


@inner
def best_beta(a1: float, a2: float, g: float, h: float, c22: float, lower: float, upper: float) -> float:
    """The determinant is a convex quadratic in beta, so this is its minimum between the bounds."""
    beta = (c22 * a1 - g * h) / (c22 * a2 - h * h)
    beta = beta if beta > lower else lower
    return beta if beta < upper else upper


@inner
def objective(series: Floats, centre: float, kappa: float, d1: float, d2: float, lower: float, upper: float) -> Point:
    """R at (d1, d2) and the best beta from `lower` to `upper`; equal bounds fix it. The phase is kappa (d2 - d1)."""
    first, mixed, second = 2 * d1 - centre, d1 + d2 - centre, 2 * d2 - centre
    a0 = a1 = a2 = p = q = s = c22 = 0.0
    da0 = da1 = da2 = dp = dq = ds = dc22 = 0.0
    for k in range(series.shape[0] - 1, -1, -1):  # Horner's rule, for each sum and its derivative
        da0, a0 = da0 * first + a0, a0 * first + series[k, YY]
        da1, a1 = da1 * first + a1, a1 * first + series[k, REAL]
        da2, a2 = da2 * first + a2, a2 * first + series[k, XX]
        dp, p = dp * mixed + p, p * mixed + series[k, REAL]
        dq, q = dq * mixed + q, q * mixed + series[k, IMAG]
        ds, s = ds * mixed + s, s * mixed + series[k, XX]
        dc22, c22 = dc22 * second + c22, c22 * second + series[k, XX]
    cos, sin = np.cos(kappa * (d2 - d1)), np.sin(kappa * (d2 - d1))
    beta = best_beta(a1, a2, p * cos + q * sin, s * cos, c22, lower, upper)
    c11 = a0 - 2 * beta * a1 + beta**2 * a2
    c12 = (p - beta * s) * cos + q * sin
    by_sum = (dp - beta * ds) * cos + dq * sin  # of C12, by d1 + d2 and by d2 - d1
    by_gap = kappa * (q * cos - (p - beta * s) * sin)
    determinant = c11 * c22 - c12**2
    return Point(
        np.log(determinant),
        2 * (c22 * (da0 - 2 * beta * da1 + beta**2 * da2) - c12 * (by_sum - by_gap)) / determinant,
        2 * (c11 * dc22 - c12 * (by_sum + by_gap)) / determinant,
        2 * (c22 * (beta * a2 - a1) + c12 * s * cos) / determinant,
        beta,
        c11,
        c12,
        c22,
    )


@inner
def record(out: Floats, d1: float, d2: float, slope: float, point: Point) -> None:
    """One sample's fit: d1, d2, beta, R, C11, C12 and C22."""
    out[0], out[1], out[2], out[3] = d1, d2, slope + point.beta, point.value
    out[4], out[5], out[6] = point.c11, point.c12, point.c22
