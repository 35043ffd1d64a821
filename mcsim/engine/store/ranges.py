"""Ranges of replications. Each is (start, stop), and leaves out `stop`."""

from collections.abc import Iterable
from typing import Protocol

Range = tuple[int, int]
Share = dict[str, list[Range]]  # the replications of each job that one shard or cluster task is to compute


class Stock(Protocol):
    """Whatever can say which replications it lacks."""

    def missing(self, job: str, start: int, stop: int) -> list[Range]: ...


def gaps(covered: Iterable[Range], start: int, stop: int) -> list[Range]:
    """The parts of start..stop-1 that none of the ranges covers, in order."""
    found = []
    for first, last in sorted(covered):
        if start < min(first, stop):
            found.append((start, min(first, stop)))
        start = max(start, last)
    return [*found, (start, stop)] if start < stop else found


def is_unfinished(share: Share, wanted: dict[str, int], stock: Stock) -> bool:
    """Whether some of a share is missing, among the first `wanted` replications of each job."""
    return any(
        stock.missing(job, start, min(stop, wanted.get(job, 0)))
        for job, ranges in share.items()
        for start, stop in ranges
    )
