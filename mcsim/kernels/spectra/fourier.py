"""Fourier transforms and sums of cross-periodograms.

The transform is w(j) = sum_t x_t exp(-i (t - 1) lambda_j), t = 1..n, lambda_j = 2 pi j / n, and the
periodogram is I(j) = w(j) w(j)*. Neither is divided by 2 pi n: most statistics are ratios.
"""

import numpy as np
from rocket_fft import c2c

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.kernels.fft import ALONG_ROWS
from mcsim.kernels.jit import kernel


@kernel
def power(w: Complexes) -> Floats:
    """|w|^2, for (rows, frequencies)."""
    out = np.empty(w.shape)
    for row in range(w.shape[0]):
        for j in range(w.shape[1]):
            out[row, j] = w[row, j].real ** 2 + w[row, j].imag ** 2
    return out


@kernel
def periodogram_sum(w: Complexes, weights: Floats) -> Complexes:
    """sum_j weights_j I(j) as (rows, p, p), from w (p, rows, frequencies).

    `weights` has a row for each replication, or one for all. Its length says how many frequencies count.
    """
    p, rows, _ = w.shape
    out = np.empty((rows, p, p), np.complex128)
    for row in range(rows):
        weight = weights[row % weights.shape[0]]
        for a in range(p):
            for b in range(a + 1):
                real = imag = 0.0
                for j in range(weight.size):
                    u, v = w[a, row, j], w[b, row, j]
                    real += weight[j] * (u.real * v.real + u.imag * v.imag)
                    imag += weight[j] * (u.imag * v.real - u.real * v.imag)
                out[row, a, b] = complex(real, imag)
                out[row, b, a] = complex(real, -imag if a != b else 0.0)
    return out


@kernel
def block_determinants(w: Complexes, starts: Integers, width: int) -> Floats:
    """det sum_j I(j) of two series, over the `width` ordinates of w (2, rows, frequencies) from each start.

    A determinant that is lost in rounding error comes back as NaN.
    """
    out = np.empty((w.shape[1], starts.size))
    for row in range(w.shape[1]):
        for block in range(starts.size):
            yy, xx, yx = 0.0, 0.0, 0j
            for j in range(starts[block], starts[block] + width):
                y, x = w[0, row, j], w[1, row, j]
                yy += y.real**2 + y.imag**2
                xx += x.real**2 + x.imag**2
                yx += y * x.conjugate()
            determinant = yy * xx - yx.real**2 - yx.imag**2
            out[row, block] = determinant if determinant > 1e-14 * yy * xx else np.nan
    return out


@kernel
def shifted_fft(x: Floats, wave: Complexes) -> Complexes:
    """The transform of each row at omega + lambda_j, for j = 0..n-1, if wave_t is exp(-i omega t)."""
    out = np.empty(x.shape, np.complex128)
    for row in range(x.shape[0]):
        for t in range(x.shape[1]):
            out[row, t] = complex(x[row, t] * wave[t].real, x[row, t] * wave[t].imag)
    if x.shape[0]:
        c2c(out, out, ALONG_ROWS, True, 1.0, 1)
    return out
