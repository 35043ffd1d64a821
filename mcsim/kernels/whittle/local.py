"""The local Whittle estimate from a periodogram."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner, kernel

_MAX_EXPONENT = 8.0


@inner
def _exp(x: float) -> float:
    """exp(x) to 1e-14 for |x| <= 8. Unlike the library's, it vectorises."""
    u = x / 32
    value = 1 / 362880 + u * (1 / 3628800 + u * (1 / 39916800))
    value = 1 / 120 + u * (1 / 720 + u * (1 / 5040 + u * (1 / 40320 + u * value)))
    value = 1 + u * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24 + u * value))))
    for _ in range(5):
        value *= value
    return value


@kernel
def _search(periodogram: Floats, log_frequency: Floats, lower: float, upper: float) -> Floats:
    """Newton's method from 0, inside a shrinking bracket."""
    rows, m = periodogram.shape
    longest_step = _MAX_EXPONENT / (2 * max(-log_frequency[0], log_frequency[m - 1]))
    weighted = np.empty(m)
    estimates = np.empty(rows)
    for row in range(rows):
        for j in range(m):
            weighted[j] = periodogram[row, j]
        d, step, left, right = 0.0, 0.0, -np.inf, np.inf
        for _ in range(100):
            total = first = second = 0.0
            for j in range(m):
                value = weighted[j] * _exp(2 * step * log_frequency[j])
                weighted[j] = value
                total += value
                first += value * log_frequency[j]
                second += value * log_frequency[j] ** 2
            slope = first / total
            if not np.isfinite(slope):
                d = np.nan
                break
            if slope > 0:
                right = d
            else:
                left = d
            newton = -slope / (2 * max(second / total - slope**2, 1e-12))
            target = min(max(d + min(max(newton, -longest_step), longest_step), lower), upper)
            if abs(target - d) < 1e-7:  # the error after this step is about its square
                d = target
                break
            if not left < target < right:
                target = (left + right) / 2
            step, d = target - d, target
        estimates[row] = d
    return estimates


def local_whittle(periodogram: Floats, log_frequency: Floats, lower: float, upper: float) -> Floats:
    """For each row, the d in [lower, upper] that minimises log sum_j exp(2 d l_j) I_j, with l centred."""
    # The objective is convex, so the least within bounds that leave out 0 is the nearest to its minimum.
    d = _search(periodogram, log_frequency, min(lower, 0.0), max(upper, 0.0))
    return d if lower <= 0 <= upper else np.clip(d, lower, upper)
