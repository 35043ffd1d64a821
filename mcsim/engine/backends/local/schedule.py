"""Pack pieces into tasks of a few seconds each, by what similar pieces have cost so far."""

import time
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Interruption, Timing
from mcsim.sampling.streams import block_size

_MOST_ROWS = 100_000  # in one part; this bounds the memory of a worker and of the summary
_MOST_SEGMENTS = 2000
LONGEST = 40.0  # seconds that a task is meant to take
_PROBED = 64  # cells, spread over the grid, that are timed before any gets a whole task
_PROBE = 0.1  # seconds for each of them


def kind_of(piece: Piece) -> Hashable:
    """A key that is equal for pieces whose cost for one observation is likely to be about the same."""
    methods = tuple((job.target.name, job.calibration) for job in piece.jobs)
    return piece.jobs[0].stream.draw.__name__, piece.T.bit_length(), methods


def sample_first(pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces, led by some from all over the grid. Equal steps could meet the same value of an axis each time."""
    sample = dict.fromkeys(int(len(pieces) * (0.618034 * step % 1)) for step in range(_PROBED) if pieces)
    return [pieces[index] for index in sample | dict.fromkeys(range(len(pieces)))]


class Speed(NamedTuple):
    """Seconds for a block and for a replication, each over T."""

    block: float
    row: float

    @classmethod
    def of(cls, piece: Piece, timing: Timing) -> "Speed":
        done = piece._replace(stop=timing.stop)
        return cls(max(timing.on_blocks, 1e-6) / (done.n_blocks * done.T), timing.on_rows / (done.reps * done.T))

    def seconds(self, piece: Piece) -> float:
        return piece.T * (piece.n_blocks * self.block + piece.reps * self.row)

    def affordable(self, T: int, seconds: float) -> float:
        """The replications that take so long, or as many more as are worth drawing their block for."""
        size, block, row = block_size(T), T * self.block, max(T * self.row, 1e-9)
        return max(seconds / (block / size + row), min(min(4 * block, max(block, LONGEST)) / row, size))


@dataclass
class _Load:
    """Blocks and replications, each times T."""

    blocks: float = 0.0
    rows: float = 0.0

    def seconds(self, speed: Speed) -> float:
        return self.blocks * speed.block + self.rows * speed.row


class Forecast:
    """The seconds of work that are left. A cell counts at its own speed, or until then at the mean of its kind."""

    def __init__(self) -> None:
        self._left = defaultdict[tuple[Job, ...], _Load](_Load)  # by cell, which here is the jobs of a piece
        self._untimed = defaultdict[Hashable, _Load](_Load)  # by kind
        self._timed = 0.0  # seconds that are left in the cells that have a speed
        self.speeds: dict[tuple[Job, ...], Speed] = {}
        self._sums: dict[Hashable, tuple[int, float, float]] = {}  # by kind: the timed cells, and their summed speeds
        self._firsts: dict[Hashable, Speed] = {}  # which may be mostly compilation, and serves only until there is more

    def _enter(self, piece: Piece, blocks: float, rows: float) -> None:
        if speed := self.speeds.get(piece.jobs):
            self._timed += _Load(blocks, rows).seconds(speed)
        else:
            untimed = self._untimed[kind_of(piece)]
            untimed.blocks, untimed.rows = untimed.blocks + blocks, untimed.rows + rows

    def count(self, pieces: Iterable[Piece], sign: int) -> None:
        """Add pieces to what is left, or with the sign -1 take them from it."""
        for piece in pieces:
            left, blocks, rows = self._left[piece.jobs], sign * piece.n_blocks * piece.T, sign * piece.reps * piece.T
            left.blocks, left.rows = left.blocks + blocks, left.rows + rows
            self._enter(piece, blocks, rows)

    def note(self, piece: Piece, speed: Speed) -> None:
        kind, left, before = kind_of(piece), self._left[piece.jobs], self.speeds.get(piece.jobs)
        if kind not in self._firsts:
            self._firsts[kind] = speed
            return
        # A slow measurement is often a start-up cost, and a fast one never is.
        speed = Speed(*(min(new, (new + old) / 2) for new, old in zip(speed, before or speed, strict=True)))
        self._enter(piece, -left.blocks, -left.rows)
        self.speeds[piece.jobs] = speed
        self._enter(piece, left.blocks, left.rows)
        (cells, block, row), old = self._sums.get(kind, (0, 0.0, 0.0)), before or Speed(0, 0)
        self._sums[kind] = cells if before else cells + 1, block + speed.block - old.block, row + speed.row - old.row

    def _usual(self, kind: Hashable) -> Speed | None:
        cells, block, row = self._sums.get(kind, (0, 0.0, 0.0))
        return Speed(block / cells, row / cells) if cells else self._firsts.get(kind)

    def speed(self, piece: Piece) -> Speed | None:
        """The speed that a piece is likely to have. None if nothing like it has been timed."""
        return self.speeds.get(piece.jobs) or self._usual(kind_of(piece))

    def seconds(self) -> float:
        usual = {kind: self._usual(kind) for kind in self._untimed}
        least = min(filter(None, usual.values()), default=Speed(0, 1e-8))
        return max(self._timed, 0) + sum(load.seconds(usual[kind] or least) for kind, load in self._untimed.items())


class Schedule:
    """The work that is left. How it is packed changes no number.

    The cells take turns, so that each has results early and the time left is soon known.
    """

    def __init__(self, pieces: Sequence[Piece], workers: int) -> None:
        self.workers, self._began = workers, time.monotonic()
        self._waiting = deque[Piece]()
        self._again = deque[list[Piece]]()  # what came before a crash, and must not be lost to the next
        self._forecast, self._spent = Forecast(), 0.0
        self._count = self._forecast.count
        first = {}  # a little of each kind
        for piece in sample_first(pieces):
            head, rest = piece.cut(1) if kind_of(piece) not in first else (None, piece)
            if head:
                first[kind_of(piece)] = head
            if rest:
                self._waiting.append(rest)
        self._waiting.extendleft(reversed(first.values()))
        self._count(self._waiting, 1)

    def __bool__(self) -> bool:
        return bool(self._waiting or self._again)

    def next_task(self) -> tuple[list[Piece], float]:
        """Pieces, and the seconds after which their worker is to store what it has, should they take longer.

        Tasks grow with the run, so that a long one leaves few files and an interruption loses little.
        """
        seconds = min(max((time.monotonic() - self._began) / 20, 1.5), LONGEST)
        limit = seconds + 3
        if self._again:
            return self._again.popleft(), limit
        seconds = min(seconds, max(self.seconds_left() / 2, 0.1))  # so that the workers end together
        task: list[Piece] = []
        rows = segments = 0
        while self._waiting and seconds > 0.05 and rows < 0.9 * _MOST_ROWS and segments < _MOST_SEGMENTS:
            head, likely = self._cut(self._waiting.popleft(), seconds, _MOST_ROWS - rows)
            task.append(head)
            rows, segments = rows + head.reps * len(head.jobs), segments + len(head.jobs)
            seconds -= likely
        return task, limit

    def _cut(self, piece: Piece, seconds: float, rows: int) -> tuple[Piece, float]:
        """As much of a piece as fits, and the seconds that it is likely to take. The rest goes back to wait."""
        speed, timed = self._forecast.speed(piece), self._forecast.speeds
        allowed = min(seconds, _PROBE) if piece.jobs not in timed and len(timed) < _PROBED else seconds
        head, rest = piece.cut(min(speed.affordable(piece.T, allowed) if speed else 1, rows / len(piece.jobs)))
        if rest:
            self._count([piece], -1)
            self._count([head, rest], 1)
            if speed and rest.start % block_size(piece.T) and piece.T * speed.block > _PROBE / 2:
                self._waiting.appendleft(rest)  # while a worker still has the block, which is slow to draw
            else:
                self._waiting.append(rest)
        return head, speed.seconds(head) if speed else seconds

    def _put_back(self, pieces: Iterable[Piece]) -> None:
        pieces = [piece for piece in pieces if piece.jobs and piece.reps]
        self._count(pieces, 1)
        self._waiting.extendleft(reversed(pieces))

    def finish(self, task: Sequence[Piece], timings: list[Timing]) -> None:
        self._count(task, -1)
        begun = list(zip(task, timings, strict=False))
        self._put_back([*(piece._replace(start=timing.stop) for piece, timing in begun), *task[len(timings) :]])
        for piece, timing in begun:
            self._forecast.note(piece, Speed.of(piece, timing))
            self._spent += timing.on_blocks + timing.on_rows

    def resume(self, task: Sequence[Piece], interruption: Interruption) -> None:
        """Go on without the replications that ended a task. If the machine failed, go on without that whole job."""

        def without(piece: Piece) -> Piece:
            return piece._replace(jobs=tuple(job for job in piece.jobs if job.key != interruption.job))

        at, after = interruption.replication, interruption.replication + interruption.reps
        index = next(n for n, piece in enumerate(task) if piece.start <= at < piece.stop and without(piece) != piece)
        piece = task[index]
        before = [*task[:index], piece._replace(stop=at), without(piece._replace(start=at, stop=after))]
        if before := [each for each in before if each.jobs and each.reps]:
            self._again.append(before)
        self._count(task, -1)
        self._count(before, 1)
        self._put_back([piece._replace(start=after), *task[index + 1 :]])
        if not interruption.is_failure:
            waiting, self._waiting = self._waiting, deque()
            self._count(waiting, -1)
            self._put_back(map(without, waiting))

    def seconds_left(self) -> float:
        return self._forecast.seconds() / self.workers

    def share_done(self) -> float:
        return self._spent / (self._spent + self._forecast.seconds()) if self._spent else 0.0
