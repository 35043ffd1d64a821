"""The options that all four methods take, and their checks."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Integers, Mask
from mcsim.errors import InputError
from mcsim.methods.framework.tuning import interval
from mcsim.options import Within
from mcsim.processes.fractional_var import Order
from mcsim.sampling.batch import Batch

Bounds = tuple[Order, ...]
Trend = Literal["constant", "none", "restricted"]
Maximum = Literal["largest_b", "global"] | None
Whole = Annotated[int, Within(0)]
MaxLags = Annotated[int, Within(0, 12)]  # more are too nearly collinear to be told apart by their moments
Lags = MaxLags | Literal["bic"]


@dataclass(frozen=True)
class Specification:
    """The docstring of `fcvar` says what each means."""

    equal: bool
    bounds: Bounds
    d: float | None
    trend: Trend
    drift: bool
    initial: int
    maximum: Maximum

    def __post_init__(self) -> None:
        interval("bounds", self.bounds)
        if self.d is not None and not self.equal and self.d < self.bounds[0]:
            raise InputError(f"b cannot exceed d={self.d:g}, but its bounds start at {self.bounds[0]:g}. Lower them.")
        if self.drift and self.trend == "restricted":
            raise InputError("drift and trend='restricted' can be collinear. Take trend='constant', or no drift.")

    @property
    def takes_global(self) -> bool:
        return self.maximum == "global" or (self.maximum is None and not self.equal)

    def is_tied(self, lags: Integers, rank: Integers) -> Mask:
        """Whether b = d. With neither lags nor a rank, b drops out of the model."""
        return self.equal | ((lags == 0) & (rank == 0))

    def memories(self, lags: Integers, rank: Integers) -> Integers:
        """How many of d and b are estimated."""
        return (self.d is None) + np.where(self.is_tied(lags, rank), 0, 1)

    def parameters(self, p: int, lags: Integers, rank: Integers) -> Integers:
        """The number that are free, without those of Omega."""
        constants = p * (self.trend == "constant") + rank * (self.trend == "restricted") + p * self.drift
        return self.memories(lags, rank) + rank * (2 * p - rank) + lags * p**2 + constants

    def check_lags(self, batch: Batch, lags: int, name: str) -> None:
        """Ask for two observations for each column of the regression."""
        constants = self.drift or self.trend == "restricted"
        most = ((batch.T - self.initial) // 2 - constants) // batch.p - 2
        if lags > most:
            needed = self.initial + 2 * ((lags + 2) * batch.p + constants)
            remedy = f"Lower {name} to {most}" if most >= 0 else "Lower initial" if self.initial else "Drop a series"
            raise InputError(
                f"T={batch.T} is too short for {batch.p} series with {name}={lags} and initial={self.initial}, "
                f"which need {needed} observations. {remedy}, or raise T."
            )


def check_rank(batch: Batch, rank: int) -> None:
    if rank > batch.p:
        raise InputError(f"rank must be at most the number of series, {batch.p}, not {rank}.")
