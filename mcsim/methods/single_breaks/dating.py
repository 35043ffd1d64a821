"""What the tests of a break in one series share: the candidate dates, the null law, and the date that is found."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.methods.framework.method import Output
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.simulated import NullLaw
from mcsim.options import Within
from mcsim.processes.one_series import stationary_changes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Trim = Annotated[float, Within(0, 0.5, open=True)]
HIGHEST_D = 1.45
MemoryOfLaw = Annotated[float, Within(0, HIGHEST_D)]
DRAWS = 4999
_SHORTEST_REGIME = 10
_MOST_SIMULATED = 250_000_000  # observations of one law, which take about a minute


def candidates(T: int, trim: float) -> slice:
    """The places k - 1, in a path over the sample, of the lengths k that the earlier regime may have."""
    first = int(trim * T + 1e-9)
    if first < _SHORTEST_REGIME:
        raise InputError(
            f"trim={trim:g} at T={T} leaves a regime of {first} observations, which is too short: it needs "
            f"{_SHORTEST_REGIME}. Raise trim or T."
        )
    return slice(first - 1, T - first)


def law_of(statistic: Callable[..., Floats], options: Mapping[str, Any], T: int, draws: int, seed: int) -> NullLaw:
    """The law on a series of one memory, by default 0. It depends on T, so no shorter sample can stand in."""
    if T * draws > _MOST_SIMULATED:
        raise InputError(
            f"draws={draws} samples of T={T:,} are too many to simulate. Lower draws to {_MOST_SIMULATED // T}."
        )
    return NullLaw(statistic, options, stationary_changes, {"d": 0.0}, T, draws, seed)


def memories(highest: float, finer: Sequence[float] = ()) -> list[float]:
    """Those at which a law is simulated for an estimated d: 0, 0.05, 0.1 and so on, and the `finer` ones."""
    usual = np.arange(0, highest, 0.05).round(2).tolist()
    return sorted({*(each for each in (*usual, *finer) if each < highest), highest})


def with_date(output: Output, index: Integers, T: int, **values: Any) -> Output:
    """The test with further values, and the break after `index` observations."""
    output.values |= {**values, "index": index, "fraction": index / T}
    output.dates["date"] = index - 1
    return output


def draw_break(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    when = getattr(result, "date", f"{result.index} observations")
    doubt = "" if getattr(result, "reject", True) else ", not significant"
    ax.plot(times, data[:, 0], linewidth=1)
    ax.axvline(times[result.index - 1], color="C3", linestyle="--", label=f"break after {when}{doubt}")
    ax.set(title=result.method, xlim=(times[0], times[-1]))
    ax.legend()
