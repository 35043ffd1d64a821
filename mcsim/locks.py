"""Let one process do what many would otherwise do at once. A lock only saves work: no result depends on it."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

WAITING = "mcsim.waiting"  # an audit event, with 1 before a pause and -1 after it, so that no `timeout` counts it


def _acquire(file: IO[bytes], patience: float) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    began = time.monotonic()
    while True:
        with suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        if (waited := time.monotonic() - began) >= patience:
            return False
        sys.audit(WAITING, 1)
        time.sleep(min(0.02 + waited / 20, 2))
        sys.audit(WAITING, -1)


@contextmanager
def locked(path: Path, patience: float = math.inf) -> Iterator[bool]:
    """Hold the lock `path`, which a kill frees. Yields False if another process still has it after `patience` seconds.

    Where the file system has no locks, every process goes ahead at once.
    """
    with ExitStack() as stack:
        is_ours = True
        with suppress(OSError):
            is_ours = _acquire(stack.enter_context(path.open("ab")), patience)
        try:
            yield is_ours
        finally:
            if is_ours:
                with suppress(OSError):
                    path.unlink()
