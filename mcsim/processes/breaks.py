"""Pairs y = x + e that are cointegrated before a break or after it.

x = D^-d v is unbroken, and e is driven by shocks a. D^-d is the fractional integral from zero; there is no burn-in.
"""

from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.options import Within
from mcsim.processes.cointegration import Memory, Strength
from mcsim.processes.shocks import Coefficient, Law, Root, shocks, with_law


@with_law
def segmented(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Memory = 1.0,
    b: Strength = 0.0,
    lam: Annotated[float, Within(0, 1)] = 0.5,
    cointegrated: Literal["first", "last"] = "first",
    join: Literal["splice", "continuous", "restart"] = "splice",
    rho: Coefficient = 0.0,
    phi: Root = 0.0,
    mu_y: float = 0.0,
    mu_x: float = 0.0,
    demean_shocks: bool = False,
    law: Law,
) -> Floats:
    """e is I(d - b) in the `first` floor(lam T) observations or in the `last`, the rest; elsewhere it is I(d).

    "splice" takes each regime from its own whole path, D^-(d-b) a or D^-d a, so e jumps at the break. "continuous"
    is D^-d of what is D^b a under cointegration and a elsewhere (both Rodrigues, Sibbertsen and Voges 2019).
    "restart" is a splice whose I(d) regime starts from zero (Kreye 2024). mu_y and mu_x are added to y and x.

    `demean_shocks` subtracts the sample means of a and v, which ties a random walk to zero at its end as well.
    """
    z = shocks(rng, (2, reps, T), rho, phi, law)
    if demean_shocks:
        z -= z.mean(axis=2, keepdims=True)
    a, k = z[0], int(lam * T + 1e-9)
    spurious = slice(k, T) if cointegrated == "first" else slice(0, k)
    e = fractional_difference(a, b if join == "continuous" else b - d)
    if join == "continuous":
        e[:, spurious] = a[:, spurious]
        e = fractional_difference(e, -d)
    elif spurious.start < spurious.stop:
        origin = spurious.start if join == "restart" else 0
        e[:, spurious] = fractional_difference(a[:, origin : spurious.stop], -d)[:, spurious.start - origin :]
    x = fractional_difference(z[1], -d)
    z[0], z[1] = x + e + mu_y, x + mu_x
    return z


@with_law
def scenarios(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Memory = 1.0,
    delta: Memory | None = None,
    scenario: Literal[1, 2, 3] = 1,
    rho: Coefficient = 0.0,
    law: Law,
) -> Floats:
    """e is I(delta) throughout (scenario 1), in the first half (2) or in the second (3), as in Kreye (2024).

    In the other half it is I(d), and starts from zero. With delta left out there is no cointegration. The shocks
    of x and e have the correlation rho.
    """
    of_shocks = {"rho": rho, **law.parameters}
    if delta is None:
        return segmented(rng, reps, T, d=d, lam=1.0, **of_shocks)
    if delta > d:
        raise InputError(f"delta, the memory of the error, must be at most d={d}, not {delta}.")
    side: Literal["first", "last"] = "last" if scenario == 3 else "first"
    lam = 1.0 if scenario == 1 else 0.5
    return segmented(rng, reps, T, d=d, b=d - delta, lam=lam, cointegrated=side, join="restart", **of_shocks)
