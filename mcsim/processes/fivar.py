"""Fractionally integrated VARs whose shocks may have fat tails, GARCH and a break in variance.

Source: Balboa, Rodrigues, Rubia and Taylor (2021).
"""

from dataclasses import replace
from typing import Annotated

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.options import Within, for_each_series
from mcsim.processes.cointegration import Count, Memory
from mcsim.processes.shocks import Coefficient, Law, Share, shocks, with_law

Burn = Annotated[int, Within(0, 10_000)]


@with_law
def fivar(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    p: Count | None = None,
    d: Memory | tuple[Memory, ...] = 1.0,
    theta: Memory = 0.0,
    rho: Coefficient = 0.0,
    standardise_t: bool = True,
    burn: Burn = 50,
    tau: Share = 0.5,
    pi: Coefficient = 0.0,
    mu: float | tuple[float, ...] = 0.0,
    law: Law,
) -> Floats:
    """y_a = mu_a + D^-d_a u_a, with u_t = pi u_(t-1) + e_t. The first series has theta more memory than its d.

    The innovations e have equal correlations rho. GARCH starts `burn` dates before the sample, the variance breaks
    after date floor(tau T), and without `standardise_t` the law t5 has variance 5/3.

    `d` and `mu` are one number, or one for each series. There are p series: by default as many as d lists, or two.
    """
    p = p or (max(len(d), 1) if isinstance(d, tuple) else 2)
    memories, means = for_each_series("d", d, p), for_each_series("mu", mu, p)
    y = shocks(rng, (p, reps, T), rho, pi, replace(law, standardise_t=standardise_t, burn=burn, tau=tau))
    for a in range(p):
        np.add(fractional_difference(y[a], -memories[a] - (0 if a else theta)), means[a], out=y[a])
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
    pi: Coefficient = 0.0,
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
