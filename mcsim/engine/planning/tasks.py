"""A task is some pieces that one worker computes in one go. This is what it is given, and what it answers."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.arrays import Floats
from mcsim.engine.planning.jobs import NullJob
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.parts import LAWS, Parts
from mcsim.engine.store.segments import Segment

Laws = Mapping[str, Floats]  # the ordered draws of null laws, by the keys of their simulations


class Task(NamedTuple):
    pieces: Sequence[Piece]
    laws: Laws  # a worker simulates any other law by itself
    folder: Path | None = None  # where the part is written; with none, the segments are returned
    seconds: float = math.inf  # after these it ends as soon as it can
    is_traced: bool = False  # whether a crash or a timeout prints its traceback
    tag: str = ""  # with which the name of the part begins
    call: Callable[[], Any] | None = None  # other work than pieces, such as a merge of parts


class Timing(NamedTuple):
    """How far a piece came, and the seconds that took. Cutting a block spends `on_blocks` twice, but not `on_rows`."""

    stop: int
    on_blocks: float
    on_rows: float


class TaskResult(NamedTuple):
    timings: list[Timing]  # for each piece that was begun
    part: Path | None
    segments: list[Segment]
    returned: Any = None  # by the task's `call`


class Interruption(NamedTuple):
    """A user's method ended a task, and nothing of that task was stored."""

    job: str
    replication: int
    why: str
    kind: FailureKind
    reps: int = 1  # a batched method ends that many replications at once

    @property
    def is_failure(self) -> bool:
        """Whether `why` is stored as the failure of those replications. Otherwise the machine was at fault."""
        return self.kind is not FailureKind.RESOURCES


def tag_for(pieces: Sequence[Piece], parts: Parts) -> str:
    """The tag of the part that is to hold these pieces."""
    return LAWS if isinstance(pieces[0].jobs[0], NullJob) else parts.scope.tag


def laws_for(pieces: Sequence[Piece], laws: Mapping[str, Laws]) -> Laws:
    """The null laws that these pieces need, given those of each job."""
    return {key: law for piece in pieces for job in piece.jobs for key, law in laws.get(job.key, {}).items()}
