"""Which tasks ended short of their work, and what `mcsim status` says of a folder's tasks."""

from collections.abc import Iterable
from dataclasses import dataclass

from mcsim.engine.backends.interface import Queue, QueueReport
from mcsim.engine.backends.slurm.queue import ArrayTask, array_ids, states_in_words
from mcsim.engine.progress import short_list
from mcsim.engine.store.parts import Parts
from mcsim.engine.store.ranges import Range, Share, gaps, is_unfinished


class Claims:
    """The stored parts together with the shares of some tasks. What is in neither counts as missing."""

    def __init__(self, parts: Parts, shares: Iterable[Share]) -> None:
        self._parts, self._claimed = parts, Share()
        for share in shares:
            self.add(share)

    def add(self, share: Share) -> None:
        for job, ranges in share.items():
            self._claimed.setdefault(job, []).extend((start, stop) for start, stop in ranges)

    def missing(self, job: str, start: int, stop: int) -> list[Range]:
        claimed = self._claimed.get(job, ())
        return [gap for unstored in self._parts.missing(job, start, stop) for gap in gaps(claimed, *unstored)]


def lost(tasks: list[ArrayTask], wanted: dict[str, int], parts: Parts) -> list[ArrayTask]:
    """The tasks that ended short of their work, unless one before them in the list has taken it over."""
    claims, found = Claims(parts, [task.share for task in tasks if task.is_live]), []
    for task in tasks:
        if not task.is_live and is_unfinished(task.share, wanted, claims):
            found.append(task)
            claims.add(task.share)
    return found


def time_limit_advice(tasks: list[ArrayTask], parts: Parts) -> str:
    """What to do, if the time limit ended one of these tasks before it had stored anything. Otherwise empty."""
    for task in tasks:
        ranges = [(job, start, stop) for job, each in task.share.items() for start, stop in each]
        if task.is_out_of_time and all(parts.missing(job, *ends) == [tuple(ends)] for job, *ends in ranges):
            return (
                f"Task {task.id} stored nothing within its time limit, which must hold its start and two replications. "
                "Raise backend.time at least fourfold, or give timeout=SECONDS if a method hangs."
            )
    return ""


@dataclass(frozen=True)
class SlurmQueue(Queue):
    tasks: list[ArrayTask]
    error: str = ""  # why Slurm could not be asked

    def report(self, wanted: dict[str, int], parts: Parts) -> QueueReport:
        if self.error:
            return QueueReport([f"Tasks were submitted, but mcsim {self.error}"], is_under_way=False)
        live, ended = [task for task in self.tasks if task.is_live], lost(self.tasks, wanted, parts)
        lines = [f"With Slurm, in job {', '.join(array_ids(live))}: {states_in_words(live)}."] if live else []
        lines += short_list("Slurm tasks that ended short of their work:", [task.ending() for task in ended])
        if advice := time_limit_advice(ended, parts):
            lines.append(advice)
        return QueueReport(lines, is_under_way=bool(live) and not ended)
