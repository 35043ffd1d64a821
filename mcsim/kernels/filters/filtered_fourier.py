"""The Fourier transform of a fractionally differenced series, with no further FFT (see filter_bank)."""

from collections.abc import Sequence

import numpy as np

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.kernels.blas import product
from mcsim.kernels.filters.filter_bank import ORDERS, BankBand, distinct, weights_at
from mcsim.kernels.jit import in_place, inner


@inner
def difference(w: complex, step: complex, order: int, last: float, last_change: float) -> complex:
    """w(j) after `order` whole differences that keep the first value, given the last value and the last change."""
    if order > 0:
        w = step * w + last
    if order > 1:
        w = step * w + last_change
    return w


@in_place
def _mix(weights: Floats, Y: Floats, level: Floats, order: Integers, constant: Floats, out: Floats) -> None:
    """out <- w_q Y_q, for the whole differences of the series plus its level."""
    for row in range(len(Y)):
        own, whole, shift = row % len(weights), order[row], level[row]
        for q in range(out.shape[1]):
            out[row, q] = weights[own, q] * (Y[row, whole, q] + shift * constant[whole, q])


@in_place
def _combine(
    w: Complexes,
    Y: Floats,
    level: Floats,
    order: Integers,
    z: Complexes,
    step: Complexes,
    ones: Floats,
    H: Complexes,
    out: Complexes,
) -> None:
    """out <- w (1 + H) - out / z, for the whole differences of the series plus its level."""
    for row in range(len(w)):
        whole, shift, response = order[row], level[row], H[row % len(H)]
        last, last_change = Y[row, 0, 0] + shift, Y[row, 1, 0]  # the state at rate 0 is the last value
        for j in range(z.size):
            own = difference(w[row, j] + shift * ones[j], step[j], whole, last, last_change)
            out[row, j] = own + own * response[j] - out[row, j] * z[j].conjugate()


def filtered_fouriers(
    ordinates: Sequence[Complexes], states: Sequence[Floats], levels: Sequence[Floats], d: Floats, band: BankBand
) -> Complexes:
    """The transforms of (1 - L)^d (x + level), as (series, rows, frequencies). Each row has its own d and levels."""
    order = (d > 0.5).astype(np.int64) + (d > ORDERS - 1.5)
    weights = weights_at(band.bank.series, distinct(d - order))
    count, shape = len(weights), (len(states), d.size)
    mixtures = np.empty((count + len(states) * d.size, weights.shape[1]))
    mixtures[:count] = weights
    for Y, level, mixture in zip(states, levels, mixtures[count:].reshape(*shape, weights.shape[1]), strict=True):
        _mix(weights, Y, level, order, band.bank.constant, mixture)
    sums = product(mixtures, band.gains.view(np.float64)).view(np.complex128)
    H, out = sums[:count], sums[count:].reshape(*shape, band.z.size)
    for w, Y, level, filtered in zip(ordinates, states, levels, out, strict=True):
        _combine(w, Y, level, order, band.z, band.step, band.ones, H, filtered)
    return out
