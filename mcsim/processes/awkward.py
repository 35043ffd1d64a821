"""A pair of series with any of the features of real data that upset tests of no cointegration."""

from typing import Annotated

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.options import Within, for_each_series
from mcsim.processes.cointegration import Memory, Strength
from mcsim.processes.shocks import Coefficient, Law, Root, shocks, with_law


@with_law
def awkward(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Memory = 1.0,
    b: Strength = 0.0,
    beta: float = 1.0,
    rho: Coefficient = 0.0,
    phi: Root = 0.0,
    ma: float = 0.0,
    lead: Annotated[int, Within(0)] = 0,
    lead_weight: float = 0.5,
    drift: float = 0.0,
    mu: float | tuple[float, ...] = 0.0,
    law: Law,
) -> Floats:
    """x = D^-d v and y = beta x + D^-(d-b) u. Then each gains its mean `mu`, and the trend drift t.

    (u, v) are shocks with the AR(1) coefficient phi, and then u_t <- u_t + ma u_(t-1), and so for v.
    With a `lead`, u gains `lead_weight` times the v of so many periods before. The pair is cointegrated if b > 0,
    unless beta = 0: then y only has less memory than x.
    """
    means = for_each_series("mu", mu, 2)
    pair = shocks(rng, (2, reps, T), rho, phi, law)
    if ma:
        pair[..., 1:] += ma * pair[..., :-1]
    u, v = pair
    if 0 < lead < T:
        u[:, lead:] += lead_weight * v[:, :-lead]
    x = fractional_difference(v, -d)
    y = beta * x + fractional_difference(u, b - d)
    return np.stack([y, x]) + (np.array(means)[:, None, None] + drift * np.arange(1, T + 1))
