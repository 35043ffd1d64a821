"""Options that mean the same in every method, and the rules for bandwidths, lags and bounds."""

from typing import Annotated, Literal

from mcsim.errors import InputError
from mcsim.kernels.filters.filter_bank import HIGHEST_D, LOWEST_D
from mcsim.options import Within

Alpha = Annotated[float, Within(0, 1, open=True)]
Bandwidth = Annotated[int, Within(1)] | None
Column = Annotated[int, Within(0)] | str | None
Count = Annotated[int, Within(1)]
Draws = Annotated[int, Within(19, 1_000_000)] | Literal[0]
Exponent = Annotated[float, Within(0, 1, open=True)]
KnownMemory = Annotated[float, Within(LOWEST_D, HIGHEST_D)] | None
Mean = Literal["weighted", "mean", "init", "none"]
Seasons = Annotated[int, Within(2)] | None  # the length of a cycle whose seasons each have their own mean
Trend = Literal["none", "constant", "linear", "quadratic"]
ConstantOrNone = Literal["constant", "none"]  # the trend of a method that allows no slope
Trends = Trend | tuple[Trend, ...]  # for all series, or one for each


def bandwidth(
    T: int,
    m: int | None,
    delta_m: float | None = None,
    *,
    name: str = "m",
    least: int = 2,
    spare: int = 0,
    lost: int = 0,
) -> int:
    """m if it is given, else floor(T^delta_m).

    It must be at least `least`. With `spare` further frequencies it must stay within half the sample, of which
    `lost` observations are not transformed: beyond pi the frequencies repeat.
    """
    keys = name
    if m is None:
        assert delta_m is not None
        m, keys = int(T**delta_m + 1e-9), f"{name} or delta_m"
    most = (T - lost) // 2 - spare
    if most < least:
        raise InputError(
            f"T={T} is too short for the bandwidth {name}, which must be at least {least}. "
            f"Use T of at least {2 * (least + spare) + lost}."
        )
    if m > most:
        raise InputError(
            f"T={T} is too short for the bandwidth {name}={m}, which can be at most {most}. Lower {keys}, or raise T."
        )
    if m < least:
        raise InputError(f"the bandwidth {name}={m} at T={T} is too small. Raise {keys} to reach {least}.")
    return m


def schwert(T: int) -> int:
    """The lags of Schwert's (1989) short rule, floor(4 (T/100)^(1/4))."""
    return int(4 * (T / 100) ** 0.25 + 1e-9)


def interval(name: str, bounds: tuple[float, ...]) -> tuple[float, float]:
    """An option that bounds a search."""
    if len(bounds) != 2 or bounds[0] >= bounds[1]:
        raise InputError(f"{name} must be [lower, upper], with lower < upper, not {list(bounds)}.")
    return bounds[0], bounds[1]
