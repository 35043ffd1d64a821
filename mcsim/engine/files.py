"""Read and write files where that may fail for a moment, as on a network's disk or on Windows."""

import filecmp
import io
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from mcsim.errors import InputError

T = TypeVar("T")
_PAUSES = (0.05, 0.25, 0.7, 2.0)  # seconds between tries
_ABSENT = (FileNotFoundError, NotADirectoryError, IsADirectoryError)


def _retried(action: Callable[[], T]) -> T:
    for pause in _PAUSES:
        try:
            return action()
        except _ABSENT:
            raise
        except OSError:
            time.sleep(pause)
    return action()


def with_retries(read: Callable[[Path], T], path: Path) -> T:
    """Return `read(path)`, tried several times. Raises OSError if there is no such file, and else InputError."""
    try:
        return _retried(lambda: read(path))
    except _ABSENT:
        raise
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror or error}. It is left as it is. Try again once it can be read."
        ) from None


def parsed(path: Path, parse: Callable[[BinaryIO], T]) -> T:
    """Return `parse(file)`. An error of `parse` comes through only if the content is wrong, not the reading of it."""
    with suppress(Exception), path.open("rb") as file:
        return parse(file)
    return parse(io.BytesIO(with_retries(Path.read_bytes, path)))


def _copy_permissions(old: Path, new: Path) -> None:
    with suppress(OSError):  # there is no old file, or the disk keeps no permissions
        shutil.copymode(old, new)
        if sys.platform != "win32":
            os.chown(new, -1, old.stat().st_gid)


def write_atomically(path: Path, write: Callable[[Path], object]) -> None:
    """Let `write` fill a hidden file, which takes the name `path` only when it is whole, and its permissions."""
    hidden = path.with_name(f".{uuid.uuid4().hex}.tmp")

    def replace() -> None:
        try:
            hidden.replace(path)
        except PermissionError:  # on Windows, if it is open elsewhere
            if not (path.is_file() and filecmp.cmp(hidden, path, shallow=False)):
                raise

    try:
        write(hidden)
        _copy_permissions(path, hidden)
        _retried(replace)
    finally:
        with suppress(OSError):
            hidden.unlink(missing_ok=True)
