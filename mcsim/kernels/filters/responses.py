"""The impulse responses of many filters at once."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.filters.seasonal_weights import arma_filter, gegenbauer_weights, seasonal_weights
from mcsim.kernels.jit import kernel


@kernel
def impulse_responses(d: Floats, periods: Integers, omegas: Floats, ar: Floats, ma: Floats, n: int) -> Floats:
    """For each row of d, ar and ma, n weights of the ARMA filter times the factors of the periods, or else omegas."""
    out = np.empty((len(d), n))
    for row in range(len(d)):
        weights = seasonal_weights(d[row], periods, n) if periods.size else gegenbauer_weights(d[row], omegas, n)
        weights = arma_filter(weights, ar[row], ma[row])
        for t in range(n):
            out[row, t] = weights[t]
    return out
