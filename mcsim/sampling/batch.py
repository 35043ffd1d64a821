"""Many samples at once, which remember what has been computed from them."""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from mcsim.arrays import Floats

# Freeing one large array tells glibc to keep that much. Otherwise it hands each batch's memory back to the system,
# and faulting it in again takes a quarter of the time. The array is never touched.
np.empty(30 << 20, np.uint8)

FORECAST = "forecast"  # the value whose truth is the rows that were held out


class Series:
    """One variable in every replication: `values` is (replications, T). Nothing may write to it."""

    def __init__(self, values: Floats) -> None:
        self.values = np.ascontiguousarray(values)
        self.reps, self.T = values.shape
        self.memory: dict[Hashable, Any] = {}


class Batch:
    """The samples of p variables, from an array (p, replications, T). `series[0]` is y.

    A user's sample may bring the `names` of its columns and the `dates` of its rows, as a pandas index.
    """

    def __init__(self, data: Floats, names: Sequence[str] = (), dates: Any = None) -> None:
        self.generator: Callable[[int], np.random.Generator] = np.random.default_rng  # of a row, for a user's method
        self.names, self.dates = names, dates
        self.truth: dict[str, Floats] = {}  # true values that differ between replications, with a row for each
        self.p, self.reps, self.T = data.shape
        self.series = tuple(Series(values) for values in data)
        self.memory: dict[Hashable, Any] = {}

    @property
    def labels(self) -> list[str]:
        """The names of the columns, or else their positions."""
        return list(self.names) or [str(column) for column in range(self.p)]

    def forget(self) -> None:
        """Free what is remembered at once. Results that refer back to their series would otherwise linger."""
        for memory in (self.memory, *(series.memory for series in self.series)):
            derived = [each for each in memory.values() if isinstance(each, Batch)]
            memory.clear()
            for batch in derived:
                batch.forget()

    def sample(self, row: int) -> Floats:
        """A copy of one sample, as (T, p)."""
        return np.column_stack([series.values[row] for series in self.series])


Owner = TypeVar("Owner", Series, Batch)
P = ParamSpec("P")
R = TypeVar("R")


def shared(function: Callable[Concatenate[Owner, P], R]) -> Callable[Concatenate[Owner, P], R]:
    """Compute `function` once for each series or batch and each set of further arguments.

    This is how methods share transforms and fits without knowing of each other. Nothing may write to a result.
    """

    @wraps(function)
    def remembered(owner: Owner, /, *args: P.args, **kwargs: P.kwargs) -> R:
        key = (function, args, *kwargs.items())
        if key not in owner.memory:
            owner.memory[key] = function(owner, *args, **kwargs)
        return owner.memory[key]

    return remembered


@shared
def rows_of(batch: Batch, start: int, stop: int) -> Batch:
    """The batch of the samples start..stop-1."""
    rows, generator = Batch(np.stack([series.values[start:stop] for series in batch.series])), batch.generator
    rows.generator = lambda row: generator(start + row)
    rows.truth = {name: values[start:stop] for name, values in batch.truth.items()}
    return rows
