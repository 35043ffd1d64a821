"""Systems of p type-II I(d) series with cointegrating rank r and strength b.

D^-d is the fractional integral from zero, and u are the `shocks`. There is no burn-in.
The first three models are those of Leschinski, Voges and Sibbertsen (2020).
"""

from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import autoregress, fractional_difference
from mcsim.options import Within, for_each_series
from mcsim.processes.shocks import Coefficient, Law, Root, check_growth, shocks, with_law

Count = Annotated[int, Within(1, 1000)]
Rank = Annotated[int, Within(0)] | None
Memory = Annotated[float, Within(-4, 4)]
Strength = Annotated[float, Within(0, 3)]
Slope = Annotated[float, Within(-1000, 1000)]


def _check_rank(p: int, r: int | None, b: float) -> None:
    if p < 2:
        raise InputError("p must be at least 2. For one series, use the process independent.")
    if r == 0 and b > 0:
        raise InputError(f"r=0 means no cointegration, but b={b}. Set b=0 or raise r.")
    if r is not None and r >= p:
        raise InputError(f"r must be below the number of series, p={p}, not {r}.")


@with_law
def independent(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    p: Count = 2,
    r: Literal[0] = 0,
    d: Memory = 1.0,
    b: Literal[0] = 0,
    rho: Coefficient = 0.0,
    phi: Root = 0.0,
    law: Law,
) -> Floats:
    """X_a = D^-d u_a: no cointegration. It takes r = b = 0 so that one grid can serve all three models."""
    x = shocks(rng, (p, reps, T), rho, phi, law)
    for a in range(p):
        x[a] = fractional_difference(x[a], -d)
    return x


@with_law
def triangular(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    p: Count = 2,
    r: Rank = None,
    d: Memory = 1.0,
    b: Strength = 0.0,
    beta: Slope = 1.0,
    rho: Coefficient = 0.0,
    phi: Root = 0.0,
    law: Law,
) -> Floats:
    """X_a = beta X_(a+1) + D^-(d-b) u_a for the first r series, and X_a = D^-d u_a for the others.

    With r left out, or with r = b = 0, there is one such equation.
    """
    _check_rank(p, r, b)
    x = shocks(rng, (p, reps, T), rho, phi, law)
    for a in reversed(range(p)):
        if a < (r or 1):
            np.add(beta * x[a + 1], fractional_difference(x[a], b - d), out=x[a])
        else:
            x[a] = fractional_difference(x[a], -d)
    return x


@with_law
def common(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    p: Count = 2,
    r: Rank = None,
    d: Memory = 1.0,
    b: Strength | tuple[Strength, ...] = 0.0,
    loadings: Slope | tuple[Slope, ...] = 1.0,
    mu: float | tuple[float, ...] = 0.0,
    rho: Coefficient = 0.0,
    phi: Root = 0.0,
    law: Law,
) -> Floats:
    """X_a = mu_a + loading_a D^-d e + D^-(d-b_a) u_a, with white noise e independent of u.

    `b`, `loadings` and `mu` are one number, or one for each series. If no b and no loading is 0, the rank is p - 1.
    A pair is cointegrated with the lesser of its b as strength, and the ratio of its loadings as slope.
    """
    strengths, weights = for_each_series("b", b, p), for_each_series("loadings", loadings, p)
    means = for_each_series("mu", mu, p)
    _check_rank(p, r, min(strengths))
    if r not in (None, 0, p - 1):
        raise InputError(f"r must be {p - 1}, the rank of {p} series with one common factor, not {r}.")
    x = shocks(rng, (p, reps, T), rho, phi, law)
    factor = fractional_difference(shocks(rng, (1, reps, T), law=law)[0], -d)
    for a in range(p):
        np.add(weights[a] * factor + means[a], fractional_difference(x[a], strengths[a] - d), out=x[a])
    return x


@with_law
def dittmann(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Memory = 1.0,
    b: Strength = 0.0,
    phi: Root = 0.0,
    theta: Coefficient = 0.0,
    law: Law,
) -> Floats:
    """y + x = D^-d e and y + 2x = D^-(d-b) a, where a_t = phi a_(t-1) + u_t - theta u_(t-1).

    The shocks e and u are uncorrelated. Unlike in `triangular`, x contains the equilibrium error, and only
    that error has short memory. It is the design of Dittmann (2000) as inferred from Table 4 of Souza, Reisen,
    Franco and Bondon (2018).
    """
    x = shocks(rng, (2, reps, T), law=law)
    if theta:
        x[1, :, 1:] -= theta * x[1, :, :-1]
    if phi:
        check_growth(phi, T)
        autoregress(x[1], phi)
    trend, error = fractional_difference(x[0], -d), fractional_difference(x[1], b - d)
    np.subtract(error, trend, out=x[1])
    np.subtract(trend, x[1], out=x[0])
    return x
