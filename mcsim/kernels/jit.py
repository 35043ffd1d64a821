"""Compile kernels, and cache the machine code where it cannot go stale."""

import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import rocket_fft

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused so that they vectorise. NaN and infinity keep their meaning.
FASTMATH = {"reassoc", "contract"}


def _private_temporary_folder() -> Path:
    """A folder in the shared temporary directory that nobody else can write to: the cache holds code."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir()) / f"mcsim-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if isinstance(user, int) and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "mcsim"
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mcsim"
    with suppress(OSError):
        yield _private_temporary_folder()


def _sources(module: str, found: dict[str, bytes]) -> dict[str, bytes]:
    """The text of a kernel module, and of all that it imports from this package."""
    if module not in found:
        found[module] = (Path(__file__).parent / f"{module.replace('.', '/')}.py").read_bytes()
        for imported in re.findall(rb"mcsim\.kernels\.([\w.]+) import", found[module]):
            _sources(imported.decode(), found)
    return found


@cache
def _cache_folder(module: str) -> Path | None:
    """The first writable cache, named for the text of all code that the module's kernels can call.

    Numba looks only at a kernel's own file, so by itself it misses an edit to a callee in another one.
    """
    text = b"".join([rocket_fft.__version__.encode(), *_sources(module, {}).values()])
    for root in _cache_roots():
        folder = root / f"{module}-{hashlib.sha256(text).hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def kernel(function: F) -> F:
    """Compile `function` on its first call. Division by zero gives NaN or infinity, as in NumPy."""
    folder = _cache_folder(function.__module__.removeprefix("mcsim.kernels."))
    # Numba reads the setting when it decorates, so the user's own functions are not affected.
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        return numba.njit(function, cache=folder is not None, error_model="numpy", fastmath=FASTMATH)
    finally:
        numba.config.CACHE_DIR = usual
