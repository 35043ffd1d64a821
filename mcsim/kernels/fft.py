"""The FFT of many rows at once."""

import numpy as np
from rocket_fft import r2c

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import kernel

ALONG_ROWS = np.array([1])  # the axes of a transform


@kernel
def real_fft(x: Floats) -> Complexes:
    """sum_t x_t exp(-2 pi i t j / n) of each row, for j = 0 .. n // 2."""
    out = np.empty((x.shape[0], x.shape[1] // 2 + 1), np.complex128)
    if x.shape[0]:
        r2c(x, out, ALONG_ROWS, True, 1.0, 1)
    return out
