"""Compute a plan in Slurm arrays, through submitit. Tasks store parts as a local run does, and return nothing."""

import math
import pickle
import re
import signal
import sys
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cloudpickle

from mcsim.engine.backends.local.backend import compute, compute_all, recheck, trial_pool
from mcsim.engine.backends.local.pilot import measured
from mcsim.engine.backends.local.pool import usable_cpus
from mcsim.engine.backends.slurm import queue, sbatch
from mcsim.engine.backends.slurm.losses import Claims, lost, time_limit_advice
from mcsim.engine.backends.slurm.options import SlurmOptions
from mcsim.engine.backends.slurm.queue import ArrayTask
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece, missing, shares
from mcsim.engine.planning.plan import Plan
from mcsim.engine.planning.witness import Witness
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.progress import Progress, duration, notice
from mcsim.engine.store.compaction import COMPACTED, OwnParts
from mcsim.engine.store.dealing import parts_of
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import LAWS, Parts, Scope
from mcsim.engine.store.ranges import Share
from mcsim.errors import InputError, counted

_WORTH_A_TASK = 2e7  # observations of null laws; fewer take less time than a task needs to start
_MOMENT = 5.0  # seconds
_DOUBT = 1800  # seconds for which tasks may all be held back for a reason that often passes
Work = Callable[[Parts, int], None]  # given the parts and a number of workers
Deal = Callable[[int], list[Share]]  # given a number of tasks


def _compute_null_laws(draws: Mapping[Job, int], share: Share, parts: Parts, workers: int) -> None:
    compute("null laws", missing(draws, parts, share), OwnParts(parts), workers)


@dataclass(frozen=True)
class _TaskCheck:
    """What a task does before its work, since a file may have changed while it was queued."""

    witness: Witness
    seconds: float

    def run(self, worklist: Worklist) -> None:
        with trial_pool(worklist) as pool:
            changes = self.witness.changed(pool.do, self.seconds / 2)
        for change in changes or recheck(worklist, seconds=self.seconds / 2):
            raise InputError(
                f"{change.words}, so this task adds nothing. Its node or a file differs from the others'. "
                "If a file was changed on purpose, give the command again, if need be with --redo."
            )


def _compute_cells(
    plan: Plan, share: Share, needs_own_process: bool, check: _TaskCheck, parts: Parts, workers: int
) -> None:
    worklist = Worklist(plan, parts, share, needs_own_process=needs_own_process)
    check.run(worklist)
    compute_all(worklist, workers)


def _scope(tag: str, needed: list[str]) -> Scope:
    """A task opens the parts that it is told of, null laws, and what it wrote itself before it was requeued."""
    names = set(needed)
    return Scope(tag, lambda name: name in names or name.startswith((f"{tag}-", LAWS, COMPACTED)))


def _run_task(work: bytes, folder: Path, cpus: int, search_path: list[str]) -> None:
    """What a node runs. The work is unpickled late, since it may need the submitter's modules."""
    # submitit would outlive scancel, and on SIGUSR2 raise an error that counts as a method's failure.
    for number in (signal.SIGTERM, signal.SIGCONT):
        signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    try:
        compute_share, tag, needed = pickle.loads(work)
        compute_share(Parts(folder, repair=True, scope=_scope(tag, needed)), min(cpus, usable_cpus()))
    except InputError as error:
        raise SystemExit(f"mcsim: {error}") from None


class _StallWatch:
    """Ends the wait for tasks that Slurm holds back for something else than their turn."""

    def __init__(self, now: float) -> None:
        self._moved, self._looks = now, 0  # when the tasks last made headway, and the looks since

    def look(self, live: list[ArrayTask], now: float) -> None:
        """Raise an InputError if one of the tasks will not start, or is unlikely to."""
        stuck = min((task for task in live if task.is_stuck), key=lambda task: task.may_start, default=None)
        if not stuck or (stuck.may_start and any(task.state == "RUNNING" for task in live)):
            self._moved, self._looks = now, 0
            return
        self._looks += 1  # a new task can show any reason until the scheduler has seen it
        if self._looks > 3 and (not stuck.may_start or now - self._moved > _DOUBT):
            raise InputError(
                f"Slurm {'may never' if stuck.may_start else 'will not'} start task {stuck.id} ({stuck.reason}). "
                f"Run `scancel {' '.join(queue.array_ids(live))}` and change `backend`, "
                "or give the same command to wait on."
            )


class Cluster:
    """Sends to Slurm what a folder lacks and no live task will bring."""

    def __init__(self, options: SlurmOptions, folder: Folder, worklist: Worklist) -> None:
        self._options, self._folder, self._worklist = options, folder, worklist
        self._plan, self._parts = worklist.plan, worklist.parts
        self._name = self._plan.record.about.experiment

    def submit(self) -> list[ArrayTask]:
        """Submit what is missing, and return the tasks that are to bring it, earlier ones included."""
        if self._worklist.is_all_stored():
            return []
        earlier = queue.updated(queue.submitted(self._folder.path))
        live = [task for task in earlier if task.is_live]
        self._parts.refresh()  # after asking, so that a task that ends in between is not sent again
        if live:
            notice(f"Already with Slurm, and not submitted again: {queue.states_in_words(live)}.")
        if advice := time_limit_advice(self._lost(earlier), self._parts):
            notice(advice)
        return self._submit_missing(live) + live

    def wait(self, tasks: list[ArrayTask]) -> None:
        """Wait until the tasks have ended. One that was lost is an error, and is not sent again unasked."""
        tasks = self._wait(tasks)
        self._parts.refresh()
        if self._worklist.pieces():
            ended = self._lost(tasks)
            usual = f"`mcsim status {self._folder}` names it, and the same command submits only that."
            endings = [task.ending() for task in ended[:3]]
            raise InputError(
                "\n  ".join(["Slurm's tasks have ended, but some work is missing.", *endings])
                + f"\n{time_limit_advice(ended, self._parts) or usual}"
            )

    def _lost(self, tasks: list[ArrayTask]) -> list[ArrayTask]:
        return lost(tasks, self._worklist.wanted(), self._parts)

    def _submit_missing(self, live: list[ArrayTask]) -> list[ArrayTask]:
        pieces = self._unclaimed(self._worklist.pieces(), live)
        if not pieces:
            return []
        count = min(self._options.tasks, queue.array_limit())
        if count < self._options.tasks:
            notice(f"The cluster allows {count} tasks in an array, so backend.tasks is lowered to that.")
        seconds, check = measured(pieces, self._worklist).seconds, self._check_for(pieces)

        # The null laws come first, so that each is made once. Should that fail, the tasks that need one make it.
        needed = self._worklist.null_pieces(pieces)
        draws = {job: piece.stop for piece in needed for job in piece.jobs}
        unclaimed = self._unclaimed(needed, live)
        worth = 1 + int(sum(piece.cost for piece in unclaimed) / _WORTH_A_TASK)
        deal = partial(shares, unclaimed)
        laws = self._submit(
            "null laws", deal, min(count, worth), lambda share: partial(_compute_null_laws, draws, share), []
        )
        earlier = [task for task in live if any(job.key in task.share for job in draws)]

        def work(share: Share) -> Work:
            plan = self._plan.only({self._plan.jobs[job].samples_key for job in share})
            return partial(_compute_cells, plan, share, self._worklist.needs_own_process, check)

        total = sum(map(seconds, pieces))
        if is_whole := bool(self._plan.record.about.mcse):  # all of a cell's methods tell when it stops
            samples_keys = {piece.jobs[0].samples_key for piece in pieces}
            pieces = missing(dict.fromkeys(self._plan.only(samples_keys).jobs.values(), self._plan.record.about.reps))
        deal = partial(shares, pieces, whole=is_whole, cost=seconds)
        tasks = self._submit("replications", deal, count, work, laws + earlier)
        if (each := total / len(tasks) / self._options.cpus) > 60 * self._options.parameters["time"]:
            notice(
                f"Each task needs {duration(each)} or more, which is over its time limit. Give the same command again "
                f"when they have ended, with backend.time={math.ceil(1.5 * each / 60)} or more backend.tasks."
            )
        return laws + tasks

    def _check_for(self, pieces: list[Piece]) -> _TaskCheck:
        """If this machine cannot compute the witness in a moment, the first task does."""
        witness = Witness.of(pieces, self._folder.path.absolute() / "checks" / f"{uuid.uuid4().hex[:12]}.json")
        with trial_pool(self._worklist) as pool:
            witness.changed(pool.do, _MOMENT)
        return _TaskCheck(witness, self._options.seconds_for_checks)

    def _unclaimed(self, pieces: list[Piece], live: list[ArrayTask]) -> list[Piece]:
        if not live:
            return pieces
        wanted = {job: piece.stop for piece in pieces for job in piece.jobs}
        return missing(wanted, Claims(self._parts, [task.share for task in live]))

    def _submit(
        self, what: str, deal: Deal, count: int, work: Callable[[Share], Work], after: list[ArrayTask]
    ) -> list[ArrayTask]:
        """An array of at most `count` tasks, or of as many as the cluster takes."""
        if not (dealt := [share for share in deal(count) if share]):
            return []
        name = re.sub(r"[^A-Za-z0-9]+", "_", self._name).strip("_")[:40]
        folder = self._folder.path / "slurm" / f"mcsim-{name}-{uuid.uuid4().hex[:6]}"
        search_path = [str(Path(entry).absolute()) for entry in sys.path]
        run = partial(_run_task, folder=self._parts.folder, cpus=self._options.cpus, search_path=search_path)
        tag, needed = f"t{uuid.uuid4().hex[:8]}", parts_of(dealt, self._parts)
        works = [cloudpickle.dumps((work(own), f"{tag}-{index}", needed[index])) for index, own in enumerate(dealt)]
        try:
            ids = sbatch.submit(self._options, folder, run, works, queue.array_ids(after))
        except sbatch.TooManyTasks:
            if len(dealt) == 1:
                raise
            notice(f"The cluster takes fewer than {len(dealt)} more jobs of yours, so half as many are tried.")
            return self._submit(what, deal, len(dealt) // 2, work, after)
        tasks = [ArrayTask(key, folder, share) for key, share in zip(ids, dealt, strict=True)]
        queue.keep(tasks)
        jobs = ", ".join(queue.array_ids(tasks))
        notice(f"Submitted {counted(len(tasks), 'task')} for the {what} as job {jobs}. Logs: {folder}")
        return tasks

    def _wait(self, tasks: list[ArrayTask]) -> list[ArrayTask]:
        """The tasks, once none is live."""
        progress, began, outcome = Progress(self._name), time.monotonic(), "stopped waiting"
        answered, watch = began, _StallWatch(began)
        try:
            while True:
                try:
                    tasks, answered = queue.updated(tasks), time.monotonic()
                except InputError:
                    if time.monotonic() - answered > sbatch.PATIENCE:
                        raise
                else:
                    if not (live := [task for task in tasks if task.is_live]):
                        outcome = "the tasks ended"
                        return tasks
                    watch.look(live, answered)
                    progress.say(f"{len(tasks) - len(live)} of {len(tasks)} tasks ended; {queue.states_in_words(live)}")
                time.sleep(min(0.5 + (time.monotonic() - began) / 10, 30))
        except KeyboardInterrupt:
            notice(f"\nThe tasks go on. `scancel {' '.join(queue.array_ids(tasks))}` stops them.")
            raise
        finally:
            progress.close(outcome)
