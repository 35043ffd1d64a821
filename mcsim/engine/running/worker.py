"""Compute a task's pieces and store them as one part."""

import os
import signal
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import ThreadpoolController

from mcsim.arrays import Floats
from mcsim.engine.running.jobs import Answer, answers_of, joined, numerics
from mcsim.engine.running.pieces import Piece
from mcsim.engine.store.parts import Segment, write_part
from mcsim.errors import InputError
from mcsim.sampling.null_law import supplied_by


class Done(NamedTuple):
    number: int
    part: Path
    seconds: list[float]  # for each piece


def start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding them takes milliseconds, so it is done again only once more modules have been imported."""
    return ThreadpoolController()


def segments_of(piece: Piece) -> list[Segment]:
    """All jobs see a block while it is in the cache, and share what they compute from it."""
    answers: list[list[tuple[int, Answer]]] = [[] for _ in piece.jobs]
    for batch, wanted in piece.jobs[0].stream.blocks(piece.start, piece.stop):
        for answer, answered in zip(answers_of(piece.jobs, batch, wanted), answers, strict=True):
            answered.append((wanted.stop - wanted.start, answer))
        batch.forget()
    segments = []
    for job, answered in zip(piece.jobs, answers, strict=True):
        values, failures = joined(answered)
        by_replication = {piece.start + row: message for row, message in failures.items()}
        segments.append(Segment(job.key, piece.start, piece.stop, values, by_replication))
    return segments


def check_numerics(version: str) -> None:
    """Refuse to store numbers under the name of other code than this process has."""
    if numerics() != version:
        raise InputError("mcsim itself was changed after the run began. Run the command again, in a new session.")


def work(number: int, pieces: Sequence[Piece], laws: Mapping[str, Floats], folder: Path) -> Done:
    segments, seconds = [], []
    with (
        _thread_pools(len(sys.modules)).limit(limits=1),
        supplied_by(lambda simulation: laws.get(simulation.key)),
        redirect_stdout(sys.stderr),
    ):
        for piece in pieces:
            began = time.perf_counter()
            segments += segments_of(piece)
            seconds.append(time.perf_counter() - began)
    return Done(number, write_part(folder, segments), seconds)
