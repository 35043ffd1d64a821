"""Compute a plan in Slurm arrays, through submitit. Tasks store parts as a local run does, and return nothing."""

import io
import os
import pickle
import re
import shutil
import signal
import sys
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from mcsim.engine.progress import Progress, notice
from mcsim.engine.running.jobs import Job, numerics
from mcsim.engine.running.local import Worklist, compute, usable_cpus
from mcsim.engine.running.pieces import Piece, missing, shares
from mcsim.engine.running.plan import Plan
from mcsim.engine.running.slurm import queue
from mcsim.engine.running.slurm.queue import Task
from mcsim.engine.running.slurm.request import Request
from mcsim.engine.running.status import lost
from mcsim.engine.running.worker import check_numerics
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import Parts, Share, Unclaimed
from mcsim.errors import InputError

_PATIENCE = 600  # seconds for which a controller that does not answer is asked again
_WORTH_A_TASK = 2e7  # observations of null laws; fewer take less time than a task needs to start
Work = Callable[[Parts, int], None]  # given the parts and a number of workers


def _null_laws(draws: Mapping[Job, int], share: Share, parts: Parts, workers: int) -> None:
    compute("null laws", missing(draws, parts, share), parts, workers)


def _cells(plan: Plan, share: Share, parts: Parts, workers: int) -> None:
    Worklist(plan, parts, share).complete(workers)


def _run_task(work: bytes, folder: Path, cpus: int, version: str, search_path: list[str]) -> None:
    """What a node runs. The work is unpickled late, since it may need the submitter's modules."""
    # submitit would outlive scancel, and on SIGUSR2 raise an error that counts as a method's failure.
    for number in (signal.SIGTERM, signal.SIGCONT):
        signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    try:
        check_numerics(version)
        pickle.loads(work)(Parts(folder, repair=True), min(cpus, usable_cpus()))
    except InputError as error:
        raise SystemExit(f"mcsim: {error}") from None


def _executor(folder: Path, parameters: dict[str, Any]) -> Any:
    from submitit.slurm.slurm import SlurmExecutor

    executor = SlurmExecutor(folder)
    executor.update_parameters(**parameters)
    return executor


def check_cluster(folder: Folder) -> None:
    if not (shutil.which("sbatch") and shutil.which("srun")):
        raise InputError("backend=slurm needs sbatch and srun. Run it on a login node, or use backend=local.")
    if found := re.search(r"%[jtAa]|[\\\n\r]", str(folder.path.absolute())):
        raise InputError(f"Slurm cannot keep logs in a path that holds {found[0]!r}. Choose another `out`.")


class Cluster:
    """Sends to Slurm what a folder lacks and no live task will bring."""

    def __init__(self, request: Request, plan: Plan, folder: Folder, parts: Parts, worklist: Worklist) -> None:
        self._request, self._plan, self._folder, self._parts, self._worklist = request, plan, folder, parts, worklist
        self._name = plan.record.about["experiment"]

    def complete(self) -> None:
        """Submit, and if the request says so wait. A task that was lost is an error, and is not sent again unasked."""
        if not self._worklist.pieces():
            return
        live = [task for task in queue.updated(queue.submitted(self._folder.path)) if task.is_live]
        self._parts.refresh()  # after asking, so that a task that ends in between is not sent again
        if live:
            notice(f"Already with Slurm, and not submitted again: {queue.census(live)}.")
        tasks = self._submit_missing(live) + live
        if not self._request.wait:
            return
        tasks = self._wait(tasks)
        self._parts.refresh()
        if self._worklist.pieces():
            endings = [task.ending() for task in lost(tasks, self._worklist.targets.of_jobs(self._parts), self._parts)]
            raise InputError(
                "\n  ".join(["Slurm's tasks have ended, but some work is missing.", *endings[:3]])
                + f"\n`mcsim status {self._folder}` names it, and the same command submits only that."
            )

    def _submit_missing(self, live: list[Task]) -> list[Task]:
        pieces = self._unclaimed(self._worklist.pieces(), live)
        if not pieces:
            return []
        count = min(self._request.tasks, queue.array_limit())
        if count < self._request.tasks:
            notice(f"The cluster allows {count} tasks in an array, so backend.tasks is lowered to that.")

        # The null laws come first, so that each is made once. Should that fail, the tasks that need one make it.
        needed = self._worklist.null_pieces(pieces)
        draws = {job: piece.stop for piece in needed for job in piece.jobs}
        unclaimed = self._unclaimed(needed, live)
        worth = 1 + int(sum(piece.cost for piece in unclaimed) / _WORTH_A_TASK)
        dealt = [share for share in shares(unclaimed, min(count, worth)) if share]
        works: list[Work] = [partial(_null_laws, draws, share) for share in dealt]
        laws = self._submit("null laws", works, dealt, []) if dealt else []
        earlier = [task for task in live if any(job.key in task.share for job in draws)]

        if is_whole := bool(self._plan.record.about["mcse"]):  # all of a cell's methods tell when it stops
            sources = {piece.jobs[0].source for piece in pieces}
            pieces = missing(dict.fromkeys(self._plan.only(sources).jobs.values(), self._plan.record.about["reps"]))
        dealt = [share for share in shares(pieces, count, whole=is_whole) if share]
        plans = [self._plan.only({self._plan.jobs[job].source for job in share}) for share in dealt]
        works = [partial(_cells, plan, share) for plan, share in zip(plans, dealt, strict=True)]
        return laws + self._submit("replications", works, dealt, laws + earlier)

    def _unclaimed(self, pieces: list[Piece], live: list[Task]) -> list[Piece]:
        wanted = {job: piece.stop for piece in pieces for job in piece.jobs}
        return missing(wanted, Unclaimed(self._parts, [task.share for task in live]))

    def _submit(self, what: str, works: Sequence[Work], dealt: list[Share], after: list[Task]) -> list[Task]:
        from submitit.core.utils import FailedJobError, FailedSubmissionError
        from submitit.helpers import clean_env

        name = re.sub(r"[^A-Za-z0-9]+", "_", self._name).strip("_")[:40]
        folder = self._folder.path / "slurm" / f"mcsim-{name}-{uuid.uuid4().hex[:6]}"
        log = str(folder.absolute()).replace("%", "%%") + ("/%A_%a" if len(works) > 1 else "/%j") + "_0_log.out"
        flags = self._request.flags | {"output": log}
        if after:  # however they end, so that nothing waits for ever
            conditions = [f"afterany:{':'.join(queue.array_ids(after))}", flags.get("dependency")]
            flags["dependency"] = ",".join(str(condition) for condition in conditions if condition)
        parameters = {"job_name": folder.name, "array_parallelism": len(works), "additional_parameters": flags}
        run = partial(
            _run_task,
            folder=self._parts.folder,
            cpus=self._request.cpus,
            version=numerics(),
            search_path=[str(Path(entry).absolute()) for entry in sys.path],
        )
        # A job that submits must not pass on its own allocation, but the user's settings for sbatch hold.
        kept = {key: value for key, value in os.environ.items() if key.startswith(("SLURM_CONF", "SBATCH_"))}
        try:
            with clean_env(), redirect_stderr(io.StringIO()):
                os.environ.update(kept)
                executor = _executor(folder, self._request.parameters | parameters)
                jobs = executor.map_array(run, [cloudpickle.dumps(work) for work in works])
        except (FailedJobError, FailedSubmissionError) as error:
            shutil.rmtree(folder, ignore_errors=True)
            raise InputError(f"Slurm refused the tasks: {' '.join(str(error).split())}. Change `backend`.") from None
        tasks = [Task(job.job_id, folder, share) for job, share in zip(jobs, dealt, strict=True)]
        queue.keep(tasks)
        count = f"{len(tasks)} task{'s' * (len(tasks) > 1)}"
        notice(f"Submitted {count} for the {what} as job {', '.join(queue.array_ids(tasks))}. Logs: {folder}")
        return tasks

    def _wait(self, tasks: list[Task]) -> list[Task]:
        """The tasks, once none is live."""
        progress, began, outcome = Progress(self._name), time.monotonic(), "stopped waiting"
        answered = began
        try:
            while True:
                try:
                    tasks, answered = queue.updated(tasks), time.monotonic()
                except InputError:
                    if time.monotonic() - answered > _PATIENCE:
                        raise
                else:
                    if not (live := [task for task in tasks if task.is_live]):
                        outcome = "the tasks ended"
                        return tasks
                    if stuck := next((task for task in live if task.is_stuck), None):
                        raise InputError(
                            f"Slurm will not start task {stuck.id} ({stuck.reason}). Run "
                            f"`scancel {' '.join(queue.array_ids(live))}`, and ask for less in `backend`."
                        )
                    progress.say(f"{len(tasks) - len(live)} of {len(tasks)} tasks ended; {queue.census(live)}")
                time.sleep(min(0.5 + (time.monotonic() - began) / 10, 30))
        except KeyboardInterrupt:
            notice(f"\nThe tasks go on. `scancel {' '.join(queue.array_ids(tasks))}` stops them.")
            raise
        finally:
            progress.close(outcome)
