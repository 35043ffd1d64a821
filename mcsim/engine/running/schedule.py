"""Pack pieces into tasks of a few seconds each, by what similar pieces have cost so far."""

import threading
import time
from collections import Counter, deque
from collections.abc import Hashable, Iterable

from mcsim.engine.running.pieces import Piece

_MOST_ROWS = 100_000  # in one part; this bounds the memory of a worker and of the summary
_MOST_SEGMENTS = 2000


def _kind(piece: Piece) -> Hashable:
    """Equal for pieces whose cost for one observation is likely to be about the same."""
    methods = tuple((job.target.name, job.options.get("calibrate")) for job in piece.jobs)
    return piece.jobs[0].stream.draw.__name__, piece.T.bit_length(), methods


class Schedule:
    """The work that is left. How it is packed changes no number."""

    def __init__(self, pieces: Iterable[Piece], workers: int) -> None:
        self._workers, self._began = workers, time.monotonic()
        self._lock = threading.RLock()  # joblib asks for tasks from a thread of its own
        self._waiting = deque[Piece]()
        self._left = Counter[Hashable]()
        self._rates: dict[Hashable, float] = {}  # seconds for a unit of cost
        self._running: dict[int, list[Piece]] = {}
        self._tasks, self._spent = 0, 0.0
        # One block of each kind comes first, so that the time left is soon known.
        first = []
        for piece in pieces:
            head, rest = piece.cut(1) if _kind(piece) not in self._left else (None, piece)
            self._left[_kind(piece)] += int(piece.cost)
            first += [head] if head else []
            self._waiting += [rest] if rest else []
        self._waiting.extendleft(reversed(first))

    def next_task(self) -> tuple[int, list[Piece]] | None:
        """Tasks grow with the run, so that a long one leaves few files and an interruption loses little."""
        with self._lock:
            seconds = min(max((time.monotonic() - self._began) / 20, 1.5), 60)
            seconds = min(seconds, max(self.seconds_left() / 6, 0.2))  # so that the workers end together
            task: list[Piece] = []
            rows = segments = 0
            while self._waiting and seconds > 0.05 and rows < 0.9 * _MOST_ROWS and segments < _MOST_SEGMENTS:
                piece = self._waiting.popleft()
                rate = self._rates.get(_kind(piece))
                affordable = (piece.stop - piece.start) * seconds / (rate * piece.cost) if rate else 1
                head, rest = piece.cut(min(affordable, (_MOST_ROWS - rows) / len(piece.jobs)))
                task.append(head)
                rows, segments = rows + (head.stop - head.start) * len(head.jobs), segments + len(head.jobs)
                seconds -= rate * head.cost if rate else seconds
                if rest:
                    self._waiting.appendleft(rest)
                    break
            if not task:
                return None
            self._tasks += 1
            self._running[self._tasks] = task
            return self._tasks, task

    def finish(self, number: int, seconds: list[float]) -> None:
        with self._lock:
            costs, times = Counter[Hashable](), dict[Hashable, float]()
            for piece, spent in zip(self._running.pop(number), seconds, strict=True):
                costs[_kind(piece)] += int(piece.cost)
                times[_kind(piece)] = times.get(_kind(piece), 0) + spent
            for kind, cost in costs.items():
                self._left[kind] -= cost
                # A slow measurement is often a start-up cost, and a fast one never is.
                rate = max(times[kind], 1e-6) / cost
                self._rates[kind] = min(rate, (rate + self._rates.get(kind, rate)) / 2)
            self._spent += sum(seconds)

    def _work_left(self) -> float:
        usual = min(self._rates.values(), default=1e-8)
        return sum(cost * self._rates.get(kind, usual) for kind, cost in self._left.items())

    def seconds_left(self) -> float:
        with self._lock:
            return self._work_left() / self._workers

    def share_done(self) -> float:
        with self._lock:
            return self._spent / (self._spent + self._work_left()) if self._spent else 0.0
