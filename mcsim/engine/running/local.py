"""Compute a plan, or a share of it, on this machine."""

import gc
import os
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

import cloudpickle
import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.progress import Progress, notice
from mcsim.engine.running.jobs import Job, NullJob, numerics
from mcsim.engine.running.pieces import Piece, missing
from mcsim.engine.running.plan import Plan
from mcsim.engine.running.preflight import Preflight
from mcsim.engine.running.schedule import Schedule
from mcsim.engine.running.worker import Done, check_numerics, start_worker, work
from mcsim.engine.store.parts import DamagedPart, Parts, Share
from mcsim.engine.store.precision import Targets
from mcsim.errors import InputError
from mcsim.sampling.null_law import Simulation

WORTH_WORKERS = 3.0  # seconds of work; starting workers costs about as much
_pools: set[int] = set()  # the size of the pool that joblib keeps from an earlier run in this process


def usable_cpus() -> int:
    """The CPUs that this process may use, which under Slurm or in a container is not all that there are."""
    import joblib

    return int(joblib.cpu_count())


def compute(
    title: str,
    pieces: list[Piece],
    parts: Parts,
    workers: int,
    needs: Mapping[str, Mapping[str, Floats]] | None = None,
) -> None:
    """Compute and store pieces, given the null laws that each job `needs`.

    The first tasks are done here. That compiles the kernels once for all workers, and a short run needs none.
    """
    schedule, progress, began = Schedule(pieces, workers), Progress(title), time.monotonic()

    def tasks() -> Iterator[tuple[Any, ...]]:
        while task := schedule.next_task():
            laws = {
                key: law
                for piece in task[1]
                for job in piece.jobs
                for key, law in (needs or {}).get(job.key, {}).items()
            }
            yield *task, laws, parts.folder

    def finish(done: Done) -> None:
        parts.add(done.part)
        schedule.finish(done.number, done.seconds)
        if done.number > 1:  # the first task's time is mostly compilation
            progress.show(schedule.share_done(), schedule.seconds_left())

    def is_worth_workers() -> bool:
        # The first estimates include start-up costs, so a new pool waits for better ones.
        is_settled = workers in _pools or 4 * (time.monotonic() - began) > WORTH_WORKERS
        return is_settled and workers * schedule.seconds_left() > WORTH_WORKERS

    outcome = "stopped"
    try:
        for arguments in tasks():
            finish(work(*arguments))
            if workers > 1 and is_worth_workers():
                try:
                    cloudpickle.dumps({(job.stream.draw, job.target) for piece in pieces for job in piece.jobs})
                except InputError as error:
                    notice(f"One process does all the work, since {error}")
                    workers = 1
                else:
                    _spread(tasks(), workers, finish)
                    break
        outcome = "done"
    finally:
        progress.close(outcome)


def _work_elsewhere(version: str, *arguments: Any) -> Done:
    check_numerics(version)
    done = work(*arguments)
    _spare_loaded_code()
    return done


@cache
def _spare_loaded_code() -> None:
    """joblib collects a worker's garbage between tasks. Going through Numba's objects took a tenth of the time."""
    gc.collect()
    gc.freeze()


def _spread(tasks: Iterator[tuple[Any, ...]], workers: int, finish: Callable[[Done], None]) -> None:
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed, parallel_config

    _pools.clear()
    _pools.add(workers)
    pool = {"inner_max_num_threads": 1, "initializer": start_worker, "initargs": (os.getpid(),)}
    with parallel_config("loky", **pool), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".*tasks .* (cancelled|not used)")  # after an error or Ctrl-C
        parallel = Parallel(
            workers, return_as="generator_unordered", batch_size=1, pre_dispatch=workers + 1, max_nbytes=None
        )
        results = parallel(delayed(_work_elsewhere)(numerics(), *arguments) for arguments in tasks)
        try:
            for done in results:
                finish(done)
        except BrokenProcessPool:
            raise InputError(
                "a worker was killed, for lack of memory or by a crash in compiled code. What is finished is kept: "
                "run the command again, with fewer n_jobs."
            ) from None
        finally:
            results.close()


class Worklist:
    """What a share of a plan still lacks in a folder of parts."""

    def __init__(self, plan: Plan, parts: Parts, share: Share | None = None) -> None:
        self._plan, self._parts, self._share = plan, parts, share
        self._preflight, self.targets = Preflight(), Targets(plan.record)

    def pieces(self) -> list[Piece]:
        """The missing pieces. Their jobs have been tried, so a bad option has raised."""
        jobs = self._plan.jobs
        wanted = {jobs[key]: reps for key, reps in self.targets.of_jobs(self._parts).items()}
        pieces = missing(wanted, self._parts, self._share)
        untried = {job.key for piece in pieces for job in piece.jobs} - self._preflight.laws.keys()
        self._preflight.check((row for row in self._plan.record.rows if row.job in untried), jobs)
        return pieces

    def _simulations(self, pieces: list[Piece]) -> dict[str, Simulation]:
        return {s.key: s for piece in pieces for job in piece.jobs for s in self._preflight.laws[job.key]}

    def null_pieces(self, pieces: list[Piece]) -> list[Piece]:
        """What is missing of the null laws that these pieces need."""
        jobs, draws = dict[str, Job](), dict[Job, int]()
        for simulation in self._simulations(pieces).values():
            job = NullJob.simulating(simulation)
            known = jobs.setdefault(job.key, job)
            draws[known] = max(draws.get(known, 0), simulation.draws)
        return missing(draws, self._parts)

    def _ordered(self, simulation: Simulation) -> Floats:
        segments = self._parts.read(NullJob.simulating(simulation).key, simulation.draws)
        return np.sort(np.concatenate([segment.values["statistic"] for segment in segments]))

    def complete(self, workers: int) -> None:
        """Compute what is missing, round after round if the cells stop at a precision."""
        name = self._plan.record.about["experiment"]
        while pieces := self.pieces():
            compute(f"{name}, null laws", self.null_pieces(pieces), self._parts, workers)
            try:
                laws = {key: self._ordered(simulation) for key, simulation in self._simulations(pieces).items()}
            except DamagedPart:
                continue
            asked = {job.key: self._preflight.laws[job.key] for piece in pieces for job in piece.jobs}
            needs = {
                job: {s.key: laws[s.key] for s in simulations} for job, simulations in asked.items() if simulations
            }
            compute(name, pieces, self._parts, workers, needs)
