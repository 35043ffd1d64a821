"""Compute a task's pieces, or as much of them as its time allows, and store that as one part."""

import ctypes
import sys
import time
from collections.abc import Iterator
from contextlib import redirect_stdout

from mcsim.engine.planning.answers import Answer, joined
from mcsim.engine.planning.jobs import Job, answers_of
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Interruption, Task, TaskResult, Timing
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.parts import write_part
from mcsim.engine.store.segments import Segment
from mcsim.errors import is_resource_error
from mcsim.kernels.blas import all_on_one_thread
from mcsim.sampling.batch import Batch
from mcsim.sampling.global_generators import Seeder
from mcsim.sampling.null_law import supplied_by
from mcsim.sampling.streams import block_size

_STRIDE = 0.2  # seconds


class Heartbeat(ctypes.Structure):
    """Where a user's method is at work, if `job` is not empty. A worker's parent can read it, also after a crash."""

    _fields_ = (
        ("job", ctypes.c_char * 32),
        ("replication", ctypes.c_int64),
        ("reps", ctypes.c_int64),
        ("beat", ctypes.c_int64),  # it changes whenever the clock of `timeout` starts again
        ("compiling", ctypes.c_int64),
    )


class ResourceFailure(Exception):
    """The machine lacked memory or disk for a user's method. The argument is the Interruption."""


def _segment(job: Job, start: int, stop: int, answer: Answer) -> Segment:
    failures = {start + row: message for row, message in answer.failures.items()}
    warnings = {message: start + rows for message, rows in answer.warnings.items()}
    return Segment(job.key, start, stop, answer.values, failures, warnings)


def _takes_several(job: Job) -> bool:
    """Whether a method of one sample may get several at once. An interpreter has only one clock for them all."""
    return not job.calibration and not (job.target.has_interpreter and job.timeout)


class _Strides:
    """Cuts replications into ranges of as many as take about `_STRIDE`."""

    def __init__(self) -> None:
        self._length = 1

    def over(self, start: int, stop: int) -> Iterator[range]:
        while start < stop:
            began, stride = time.perf_counter(), range(start, min(start + self._length, stop))
            yield stride
            fitting = int(len(stride) * _STRIDE / (time.perf_counter() - began))
            start, self._length = stride.stop, max(1, min(fitting, 8 * self._length))


class Worker:
    """Does one task after another, for one run."""

    def __init__(self, heartbeat: Heartbeat | None = None) -> None:
        self._heartbeat, self._seeder = heartbeat or Heartbeat(), Seeder()
        self._begun: dict[
            tuple[str, int], tuple[Batch, float]
        ] = {}  # the last block that was cut, by its samples and start

    def do(self, task: Task) -> TaskResult | Interruption:
        if task.call:
            return TaskResult([], None, [], task.call())
        families = {job.family: job for piece in task.pieces for job in piece.jobs}.values()
        for job in families:
            job.check_code()
        segments, timings, deadline = [], [], time.perf_counter() + task.seconds
        with (
            all_on_one_thread(),
            supplied_by(lambda simulation: task.laws.get(simulation.key)),
            redirect_stdout(sys.stderr),
            self._seeder.in_charge(),
        ):
            for piece in task.pieces:
                try:
                    computed, timing = self._compute(piece, deadline)
                except ResourceFailure as failure:
                    return failure.args[0]
                segments += computed
                timings.append(timing)
                if time.perf_counter() > deadline:
                    break
        for job in families:  # a file may have changed meanwhile
            job.check_code()
        return (
            TaskResult(timings, write_part(task.folder, segments, task.tag), [])
            if task.folder
            else TaskResult(timings, None, segments)
        )

    def _blocks(self, piece: Piece) -> Iterator[tuple[int, Batch, float]]:
        """Yield (first replication, batch, seconds to draw) for each block."""
        job, size = piece.jobs[0], block_size(piece.T)
        for first in range(piece.start // size * size, piece.stop, size):
            began = time.perf_counter()
            if (job.samples_key, first) not in self._begun:
                self._begun.clear()
                batch, _ = next(job.stream.blocks(first, first + 1))
                self._begun[job.samples_key, first] = batch, time.perf_counter() - began
            yield first, *self._begun[job.samples_key, first]

    def _compute(self, piece: Piece, deadline: float) -> tuple[list[Segment], Timing]:
        """Compute a piece until the deadline. All jobs see a block while it is in the cache, and share their fits."""
        answers: dict[Job, list[tuple[int, Answer]]] = {job: [] for job in piece.jobs}
        by_sample, batched, calibrated, whole = (
            [job for job in piece.jobs if (job.has_users_method, job.is_divisible) == kind]
            for kind in ((True, True), (True, False), (False, True), (False, False))
        )
        stop, on_blocks, on_rows = piece.start, 0.0, 0.0
        strides = _Strides()

        def answer(jobs: list[Job], batch: Batch, wanted: slice) -> None:
            for job, answered in zip(jobs, answers_of(jobs, batch, wanted), strict=True):
                answers[job].append((wanted.stop - wanted.start, answered))

        for first, batch, drawing in self._blocks(piece):
            arrived = time.perf_counter()
            for job in calibrated:
                job.begin_calibration(batch)
            began, start, stop = time.perf_counter(), stop, min(first + batch.reps, piece.stop)
            for stride in strides.over(start, stop) if by_sample else ():
                for job in by_sample:
                    answers[job] += self._watch_each(job, batch, first, stride)
                if time.perf_counter() > max(deadline, began + drawing):
                    stop = stride.stop
                    break
            answer(calibrated, batch, slice(start - first, stop - first))
            between = time.perf_counter()
            for job in batched:
                answers[job].append((stop - start, self._watch(job, batch, first, start, stop - start)))
            answer(whole, batch, slice(start - first, stop - first))
            batch.forget()
            on_rows += between - began
            on_blocks += drawing + began - arrived + time.perf_counter() - between
            if time.perf_counter() > deadline:
                break
        segments = [_segment(job, piece.start, stop, joined(answered)) for job, answered in answers.items()]
        return segments, Timing(stop, on_blocks, on_rows)

    def _watch_each(self, job: Job, batch: Batch, first: int, stride: range) -> list[tuple[int, Answer]]:
        """The answers of a method of one sample, each with its number of replications."""
        if _takes_several(job):
            try:
                return [(len(stride), self._watch(job, batch, first, stride.start, len(stride)))]
            except ResourceFailure:
                if self._heartbeat.reps == 1:  # or else one by one, to find the replication that lacks memory
                    raise
        return [(1, self._watch(job, batch, first, replication, 1)) for replication in stride]

    def _watch(self, job: Job, batch: Batch, first: int, replication: int, reps: int) -> Answer:
        """Compute `reps` replications of a user's method under the heartbeat. Their block begins at `first`."""
        heartbeat, row = self._heartbeat, replication - first

        def begin(row: int, reps: int = 1) -> None:
            heartbeat.beat, heartbeat.replication, heartbeat.reps = heartbeat.beat + 1, first + row, reps

        begin(row, reps)
        heartbeat.job = job.key.encode()
        try:
            return job.seeded_answer(batch, slice(row, row + reps), self._seeder, begin)
        except Exception as error:
            if not is_resource_error(error):
                raise
            why = f"{type(error).__name__}: {error}"
            lost = Interruption(job.key, heartbeat.replication, why, FailureKind.RESOURCES, heartbeat.reps)
            raise ResourceFailure(lost) from None
        finally:
            heartbeat.job = b""
