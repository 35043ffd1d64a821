"""The Fourier transform on a grid that starts at any frequency."""

import numpy as np
from rocket_fft import c2c

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import kernel


@kernel
def shifted_fft(x: Floats, wave: Complexes) -> Complexes:
    """The transform of each row at omega + lambda_j, for j = 0..n-1, if wave_t is exp(-i omega t)."""
    out = np.empty(x.shape, np.complex128)
    for row in range(x.shape[0]):
        for t in range(x.shape[1]):
            out[row, t] = complex(x[row, t] * wave[t].real, x[row, t] * wave[t].imag)
    if x.shape[0]:
        c2c(out, out, np.ones(1, np.int64), True, 1.0, 1)
    return out
