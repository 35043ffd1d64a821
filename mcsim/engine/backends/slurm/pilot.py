"""Time a little of the work before it is dealt to tasks. Nothing of it is stored."""

import time
from collections.abc import Callable, Hashable

import numpy as np

from mcsim.engine.backends.local.backend import trial_pool
from mcsim.engine.backends.local.pool import Pool
from mcsim.engine.backends.local.schedule import Speed, kind_of
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Task, TaskResult
from mcsim.engine.planning.worklist import Worklist
from mcsim.sampling.streams import block_size

_PATIENCE = 10.0  # seconds for one try; what takes longer is known to take at least that
_SECONDS = 10.0  # after which no more is begun


def _tried(piece: Piece, worklist: Worklist, pool: Pool) -> Speed | None:
    """The speed of a piece. A second try, on another block, follows a quick one, which may have gone on loading."""
    laws = {job.simulation.key: np.zeros(job.simulation.draws) for job in worklist.null_jobs([piece])}
    speeds = []
    size = block_size(piece.T)
    for head in (piece.cut(1)[0], piece._replace(start=piece.start + size, stop=piece.stop + size).cut(8)[0]):
        outcome = pool.do(Task([head], laws, seconds=0.05), _PATIENCE)
        if outcome is None:
            return Speed(0.0, _PATIENCE / piece.T)
        if isinstance(outcome, TaskResult):
            speeds.append(Speed.of(head, outcome.timings[0]))
            if speeds[-1].seconds(head) > _PATIENCE / 3:
                break
    return min(speeds, key=lambda speed: speed.seconds(piece), default=None)


def measured(pieces: list[Piece], worklist: Worklist) -> Callable[[Piece], float]:
    """The seconds that a piece is likely to take.

    One piece of each kind is tried, and then more of those with a user's code, whose cost may depend on any option.
    """
    first = {kind_of(piece): piece for piece in reversed(pieces)}
    further = {piece.jobs[0].samples_key: piece for piece in pieces if any(job.has_users_code for job in piece.jobs)}
    by_kind, by_cell, began = dict[Hashable, Speed](), dict[Hashable, Speed](), time.monotonic()
    with trial_pool(worklist) as pool:
        for piece in [*first.values(), *further.values()]:
            cell = kind_of(piece), piece.jobs[0].samples_key
            allowed = _SECONDS if kind_of(piece) in by_kind else 3 * _SECONDS
            if cell not in by_cell and time.monotonic() - began < allowed and (speed := _tried(piece, worklist, pool)):
                by_cell[cell] = speed
                by_kind[kind_of(piece)] = max(speed, by_kind.get(kind_of(piece), speed), key=lambda each: each.row)
    slowest = max(by_kind.values(), key=lambda speed: speed.row, default=Speed(0.0, 1e-7))

    def seconds(piece: Piece) -> float:
        kind = kind_of(piece)
        return (by_cell.get((kind, piece.jobs[0].samples_key)) or by_kind.get(kind, slowest)).seconds(piece)

    return seconds
