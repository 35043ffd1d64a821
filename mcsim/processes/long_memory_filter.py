"""A causal filter with poles at any frequencies: its weights, its gain, and its effect on shocks."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from rocket_fft import good_size

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.convolution import apply_response, response_of
from mcsim.kernels.filters.long_convolution import convolve_pieces, piece_spectra
from mcsim.kernels.filters.seasonal_weights import arma_filter, gegenbauer_weights, seasonal_weights
from mcsim.processes.shocks import MOST_GROWTH

_LONG = 2**15
_MOST_LAGS = 1000
_AT_POLE = 1e-12


@lru_cache(maxsize=64)
def decay_rate(ar: tuple[float, ...]) -> float:
    """The largest modulus of an inverse root of 1 - ar_1 z - ar_2 z^2 - ..."""
    return float(np.abs(np.roots([1, *(-each for each in ar)])).max(initial=0))


@dataclass(frozen=True)
class Filter:
    """(1 + ma_1 L + ...) / (1 - ar_1 L - ...) times one factor for each d.

    The factors are (1 - L^S)^-d for the `periods` S, or else (1 - 2 cos(omega) L + L^2)^-d for the `omegas`.
    """

    d: tuple[float, ...]
    periods: tuple[int, ...] = ()
    omegas: tuple[float, ...] = ()
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if max(len(self.ar), len(self.ma)) > _MOST_LAGS:
            raise InputError(f"ar and ma can each have at most {_MOST_LAGS} coefficients.")

    def check_stable(self, what: str) -> None:
        """Raise if the AR part has no stationary solution, which `what` needs."""
        if decay_rate(self.ar) > 1 - 1e-9:
            raise InputError(
                f"ar={list(self.ar)} has a root on or inside the unit circle (modulus {1 / decay_rate(self.ar):.4g}), "
                f"so the series is not stable, as {what} must be. The polynomial is 1 - ar_1 L - ...; only the "
                "samples of a process that starts at zero (type II) may have such a root."
            )

    def weights(self, n: int) -> Floats:
        """The first n terms of the impulse response."""
        if self.periods:
            weights = seasonal_weights(np.array(self.d), np.array(self.periods, np.int64), n)
        else:
            weights = gegenbauer_weights(np.array(self.d), np.array(self.omegas), n)
        return arma_filter(weights, np.array(self.ar), np.array(self.ma)) if self.ar or self.ma else weights

    def apply(self, x: Floats, keep: int) -> Floats:
        """The last `keep` values of each filtered row, with zeros before its first."""
        if not any(self.d + self.ar + self.ma):
            return x[:, -keep:]
        n = x.shape[1]
        if self.periods == (1,) and self.d[0] > 2:  # a sum keeps the digits of the start, which an FFT would swamp
            return replace(self, d=(self.d[0] - 1,)).apply(x, n).cumsum(axis=1)[:, -keep:]
        if n > _LONG:
            return convolve_pieces(x, _response_in_pieces(self, n))[:, -keep:]
        size = good_size(n + keep - 1, True)
        return apply_response(x, _response(self, n, size), size, keep)

    def poles(self) -> Floats:
        """The frequencies in [0, pi] at which a factor is singular."""
        harmonics = [2 * np.pi * np.arange(period // 2 + 1) / period for period in self.periods]
        return np.concatenate([self.omegas, *harmonics])

    def gain(self, frequencies: Floats) -> tuple[Complexes, Floats]:
        """psi(exp(-i lambda)), and the memory at each frequency. At a pole the gain is that of its regular part."""
        if self.periods:
            factors = [(d, period, 0.0) for d, period in zip(self.d, self.periods, strict=True)]
        else:
            factors = [(d, 1, side * omega) for d, omega in zip(self.d, self.omegas, strict=True) for side in (-1, 1)]
        log_gain, memory = np.zeros(frequencies.shape, np.complex128), np.zeros(frequencies.shape)
        for d, period, omega in factors:
            base = -np.expm1(-1j * (period * frequencies - omega))
            at_pole = np.abs(base) < _AT_POLE * period
            log_gain -= d * np.log(np.where(at_pole, period, base))
            memory += d * at_pole
        z = np.exp(-1j * frequencies)
        arma = (1 + z * np.polyval(self.ma[::-1], z)) / (1 - z * np.polyval(self.ar[::-1], z))
        return np.exp(log_gain) * arma, memory.round(12)


def _usable_weights(of: Filter, n: int) -> Floats:
    """The rounding error of an FFT is relative to the largest value, so the weights must not grow too far."""
    weights = of.weights(n)
    with np.errstate(over="ignore"):
        norm = math.sqrt(np.square(weights).sum())
    if not norm < MOST_GROWTH:
        raise InputError(
            f"in {n:,} dates the series grows over {MOST_GROWTH:g}-fold, so rounding error would swamp its start. "
            "Lower the memory, ar, T or burn."
        )
    return weights


@lru_cache(maxsize=16)
def _response(of: Filter, n: int, size: int) -> Complexes:
    return response_of(_usable_weights(of, n)[None], size)


@lru_cache(maxsize=2)
def _response_in_pieces(of: Filter, n: int) -> Complexes:
    return piece_spectra(_usable_weights(of, n))
