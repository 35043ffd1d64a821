"""Random streams that belong to (seed, process, replication), never to a worker."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.sampling.batch import Batch


def block_size(T: int) -> int:
    """The replications in one block: few enough to stay in the cache, and enough to hide Python's overhead.

    Changing this rule changes every simulated number.
    """
    observations = 2**16 if T <= 1024 else 2**17
    return min(256, max(1, observations >> (T - 1).bit_length()))


@dataclass(frozen=True)
class Stream:
    """The endless sequence of samples of one process, in blocks that each have their own generator."""

    draw: Callable[..., Floats]  # (rng, reps, T, **parameters) -> (p, reps, T)
    T: int
    parameters: Mapping[str, Any]
    seed: int | str
    share_shocks: tuple[str, ...] = ()  # parameters whose values do not change the random numbers

    @cached_property
    def shocks(self) -> str:
        """Equal for streams that use the same random numbers."""
        own = {name: value for name, value in self.parameters.items() if name not in self.share_shocks}
        return digest(self.seed, self.draw.__name__, self.T, own)

    @cached_property
    def key(self) -> str:
        """Equal for streams that give the same samples."""
        return digest(self.shocks, dict(self.parameters))

    def empty(self) -> Batch:
        """A batch of no samples: making it checks the parameters and tells the number of series."""
        return Batch(self.draw(np.random.default_rng(0), 0, self.T, **self.parameters))

    def blocks(self, start: int, stop: int) -> Iterator[tuple[Batch, slice]]:
        """The blocks that hold the replications start..stop-1, each with the slice of them that it holds.

        Blocks are always whole, because the last bits of an FFT depend on a row's place in its batch.
        """
        # Freeing one large array tells glibc to keep that much. Otherwise it hands each block's memory back to the
        # system, and faulting it in again takes a quarter of the time. The array is never touched.
        np.empty(30 << 20, np.uint8)
        size, entropy = block_size(self.T), int(self.shocks, 16)
        for block in range(start // size, -(-stop // size)):
            rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(block,))))
            wanted = slice(max(start - block * size, 0), min(stop - block * size, size))
            yield Batch(self.draw(rng, size, self.T, **self.parameters)), wanted
