"""Hand pieces to workers until all are stored, whatever a user's method does."""

import os
import time
from collections import Counter
from collections.abc import Mapping, Sequence

from mcsim.arrays import Floats
from mcsim.engine.progress import Progress, duration
from mcsim.engine.running.pieces import Piece
from mcsim.engine.running.pool import TIMED_OUT, Pool, kept, obstacle
from mcsim.engine.running.schedule import Schedule
from mcsim.engine.running.worker import Done, Halt, Task
from mcsim.engine.store.parts import Parts, Segment, write_part
from mcsim.errors import InputError

Needs = Mapping[str, Mapping[str, Floats]]  # the null laws of each job
_MOST_NOTICES = 5  # of one method's crashes


def laws_of(pieces: Sequence[Piece], needs: Needs) -> dict[str, Floats]:
    return {key: law for piece in pieces for job in piece.jobs for key, law in needs.get(job.key, {}).items()}


class Dispatch:
    """Computes and stores pieces.

    Unless they must be `apart` from this process, the first tasks are done here. That compiles the kernels once for
    all workers, and a short run needs none. `worth` is the seconds of work for which more workers are started.
    """

    def __init__(self, title: str, pieces: list[Piece], parts: Parts, workers: int, worth: float) -> None:
        self._pieces, self._parts, self._workers, self._worth = pieces, parts, workers, worth
        self._schedule, self._progress, self._began = Schedule(pieces, workers), Progress(title), time.monotonic()
        self._finished, self._crashes = 0, Counter[str]()
        self._setbacks: list[str] = []

    def run(self, needs: Needs, apart: bool) -> None:
        outcome = "stopped"
        try:
            with Pool(int(apart)) as pool:
                while self._schedule or pool.is_busy:
                    self._step(pool, needs)
            if self._setbacks:
                raise InputError(
                    f"{self._setbacks[0]}. That is taken for a failure of the machine, so the work is missing, not "
                    "failed; all else is kept. Allow more memory or disk, or fewer n_jobs, and run the command again."
                )
            outcome = "done"
        finally:
            self._progress.close(outcome)

    def _step(self, pool: Pool, needs: Needs) -> None:
        def next_task() -> Task:
            pieces, seconds = self._schedule.next_task()
            return Task(pieces, laws_of(pieces, needs), self._parts.folder, seconds)

        if pool.size:
            while self._schedule and pool.has_room():
                pool.begin(next_task())
            for task, outcome in pool.ended():
                self._finish(task, outcome)
        else:
            task = next_task()
            self._finish(task, pool.do(task))
        if self._finished > 1:  # the first task's time is mostly compilation
            self._progress.show(self._schedule.share_done(), self._schedule.seconds_left())
        elif pool.size:
            self._progress.say(f"in the first replications after {duration(time.monotonic() - self._began)}")
        if self._workers > max(pool.size, 1) and self._schedule and self._is_worth_workers(pool):
            if reason := obstacle(job for piece in self._pieces for job in piece.jobs):
                self._progress.tell(f"One process does all the work, since {reason}")
                self._workers = 1
            else:
                pool.size = min(self._workers, sum(piece.reps for piece in self._pieces))

    def _is_worth_workers(self, pool: Pool) -> bool:
        elapsed = time.monotonic() - self._began
        if pool.size and not self._finished:  # the first replication may take an hour
            return elapsed > 2 * self._worth
        # The first estimates include start-up costs, so new workers wait for better ones.
        is_warm = len(kept(os.getpid())) + pool.size >= self._workers
        is_settled = is_warm or 4 * elapsed > self._worth
        return is_settled and self._workers * self._schedule.seconds_left() > self._worth

    def _finish(self, task: Task, outcome: Done | Halt | None) -> None:
        if isinstance(outcome, Halt):
            self._halted(task, outcome)
        elif outcome and outcome.part:
            self._parts.add(outcome.part)
            self._schedule.finish(task.pieces, outcome.timings)
            self._finished += 1

    def _halted(self, task: Task, halt: Halt) -> None:
        job = next(job for piece in task.pieces for job in piece.jobs if job.key == halt.job)
        others = f" or one of the next {halt.reps - 1}" if halt.reps > 1 else ""
        news = f"{job.label}, in replication {halt.replication}{others}: {halt.why}"
        self._schedule.resume(task.pieces, halt)
        if halt.is_failure:
            ended = range(halt.replication, halt.replication + halt.reps)
            failed = Segment(job.key, ended.start, ended.stop, {}, dict.fromkeys(ended, halt.why))
            about = {"timeout": job.timeout} if halt.why.startswith(TIMED_OUT) else {}
            self._parts.add(write_part(self._parts.folder, [failed], **about))
        else:
            self._setbacks.append(news)
        self._crashes[job.family] += 1
        if self._crashes[job.family] <= _MOST_NOTICES:
            self._progress.tell(f"{news}. {'It counts as failed.' if halt.is_failure else 'The other work goes on.'}")
