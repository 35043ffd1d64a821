"""Hand pieces to workers until all are stored, whatever a user's method does."""

import os
import time
from collections import Counter, deque
from collections.abc import Mapping
from typing import Protocol

from mcsim.engine.backends.local.pool import Pool, idle_workers, why_not_sendable
from mcsim.engine.backends.local.schedule import Schedule
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Interruption, Laws, Task, TaskResult, laws_for, tag_for
from mcsim.engine.progress import Progress, duration
from mcsim.engine.store.compaction import Merge, OwnParts
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.parts import write_part
from mcsim.engine.store.segments import Segment
from mcsim.errors import InputError

_MOST_NOTICES = 5  # of one method's crashes


class Workers(Protocol):
    """What does the tasks: a `Pool` on this machine, or a cluster. Each task that ends has been stored."""

    size: int

    @property
    def is_busy(self) -> bool: ...

    def has_room(self) -> bool: ...

    def begin(self, task: Task) -> None: ...

    def ended(self) -> list[tuple[Task, TaskResult | Interruption]]: ...


class Dispatch:
    """Computes and stores pieces, and has the run's parts merged as they grow in number.

    With a pool of no workers, the first tasks are done here. That compiles the kernels once for all workers,
    and a short run needs none. The pool grows to `workers` for `worth` seconds of work.
    """

    def __init__(self, title: str, pieces: list[Piece], own: OwnParts, workers: int = 1, worth: float = 0) -> None:
        self._pieces, self._own, self._parts, self._workers, self._worth = pieces, own, own.parts, workers, worth
        self._schedule, self._progress, self._began = Schedule(pieces, workers), Progress(title), time.monotonic()
        self._finished, self._crashes = 0, Counter[str]()
        self._resource_failures: list[str] = []
        self._due = deque[Merge]()
        self._merging: dict[int, Merge] = {}  # by the id of its task

    def run(self, pool: Workers, laws: Mapping[str, Laws]) -> None:
        outcome = "stopped"
        try:
            while self._schedule or self._due or pool.is_busy:
                self._step(pool, laws)
            if self._resource_failures:
                raise InputError(
                    f"{self._resource_failures[0]}. That is taken for a failure of the machine, so the work is "
                    "missing, not failed; all else is kept. Allow more memory or disk, or fewer n_jobs, and run the "
                    "command again."
                )
            outcome = "done"
        finally:
            self._progress.close(outcome)

    def _next_task(self, laws: Mapping[str, Laws]) -> Task:
        if self._due:
            task = Task([], {}, call=self._due[0].attempt)
            self._merging[id(task)] = self._due.popleft()
            return task
        pieces, seconds = self._schedule.next_task()
        return Task(pieces, laws_for(pieces, laws), self._parts.folder, seconds, tag=tag_for(pieces, self._parts))

    def _step(self, pool: Workers, laws: Mapping[str, Laws]) -> None:
        self._schedule.workers = max(self._workers, pool.size)
        if isinstance(pool, Pool) and not pool.size:
            task = self._next_task(laws)
            self._finish(task, pool.do(task))
        else:
            while (self._schedule or self._due) and pool.has_room():
                pool.begin(self._next_task(laws))
            for task, outcome in pool.ended():
                self._finish(task, outcome)
        self._show_progress(pool)
        self._grow(pool)

    def _show_progress(self, pool: Workers) -> None:
        if self._finished > 1:  # the first task's time is mostly compilation
            self._progress.show(self._schedule.share_done(), self._schedule.seconds_left())
        elif pool.size:
            self._progress.say(f"in the first replications after {duration(time.monotonic() - self._began)}")

    def _grow(self, pool: Workers) -> None:
        """Give the pool all its workers, once enough work is left for them."""
        if self._workers > max(pool.size, 1) and self._schedule and self._is_worth_workers(pool):
            if reason := why_not_sendable(job for piece in self._pieces for job in piece.jobs):
                self._progress.tell(f"One process does all the work, since {reason}")
                self._workers = 1
            else:
                pool.size = min(self._workers, sum(piece.reps for piece in self._pieces))

    def _is_worth_workers(self, pool: Workers) -> bool:
        elapsed = time.monotonic() - self._began
        if pool.size and not self._finished:  # the first replication may take an hour
            return elapsed > 2 * self._worth
        # The first estimates include start-up costs, so new workers wait for better ones.
        is_warm = len(idle_workers(os.getpid())) + pool.size >= self._workers
        is_settled = is_warm or 4 * elapsed > self._worth
        return is_settled and self._workers * self._schedule.seconds_left() > self._worth

    def _finish(self, task: Task, outcome: TaskResult | Interruption | None) -> None:
        if isinstance(outcome, Interruption):
            self._interrupted(task, outcome)
        elif outcome and task.call:
            self._own.merged(self._merging.pop(id(task)), outcome.returned)
        elif outcome and outcome.part:
            self._own.add(outcome.part)
            self._schedule.finish(task.pieces, outcome.timings)
            self._finished += 1
        self._due.extend(iter(self._own.due, None))

    def _interrupted(self, task: Task, interruption: Interruption) -> None:
        job = next(job for piece in task.pieces for job in piece.jobs if job.key == interruption.job)
        others = f" or one of the next {interruption.reps - 1}" if interruption.reps > 1 else ""
        news = f"{job.label}, in replication {interruption.replication}{others}: {interruption.why}"
        self._schedule.resume(task.pieces, interruption)
        if interruption.is_failure:
            ended = range(interruption.replication, interruption.replication + interruption.reps)
            failed = Segment(job.key, ended.start, ended.stop, {}, dict.fromkeys(ended, interruption.why))
            about = {"timeout": job.timeout} if interruption.kind is FailureKind.TIMEOUT else {}
            self._own.add(write_part(self._parts.folder, [failed], task.tag, **about))
        else:
            self._resource_failures.append(news)
        self._crashes[job.family] += 1
        if self._crashes[job.family] <= _MOST_NOTICES:
            self._progress.tell(
                f"{news}. {'It counts as failed.' if interruption.is_failure else 'The other work goes on.'}"
            )
