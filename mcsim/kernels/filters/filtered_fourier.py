"""The Fourier transform of a fractionally differenced series, with no further FFT (see filter_bank).

Complex sequences are held as two rows, real and imaginary, so that the loops over frequencies vectorise.
"""

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.filters.filter_bank import ORDERS, Band
from mcsim.kernels.jit import kernel


@kernel
def whole_order(d: float) -> int:
    """The number of whole differences that leaves a fraction in [-1/2, 1/2]."""
    return min(max(int(np.ceil(d - 0.5)), 0), ORDERS - 1)


@kernel
def difference(w: Complexes, states: Floats, level: float, order: int, band: Band, X: Floats, Y: Floats) -> None:
    """Fill X and Y for the whole differences of a series plus `level`, from its w(j) and last states."""
    z, gap, sine, ones, constant = band.z, band.gap, band.sine, band.constant, band.bank.constant
    for j in range(w.size):
        value = w[j] * z[j]
        X[0, j], X[1, j] = value.real + level * ones[j], value.imag
    for k in range(order):
        end = states[k, 0] + level * constant[k, 0]  # the state at rate 0 is the last value
        for j in range(w.size):  # X <- (1 - z) (X - end) + end
            real, imag = X[0, j] - end, X[1, j]
            X[0, j] = 0.5 * gap[j] * real + sine[j] * imag + end
            X[1, j] = 0.5 * gap[j] * imag - sine[j] * real
    for q in range(Y.size):
        Y[q] = states[order, q] + level * constant[order, q]


@kernel
def bank_weights(fraction: float, series: Floats, out: Floats) -> None:
    """Fill the three rows of `out` with w(f) and its first two derivatives."""
    u = 2 * fraction
    for q in range(series.shape[1]):
        out[0, q], out[1, q], out[2, q] = series[0, q], 0.0, 0.0
    value, slope, curve = u, 2.0, 0.0
    value_before, slope_before, curve_before = 1.0, 0.0, 0.0
    for degree in range(1, series.shape[0]):
        for q in range(series.shape[1]):
            out[0, q] += value * series[degree, q]
            out[1, q] += slope * series[degree, q]
            out[2, q] += curve * series[degree, q]
        curve, curve_before = 8 * slope + 2 * u * curve - curve_before, curve
        slope, slope_before = 4 * value + 2 * u * slope - slope_before, slope
        value, value_before = 2 * u * value - value_before, value


@kernel
def apply_bank(weights: Floats, own: float, X: Floats, Y: Floats, band: Band, sums: Floats, W: Floats) -> None:
    """W_j = own X_j + sum_q weights_q (X_j - Y_q) z_j / (1 - r_q z_j). `sums` is scratch, (4, frequencies).

    Since z / (1 - r z) = ((1 - r) + (z - 1)) gain, four real sums over q are enough.
    """
    rates, gain, gap, sine = band.bank.rates, band.gain, band.gap, band.sine
    count = X.shape[1]
    for k in range(4):
        for j in range(count):
            sums[k, j] = 0.0
    for k in range(2):
        plain, damped = sums[2 * k], sums[2 * k + 1]
        for block in range(rates.size // 4):  # four rates a pass, to save loads and stores
            q = 4 * block
            a, b, c, d = weights[q], weights[q + 1], weights[q + 2], weights[q + 3]
            if k:
                a, b, c, d = a * Y[q], b * Y[q + 1], c * Y[q + 2], d * Y[q + 3]
            e, f = a * (1 - rates[q]), b * (1 - rates[q + 1])
            g, h = c * (1 - rates[q + 2]), d * (1 - rates[q + 3])
            for j in range(count):
                s, t, u, v = gain[q, j], gain[q + 1, j], gain[q + 2, j], gain[q + 3, j]
                plain[j] += a * s + b * t + c * u + d * v
                damped[j] += e * s + f * t + g * u + h * v
    for j in range(count):
        real, imag = own + sums[1, j] - 0.5 * gap[j] * sums[0, j], sine[j] * sums[0, j]
        W[0, j] = X[0, j] * real - X[1, j] * imag - sums[3, j] + 0.5 * gap[j] * sums[2, j]
        W[1, j] = X[0, j] * imag + X[1, j] * real - sine[j] * sums[2, j]


@kernel
def filtered_fourier(w: Complexes, states: Floats, level: Floats, d: Floats, band: Band, out: Complexes) -> None:
    """Fill `out` with the transform of (1 - L)^d (x + level); each row has its own d and level."""
    rows, count = w.shape
    z, size = band.z, band.bank.rates.size
    X, W, sums = np.empty((2, count)), np.empty((2, count)), np.empty((4, count))
    Y, weights = np.empty(size), np.empty((3, size))
    for row in range(rows):
        order = whole_order(d[row]) if np.isfinite(d[row]) else 0
        difference(w[row], states[row], level[row], order, band, X, Y)
        bank_weights(d[row] - order, band.bank.series, weights)
        apply_bank(weights[0], 1.0, X, Y, band, sums, W)
        for j in range(count):
            out[row, j] = complex(W[0, j], W[1, j]) * z[j].conjugate()
