"""Pack pieces into tasks of a few seconds each, by what similar pieces have cost so far."""

import time
from collections import Counter, deque
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Interruption, Timing
from mcsim.sampling.streams import block_size

_MOST_ROWS = 100_000  # in one part; this bounds the memory of a worker and of the summary
_MOST_SEGMENTS = 2000
LONGEST = 40.0  # seconds that a task is meant to take


def kind_of(piece: Piece) -> Hashable:
    """A key that is equal for pieces whose cost for one observation is likely to be about the same."""
    methods = tuple((job.target.name, job.calibration) for job in piece.jobs)
    return piece.jobs[0].stream.draw.__name__, piece.T.bit_length(), methods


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


class Schedule:
    """The work that is left. How it is packed changes no number."""

    def __init__(self, pieces: Iterable[Piece], workers: int) -> None:
        self._workers, self._began = workers, time.monotonic()
        self._waiting = deque[Piece]()
        self._again = deque[list[Piece]]()  # what came before a crash, and must not be lost to the next
        self._blocks, self._rows = Counter[Hashable](), Counter[Hashable]()  # that are left, times T
        self._speeds: dict[Hashable, Speed] = {}
        self._spent = 0.0
        # A little of each kind comes first, so that the time left is soon known.
        first = {}
        for piece in pieces:
            head, rest = piece.cut(1) if kind_of(piece) not in first else (None, piece)
            if head:
                first[kind_of(piece)] = head
            if rest:
                self._waiting.append(rest)
        self._waiting.extendleft(reversed(first.values()))
        self._count(self._waiting, 1)

    def __bool__(self) -> bool:
        return bool(self._waiting or self._again)

    def _count(self, pieces: Iterable[Piece], sign: int) -> None:
        for piece in pieces:
            kind = kind_of(piece)
            self._blocks[kind] += sign * piece.n_blocks * piece.T
            self._rows[kind] += sign * piece.reps * piece.T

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
            piece = self._waiting.popleft()
            speed = self._speeds.get(kind_of(piece))
            affordable = speed.affordable(piece.T, seconds) if speed else 1
            head, rest = piece.cut(min(affordable, (_MOST_ROWS - rows) / len(piece.jobs)))
            task.append(head)
            rows, segments = rows + head.reps * len(head.jobs), segments + len(head.jobs)
            seconds -= speed.seconds(head) if speed else seconds
            if rest:
                self._count([piece], -1)
                self._count([head, rest], 1)
                self._waiting.appendleft(rest)
                break
        return task, limit

    def _put_back(self, pieces: Iterable[Piece]) -> None:
        pieces = [piece for piece in pieces if piece.jobs and piece.reps]
        self._count(pieces, 1)
        self._waiting.extendleft(reversed(pieces))

    def finish(self, task: Sequence[Piece], timings: list[Timing]) -> None:
        self._count(task, -1)
        begun = list(zip(task, timings, strict=False))
        self._put_back([*(piece._replace(start=timing.stop) for piece, timing in begun), *task[len(timings) :]])
        for piece, timing in begun:
            kind, speed = kind_of(piece), Speed.of(piece, timing)
            # A slow measurement is often a start-up cost, and a fast one never is.
            pairs = zip(speed, self._speeds.get(kind, speed), strict=True)
            self._speeds[kind] = Speed(*(min(new, (new + old) / 2) for new, old in pairs))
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

    def _work_left(self) -> float:
        usual = min(self._speeds.values(), default=Speed(0, 1e-8))
        speeds = ((kind, self._speeds.get(kind, usual)) for kind in self._rows)
        return sum(self._blocks[kind] * speed.block + self._rows[kind] * speed.row for kind, speed in speeds)

    def seconds_left(self) -> float:
        return self._work_left() / self._workers

    def share_done(self) -> float:
        return self._spent / (self._spent + self._work_left()) if self._spent else 0.0
