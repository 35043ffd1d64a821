"""Exactly stationary (type I) fractional noise (1 - L^S)^-d e.

Its S seasons are independent series. Long ones are drawn by circulant embedding (Davies and Harte 1987), and short
ones from the Cholesky factor of their covariance, which needs half as many normals.
"""

import math
from functools import lru_cache

import numpy as np
from rocket_fft import good_size
from scipy.linalg import toeplitz
from scipy.linalg.blas import dtrmm

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.shocks import interleaved_series
from mcsim.kernels.normals import standard_normal

_SHORT = 200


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
def _spectral_factors(d: tuple[float, ...], rho: float, n: int) -> tuple[Floats, Complexes]:
    """The Cholesky factor at each frequency: its diagonal (p, frequencies), and for a pair the entry below."""
    half = good_size(n, True)
    own = np.array([_eigenvalues(each, each, half).real for each in d])  # positive for -1 < d < 1/2
    below = _eigenvalues(d[-1], d[0], half) / np.sqrt(own[0])
    if rho:
        limit = np.min(np.sqrt(own[1]) / np.abs(below))
        if abs(rho) >= limit:
            raise InputError(
                f"a long type I pair with the memories {d[0]:g} and {d[1]:g} can be drawn exactly only for "
                f"|rho| up to {math.floor(1000 * limit) / 1000}. Lower rho, or use type II with a long burn."
            )
        own[1] -= np.abs(rho * below) ** 2
    scale = np.full(half + 1, math.sqrt(1 / (4 * half)))
    scale[[0, -1]] *= math.sqrt(2)  # only the real part counts there
    return scale * np.sqrt(own), scale * rho * below


@lru_cache(maxsize=4)
def _cholesky_blocks(d: tuple[float, ...], rho: float, n: int) -> tuple[list[Floats], Floats]:
    """The Cholesky factor of the covariance of the stacked series: its diagonal blocks, and for a pair that below."""
    blocks = [
        [
            (1 if a == b else rho) * toeplitz(_covariances(d[a], d[b], n - 1), _covariances(d[b], d[a], n - 1))
            for b in range(len(d))
        ]
        for a in range(len(d))
    ]
    try:
        factor = np.linalg.cholesky(np.block(blocks))
    except np.linalg.LinAlgError:
        raise InputError("rho is too near 1, or a memory too near 1/2, for type I. Move it, or use type II.") from None
    return [np.asfortranarray(factor[a * n : (a + 1) * n, a * n : (a + 1) * n]) for a in range(len(d))], factor[n:, :n]


def fractional_noise(
    rng: np.random.Generator, reps: int, n: int, d: tuple[float, ...], period: int, rho: float
) -> list[Floats]:
    """(reps, n) of one series or two, whose shocks have the correlation rho."""
    seasons, length = min(period, n), -(-n // period)
    if length <= _SHORT:
        blocks, cross = _cholesky_blocks(d, rho, length)
        normals = standard_normal(rng, (len(d), reps * seasons, length))
        x = [dtrmm(1.0, block, own.T, lower=True).T for block, own in zip(blocks, normals, strict=True)]
        if rho:
            x[1] += normals[0] @ cross.T
        dated = (each.reshape(reps, seasons, length).swapaxes(1, 2).reshape(reps, seasons * length) for each in x)
        return [np.ascontiguousarray(each[:, :n]) for each in dated]
    diagonal, below = _spectral_factors(d, rho, length)
    if not reps:
        return [np.empty((0, n))] * len(d)
    z = standard_normal(rng, (len(d), reps, seasons, 2 * below.size)).view(np.complex128)
    z[-1] *= diagonal[-1]
    if rho:
        z[1] += below * z[0]
    if len(d) == 2:
        z[0] *= diagonal[0]
    return [interleaved_series(coefficients, n) for coefficients in z]
