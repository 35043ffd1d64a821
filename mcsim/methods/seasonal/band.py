"""The band of frequencies beside a seasonal or cyclical pole, and the transform on it."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

import numpy as np

from mcsim.arrays import Complexes, Mask
from mcsim.errors import InputError
from mcsim.kernels.spectra.fourier import power, shifted_fft
from mcsim.methods.common import transforms
from mcsim.methods.framework.tuning import Seasons, Trend, bandwidth
from mcsim.options import Within
from mcsim.sampling.batch import Series, shared

Frequency = Annotated[float, Within(0, math.pi)] | None
Period = Annotated[float, Within(2)] | None
Harmonic = Annotated[int, Within(0)] | None
Side = Literal["right", "left", "both"]
SeasonsOrPeriod = Seasons | Literal["period"]

_FEWEST_ORDINATES = 4
_USUAL_EXPONENT = 0.55
_ROUNDING = 1e-9


class Band(NamedTuple):
    """m ordinates beside omega. `cautions` hold for every sample."""

    omega: float
    m: int
    cautions: list[str]

    def warnings(self, reps: int) -> dict[str, Mask]:
        return {message: np.ones(reps, np.bool_) for message in self.cautions}


def _frequency(omega: float | None, period: float | None, harmonic: int | None) -> float:
    if period is None:
        if omega is None or harmonic is not None:
            raise InputError(
                "name the frequency by period, as in period=12 for the yearly cycle of monthly data, with "
                "harmonic=2 for the half-yearly one; or else by omega alone, in radians."
            )
        return omega
    if omega is not None:
        raise InputError("omega and period both name the frequency. Give one of them.")
    harmonic = 1 if harmonic is None else harmonic
    if 2 * harmonic > period:
        raise InputError(
            f"harmonic={harmonic} of period={period:g} is a frequency outside [0, pi]. "
            f"Choose a harmonic from 0 to {int(period / 2)}."
        )
    return math.pi * (2 * harmonic / period)


def _gap(omega: float, period: float | None, side: Side) -> float:
    """The distance to the next known pole, in cycles: a mirror image of omega, or a neighbouring harmonic."""
    mirrors = {"left": omega / math.pi, "right": 1 - omega / math.pi}
    gaps = [gap for each, gap in mirrors.items() if side in (each, "both") and gap > _ROUNDING]
    return min([*gaps, 1 / (period or 1)])


def band_beside(
    T: int,
    omega: float | None,
    period: float | None,
    harmonic: int | None,
    m: int | None,
    delta_m: float | None,
    guard: bool,
    side: Side = "right",
    trim: int = 0,
) -> Band:
    """The band that a method's options name. With `guard` it must end before the next pole."""
    omega = _frequency(omega, period, harmonic)
    if side == "both" and math.sin(omega) < _ROUNDING:
        raise InputError("at the frequencies 0 and pi the two sides are the same ordinates. Use side='right'.")
    least = max(_FEWEST_ORDINATES, trim + 2)
    room = T * _gap(omega, period, side)  # in ordinates
    safe = int(room / 2 + _ROUNDING)
    if m is None and delta_m is None:
        m = max(min(int(T**_USUAL_EXPONENT + _ROUNDING), safe), least)
    m = bandwidth(T, m, delta_m, least=least)
    remedy = f"Use m of at most {safe}" if safe >= least else f"Use T of at least {math.ceil(2 * least * T / room)}"
    if m >= room - _ROUNDING:
        reaches = f"the bandwidth m={m} reaches the next pole, {room:.4g} ordinates away at T={T}"
        if guard:
            raise InputError(f"{reaches}, which biases the memory badly. {remedy}, or set guard=false.")
        return Band(omega, m, [f"The memory is badly biased: {reaches}. {remedy}."])
    if m > safe:
        return Band(omega, m, [f"m={m} goes over half way to the next pole, which biases the memory down. {remedy}."])
    cycles = Fraction(omega / (2 * math.pi)).limit_denominator(T // 2)
    if period is None and abs(cycles - omega / (2 * math.pi)) < _ROUNDING and 2 * m * cycles.denominator > T:
        caution = (
            f"omega is harmonic {cycles.numerator} of period {cycles.denominator}. If the next harmonic is a pole too, "
            f"m={m} biases the memory down: use m of at most {T // (2 * cycles.denominator)}."
        )
        return Band(omega, m, [caution])
    return Band(omega, m, [])


def seasonal_means(seasons: SeasonsOrPeriod, period: float | None) -> int | None:
    """The number of seasons that each have a mean of their own. "period" is that, if it is a whole number."""
    if seasons == "period":
        return int(period) if period and period == int(period) else None
    return seasons


@lru_cache(maxsize=4)
def _wave(T: int, omega: float) -> Complexes:
    return np.exp(-1j * omega * np.arange(T)) / math.sqrt(2 * math.pi * T)


@shared
def _shifted_spectrum(series: Series, omega: float, trend: Trend, seasons: int | None) -> Complexes:
    """These are not Fourier frequencies in general, so a mean that is left in leaks into them."""
    if trend == "constant" and not seasons:
        values = transforms.centred(series)
    else:
        values = transforms.detrended(series, trend, seasons).values
    return shifted_fft(values, _wave(series.T, omega))


def ordinates(series: Series, band: Band, trend: Trend, seasons: int | None, side: Side = "right") -> Complexes:
    """(2 pi T)^(-1/2) sum_t x_t exp(-i t lambda) at lambda = omega + lambda_j, or on the left omega - lambda_j.

    j is 1..m. A sample that has only rounding error there gets NaN.
    """
    spectrum = _shifted_spectrum(series, band.omega, trend, seasons)
    w = (spectrum[:, : -band.m - 1 : -1] if side == "left" else spectrum[:, 1 : band.m + 1]).copy()
    w[power(w).sum(axis=1) <= 1e-24 * series.T * transforms.moments(series)[2]] = np.nan
    return w
