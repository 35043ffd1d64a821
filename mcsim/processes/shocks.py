"""The short-memory shocks that drive the processes."""

from typing import Annotated

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters import autoregress
from mcsim.options import Within

Coefficient = Annotated[float, Within(-1, 1, open=True)]


def shocks(rng: np.random.Generator, shape: tuple[int, int, int], rho: float, phi: float) -> Floats:
    """Gaussian u (p, reps, T) with unit variances and every correlation rho; then u_t <- phi u_(t-1) + u_t."""
    p = shape[0]
    if 1 + (p - 1) * rho < 1e-12:
        raise InputError(f"rho must be above {-1 / (p - 1):.4g} for {p} equally correlated series, not {rho}.")
    u = rng.standard_normal(shape)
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
