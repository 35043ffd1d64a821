"""Stationary Gaussian series from their random Fourier coefficients."""

import numpy as np
from rocket_fft import c2r

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import kernel


@kernel
def interleaved_series(coefficients: Complexes, n: int) -> Floats:
    """Rows of length n from (rows, seasons, frequencies). Each season's inverse transform fills its own dates."""
    rows, seasons, frequencies = coefficients.shape
    series = np.empty((rows, seasons, 2 * (frequencies - 1)))
    c2r(coefficients, series, np.full(1, 2, np.int64), False, 1.0, 1)
    out = np.empty((rows, n))
    for row in range(rows):
        for season in range(seasons):
            source, target = series[row, season], out[row, season::seasons]
            for t in range(target.size):
                target[t] = source[t]
    return out
