"""What a search is: a generator that asks for a measure at some points, is sent the readings, and returns an answer.

So a search reads as if it were alone, while `study.py` serves those of all methods and cells in the same runs.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mcsim.engine.planning.process import Length
from mcsim.options import checked
from mcsim.questions.outcome import A
from mcsim.written import rounded

Point = tuple[float, ...]  # a value for each searched axis


class Reading(NamedTuple):
    """A measure at one point. Its value is NaN if no replication gave one."""

    value: float
    mcse: float
    reps: int
    is_rate: bool


class Ask(NamedTuple):
    """`effort` is a multiple of the experiment's `reps`. Fresh samples are independent of all that are not fresh."""

    points: Sequence[Point]
    effort: float
    fresh: bool = False


# A point at which the method does not run, by its `when`, has no reading.
Search = Generator[Ask, dict[Point, Reading], A]


@dataclass(frozen=True)
class Span:
    """The range of a searched axis. A position in it goes from 0 to 1."""

    axis: str
    low: float
    high: float
    is_whole: bool = False

    def __post_init__(self) -> None:
        if self.axis == "T":  # or the search would first simulate the middle of the range
            checked("the upper end of T", self.high, Length)

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0 and (self.axis == "T" or self.high >= 20 * self.low)

    def _scaled(self, value: float) -> float:
        return math.log(value) if self.is_logarithmic else value

    def position(self, value: float) -> float:
        low, high = self._scaled(self.low), self._scaled(self.high)
        return (self._scaled(value) - low) / (high - low)

    def exactly_at(self, position: float) -> float:
        low, high = self._scaled(self.low), self._scaled(self.high)
        scaled = float(low + position * (high - low))
        return math.exp(scaled) if self.is_logarithmic else scaled

    def at(self, position: float, figures: int = 3) -> float:
        """A value that is short enough to type, and that the last bits of a fit seldom move."""
        if not 0 < position < 1:
            return self.low if position <= 0 else self.high
        value = self.exactly_at(position)
        size = min(value, self.high - self.low) if self.is_logarithmic else self.high - self.low
        decimals = 0 if self.is_whole else figures - 1 - math.floor(math.log10(size))
        return rounded(min(max(round(value, decimals), self.low), self.high))
