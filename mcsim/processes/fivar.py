"""Fractionally integrated VARs whose shocks may have fat tails, GARCH and a break in variance.

Source: Balboa, Rodrigues, Rubia and Taylor (2021).
"""

from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import autoregress, fractional_difference
from mcsim.kernels.filters.shocks import garch
from mcsim.options import Within, for_each_series
from mcsim.processes.cointegration import Count, Memory
from mcsim.processes.shocks import Coefficient, shocks

Burn = Annotated[int, Within(0, 10_000)]
Ratio = Annotated[float, Within(0, open=True)]
Share = Annotated[float, Within(0, 1)]
Tails = Literal["normal", "t5"]


def fivar(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    p: Count | None = None,
    d: Memory | tuple[Memory, ...] = 1.0,
    theta: Memory = 0.0,
    rho: Coefficient = 0.0,
    dist: Tails = "normal",
    standardise_t: bool = True,
    garch_alpha: Share = 0.0,
    garch_beta: Share = 0.0,
    burn: Burn = 50,
    var_ratio: Ratio = 1.0,
    tau: Share = 0.5,
    pi: Coefficient = 0.0,
    mu: float | tuple[float, ...] = 0.0,
) -> Floats:
    """y_a = mu_a + D^-d_a u_a, with u_t = pi u_(t-1) + e_t. The first series has theta more memory than its d.

    The innovations have equal correlations rho. With `dist="t5"` one chi2(5) draw a date scales them all, to
    variance 1, or to 5/3 without `standardise_t`. Each then drives its own GARCH(1, 1), which starts at variance 1
    `burn` dates before the sample. After date floor(tau T) the variance of e is `var_ratio` times as large.

    `d` and `mu` are one number, or one for each series. There are p series: by default as many as d lists, or two.
    """
    p = p or (max(len(d), 1) if isinstance(d, tuple) else 2)
    memories, means = for_each_series("d", d, p), for_each_series("mu", mu, p)
    if garch_alpha + garch_beta >= 1:
        raise InputError(
            f"garch_alpha + garch_beta must be below 1 for the variance to exist, not {garch_alpha + garch_beta:g}."
        )
    burn = burn if garch_alpha else 0  # without alpha the variance stays at 1
    e = shocks(rng, (p, reps, burn + T), rho, 0.0)
    if dist == "t5":
        e *= np.sqrt((3 if standardise_t else 5) / rng.chisquare(5, e.shape[1:]))
    y = np.empty((p, reps, T))
    for a in range(p):
        if garch_alpha:
            garch(e[a], garch_alpha, garch_beta)
        u = np.ascontiguousarray(e[a, :, burn:])
        if var_ratio != 1:
            u[:, int(tau * T + 1e-9) :] *= np.sqrt(var_ratio)
        if pi:
            autoregress(u, pi)
        np.add(fractional_difference(u, -memories[a] - (0 if a else theta)), means[a], out=y[a])
    return y


def cointegrated(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Memory = 0.6,
    theta: Memory = 0.0,
    rho: Coefficient = 0.0,
    dist: Tails = "normal",
    standardise_t: bool = True,
    garch_alpha: Share = 0.0,
    garch_beta: Share = 0.0,
    burn: Burn = 50,
    var_ratio: Ratio = 1.0,
    tau: Share = 0.5,
    pi: Coefficient = 0.0,
    mu: float | tuple[float, ...] = 0.0,
) -> Floats:
    """(x + u, x), where (u, x) is a `fivar` pair. A negative theta is cointegration of strength -theta."""
    pair = fivar(
        rng,
        reps,
        T,
        d=d,
        theta=theta,
        rho=rho,
        dist=dist,
        standardise_t=standardise_t,
        garch_alpha=garch_alpha,
        garch_beta=garch_beta,
        burn=burn,
        var_ratio=var_ratio,
        tau=tau,
        pi=pi,
        mu=mu,
    )
    pair[0] += pair[1]
    return pair
