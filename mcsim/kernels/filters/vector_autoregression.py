"""A VAR filter that starts from zero, and its stability."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import kernel


@kernel
def vector_autoregress(u: Floats, coefficients: Floats) -> None:
    """In place, u_t <- sum_j A_j u_(t-j) + u_t, for u (p, replications, T) and A (lags, p, p)."""
    p, reps, T = u.shape
    for rep in range(reps):
        for t in range(T):
            for a in range(p):
                total = u[a, rep, t]
                for lag in range(min(t, len(coefficients))):
                    for b in range(p):
                        total += coefficients[lag, a, b] * u[b, rep, t - 1 - lag]
                u[a, rep, t] = total


def largest_root(coefficients: Floats) -> float:
    """The largest modulus of an eigenvalue of the companion matrix of A (lags, p, p). A stable VAR has one below 1."""
    lags, p, _ = coefficients.shape
    companion = np.eye(lags * p, k=-p)
    companion[:p] = np.hstack(list(coefficients))
    return float(np.abs(np.linalg.eigvals(companion)).max())
