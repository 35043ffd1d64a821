"""The life of a worker's process. It imports the rest of mcsim late, so that it is tied to its parent at once."""

import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any

from mcsim.engine.children import LOADING
from mcsim.locks import WAITING


def _end_with_parent(lifeline: Connection, group: int | None) -> None:
    """Watch the lifeline, and join the guard's group. That also ends compiled code that hangs, and users' programs."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()  # nothing is ever sent, and only the parent holds the other end
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    if group:
        with suppress(OSError):  # the parent has ended already
            os.setpgid(0, group)


def pause_timeout_while_importing(heartbeat: Any) -> None:
    """Restart the clock of `timeout` at each import, and stop it while Numba compiles or an interpreter starts."""
    from mcsim.kernels.events import listen_to_compiler

    imported = set()

    def on_audit(name: str, arguments: tuple[Any, ...]) -> None:
        if name == "import" and arguments[0] not in imported:
            imported.add(arguments[0])
            heartbeat.beat += 1
        elif name in (LOADING, WAITING):
            count_compiling(arguments[0])

    def count_compiling(step: int) -> None:
        heartbeat.compiling += step

    sys.addaudithook(on_audit)
    listen_to_compiler(lambda _: count_compiling(1), lambda: count_compiling(-1))


@contextmanager
def _traced() -> Iterator[None]:
    faulthandler.enable(all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR1, all_threads=False)  # the parent sends it at the timeout
    yield
    faulthandler.disable()


def _portable(error: Exception) -> Exception:
    """The error with its traceback as a note, in a form that the parent can unpickle."""
    lines = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = MemoryError(str(error)) if isinstance(error, MemoryError) else RuntimeError(str(error))
    error.add_note(f"In a worker:\n{lines}")
    return error


def serve(pipe: Connection, lifeline: Connection, group: int | None, shared_heartbeat: Any) -> None:
    """Say that it is ready, and then answer each task. The first of a run brings the parent's environment."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent
    _end_with_parent(lifeline, group)
    with suppress(OSError):
        os.dup2(2, 1)  # what compiled code prints is no part of the results
    gc.disable()  # searching the libraries' objects for garbage would take a tenth of the time
    from mcsim.engine.backends.local.worker import Heartbeat, Worker

    gc.freeze()
    gc.enable()
    heartbeat = Heartbeat.from_buffer(shared_heartbeat)
    worker, is_timed = Worker(heartbeat), False
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while (message := pipe.recv()) is not None:
            context, pickled = message
            try:
                if context:
                    folder, sys.path[:], environment = context
                    os.chdir(folder)
                    os.environ.clear()
                    os.environ.update(environment)
                    worker = Worker(heartbeat)
                task = pickle.loads(pickled)
                if task.pieces and task.pieces[0].jobs[0].timeout and not is_timed:
                    pause_timeout_while_importing(heartbeat)
                    is_timed = True
                with _traced() if task.is_traced else nullcontext():
                    pipe.send(worker.do(task))
            except Exception as error:
                pipe.send(_portable(error))
