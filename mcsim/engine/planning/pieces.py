"""Cut the work into pieces: what is still missing, and each shard's part of it."""

import heapq
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from mcsim.engine.planning.jobs import Job
from mcsim.engine.store.ranges import Range, Share, Stock
from mcsim.sampling.streams import block_size


class Piece(NamedTuple):
    """The replications start..stop-1 of jobs that see the same samples."""

    jobs: tuple[Job, ...]
    start: int
    stop: int

    @property
    def T(self) -> int:
        return self.jobs[0].stream.T

    @property
    def cost(self) -> float:
        """The observations that are drawn or looked at. It is the same on every machine, as shards require."""
        return self.reps * self.T * (len(self.jobs) + 1)

    @property
    def reps(self) -> int:
        return self.stop - self.start

    @property
    def n_blocks(self) -> int:
        """The number of blocks that hold some of its replications."""
        size = block_size(self.T)
        return (self.stop - 1) // size - self.start // size + 1

    def cut(self, reps: float) -> tuple["Piece", "Piece | None"]:
        """About the first `reps` replications, and the rest. A block is divided only if that makes it cheaper."""
        size = block_size(self.T)
        middle = (self.start // size + max(round(reps / size), 1)) * size
        if reps < size and any(job.is_divisible for job in self.jobs):
            middle = min(middle, self.start + max(int(reps), 1))
        if middle >= self.stop:
            return self, None
        return self._replace(stop=middle), self._replace(start=middle)


def _gaps(job: Job, reps: int, stock: Stock | None, share: Share | None) -> list[Range]:
    ranges = [(0, reps)] if share is None else share.get(job.key, [])
    ranges = [(start, min(stop, reps)) for start, stop in ranges if start < reps]
    return [gap for start, stop in ranges for gap in stock.missing(job.key, start, stop)] if stock else ranges


def missing(wanted: Mapping[Job, int], stock: Stock | None = None, share: Share | None = None) -> list[Piece]:
    """The pieces of a share that must be computed to store the wanted replications of each job."""
    by_samples: dict[str, dict[Job, list[Range]]] = {}
    for job, reps in wanted.items():
        by_samples.setdefault(job.samples_key, {})[job] = _gaps(job, reps, stock, share)
    pieces = []
    for gaps_of in by_samples.values():
        for start, stop in pairwise(sorted({end for gaps in gaps_of.values() for gap in gaps for end in gap})):
            if jobs := tuple(job for job, gaps in gaps_of.items() if any(a <= start < b for a, b in gaps)):
                pieces.append(Piece(jobs, start, stop))
    return pieces


def shares(
    pieces: Iterable[Piece], count: int, *, whole: bool = False, cost: Callable[[Piece], float] | None = None
) -> list[Share]:
    """Deal pieces into `count` shares of about equal cost. With `whole`, no piece is cut."""
    cost = cost or (lambda piece: piece.cost)
    costed = [(cost(piece), piece) for piece in pieces]
    fair = sum(own for own, _ in costed) / count
    dealt: list[Share] = [{} for _ in range(count)]
    loads = [(0.0, index) for index in range(count)]
    for own, piece in sorted(costed, key=lambda pair: -pair[0]):
        filling = piece.reps * fair / own  # the replications that would fill a share
        # Each cut inside a block draws it once more, so there are only as many as give every share some work.
        reps = max(filling / 8, min(filling / 2, block_size(piece.T)))
        rest: Piece | None = piece
        while rest:
            head, rest = (rest, None) if whole else rest.cut(reps)
            load, index = loads[0]
            heapq.heapreplace(loads, (load + cost(head), index))
            for job in head.jobs:
                dealt[index].setdefault(job.key, []).append((head.start, head.stop))
    return dealt
