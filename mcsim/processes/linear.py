"""One filtered series, or a cointegrated pair of them: how it starts, its samples and its spectrum."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, Literal, NamedTuple

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.processes.distributions import distribution_of
from mcsim.processes.fractional_noise import fractional_noise
from mcsim.processes.long_memory_filter import Filter, decay_rate
from mcsim.processes.shocks import GAUSSIAN, Law, shocks, with_law

Type = Literal["I", "II", "mixed"]
MOST_BURN = 10_000_000
_GROUP = 2**17  # values of one series drawn at once, so that a long burn costs no memory


class _Start(NamedTuple):
    """`filters` act from a zero past on shocks or, given `d`, on stationary fractional noise with this period."""

    filters: tuple[Filter, ...]
    burn: int
    d: tuple[float, ...] = ()
    period: int = 1


def _check_stationary(each: Filter) -> None:
    poles = each.poles()
    memory = each.gain(poles)[1]
    if memory.max() >= 0.5:
        raise InputError(
            f"type I needs a memory below 1/2 at each pole, but it is {memory.max():g} at the frequency "
            f"{poles[memory.argmax()]:.4g}. Factors that share a pole add up, and a Gegenbauer factor at 0 or pi "
            "counts twice. Lower the memory, or use type II."
        )


def _forgetting(each: Filter) -> int:
    """The dates after which the start of the ARMA part is lost in rounding error."""
    rate = decay_rate(each.ar)
    dates = len(each.ma) + len(each.ar) + (math.ceil(math.log(1e-20) / math.log(rate)) if rate else 0)
    if dates > MOST_BURN:
        raise InputError(f"ar={list(each.ar)} has a root too near the unit circle for type I. Use type II.")
    return dates


@dataclass(frozen=True)
class LinearProcess:
    """v_a is `filters[a]` of unit shocks with the correlation rho. A pair is (v_1 + beta v_2, v_2)."""

    filters: tuple[Filter, ...]
    beta: float
    rho: float
    type: Type
    burn: int
    demean: bool
    law: Law

    def _start(self) -> _Start:
        if self.type == "II":
            return _Start(self.filters, self.burn)
        if self.law != GAUSSIAN:
            raise InputError(f"type {self.type} is exact only for Gaussian shocks. Use type II with a long burn.")
        self.filters[0].check_stable(f"one of type {self.type}")
        if self.type == "I":
            for each in self.filters:
                _check_stationary(each)
        periods = self.filters[0].periods
        active = [index for index in range(len(periods)) if any(each.d[index] for each in self.filters)]
        if not periods or (self.type == "I" and len(active) > 1):
            other = ", or type mixed" if periods else ""
            raise InputError(f"type I is exact only for one factor (1 - L^S)^-d. Use type II with a long burn{other}.")
        exact = max(active, key=lambda index: periods[index], default=0)
        d = tuple(each.d[exact] for each in self.filters)
        if not -1 < min(d) <= max(d) < 0.5:
            raise InputError(
                f"the type I factor, of period {periods[exact]}, needs a memory above -1 and below 1/2, not "
                f"{min(d) if min(d) <= -1 else max(d):g}. Change it, or use type II."
            )
        rest = tuple(replace(each, d=(*each.d[:exact], 0.0, *each.d[exact + 1 :])) for each in self.filters)
        burn = max(self.burn, _forgetting(rest[0])) if self.type == "I" else self.burn
        return _Start(rest, burn, d, periods[exact])

    def sample(self, rng: np.random.Generator, reps: int, T: int) -> Floats:
        """An array (p, reps, T)."""
        filters, burn, d, period = self._start()
        p, n = len(filters), burn + T
        out, size = np.empty((p, reps, T)), max(_GROUP // n, 1)
        size -= size % 8 if size > 8 else 0  # whole chunks for the FFT
        for first in range(0, max(reps, 1), size):  # an empty batch goes through the checks too
            rows = min(size, reps - first)
            if d:
                u = fractional_noise(rng, rows, n, d, period, self.rho)
            else:
                u = list(shocks(rng, (p, rows, n), self.rho, law=self.law, presample=burn))
            for a, each in enumerate(filters):
                out[a, first : first + rows] = each.apply(u[a], T)
        if self.demean:
            out -= out.mean(axis=2, keepdims=True)
        if p == 2 and self.beta:
            out[0] += self.beta * out[1]
        return out

    def spectral_density(self, frequencies: Floats) -> Floats | Complexes:
        """f (n,) of one series, or the matrices (n, 2, 2) of a pair."""
        self._start()
        self.filters[0].check_stable("one with a spectral density")
        shock = distribution_of(self.law.dist)
        if not shock.is_standardised or shock.variance != 1 or self.law.var_ratio != 1:
            raise InputError("a spectral density is given for shocks of variance 1. Leave out dist and var_ratio.")
        gains, memories = (np.array(part) for part in zip(*(f.gain(frequencies) for f in self.filters), strict=True))
        gains[memories < 0] = 0
        if len(gains) == 1:
            return np.where(memories[0] > 0, np.inf, np.abs(gains[0]) ** 2 / (2 * np.pi))
        mixing = np.array([[1, self.beta], [0, 1]])
        loadings = mixing * gains.T[:, None, :]
        f = loadings @ np.array([[1, self.rho], [self.rho, 1]]) @ loadings.conj().transpose(0, 2, 1) / (2 * np.pi)
        for a, at_pole in enumerate((mixing != 0) @ (memories > 0)):
            f[at_pole, a, a] = np.inf
            f[at_pole, 0, 1] = f[at_pole, 1, 0] = np.nan  # the phase jumps there
        return f


def linear_process(describe: Callable[..., LinearProcess]) -> Callable[..., Floats]:
    """Turn a function of the parameters into a process, which carries its `.spectral_density`."""
    describe = with_law(describe)

    @wraps(describe)
    def draw(rng: np.random.Generator, reps: int, T: int, **parameters: Any) -> Floats:
        return describe(**parameters).sample(rng, reps, T)

    def spectral_density(frequencies: Floats, **parameters: Any) -> Floats | Complexes:
        return describe(**parameters).spectral_density(frequencies)

    draw.__dict__["spectral_density"] = spectral_density
    return draw
