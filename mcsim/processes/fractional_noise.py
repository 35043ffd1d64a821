"""Exactly stationary (type I) fractional noise (1 - L^S)^-d e, by circulant embedding (Davies and Harte 1987)."""

import math
from functools import lru_cache

import numpy as np
from rocket_fft import good_size

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.kernels.circulant import interleaved_series


def _covariances(d_a: float, d_b: float, lags: int) -> Floats:
    """E a_(t+k) b_t for k = 0..lags, where a and b filter the same unit shocks."""
    k = np.arange(1, lags + 1)
    first = math.gamma(1 - d_a - d_b) / (math.gamma(1 - d_a) * math.gamma(1 - d_b))
    return first * np.cumprod(np.append(1.0, (k - 1 + d_a) / (k - d_b)))


def _eigenvalues(d_a: float, d_b: float, half: int) -> Complexes:
    """Those of the circulant of size 2 half that holds these covariances, for j = 0..half."""
    ahead, behind = _covariances(d_a, d_b, half), _covariances(d_b, d_a, half)
    return np.fft.rfft(np.concatenate([ahead[:-1], [(ahead[-1] + behind[-1]) / 2], behind[-2:0:-1]]))


@lru_cache(maxsize=4)
def _factors(d: tuple[float, ...], rho: float, n: int) -> tuple[Floats, Complexes]:
    """The Cholesky factor at each frequency: its diagonal (p, frequencies), and for a pair the entry below."""
    half = good_size(n, True)
    own = np.array([_eigenvalues(each, each, half).real for each in d])  # positive for -1 < d < 1/2
    below = _eigenvalues(d[-1], d[0], half) / np.sqrt(own[0])
    if rho:
        limit = np.min(np.sqrt(own[1]) / np.abs(below))
        if abs(rho) >= limit:
            raise InputError(
                f"an exact type I pair with the memories {d[0]:g} and {d[1]:g} can be drawn only for |rho| up to "
                f"{math.floor(1000 * limit) / 1000}. Lower rho, or use type II with a long burn."
            )
        own[1] -= np.abs(rho * below) ** 2
    scale = np.full(half + 1, math.sqrt(1 / (4 * half)))
    scale[[0, -1]] *= math.sqrt(2)  # only the real part counts there
    return scale * np.sqrt(own), scale * rho * below


def fractional_noise(
    rng: np.random.Generator, reps: int, n: int, d: tuple[float, ...], period: int, rho: float
) -> list[Floats]:
    """(reps, n) of one series or two, whose shocks have the correlation rho. The seasons are independent."""
    diagonal, below = _factors(d, rho, -(-n // period))
    z = rng.standard_normal((len(d), reps, min(period, n), 2 * below.size)).view(np.complex128)
    if not reps:
        return [np.empty((0, n))] * len(d)
    z[-1] *= diagonal[-1]
    if rho:
        z[1] += below * z[0]
    if len(d) == 2:
        z[0] *= diagonal[0]
    return [interleaved_series(coefficients, n) for coefficients in z]
