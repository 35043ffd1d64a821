"""The short-memory shocks that drive the processes."""

from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import autoregress
from mcsim.options import Within

Coefficient = Annotated[float, Within(-1, 1, open=True)]
Distribution = Literal["normal", "t3", "chi2", "uniform"]


def innovations(rng: np.random.Generator, shape: tuple[int, ...], dist: Distribution) -> Floats:
    """Independent draws with mean 0: N(0, 1), Student's t(3), chi2(1) - 1, or uniform on [-3, 3]."""
    if dist == "t3":
        return rng.standard_t(3, shape)
    if dist == "uniform":
        return rng.uniform(-3, 3, shape)
    normal = rng.standard_normal(shape)
    return normal**2 - 1 if dist == "chi2" else normal


def shocks(
    rng: np.random.Generator, shape: tuple[int, int, int], rho: float, phi: float, dist: Distribution = "normal"
) -> Floats:
    """`innovations` u (p, reps, T), mixed so that every correlation is rho; then u_t <- phi u_(t-1) + u_t."""
    p = shape[0]
    if 1 + (p - 1) * rho < 1e-12:
        raise InputError(f"rho must be above {-1 / (p - 1):.4g} for {p} equally correlated series, not {rho}.")
    u = innovations(rng, shape, dist)
    if rho:
        factor = np.linalg.cholesky(rho + (1 - rho) * np.eye(p))
        for a in range(p - 1, 0, -1):  # last first, so that the series before are still independent
            u[a] *= factor[a, a]
            for before in range(a):
                u[a] += factor[a, before] * u[before]
    if phi:
        for series in u:
            autoregress(series, phi)
    return u
