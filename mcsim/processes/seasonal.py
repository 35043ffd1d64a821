"""Series with long memory at zero, at seasonal frequencies or at any cycle, singly or as a pair.

`d` gives one series. `d1` and `d2` give the pair y = v_1 + beta v_2, x = v_2, where v_a has the memory d_a and the
shocks have the correlation rho. Each is one number for all factors, or a list of one for each. Both series have the
ARMA part (1 + ma_1 L + ...) / (1 - ar_1 L - ...). Type II starts from a zero past `burn` dates before the sample,
and type I is exactly stationary and Gaussian. `demean` subtracts the sample mean.
"""

import math
from typing import Annotated, Literal

from mcsim.errors import InputError
from mcsim.options import Within
from mcsim.processes.cointegration import Memory
from mcsim.processes.linear import MOST_BURN, LinearProcess, Type, linear_process
from mcsim.processes.long_memory_filter import Filter
from mcsim.processes.shocks import Coefficient, Law

Burn = Annotated[int, Within(0, MOST_BURN)]
Frequency = Annotated[float, Within(0, math.pi)]
Harmonic = Annotated[int, Within(0)]
Lags = float | tuple[float, ...]
Memories = Memory | tuple[Memory, ...] | None
Period = Annotated[int, Within(1, 1_000_000)]

_USUAL_MEMORY = 0.2
_USUAL_PERIOD = 12
_MOST_FACTORS = 5000


def _listed(value: float | tuple[float, ...]) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)


def _filters(
    memories: tuple[Memories, Memories, Memories],
    pair: tuple[float, float],
    ar: Lags,
    ma: Lags,
    periods: tuple[int, ...] = (),
    omegas: tuple[float, ...] = (),
) -> tuple[Filter, ...]:
    """The filter of each series, from (d, d1, d2). `pair` is (beta, rho)."""
    d, d1, d2 = memories
    if d1 is None and d2 is None:
        if pair != (1, 0):
            raise InputError("beta and rho belong to a pair. Give d1 and d2 in place of d.")
        given = {"d": _USUAL_MEMORY if d is None else d}
    elif d is not None or d1 is None or d2 is None:
        raise InputError("give d for one series, or else both d1, the memory of y - beta x, and d2, that of x.")
    else:
        given = {"d1": d1, "d2": d2}
    factors = len(periods or omegas)
    if not 1 <= factors <= _MOST_FACTORS:
        raise InputError(f"the filter needs 1 to {_MOST_FACTORS} periods or frequencies, not {factors}.")
    for name, value in given.items():
        if isinstance(value, tuple) and len(value) != factors:
            raise InputError(
                f"{name} has length {len(value)}, for {factors} {'periods' if periods else 'frequencies'}. "
                "Give one memory for each, or one number for all."
            )
    lists = [value if isinstance(value, tuple) else (value,) * factors for value in given.values()]
    return tuple(Filter(each, periods, omegas, _listed(ar), _listed(ma)) for each in lists)


def _frequencies(
    omegas: float | tuple[float, ...] | None, period: float | None, harmonics: int | tuple[int, ...] | None
) -> tuple[float, ...]:
    if omegas is not None:
        if period is not None or harmonics is not None:
            raise InputError("omegas, and period with its harmonics, both name the frequencies. Give one of them.")
        return _listed(omegas)
    period = period or _USUAL_PERIOD
    chosen = range(int(period / 2) + 1) if harmonics is None else _listed(harmonics)
    if 2 * max(chosen, default=0) > period:
        raise InputError(
            f"harmonic {max(chosen)} of period={period:g} is a frequency outside [0, pi]. "
            f"Choose harmonics from 0 to {int(period / 2)}."
        )
    return tuple(math.pi * (2 * harmonic / period) for harmonic in chosen)


@linear_process
def arfima(
    *,
    d: Memory | None = None,
    d1: Memory | None = None,
    d2: Memory | None = None,
    beta: float = 1.0,
    rho: Coefficient = 0.0,
    ar: Lags = (),
    ma: Lags = (),
    type: Literal["I", "II"] = "II",
    burn: Burn = 0,
    demean: bool = False,
    law: Law,
) -> LinearProcess:
    """(1 - L)^-d of ARMA shocks (Granger and Joyeux 1980; Hosking 1981)."""
    return LinearProcess(_filters((d, d1, d2), (beta, rho), ar, ma, periods=(1,)), beta, rho, type, burn, demean, law)


@linear_process
def sarfima(
    *,
    periods: Period | tuple[Period, ...] = (1, _USUAL_PERIOD),
    d: Memories = None,
    d1: Memories = None,
    d2: Memories = None,
    beta: float = 1.0,
    rho: Coefficient = 0.0,
    ar: Lags = (),
    ma: Lags = (),
    type: Type = "II",
    burn: Burn = 0,
    demean: bool = False,
    law: Law,
) -> LinearProcess:
    """The product of (1 - L^S)^-d over the `periods` S, of ARMA shocks (Porter-Hudak 1990).

    Type I is for one factor. With `type="mixed"` the factor of the longest period is type I, and the rest type II.
    """
    filters = _filters((d, d1, d2), (beta, rho), ar, ma, periods=tuple(map(int, _listed(periods))))
    return LinearProcess(filters, beta, rho, type, burn, demean, law)


@linear_process
def garma(
    *,
    omegas: Frequency | tuple[Frequency, ...] | None = None,
    period: Annotated[float, Within(2, 1_000_000)] | None = None,
    harmonics: Harmonic | tuple[Harmonic, ...] | None = None,
    d: Memories = None,
    d1: Memories = None,
    d2: Memories = None,
    beta: float = 1.0,
    rho: Coefficient = 0.0,
    ar: Lags = (),
    ma: Lags = (),
    type: Literal["I", "II"] = "II",
    burn: Burn = 0,
    demean: bool = False,
    law: Law,
) -> LinearProcess:
    """The product of (1 - 2 cos(omega) L + L^2)^-d over the frequencies, of ARMA shocks (Woodward et al. 1998).

    The frequencies are `omegas`, or 2 pi k / `period` for the `harmonics` k, by default all from 0 to period / 2.
    A factor at 0 or pi has the memory 2d. There is no exact type I: use a long `burn`.
    """
    filters = _filters((d, d1, d2), (beta, rho), ar, ma, omegas=_frequencies(omegas, period, harmonics))
    return LinearProcess(filters, beta, rho, type, burn, demean, law)
