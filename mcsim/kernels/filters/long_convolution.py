"""The convolution of series too long for the cache, piece by piece.

One long transform waits for memory and leaves the vector lanes idle. Transforms of the pieces are about three times
as fast. Piece k of the result is the sum of the convolutions of pieces i and k - i, plus the overhang of piece k - 1.
"""

import numpy as np
from rocket_fft import c2r, good_size, r2c

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.fft import ALONG_ROWS
from mcsim.kernels.jit import kernel

_PIECES = 16
_TILE = 512  # frequencies that are multiplied while they are in the cache


@kernel
def piece_spectra(x: Floats) -> Complexes:
    """The transforms of the pieces of one series, each padded to twice its length."""
    length = good_size(-(-x.size // _PIECES), True)
    padded, spectra = np.zeros((_PIECES, 2 * length)), np.empty((_PIECES, length + 1), np.complex128)
    for k in range(_PIECES):
        source, target = x[k * length : (k + 1) * length], padded[k]
        for t in range(source.size):
            target[t] = source[t]
    r2c(padded, spectra, ALONG_ROWS, True, 1.0, 1)
    return spectra


@kernel
def convolve_pieces(x: Floats, response: Complexes) -> Floats:
    """The first n terms of each row's convolution with the n weights whose `piece_spectra` are `response`."""
    length = response.shape[1] - 1
    out, pieces = np.empty(x.shape), np.empty((_PIECES, 2 * length))
    for row in range(len(x)):
        spectra = piece_spectra(x[row])
        for start in range(0, length + 1, _TILE):
            for k in range(_PIECES - 1, -1, -1):  # last first, so that those before are still the series' own
                total, gain = spectra[k, start : start + _TILE], response[0, start:]
                for j in range(total.size):
                    total[j] *= gain[j]
                for i in range(k):
                    piece, gain = spectra[i, start:], response[k - i, start:]
                    for j in range(total.size):
                        total[j] += piece[j] * gain[j]
        c2r(spectra, pieces, ALONG_ROWS, False, 0.5 / length, 1)
        for k in range(_PIECES):
            target, own, overhang = out[row, k * length : (k + 1) * length], pieces[k], pieces[k - 1, length:]
            for t in range(target.size):
                target[t] = own[t] + overhang[t] if k else own[t]
    return out
