"""Random streams that belong to (seed, process, replication), never to a worker."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.sampling.batch import Batch
from mcsim.written import canonical, spelt_out

Drawn = Floats | tuple[Floats, dict[str, Floats]]  # samples (p, reps, T), and any true values of each replication
_OF_METHODS = 2**31  # the number of the generators that users' methods get, beyond that of any addition
_FOR_NO_SAMPLES = np.random.default_rng(0)  # seeding one for each cell would slow the check of a large grid


def block_size(T: int) -> int:
    """The replications in one block: few enough to stay in the cache, and enough to hide Python's overhead.

    Changing this rule changes every simulated number.
    """
    observations = 2**16 if T <= 1024 else 2**17
    return min(256, max(1, observations >> (T - 1).bit_length()))


class Addition(NamedTuple):
    """`add(rng, samples, **options)` changes samples (p, reps, T). `fingerprint` is that of a user's code."""

    add: Callable[..., Floats]
    options: Mapping[str, Any]
    fingerprint: str = ""


@dataclass(frozen=True)
class Stream:
    """The endless sequence of samples of one process, in blocks that each have their own generator."""

    draw: Callable[..., Drawn]  # (rng, reps, T, **parameters)
    T: int
    parameters: Mapping[str, Any]
    seed: int | str
    share_shocks: tuple[str, ...] = ()  # parameters whose values do not change the random numbers
    additions: tuple[Addition, ...] = ()
    is_users: bool = False  # then its parameters are as they were written, but 1.0 and 1 have the same shocks
    seeds_as: Mapping[str, Any] | None = None  # stands for the parameters in the seed of the random numbers

    @cached_property
    def shocks(self) -> str:
        """Equal for streams that use the same random numbers."""
        seeding = self.parameters if self.seeds_as is None else self.seeds_as
        own = {name: value for name, value in seeding.items() if name not in self.share_shocks}
        return digest(self.seed, self.draw.__name__, self.T, canonical(own) if self.is_users else own)

    @cached_property
    def key(self) -> str:
        """Equal for streams that give the same samples."""
        added = [
            (add.__name__, spelt_out(options) if fingerprint else dict(options), fingerprint)
            for add, options, fingerprint in self.additions
        ]
        return digest(self.shocks, spelt_out(self.parameters) if self.is_users else dict(self.parameters), *added)

    def drawn(self, reps: int, generator: Callable[..., np.random.Generator]) -> Batch:
        """Samples from `generator()`. The k-th addition draws from `generator(k)`, so it moves no other number."""
        drawn = self.draw(generator(), reps, self.T, **self.parameters)
        samples, truth = drawn if isinstance(drawn, tuple) else (drawn, {})
        for number, (add, options, _) in enumerate(self.additions):
            samples = add(generator(number), samples, **options)
        batch = Batch(samples)
        batch.generator, batch.truth = partial(generator, _OF_METHODS), truth
        return batch

    def generator(self, *place: int) -> np.random.Generator:
        """That of a block, or with further numbers, of something else in it."""
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(int(self.shocks, 16), spawn_key=place)))

    def empty(self) -> Batch:
        """A batch of no samples: making it checks the parameters and tells the number of series."""
        return self.drawn(0, lambda *_: _FOR_NO_SAMPLES)

    def blocks(self, start: int, stop: int) -> Iterator[tuple[Batch, slice]]:
        """The blocks that hold the replications start..stop-1, each with the slice of them that it holds.

        Blocks are always whole, because the last bits of an FFT depend on a row's place in its batch.
        """
        size = block_size(self.T)
        for block in range(start // size, -(-stop // size)):
            wanted = slice(max(start - block * size, 0), min(stop - block * size, size))
            yield self.drawn(size, partial(self.generator, block)), wanted
