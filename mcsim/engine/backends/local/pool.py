"""Workers in processes of joblib's loky, each watched by itself: one that crashes or hangs takes no other with it."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing.connection import wait
from multiprocessing.reduction import ForkingPickler
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

import cloudpickle

from mcsim.engine.backends.local.child import serve
from mcsim.engine.backends.local.worker import Heartbeat, Worker
from mcsim.engine.children import FAULTS, ONE_THREAD, Guard
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.tasks import Interruption, Task, TaskResult
from mcsim.engine.progress import duration, notice
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.user_code.foreign.interpreter import end_interpreters
from mcsim.errors import InputError
from mcsim.sampling.streams import block_size

T = TypeVar("T")
_WINDOWS_MACHINE = (0xC0000006, 0xC0000017, 0xC000001D, 0xC000013A)  # a disk, memory, the CPU, Ctrl-C
_IDLE_SECONDS = 300  # for which workers are kept for a later run
_STARTING = threading.Lock()
_LONG = 60  # seconds, after which one replication is worth a notice


def usable_cpus() -> int:
    """The CPUs that this process may use, which under Slurm or in a container is not all that there are."""
    import joblib

    return int(joblib.cpu_count())


def why_not_sendable(jobs: Iterable[Job]) -> str:
    """Why these jobs cannot go to workers. Empty if they can."""
    if multiprocessing.current_process().daemon:
        return "a worker of multiprocessing may start none of its own."
    try:
        cloudpickle.dumps([(job.stream, job.target) for job in {job.family: job for job in jobs}.values()])
    except InputError as error:
        return str(error)
    return ""


def _ending(code: int) -> tuple[str, FailureKind]:
    """How a process with this exit code ended, in words and as a crash or a lack of resources."""
    crashed = FailureKind.CRASH.value
    if code >= 0:
        kind = FailureKind.RESOURCES if code in _WINDOWS_MACHINE else FailureKind.CRASH
        return f"{crashed} with the exit code {code if code < 256 else hex(code)}", kind
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    if name in FAULTS:
        return f"{crashed} with {name}", FailureKind.CRASH
    return f"was killed by {name}", FailureKind.RESOURCES


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep a stray signal.py in the working folder from loky's new processes, one of which takes no `env`."""
    with _STARTING:
        usual, os.environ["PYTHONSAFEPATH"] = os.environ.get("PYTHONSAFEPATH"), "1"
        try:
            yield
        finally:
            del os.environ["PYTHONSAFEPATH"]
            os.environ.update({"PYTHONSAFEPATH": usual} if usual else {})


def own_environment() -> dict[str, str]:
    """That of this process, without what another thread sets while it starts a worker."""
    with _STARTING:
        return dict(os.environ)


class WorkerKilled(InputError):
    """A worker was ended from outside, and in no method of the user's."""


class Context(NamedTuple):
    """Where a worker's process is to work."""

    folder: Path
    search_path: list[str]
    environment: dict[str, str]


class _Watched(NamedTuple):
    """A job that has a user's method."""

    key: str
    label: str
    timeout: float | None
    samples: int  # that the method is given at once


class SealedTask(NamedTuple):
    """A pickled task, with what it takes to watch it. Whoever holds one need not load the user's code."""

    pickled: bytes
    watched: dict[str, _Watched]
    where: str  # it was at work, should it end in no method of the user's
    is_traced: bool

    @classmethod
    def of(cls, task: Task, pickled: bytes) -> Self:
        watched = {
            job.key: _Watched(job.key, job.label, job.timeout, 1 if job.is_divisible else block_size(job.stream.T))
            for piece in task.pieces
            for job in piece.jobs
            if job.has_users_method
        }
        where = "merging or summarising the stored replications"
        if task.pieces:
            where = f"the samples for {task.pieces[0].jobs[0].label}, or a later cell"
        return cls(pickled, watched, where, task.is_traced)


class _Inherited:
    """Shared memory on its way to a new process. Only multiprocessing's pickler knows how to send it."""

    def __init__(self, memory: Any) -> None:
        self._memory = memory

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (bytes(ForkingPickler.dumps(self._memory)),)


class _WorkerProcess:
    def __init__(self) -> None:
        with _STARTING:  # joblib's circular imports fail in two threads at once
            from joblib.externals.loky.backend import get_context

        loky = get_context("loky")
        (self.pipe, theirs), (lifeline, self._lifeline) = loky.Pipe(), loky.Pipe(duplex=False)
        shared = loky.RawArray("b", ctypes.sizeof(Heartbeat))
        self.heartbeat = Heartbeat.from_buffer(shared)
        self._guard = None if sys.platform == "win32" else Guard()
        arguments = theirs, lifeline, self._guard.group if self._guard else None, _Inherited(shared)
        self.process = loky.Process(target=serve, args=arguments, env=ONE_THREAD)
        with _safe_path():
            self.process.start()
        theirs.close()
        lifeline.close()
        self.task: SealedTask | None = None
        self.given: Any = None  # the task as it was given
        self.is_ready = self.has_context = False
        self.beat, self.stalled = -1, 0.0  # the heartbeat at the last look, and the seconds for which it has stood

    def job(self) -> _Watched | None:
        """The job whose user's method is at work in this process, if any."""
        return self.task.watched.get(self.heartbeat.job.decode()) if self.task else None

    def kill(self) -> None:
        from joblib.externals.loky.backend.utils import kill_process_tree

        if self.process.is_alive() and self.task:  # a user's method may have started R
            with warnings.catch_warnings(action="ignore"):  # that there is no tool to find its children
                kill_process_tree(self.process)
        elif self.process.is_alive():
            self.process.terminate()
            self.process.join()
        self._lifeline.close()
        if self._guard:  # a program outlives a worker that crashed
            self._guard.kill_group()

    def retire(self) -> None:
        """Let it end by itself, so that a file which a user's module holds open is flushed."""
        if not self.is_ready:
            self.kill()
        with suppress(OSError):
            self.pipe.send(None)


class IdleWorkers:
    """Idle workers, which spare a later run their start."""

    def __init__(self) -> None:
        self._idle: list[_WorkerProcess] = []
        self._lock, self._timer = threading.Lock(), threading.Timer(0, self.retire)
        Finalize(None, self.retire, exitpriority=10)  # before multiprocessing waits for them

    def add(self, processes: list[_WorkerProcess]) -> None:
        with self._lock:
            self._idle += processes
            self._timer.cancel()
            self._timer = threading.Timer(_IDLE_SECONDS, self.retire)
            self._timer.daemon = True
            self._timer.start()

    def take(self) -> _WorkerProcess | None:
        with self._lock:
            while self._idle:
                if (oldest := self._idle.pop(0)).process.is_alive():
                    return oldest
                oldest.kill()
            return None

    def __len__(self) -> int:
        return len(self._idle)

    def retire(self) -> None:
        leaving = list(iter(self.take, None))
        for each in leaving:
            each.retire()
        for each in leaving:
            each.process.join(10)
            each.kill()


@cache
def idle_workers(pid: int) -> IdleWorkers:
    """Workers kept for a later run. Keyed by pid, so that a fork does not inherit them."""
    return IdleWorkers()


class Pool:
    """A pool of `size` workers. While that is 0, `do` computes in this process.

    Without a `context` they have the folder, the search path and the environment of this process.
    """

    def __init__(self, size: int, context: Context | None = None) -> None:
        self.size, self._context, self._here = size, context, Worker()
        self._processes: list[_WorkerProcess] = []
        self._looked = time.monotonic()
        self._is_told = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        self._end_busy()
        try:
            with suppress(InputError):  # for a worker that has died meanwhile
                for _ in range(sum(each.is_ready for each in self._processes)):
                    self.begin(Task([], {}, call=end_interpreters))  # a worker stays for a later run, but not its R
                while self.is_busy:
                    self.ended()
        finally:
            self._end_busy()
            if self._processes:
                idle_workers(os.getpid()).add(self._processes)

    def _end_busy(self) -> None:
        for each in [each for each in self._processes if each.task]:
            self._end(each)

    def _end(self, process: _WorkerProcess) -> None:
        process.kill()
        self._processes.remove(process)

    def has_room(self) -> bool:
        """Whether a worker is ready for a task. Any that are lacking are started."""
        while len(self._processes) < self.size:
            self._processes.append(idle_workers(os.getpid()).take() or _WorkerProcess())
            self._processes[-1].has_context = False
        return any(each.is_ready and not each.task for each in self._processes)

    @property
    def is_busy(self) -> bool:
        return any(each.task for each in self._processes)

    def _worker_context(self) -> tuple[Any, ...]:
        folder, search_path, environment = self._context or (Path.cwd(), sys.path, own_environment())
        return folder, search_path, {**environment, **ONE_THREAD}

    def begin(self, task: Task | SealedTask) -> None:
        free = next(each for each in self._processes if each.is_ready and not each.task)
        sealed = task if isinstance(task, SealedTask) else SealedTask.of(task, cloudpickle.dumps(task))
        message = None if free.has_context else self._worker_context(), sealed.pickled
        free.task, free.given, free.has_context = sealed, task, True
        with suppress(OSError):  # it has died, as the next look will find
            free.pipe.send(message)

    def ended(self) -> list[tuple[Task, TaskResult | Interruption]]:
        """The tasks that end within a moment."""
        wait([each.pipe for each in self._processes], timeout=0.1)
        now = time.monotonic()
        passed, self._looked = min(now - self._looked, 1.0), now  # more means that the run was suspended
        outcomes = [(each.task and each.given, self._outcome(each, passed)) for each in list(self._processes)]
        return [(task, outcome) for task, outcome in outcomes if task and outcome]

    def do(
        self, task: Task | SealedTask, seconds: float = float("inf"), is_wanted: Callable[[], bool] = lambda: True
    ) -> TaskResult | Interruption | None:
        """Do one task, and nothing beside it. None if a worker has not done it within `seconds`, while it is wanted."""
        if isinstance(task, Task) and not self.size:
            return self._here.do(task)
        while not self.has_room():
            if not is_wanted():
                return None
            self.ended()
        self.begin(task)
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and is_wanted():
            for _, outcome in self.ended():
                return outcome
        self._end(next(each for each in self._processes if each.task))
        return None

    def results(self, calls: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Have the workers make the calls, and yield what each returns as it ends."""
        waiting = iter(calls)
        call = next(waiting, None)
        while call or self.is_busy:
            while call and self.has_room():
                self.begin(Task([], {}, call=call))
                call = next(waiting, None)
            yield from (outcome.returned for _, outcome in self.ended() if isinstance(outcome, TaskResult))

    def _outcome(self, each: _WorkerProcess, passed: float) -> TaskResult | Interruption | None:
        try:
            if not each.pipe.poll():
                return self._check_time(each, passed) if each.process.is_alive() else self._death(each)
            answer = each.pipe.recv()
        except (EOFError, OSError):
            return self._death(each)
        each.is_ready, each.task = True, None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _check_time(self, each: _WorkerProcess, passed: float) -> Interruption | None:
        job, replication, beat = each.job(), each.heartbeat.replication, each.heartbeat.beat
        each.stalled = each.stalled + passed if job and beat == each.beat and not each.heartbeat.compiling else 0.0
        each.beat = beat
        if job and job.timeout and each.stalled > job.timeout * job.samples:
            if each.task and each.task.is_traced and sys.platform != "win32":
                os.kill(each.process.pid, signal.SIGUSR1)
                time.sleep(0.3)
            self._end(each)
            why = f"{FailureKind.TIMEOUT.value} after {job.timeout * job.samples:g} s"
            if job.samples > 1:
                why += f", which is {job.timeout:g} s for each of the {job.samples} samples of a block"
            return Interruption(job.key, replication, why, FailureKind.TIMEOUT, each.heartbeat.reps)
        if job and not job.timeout and each.stalled > _LONG and not self._is_told:
            self._is_told = True
            notice(
                f"\n{job.label} has been in replication {replication} for {duration(each.stalled)}. "
                "If it hangs, give timeout=SECONDS."
            )
        return None

    def _death(self, each: _WorkerProcess) -> Interruption:
        each.process.join(5)
        self._end(each)
        how, kind = _ending(each.process.exitcode)
        if job := each.job():
            return Interruption(job.key, each.heartbeat.replication, how, kind, each.heartbeat.reps)
        where = each.task.where if each.task else "its start"
        error, remedy = (
            (InputError, "Look for the fault in your process or module")
            if kind is FailureKind.CRASH
            else (WorkerKilled, "Allow more memory or fewer n_jobs")
        )
        raise error(
            f"a worker {how}, in no method of yours but at {where}. What is finished is kept. "
            f"{remedy}, and run the command again."
        )
