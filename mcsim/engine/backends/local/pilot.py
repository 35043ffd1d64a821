"""Try a little of the work, to tell its time and its size beforehand. Nothing of it is stored."""

import time
from collections.abc import Hashable
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from mcsim.engine.backends.local.backend import trial_pool
from mcsim.engine.backends.local.pool import Pool
from mcsim.engine.backends.local.schedule import Speed, kind_of, sample_first
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.preflight import blank_laws
from mcsim.engine.planning.tasks import Interruption, Task, TaskResult, Timing, laws_for
from mcsim.engine.planning.worklist import Worklist
from mcsim.sampling.streams import block_size

_PATIENCE = 10.0  # seconds for one try; what takes longer is known to take at least that
_SECONDS = 10.0  # after which no more is begun
_MOMENT = 0.02  # seconds for which a quick piece is timed
_MOST_CELLS = 100  # that are tried of a user's code; of built-in code a quarter as many


class PieceCost(NamedTuple):
    speed: Speed
    nbytes: float = 0.0  # on the disk, for one replication of all the jobs of a piece
    is_least: bool = False  # whether the try was given up, so that the time is a lower bound

    @classmethod
    def of(cls, piece: Piece, result: TaskResult) -> "PieceCost":
        columns = [np.ascontiguousarray(column) for each in result.segments for column in each.values.values()]
        nbytes = sum(min(len(pa.compress(column, "snappy")), column.nbytes) for column in columns)
        return cls(Speed.of(piece, result.timings[0]), nbytes / (result.timings[0].stop - piece.start))

    @classmethod
    def mean(cls, costs: list["PieceCost"]) -> "PieceCost":
        speed = Speed(fmean(each.speed.block for each in costs), fmean(each.speed.row for each in costs))
        return cls(speed, fmean(each.nbytes for each in costs))


def _timed(task: Task, pool: Pool) -> TaskResult | Interruption | None:
    """Built-in code counts by its CPU time, since a login node is busy. A user's may wait for other programs."""
    cpu, began = time.process_time(), time.monotonic()
    outcome = pool.do(task, _PATIENCE)
    if pool.size or not isinstance(outcome, TaskResult) or any(job.has_users_code for job in task.pieces[0].jobs):
        return outcome
    elapsed, cpu = time.monotonic() - began, time.process_time() - cpu
    share = cpu / elapsed if 0 < cpu < elapsed else 1.0  # a coarse clock may not have moved
    stop, on_blocks, on_rows = outcome.timings[0]
    return outcome._replace(timings=[Timing(stop, share * on_blocks, share * on_rows)])


def _tried(piece: Piece, pool: Pool) -> PieceCost | None:
    """The cost of a piece. The first try may go on loading, so larger ones follow, each on other blocks."""
    laws = laws_for([piece], blank_laws([piece]))
    costs, reps = list[PieceCost](), 1.0
    for shift in range(0, 3 * block_size(piece.T), block_size(piece.T)):
        head = piece._replace(start=piece.start + shift, stop=piece.stop + shift).cut(reps)[0]
        outcome = _timed(Task([head], laws, seconds=_MOMENT), pool)
        if outcome is None and not costs:
            return PieceCost(Speed(0.0, _PATIENCE / piece.T), is_least=True)
        if isinstance(outcome, TaskResult):
            costs.append(PieceCost.of(head, outcome))
            seconds = outcome.timings[0].on_rows + outcome.timings[0].on_blocks
            if seconds > _MOMENT and (shift or (pool.size and outcome.timings[0].on_rows > _PATIENCE / 3)):
                break
            reps = _MOMENT / max(costs[-1].speed.row * piece.T, _MOMENT / piece.reps)
    fastest = min(costs, key=lambda cost: cost.speed.seconds(piece), default=None)
    return fastest and fastest._replace(nbytes=costs[-1].nbytes)


class Costs:
    """What pieces are likely to cost: as their own cell did when it was tried, or else as the mean of their kind."""

    def __init__(self, tried: dict[tuple[Job, ...], PieceCost], by_kind: dict[Hashable, list[PieceCost]]) -> None:
        self._tried, self._by_kind = tried, {kind: PieceCost.mean(costs) for kind, costs in by_kind.items()}
        self._slowest = max(
            self._by_kind.values(), key=lambda cost: cost.speed.row, default=PieceCost(Speed(0.0, 1e-7))
        )
        self.is_least = any(cost.is_least for cost in tried.values())

    def _of(self, piece: Piece) -> PieceCost:
        if piece.jobs not in self._tried:
            self._tried[piece.jobs] = self._by_kind.get(kind_of(piece), self._slowest)
        return self._tried[piece.jobs]

    def seconds(self, piece: Piece) -> float:
        return self._of(piece).speed.seconds(piece)

    def nbytes(self, piece: Piece) -> float:
        return self._of(piece).nbytes * piece.reps


def measured(pieces: list[Piece], worklist: Worklist) -> Costs:
    """Try one piece of each kind, and then others from all over the grid, since the cost may depend on any option."""
    first = {kind_of(piece): piece for piece in reversed(pieces)}
    sample = sample_first(pieces)[:_MOST_CELLS]
    further = [
        piece
        for index, piece in enumerate(sample)
        if index < _MOST_CELLS / 4 or any(job.has_users_code for job in piece.jobs)
    ]
    tried, by_kind, began = dict[tuple[Job, ...], PieceCost](), dict[Hashable, list[PieceCost]](), time.monotonic()
    with trial_pool(worklist) as pool:
        for piece in [*first.values(), *further]:
            has_time = time.monotonic() - began < (_SECONDS if kind_of(piece) in by_kind else 3 * _SECONDS)
            if piece.jobs not in tried and has_time and (cost := _tried(piece, pool)):
                tried[piece.jobs] = cost
                by_kind.setdefault(kind_of(piece), []).append(cost)
    return Costs(tried, by_kind)
