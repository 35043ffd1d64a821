"""The Fourier transform of a fractionally differenced series, with no further FFT (see filter_bank)."""

from collections.abc import Sequence

import numpy as np

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.kernels.blas import product
from mcsim.kernels.filters.filter_bank import ORDERS, Band, weights_at
from mcsim.kernels.jit import inner, kernel


@inner
def difference(w: complex, step: complex, order: int, last: float, last_change: float) -> complex:
    """w(j) after `order` whole differences that keep the first value, given the last value and the last change."""
    if order > 0:
        w = step * w + last
    if order > 1:
        w = step * w + last_change
    return w


@kernel
def _combine(
    w: Complexes,
    ends: Floats,
    order: Integers,
    z: Complexes,
    step: Complexes,
    H: Complexes,
    E: Complexes,
    out: Complexes,
) -> None:
    """out = w (1 + H) - E / z, after the whole differences of w."""
    for row in range(len(w)):
        whole, last, last_change = order[row], ends[row, 0], ends[row, 1]
        for j in range(z.size):
            own = difference(w[row, j], step[j], whole, last, last_change)
            out[row, j] = own + own * H[row, j] - E[row, j] * z[j].conjugate()


def filtered_fouriers(
    ordinates: Sequence[Complexes], states: Sequence[Floats], levels: Sequence[Floats], d: Floats, band: Band
) -> Complexes:
    """The transforms of (1 - L)^d (x + level), as (series, rows, frequencies). Each row has its own d and levels."""
    order = (d > 0.5).astype(np.int64) + (d > ORDERS - 1.5)
    weights, rows, gains = weights_at(band.bank.series, d - order), np.arange(d.size), band.gains.view(np.float64)
    H = product(weights, gains).view(np.complex128)
    out = np.empty((len(ordinates), *H.shape), np.complex128)
    for w, Y, level, filtered in zip(ordinates, states, levels, out, strict=True):
        if level.any():
            w, Y = w + level[:, None] * band.constant, Y + level[:, None, None] * band.bank.constant
        E = product(weights * Y[rows, order], gains).view(np.complex128)
        _combine(
            w, Y[:, :, 0].copy(), order, band.z, band.step, H, E, filtered
        )  # the state at rate 0 is the last value
    return out
