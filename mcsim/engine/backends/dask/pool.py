"""The client's side: keep a few tasks for each worker with Dask, and store what comes back."""

import os
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from concurrent.futures import Future as LocalFuture
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from distributed import Future, KilledWorker

import mcsim
from mcsim.engine.backends.dask.clusters import Connection
from mcsim.engine.backends.dask.kit import Delivery, Parcel, Shortage, Supply, sealed
from mcsim.engine.backends.local.pool import WorkerKilled
from mcsim.engine.files import write_atomically
from mcsim.engine.planning.tasks import Interruption, Task, TaskResult
from mcsim.engine.progress import duration, notice
from mcsim.errors import InputError

_IN_FLIGHT = 2  # tasks for each worker, so that none waits for the client
_MOST_MERGES = 4  # that wait here. Further ones are skipped, since more files cost less than idle workers
_LOOK = 1.0  # seconds between two counts of the workers
_SILENCE = 60  # seconds for which the scheduler may fail to answer
_FETCHING = 20  # seconds for a result. If its worker has just left, Dask computes it again
_ATTEMPTS, _PAUSE = 3, 5.0  # at a task that is killed from outside, and the seconds between them
_QUIET, _LONG = 10, 180  # seconds without a worker, and without a result, that are worth a notice
_GONE = "the Dask scheduler no longer answers. What is finished is kept, and the same command goes on."


def _entry() -> Callable[..., Any]:
    """The function that Dask calls. A nested one travels by value, so it also runs where mcsim is old or absent."""
    version = mcsim.__version__

    def mcsim_task(*arguments: bytes) -> Any:
        from importlib import import_module, util

        theirs = getattr(import_module("mcsim"), "__version__", None) if util.find_spec("mcsim") else None
        if theirs != version:
            has = f"mcsim {theirs}" if theirs else "no mcsim"
            return f"the Dask worker {import_module('distributed').get_worker().name} has {has}"
        return import_module("mcsim.engine.backends.dask.site").serve(*arguments)

    return mcsim_task


def _skipped() -> LocalFuture[None]:
    """A merge that has left its parts as they were."""
    merge = LocalFuture[None]()
    merge.set_result(None)
    return merge


def _write_to_disk(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@dataclass(eq=False)
class _Flight:
    """A task that is under way."""

    task: Task
    order: bytes
    future: Future | None = None  # None until it is `due`
    due: float = 0.0
    kills: int = 0


class DaskPool:
    """Serves `Dispatch` as a local pool does. Merges of parts are done here, in a thread."""

    def __init__(self, connection: Connection, parcel: Parcel) -> None:
        self._connection, self._client, self._parcel, self._entry = connection, connection.client, parcel, _entry()
        self._flights: list[_Flight] = []
        self._supplies: dict[Supply, Future] = {}
        self._merger, self._merges = ThreadPoolExecutor(1), dict[LocalFuture[Any], Task]()
        self._news, self._told = threading.Event(), set[str]()
        self.size, self._looked, self._silent_since = 1, 0.0, 0.0
        self._had_workers = self._had_result = time.monotonic()

    def __enter__(self) -> Self:
        self._count_workers()
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        for future in [*(each.future for each in self._flights), *self._supplies.values()]:
            if future:
                future.release()
        self._merger.shutdown(cancel_futures=True)
        if isinstance(error, Exception) and self._client.status != "running":  # whichever call noticed it first
            raise InputError(_GONE) from None

    def has_room(self) -> bool:
        return len(self._flights) < _IN_FLIGHT * self.size

    @property
    def is_busy(self) -> bool:
        return bool(self._flights or self._merges)

    def begin(self, task: Task) -> None:
        if task.call:
            is_behind = sum(not merge.done() for merge in self._merges) >= _MOST_MERGES
            merge = _skipped() if is_behind else self._merger.submit(task.call)
            merge.add_done_callback(lambda _: self._news.set())
            self._merges[merge] = task
        else:
            self._flights.append(_Flight(task, pickle.dumps((self._parcel.id, sealed(task), task.tag))))
            self._submit(self._flights[-1])

    def ended(self) -> list[tuple[Task, TaskResult | Interruption]]:
        """The tasks that end within a moment."""
        self._news.wait(0.2)
        self._news.clear()
        if time.monotonic() - self._looked > _LOOK:
            self._count_workers()
        ended: list[tuple[Task, TaskResult | Interruption]] = []
        for merge in [merge for merge in self._merges if merge.done()]:
            ended.append((self._merges.pop(merge), TaskResult([], None, [], merge.result())))
        for flight in list(self._flights):
            if flight.future is None and time.monotonic() >= flight.due:
                self._submit(flight)
            elif flight.future and flight.future.done() and (outcome := self._outcome(flight)):
                self._flights.remove(flight)
                self._had_result = time.monotonic()
                ended.append((flight.task, outcome))
        return ended

    def _submit(self, flight: _Flight, shortage: Shortage | None = None) -> None:
        """Dask chooses the worker, unless one is short of something."""
        supplies = [self._supply(each) for each in {Supply.KIT, shortage.supply}] if shortage else []
        where = {"workers": [shortage.worker], "allow_other_workers": True} if shortage else {}
        key = f"mcsim-{uuid.uuid4().hex}"
        flight.future = self._client.submit(self._entry, flight.order, *supplies, key=key, **where)
        flight.future.add_done_callback(lambda _: self._news.set())

    def _supply(self, supply: Supply) -> Future:
        """It is the result of a task, so that it outlives the workers that hold it."""
        if supply not in self._supplies:
            content = pickle.dumps((supply, self._parcel.content(supply)))
            with warnings.catch_warnings(action="ignore"):  # that it is large
                self._supplies[supply] = self._client.submit(bytes, content, key=f"supply-{uuid.uuid4().hex}")
        return self._supplies[supply]

    def _outcome(self, flight: _Flight) -> TaskResult | Interruption | None:
        """None if the task is still under way, or is to be sent again."""
        assert flight.future
        try:
            answer = flight.future.result(_FETCHING)
        except TimeoutError:
            return None
        except (KilledWorker, CancelledError, OSError) as error:
            answer = WorkerKilled(
                f"Dask lost a task again and again ({type(error).__name__}). What is finished is kept. "
                "Give the workers more memory or a longer time limit, and run the command again."
            )
            self._supplies.clear()  # they may have been lost with it
        flight.future.release()
        flight.future = None
        if isinstance(answer, Shortage):
            self._submit(flight, answer)
            return None
        is_killed = isinstance(answer, WorkerKilled) or (isinstance(answer, Interruption) and not answer.is_failure)
        if answer is None or (is_killed and flight.kills + 1 < _ATTEMPTS):  # as when a job meets its time limit
            flight.kills, flight.due = flight.kills + is_killed, time.monotonic() + _PAUSE
            return None
        return self._accepted(flight.task, answer)

    def _accepted(self, task: Task, answer: Delivery | Interruption | InputError | str) -> TaskResult | Interruption:
        if isinstance(answer, str):
            raise InputError(f"{answer}, and this machine has {mcsim.__version__}. Install the same one everywhere.")
        if isinstance(answer, InputError):
            raise answer
        if isinstance(answer, Interruption):
            return answer
        assert task.folder
        part = task.folder / Path(answer.name).name
        write_atomically(part, lambda hidden: _write_to_disk(hidden, answer.content))
        return TaskResult(answer.timings, part, [])

    def _count_workers(self) -> None:
        """Raises InputError if the scheduler has gone, or has had no workers for too long."""
        threads = None
        with suppress(OSError):  # one broken connection is no reason to stop
            threads = sum(self._client.nthreads().values()) if self._client.status == "running" else None
        now = self._looked = time.monotonic()
        if threads is None:
            self._silent_since = self._silent_since or now
            if self._client.status == "closed" or now - self._silent_since > _SILENCE:
                raise InputError(_GONE)
            return
        self._silent_since = 0.0
        self._connection.replace_workers()
        self.size = max(threads, 1)
        if threads:
            self._had_workers = now
        else:
            self._had_result = now
        self._mind_the_wait(now - self._had_workers, now - self._had_result)

    def _mind_the_wait(self, without_workers: float, without_result: float) -> None:
        patience = self._connection.patience
        if without_workers > patience:
            raise InputError(
                f"the Dask cluster has had no workers for {duration(patience)}. {self._connection.advice}, or raise "
                "backend.patience. What is finished is kept, and the same command goes on."
            )
        if without_workers > _QUIET:
            self._tell_once(f"Waiting for Dask's workers, for up to {duration(patience)}.")
        if without_result > _LONG and self._flights and not self._flights[0].task.pieces[0].jobs[0].timeout:
            self._tell_once(f"No task has ended for {duration(_LONG)}. If a method hangs, give timeout=SECONDS.")

    def _tell_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            notice(message)
