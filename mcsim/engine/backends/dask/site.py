"""What a Dask worker does. It loads no code of the user's, but hands each task to a process that it watches.

So a crash or a hang costs that process and not the worker, and an edited module is never taken for the old one.
"""

import multiprocessing
import os
import pickle
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from functools import cache
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any

from distributed import get_worker

from mcsim.engine.backends.dask.kit import ROOT, Delivery, Kit, Place, Shortage, Supply, located_in
from mcsim.engine.backends.local.pool import Context, Pool, SealedTask, WorkerKilled, own_environment
from mcsim.engine.planning.tasks import Interruption, TaskResult
from mcsim.engine.store.parts import write_part
from mcsim.errors import InputError

_IDLE_SECONDS = 60  # after which a site is closed. No client says when it has ended, since it may have been killed
_FOR_TRIAL = 120  # seconds
_TRAVELS = (
    "The worker has a copy of your modules and of the `files` that are named from the experiment's folder, and no more."
)


class Site:
    """The folder and the processes that this worker has for one parcel."""

    def __init__(self, kit: Kit, files: dict[Place, bytes] | None) -> None:
        """With `files` it works in a copy, and otherwise in the user's own folder."""
        self._stack, self._trial, self._trying = ExitStack(), kit.trial, threading.Lock()
        self.root = "" if files is None else self._copy(kit, files)
        search_path = [*sys.path, *(str(located_in(self.root, place)) for place in kit.search_path)]
        environment = {**own_environment(), **kit.variables, ROOT: self.root}
        folder = located_in(self.root, kit.working_folder)
        self._context = Context(folder, list(dict.fromkeys(search_path)), environment)
        self._idle: list[Pool] = []
        self.busy, self.used = 0, time.monotonic()

    def _copy(self, kit: Kit, files: dict[Place, bytes]) -> str:
        root = self._stack.enter_context(tempfile.TemporaryDirectory(dir=get_worker().local_directory))
        for place in (kit.working_folder, *kit.folders):
            located_in(root, place).mkdir(parents=True, exist_ok=True)
        for place, content in (files | kit.code).items():
            (path := located_in(root, place)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)  # it may be a script
        return root

    def take_pool(self) -> Pool:
        return self._idle.pop() if self._idle else Pool(1, self._context)

    def keep_pool(self, pool: Pool) -> None:
        self._idle.append(pool)

    def close_idle_pools(self) -> None:
        """Their processes stay for any later site."""
        while self._idle:
            self._idle.pop().close()

    def close(self) -> None:
        self.close_idle_pools()
        self._stack.close()

    def do(self, task: SealedTask, pool: Pool) -> TaskResult | Interruption | None:
        with self._trying:
            if self._trial:
                self._repeat_testimony(pool)
                self._trial = None
        return pool.do(task, is_wanted=_is_wanted)

    def _repeat_testimony(self, pool: Pool) -> None:
        assert self._trial
        task, testimony = self._trial

        def in_another_process() -> TaskResult | Interruption | None:
            with Pool(1, self._context) as other:
                return other.do(task, _FOR_TRIAL, _is_wanted)

        if words := testimony.contradiction(pool.do(task, _FOR_TRIAL, _is_wanted), in_another_process):
            raise InputError(f"{words}, so this worker adds nothing. A file or a library differs from the client's.")


_sites: dict[str, Site] = {}
_lock = threading.Lock()


def _is_wanted() -> bool:
    """False once the client has gone, or the worker is closing. Dask cannot stop a thread."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled" and not worker.status.name.startswith("clos")


def close_all(idle_seconds: float = 0) -> None:
    """Close the sites that have been idle for so long."""
    with _lock:
        for key, site in list(_sites.items()):
            if not site.busy and time.monotonic() - site.used >= idle_seconds:
                _sites.pop(key).close()


def _keep_tidy() -> None:
    while True:
        time.sleep(_IDLE_SECONDS / 4)
        close_all(_IDLE_SECONDS)


@cache
def _prepare_process() -> None:
    if multiprocessing.current_process().daemon:  # as under Dask's nanny. The pool's processes end with it anyway
        multiprocessing.current_process().daemon = False
    os.environ.pop("MALLOC_TRIM_THRESHOLD_", None)  # the nanny's setting would slow their every large array
    threading.Thread(target=_keep_tidy, daemon=True).start()
    Finalize(None, close_all, exitpriority=20)  # before the pool retires its idle processes


def _site(parcel: str, supplies: dict[Supply, Any]) -> Site | Supply:
    if parcel not in _sites:
        if Supply.KIT not in supplies:
            return Supply.KIT
        is_in_place = supplies[Supply.KIT].is_in_place()
        if not is_in_place and Supply.FILES not in supplies:
            return Supply.FILES
        _sites[parcel] = Site(supplies[Supply.KIT], None if is_in_place else supplies[Supply.FILES])
    return _sites[parcel]


def _outcome(parcel: str, task: SealedTask, supplies: dict[Supply, Any]) -> TaskResult | Interruption | Shortage | None:
    with _lock:
        _prepare_process()
        if isinstance(site := _site(parcel, supplies), Supply):
            return Shortage(site, get_worker().address)
        for other in _sites.values():
            if other is not site:
                other.close_idle_pools()
        pool, site.busy = site.take_pool(), site.busy + 1
    try:
        return site.do(task, pool)
    except InputError as error:
        if site.root and not isinstance(error, WorkerKilled):
            raise InputError(f"{error} {_TRAVELS}") from None
        raise
    finally:
        with _lock:
            site.keep_pool(pool)
            site.busy, site.used = site.busy - 1, time.monotonic()


def _delivery(result: TaskResult, tag: str) -> Delivery:
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as folder:
        part = write_part(Path(folder), result.segments, tag)
        return Delivery(result.timings, part.name, part.read_bytes())


def serve(order: bytes, *supplies: bytes) -> Delivery | Interruption | Shortage | InputError | None:
    """Do a task, or name the supply that is lacking. An error is returned, so that Dask does not log it too."""
    where = f"on the Dask worker {get_worker().name}"
    try:
        parcel, task, tag = pickle.loads(order)
        outcome = _outcome(parcel, task, dict(map(pickle.loads, supplies)))
        return _delivery(outcome, tag) if isinstance(outcome, TaskResult) else outcome
    except InputError as error:
        refusal = type(error)(f"{where}: {error}")
    except (ImportError, MemoryError, OSError) as error:
        refusal = InputError(f"{where}: {type(error).__name__}: {error}. Mend that, and give the command again.")
    return refusal if _is_wanted() else None  # a worker that is closing removes its folder
