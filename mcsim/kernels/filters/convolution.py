"""Convolution by FFT."""

import numpy as np
from rocket_fft import c2r, r2c

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.fft import ALONG_ROWS, real_fft
from mcsim.kernels.jit import inner, kernel

# Rows transformed at once: enough for the FFT's vector lanes, few enough to stay in the cache.
_CHUNK = 8


def response_of(weights: Floats, size: int) -> Complexes:
    """What `apply_response` takes for each row of weights."""
    padded = np.zeros((len(weights), size))
    padded[:, : weights.shape[1]] = weights
    return real_fft(padded) * (1 / size)


@kernel
def apply_response(x: Floats, response: Complexes, size: int, keep: int) -> Floats:
    """The last `keep` of the n terms of each row's convolution with its n weights, or with the only ones.

    `size` must be at least n + keep - 1.
    """
    rows, n = x.shape
    out, padded = np.empty((rows, keep)), np.empty((min(rows, _CHUNK), size))
    spectra = np.empty((len(padded), size // 2 + 1), np.complex128)
    for start in range(0, rows, _CHUNK):
        count = min(_CHUNK, rows - start)
        for row in range(count):
            _copy(x[start + row], padded[row])
        r2c(padded[:count], spectra[:count], ALONG_ROWS, True, 1.0, 1)
        for row in range(count):
            own = (start + row) % len(response)
            for j in range(spectra.shape[1]):
                spectra[row, j] *= response[own, j]
        c2r(spectra[:count], padded[:count], ALONG_ROWS, False, 1.0, 1)
        for row in range(count):
            _copy(padded[row, n - keep : n], out[start + row])
    return out


@inner
def _copy(source: Floats, target: Floats) -> None:
    """Fill the target with the source, and then with zeros."""
    rest = target[source.size :]
    for t in range(source.size):
        target[t] = source[t]
    for t in range(rest.size):
        rest[t] = 0.0
