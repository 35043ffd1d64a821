"""The impulse responses of seasonal and cyclical filters.

If log psi(L) = sum_k g_k L^k / k, then h psi_h = sum_(k=1..h) g_k psi_(h-k). The logarithms of factors add, so this
stays accurate for hundreds of them, where multiplying them one by one loses every digit. Each factor's part of the
sum has a recursion of its own, so n weights cost n operations a factor.
"""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import kernel


@kernel
def gegenbauer_weights(d: Floats, omegas: Floats, n: int) -> Floats:
    """psi_0 .. psi_(n-1) of prod_l (1 - 2 cos(omega_l) L + L^2)^-d_l, for which g_k = 2 sum_l d_l cos(k omega_l)."""
    cos, sin = np.empty(d.size), np.empty(d.size)
    for i in range(d.size):
        cos[i], sin[i] = np.cos(omegas[i]), np.sin(omegas[i])
    real, imag = np.zeros(d.size), np.zeros(d.size)  # of sum_k exp(i k omega_l) psi_(h-k)
    weights = np.ones(n)
    for h in range(1, n):
        last, total = weights[h - 1], 0.0
        for i in range(d.size):
            a, b = real[i] + last, imag[i]
            real[i], imag[i] = a * cos[i] - b * sin[i], a * sin[i] + b * cos[i]
            total += d[i] * real[i]
        weights[h] = 2 * total / h
    return weights


@kernel
def seasonal_weights(d: Floats, periods: Integers, n: int) -> Floats:
    """psi_0 .. psi_(n-1) of prod_i (1 - L^S_i)^-d_i, for which g_k sums d_i S_i over the periods that divide k."""
    weights = np.ones(n)
    sums = np.zeros((d.size, min(periods.max(), n)))  # of the weights so far, by their lag modulo the period
    seasons = np.zeros(d.size, np.int64)
    for h in range(n):
        total = 0.0
        for i in range(d.size):
            total += d[i] * periods[i] * sums[i, seasons[i]]
        if h:
            weights[h] = total / h
        for i in range(d.size):
            sums[i, seasons[i]] += weights[h]
            seasons[i] = seasons[i] + 1 if seasons[i] + 1 < periods[i] else 0
    return weights


@kernel
def arma_filter(x: Floats, ar: Floats, ma: Floats) -> Floats:
    """(1 + ma_1 L + ...) / (1 - ar_1 L - ...) x, with zeros before the sample."""
    out = np.empty(x.size)
    for t in range(x.size):
        value = x[t]
        for k in range(min(ma.size, t)):
            value += ma[k] * x[t - 1 - k]
        for k in range(min(ar.size, t)):
            value += ar[k] * out[t - 1 - k]
        out[t] = value if not abs(value) < 1e-200 else 0.0  # subnormal numbers are slow
    return out
