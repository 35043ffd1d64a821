"""Compute a task's pieces, or as much of them as its time allows, and store that as one part."""

import ctypes
import math
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from mcsim.arrays import Floats
from mcsim.engine.running.jobs import Answer, Job, answers_of, joined
from mcsim.engine.running.pieces import Piece
from mcsim.engine.store.parts import Segment, write_part
from mcsim.errors import is_of_the_machine
from mcsim.kernels.blas import all_on_one_thread
from mcsim.sampling.batch import Batch
from mcsim.sampling.null_law import supplied_by
from mcsim.sampling.streams import block_size


class Task(NamedTuple):
    pieces: Sequence[Piece]
    laws: Mapping[str, Floats]
    folder: Path | None = None  # with none, the segments are returned
    seconds: float = math.inf  # after these it ends as soon as it can
    is_traced: bool = False  # whether a crash or a timeout prints its traceback


class Timing(NamedTuple):
    """How far a piece came. Cutting a block would spend `on_blocks` twice, but not `on_rows`."""

    stop: int
    on_blocks: float
    on_rows: float


class Done(NamedTuple):
    timings: list[Timing]  # for each piece that was begun
    part: Path | None
    segments: list[Segment]


class Halt(NamedTuple):
    """A user's method ended the task. Unless the machine was at fault, `why` is that replication's failure."""

    job: str
    replication: int
    why: str
    is_failure: bool
    reps: int = 1  # a batched method ends that many replications at once


class Mark(ctypes.Structure):
    """Where a user's method is at work, if `job` is not empty. A worker's parent can read it, also after a crash."""

    _fields_ = (
        ("job", ctypes.c_char * 32),
        ("replication", ctypes.c_int64),
        ("reps", ctypes.c_int64),
        ("beat", ctypes.c_int64),  # it changes whenever the clock of `timeout` starts again
        ("compiling", ctypes.c_int64),
    )


class _Starved(Exception):
    """Carries a Halt."""


class Worker:
    """Does one task after another, for one run."""

    def __init__(self, mark: Mark | None = None) -> None:
        self._mark = mark or Mark()
        self._begun: dict[tuple[str, int], tuple[Batch, float]] = {}  # the last block that was cut, by source and start

    def do(self, task: Task) -> Done | Halt:
        for job in {job.family: job for piece in task.pieces for job in piece.jobs}.values():
            job.check_code()
        segments, timings, deadline = [], [], time.perf_counter() + task.seconds
        with (
            all_on_one_thread(),
            supplied_by(lambda simulation: task.laws.get(simulation.key)),
            redirect_stdout(sys.stderr),
        ):
            for piece in task.pieces:
                try:
                    computed, timing = self._compute(piece, deadline)
                except _Starved as starved:
                    return starved.args[0]
                segments += computed
                timings.append(timing)
                if time.perf_counter() > deadline:
                    break
        return Done(timings, write_part(task.folder, segments), []) if task.folder else Done(timings, None, segments)

    def _blocks(self, piece: Piece) -> Iterator[tuple[int, Batch, float]]:
        """Each block, after its first replication and before the seconds that it took to draw."""
        job, size = piece.jobs[0], block_size(piece.T)
        for first in range(piece.start // size * size, piece.stop, size):
            began = time.perf_counter()
            if (job.source, first) not in self._begun:
                self._begun.clear()
                batch, _ = next(job.stream.blocks(first, first + 1))
                self._begun[job.source, first] = batch, time.perf_counter() - began
            yield first, *self._begun[job.source, first]

    def _compute(self, piece: Piece, deadline: float) -> tuple[list[Segment], Timing]:
        """All jobs see a block while it is in the cache, and share what they compute from it."""
        answers: dict[Job, list[tuple[int, Answer]]] = {job: [] for job in piece.jobs}
        by_sample, batched, calibrated, whole = (
            [job for job in piece.jobs if (job.is_watched, job.is_divisible) == kind]
            for kind in ((True, True), (True, False), (False, True), (False, False))
        )
        stop, on_blocks, on_rows = piece.start, 0.0, 0.0

        def answer(jobs: list[Job], batch: Batch, wanted: slice) -> None:
            for job, answered in zip(jobs, answers_of(jobs, batch, wanted), strict=True):
                answers[job].append((wanted.stop - wanted.start, answered))

        for first, batch, drawing in self._blocks(piece):
            began, start, stop = time.perf_counter(), stop, min(first + batch.reps, piece.stop)
            for replication in range(start, stop) if by_sample else ():
                for job in by_sample:
                    answers[job].append((1, self._watch(job, batch, first, replication, 1)))
                if time.perf_counter() > max(deadline, began + drawing):
                    stop = replication + 1
                    break
            answer(calibrated, batch, slice(start - first, stop - first))
            between = time.perf_counter()
            for job in batched:
                answers[job].append((stop - start, self._watch(job, batch, first, start, stop - start)))
            answer(whole, batch, slice(start - first, stop - first))
            batch.forget()
            on_rows += between - began
            on_blocks += drawing + time.perf_counter() - between
            if time.perf_counter() > deadline:
                break
        segments = []
        for job, answered in answers.items():
            values, failures, warnings = joined(answered)
            by_replication = {piece.start + row: message for row, message in failures.items()}
            warned = {message: piece.start + rows for message, rows in warnings.items()}
            segments.append(Segment(job.key, piece.start, stop, values, by_replication, warned))
        return segments, Timing(stop, on_blocks, on_rows)

    def _watch(self, job: Job, batch: Batch, first: int, replication: int, reps: int) -> Answer:
        """So many replications of a user's method, in the block that begins at `first`."""
        mark, row = self._mark, replication - first
        mark.beat, mark.replication, mark.reps, mark.job = mark.beat + 1, replication, reps, job.key.encode()
        try:
            return job.answer(batch, slice(row, row + reps))
        except Exception as error:
            if not is_of_the_machine(error):
                raise
            raise _Starved(Halt(job.key, replication, f"{type(error).__name__}: {error}", False, reps)) from None
        finally:
            mark.job = b""
