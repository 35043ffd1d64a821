"""A vector autoregression driven by the same shocks under many sets of signs."""

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.kernels.jit import kernel


@kernel
def signed_autoregression(shocks: Floats, flipped: Mask, coefficients: Floats) -> Floats:
    """e_t = sum_j A_j e_(t-j) +- r_t from zero, as (p, draws, T).

    `shocks` is r (p, T), `flipped` (draws, T) says where the sign is minus, and `coefficients` is A (lags, p, p).
    """
    (p, T), draws = shocks.shape, flipped.shape[0]
    # The draws lie innermost, so that the recursion vectorises across them.
    e, signs = np.empty((T, p, draws)), np.empty(draws)
    for t in range(T):
        for draw in range(draws):
            signs[draw] = 1.0 - 2.0 * flipped[draw, t]
        for a in range(p):
            now = e[t, a]
            for draw in range(draws):
                now[draw] = signs[draw] * shocks[a, t]
            for lag in range(min(t, coefficients.shape[0])):
                for b in range(p):
                    weight, before = coefficients[lag, a, b], e[t - 1 - lag, b]
                    if weight != 0.0:
                        for draw in range(draws):
                            now[draw] += weight * before[draw]
    out = np.empty((p, draws, T))
    for start in range(0, T, 8):
        for a in range(p):
            for draw in range(draws):
                for t in range(start, min(start + 8, T)):
                    out[a, draw, t] = e[t, a, draw]
    return out
