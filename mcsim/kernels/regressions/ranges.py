"""Hurst's rescaled range."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import in_place


@in_place
def mean_rescaled_range(x: Floats, n: int, out: Floats) -> None:
    """For each row, the mean over its whole blocks of n of the range of the centred partial sums, over the sd.

    Constant blocks are skipped.
    """
    for row in range(len(x)):
        total = count = 0.0
        for start in range(0, x.shape[1] - n + 1, n):
            block, mean = x[row, start:], 0.0
            for t in range(n):
                mean += block[t] - block[0]  # exactly 0 in a constant block
            mean /= n
            partial = low = high = squares = 0.0
            for t in range(n):
                value = (block[t] - block[0]) - mean
                partial += value
                squares += value * value
                low, high = partial if partial < low else low, partial if partial > high else high
            if squares > 0:
                total += (high - low) / np.sqrt(squares / n)
                count += 1
        out[row] = total / count
