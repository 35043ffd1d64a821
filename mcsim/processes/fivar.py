"""Fractionally integrated VARs whose shocks may have fat tails, GARCH and a break in variance.

Source: Balboa, Rodrigues, Rubia and Taylor (2021).
"""

from dataclasses import replace
from typing import Annotated

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.filters.vector_autoregression import largest_root, vector_autoregress
from mcsim.options import Within, for_each_series
from mcsim.processes.cointegration import Count, Memory
from mcsim.processes.fractional_var import Matrix
from mcsim.processes.shocks import Coefficient, Law, Root, Share, check_growth, shocks, with_law

Burn = Annotated[int, Within(0, 10_000)]


def _var_coefficients(pi: Matrix | tuple[Matrix, ...], p: int, T: int) -> Floats:
    """The matrices of a VAR, as (lags, p, p)."""
    try:
        coefficients = np.array(pi, ndmin=3)
    except ValueError:  # rows of unequal length
        coefficients = np.empty(0)
    if coefficients.shape[1:] != (p, p):
        raise InputError(f"pi must be a number, a {p} x {p} matrix as a list of rows, or a list of one for each lag.")
    check_growth(largest_root(coefficients), T)
    return coefficients


@with_law
def fivar(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    p: Count | None = None,
    d: Memory | tuple[Memory, ...] = 1.0,
    theta: Memory | tuple[Memory, ...] = 0.0,
    rho: Coefficient = 0.0,
    standardise_t: bool = True,
    burn: Burn = 50,
    tau: Share = 0.5,
    pi: Root | Matrix | tuple[Matrix, ...] = 0.0,
    mu: float | tuple[float, ...] = 0.0,
    law: Law,
) -> Floats:
    """y_a = mu_a + D^-d_a u_a, with u_t = pi u_(t-1) + e_t. The first series has theta more memory than its d.

    `pi` may also be a matrix, whose row a is the equation of u_a, or a list of one matrix for each lag. A list as
    `theta` adds to the memory of each series.

    The innovations e have equal correlations rho. GARCH starts `burn` dates before the sample, the variance breaks
    after date floor(tau T), and without `standardise_t` a t law is not scaled: t5 has variance 5/3.

    `d` and `mu` are one number, or one for each series. There are p series: by default as many as d lists, or two.
    """
    p = p or (max(len(d), 1) if isinstance(d, tuple) else 2)
    memories, means = for_each_series("d", d, p), for_each_series("mu", mu, p)
    thetas = theta if isinstance(theta, tuple) else (theta, *[0.0] * (p - 1))
    excess: tuple[float, ...] = for_each_series("theta", thetas, p)
    law = replace(law, standardise_t=standardise_t, burn=burn, tau=tau)
    if isinstance(pi, tuple):
        y = shocks(rng, (p, reps, T), rho, law=law)
        vector_autoregress(y, _var_coefficients(pi, p, T))
    else:
        y = shocks(rng, (p, reps, T), rho, pi, law)
    for a in range(p):
        np.add(fractional_difference(y[a], -memories[a] - excess[a]), means[a], out=y[a])
    return y


@with_law
def cointegrated(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Memory = 0.6,
    theta: Memory = 0.0,
    rho: Coefficient = 0.0,
    standardise_t: bool = True,
    burn: Burn = 50,
    tau: Share = 0.5,
    pi: Root = 0.0,
    mu: float | tuple[float, ...] = 0.0,
    law: Law,
) -> Floats:
    """(x + u, x), where (u, x) is a `fivar` pair. A negative theta is cointegration of strength -theta."""
    means = for_each_series("mu", mu, 2)
    pair = shocks(rng, (2, reps, T), rho, pi, replace(law, standardise_t=standardise_t, burn=burn, tau=tau))
    for a, memory in enumerate((d + theta, d)):
        np.add(fractional_difference(pair[a], -memory), means[a], out=pair[a])
    pair[0] += pair[1]
    return pair
