"""From random numbers to shocks: with GARCH, with a given spectrum, or through a VAR under many sets of signs."""

import numpy as np
from rocket_fft import c2r

from mcsim.arrays import Complexes, Floats, Mask
from mcsim.kernels.jit import kernel


@kernel
def garch(eta: Floats, alpha: float, beta: float) -> None:
    """In place, e_t = sqrt(v_t) eta_t, where v_1 = 1 and v_(t+1) = 1 - alpha - beta + alpha e_t^2 + beta v_t."""
    variances, floor = np.empty((2, eta.shape[1])), 1 - alpha - beta
    for row in range(0, len(eta), 2):  # a row alone would wait for each sum
        other, first, second = min(row + 1, len(eta) - 1), 1.0, 1.0
        for t in range(eta.shape[1]):
            variances[0, t], variances[1, t] = first, second
            first = floor + (alpha * eta[row, t] ** 2 + beta) * first
            second = floor + (alpha * eta[other, t] ** 2 + beta) * second
        for each in range(row, other + 1):  # apart from the recursion, the square roots vectorise
            for t in range(eta.shape[1]):
                eta[each, t] *= np.sqrt(variances[each - row, t])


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


@kernel
def signed_autoregression(shocks: Floats, flipped: Mask, coefficients: Floats) -> Floats:
    """e_t = sum_j A_j e_(t-j) +- r_t from zero, as (p, draws, T).

    `shocks` is r (p, T), `flipped` (draws, T) says where the sign is minus, and `coefficients` is A (lags, p, p).
    """
    (p, T), draws = shocks.shape, flipped.shape[0]
    # The draws lie innermost, so that the recursion vectorises across them.
    e, signs = np.empty((T, p, draws)), np.empty(draws)
    for t in range(T):
        for draw in range(draws):
            signs[draw] = 1.0 - 2.0 * flipped[draw, t]
        for a in range(p):
            now = e[t, a]
            for draw in range(draws):
                now[draw] = signs[draw] * shocks[a, t]
            for lag in range(min(t, coefficients.shape[0])):
                for b in range(p):
                    weight, before = coefficients[lag, a, b], e[t - 1 - lag, b]
                    if weight != 0.0:
                        for draw in range(draws):
                            now[draw] += weight * before[draw]
    out = np.empty((p, draws, T))
    for start in range(0, T, 8):
        for a in range(p):
            for draw in range(draws):
                for t in range(start, min(start + 8, T)):
                    out[a, draw, t] = e[t, a, draw]
    return out
