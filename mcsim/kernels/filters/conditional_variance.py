"""Returns whose variance is a long weighted sum of their past squares."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import in_place


@in_place
def long_arch(z: Floats, floor: float, weights: Floats, squares: Floats) -> None:
    """In place, z_t <- z_t sqrt(floor + the weighted sum of the squares before it). The oldest weight is first.

    `squares` starts with one value for each weight, those before the sample, and has room for a row after them.
    """
    lags = weights.size
    for row in range(len(z)):
        for t in range(z.shape[1]):
            past, variance = squares[t:], floor
            for i in range(lags):
                variance += weights[i] * past[i]
            z[row, t] *= np.sqrt(variance)
            past[lags] = z[row, t] * z[row, t]
