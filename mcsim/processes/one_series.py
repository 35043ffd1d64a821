"""Single series beyond ARFIMA: fractional Gaussian noise, long memory in volatility, and a break in memory."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from rocket_fft import good_size

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.conditional_variance import long_arch
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.filters.shocks import interleaved_series
from mcsim.kernels.normals import standard_normal
from mcsim.options import Within
from mcsim.processes.cointegration import Memory
from mcsim.processes.fractional_noise import fractional_noise
from mcsim.processes.long_memory_filter import Filter
from mcsim.processes.shocks import Coefficient, Law, shocks, with_law

Stationary = Annotated[float, Within(-0.5, 0.5, open=True)]
Returns = Literal["returns", "log"]


@lru_cache(maxsize=4)
def _fgn_factors(d: float, T: int) -> Floats:
    """The standard deviation at each frequency of the circulant that holds the autocovariances."""
    half, a = good_size(T, True), 2 * d + 1
    k = np.arange(2.0, half + 1)
    later = k**a * (np.expm1(a * np.log1p(1 / k)) + np.expm1(a * np.log1p(-1 / k))) / 2  # which keeps its digits
    covariances = np.append([1, 2 ** (a - 1) - 1], later)
    variances = np.fft.rfft(np.append(covariances, covariances[-2:0:-1])).real / (4 * half)
    variances[[0, -1]] *= 2  # only the real part counts there
    return np.sqrt(np.maximum(variances, 0))


def fgn(rng: np.random.Generator, reps: int, T: int, *, d: Stationary = 0.2) -> Floats:
    """Fractional Gaussian noise of variance 1, with the Hurst exponent d + 1/2 (Mandelbrot and Van Ness 1968).

    Its autocovariance is (|k+1|^a - 2 |k|^a + |k-1|^a) / 2, with a = 2d + 1. It is exact, by circulant embedding.
    """
    if not reps:
        return np.empty((1, 0, T))
    factors = _fgn_factors(d, T)
    return interleaved_series(standard_normal(rng, (reps, 1, 2 * factors.size)).view(np.complex128) * factors, T)[None]


@with_law
def lmsv(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Stationary = 0.4,
    sd: Annotated[float, Within(0, 50)] = 1.0,
    output: Returns = "returns",
    law: Law,
) -> Floats:
    """Long-memory stochastic volatility (Breidt, Crato and de Lima 1998): r = exp(h / 2) z.

    h is a stationary Gaussian I(d) series with the standard deviation `sd`, independent of the shocks z.
    `output="log"` gives log r^2, which is h plus noise.
    """
    h = fractional_noise(rng, reps, T, (d,), 1, 0.0)[0] * (sd * math.gamma(1 - d) / math.sqrt(math.gamma(1 - 2 * d)))
    z = shocks(rng, (1, reps, T), law=law)
    return h + np.log(z**2) if output == "log" else np.exp(h / 2) * z


def figarch_weights(d: float, phi: float, beta: float, lags: int) -> Floats:
    """a_1..a_lags of a(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L)."""
    weights = -Filter((-d,), (1,), ar=(beta,), ma=(-phi,)).weights(lags + 1)[1:]
    if weights.min() < -1e-14:
        lag = int(np.argmax(weights < -1e-14))
        raise InputError(
            f"the square at lag {lag + 1} has the weight {weights[lag]:.3g}, so the variance could be negative. "
            "Choose phi from beta - d to (1 - d) / 2."
        )
    if weights.sum() > 1 - 1e-9:
        raise InputError("the weights of the past squares sum to 1, so the variance has no mean. Lower d or lags.")
    return np.maximum(weights, 0)


@with_law
def figarch(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Annotated[float, Within(0, 1)] = 0.4,
    phi: Coefficient = 0.2,
    beta: Coefficient = 0.4,
    omega: Annotated[float, Within(0, open=True)] = 0.1,
    lags: Annotated[int, Within(1, 100_000)] = 1000,
    burn: Annotated[int, Within(0, 100_000)] = 2000,
    output: Returns = "returns",
    law: Law,
) -> Floats:
    """FIGARCH(1, d, 1) returns (Baillie, Bollerslev and Mikkelsen 1996): r = sigma z, where z are the shocks.

    sigma_t^2 = omega / (1 - beta) + sum_i a_i r_(t-i)^2, where a(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L) is cut
    at `lags`. The past squares start at their mean, `burn` dates before the sample. `output="log"` gives log r^2.
    This d is not the memory of r^2, so it is no truth for an estimator of that.
    """
    weights, floor = figarch_weights(d, phi, beta, lags), omega / (1 - beta)
    r = shocks(rng, (1, reps, burn + T), law=replace(law, var_ratio=1.0))  # larger shocks would explode
    long_arch(r[0], floor, weights[::-1].copy(), np.full(lags + burn + T, floor / (1 - weights.sum())))
    r[..., burn + T // 2 :] *= math.sqrt(law.var_ratio)
    return np.log(r[..., burn:] ** 2) if output == "log" else r[..., burn:]


@with_law
def memory_break(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d1: Memory = 0.2,
    d2: Memory = 0.6,
    fraction: Annotated[float, Within(0, 1, open=True)] = 0.5,
    law: Law,
) -> Floats:
    """floor(fraction T) values of a type II I(d1) series, and then the last of them plus a fresh I(d2) series.

    The splice is a break even if d1 = d2, unless both are 1. So take a null hypothesis from `arfima`.
    """
    first = int(fraction * T + 1e-9)
    if not 0 < first < T:
        raise InputError(f"fraction={fraction:g} at T={T} leaves one regime empty. Move it towards 1/2, or raise T.")
    x = shocks(rng, (1, reps, T), law=law)
    x[0, :, :first] = fractional_difference(x[0, :, :first], -d1)
    x[0, :, first:] = fractional_difference(x[0, :, first:], -d2) + x[0, :, first - 1 : first]
    return x


def stationary_changes(rng: np.random.Generator, reps: int, T: int, *, d: float) -> Floats:
    """A Gaussian I(d) series whose changes are stationary, for 0 <= d < 3/2. Reversed in time, they keep their law."""
    if d < 0.5:
        return fractional_noise(rng, reps, T, (d,), 1, 0.0)[0][None]
    return fractional_noise(rng, reps, T, (d - 1,), 1, 0.0)[0].cumsum(axis=1)[None]
