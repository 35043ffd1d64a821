"""Conditionally heteroskedastic shocks."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import kernel


@kernel
def garch(eta: Floats, alpha: float, beta: float) -> None:
    """In place, e_t = sqrt(v_t) eta_t, where v_1 = 1 and v_(t+1) = 1 - alpha - beta + alpha e_t^2 + beta v_t."""
    variances = np.empty(eta.shape[1])
    for row in range(eta.shape[0]):
        variance = 1.0
        for t in range(variances.size):
            variances[t] = variance
            variance = (1 - alpha - beta) + (alpha * eta[row, t] ** 2 + beta) * variance
        for t in range(variances.size):  # apart from the recursion, the square roots vectorise
            eta[row, t] *= np.sqrt(variances[t])
