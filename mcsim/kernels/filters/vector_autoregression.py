"""A VAR filter that starts from zero."""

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
