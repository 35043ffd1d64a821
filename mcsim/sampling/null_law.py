"""The null law of any statistic, by simulation."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.errors import InputError
from mcsim.sampling.streams import Stream

_MOST_KEPT = 20_000_000  # draws that a process remembers
_kept: dict[str, Floats] = {}


@dataclass(frozen=True)
class Simulation:
    """The values of `statistic(batch, **options)` on the first `draws` samples of a stream."""

    statistic: Callable[..., Floats]
    options: Mapping[str, Any]
    stream: Stream
    draws: int

    @property
    def name(self) -> str:
        return f"{self.statistic.__module__}.{self.statistic.__qualname__}"

    @cached_property
    def key(self) -> str:
        return digest(self.name, dict(self.options), self.stream.key, self.draws)

    def ordered(self) -> Floats:
        """The values in ascending order, with any NaN last. They are simulated once in a process."""
        supply = _supplier.get()
        if supply and (supplied := supply(self)) is not None:
            return supplied
        if self.key not in _kept:
            while sum(map(len, _kept.values())) > _MOST_KEPT:
                del _kept[next(iter(_kept))]
            blocks = self.stream.blocks(0, self.draws)
            values = [self.statistic(batch, **self.options)[wanted] for batch, wanted in blocks]
            _kept[self.key] = np.sort(np.concatenate(values))
        return _kept[self.key]


Supplier = Callable[[Simulation], Floats | None]
_supplier: ContextVar[Supplier | None] = ContextVar("supplier", default=None)


@contextmanager
def supplied_by(supplier: Supplier) -> Iterator[None]:
    """Ask `supplier` for the ordered values first. This is how a run simulates each law once for all workers."""
    token = _supplier.set(supplier)
    try:
        yield
    finally:
        _supplier.reset(token)


@lru_cache(maxsize=64)
def most_exceedances(draws: int, alpha: float, key: str = "draws") -> int:
    """The largest count c whose p-value (1 + c) / (draws + 1) rejects at alpha."""
    count = int(np.count_nonzero(np.arange(1, draws + 1) / (draws + 1) <= alpha)) - 1
    if count < 0:
        raise InputError(
            f"{key}={draws} can never reject at alpha={alpha}, since the least p-value is 1/{draws + 1}. "
            f"Raise {key} to {int(np.ceil(1 / alpha - 1e-9)) - 1} or more."
        )
    return count


def upper_tail(
    statistic: Floats, order_statistic: Callable[[Any], Floats], draws: int, alpha: float
) -> tuple[Floats, Floats]:
    """The p-value (1 + the draws that are at least the statistic) / (draws + 1), and the critical value.

    `order_statistic(k)` is the k-th least draw of each replication's law. The p-value is at most alpha exactly
    when the statistic exceeds the critical value.
    """
    low, high = np.zeros(statistic.size, np.int64), np.full(statistic.size, draws)
    for _ in range(draws.bit_length()):  # bisect for the number of draws below the statistic
        middle = np.minimum((low + high) // 2, draws - 1)
        below = order_statistic(middle) < statistic
        low, high = np.where(below, middle + 1, low), np.where(below, high, middle)
    critical_value = order_statistic(np.full(statistic.size, draws - 1 - most_exceedances(draws, alpha)))
    return (1 + draws - low) / (draws + 1), critical_value
