"""Keep the machine code of kernels where it cannot go stale."""

import getpass
import hashlib
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
import rocket_fft
from numba.core import caching, codegen, serialize

from mcsim.locks import locked

_PATIENCE = 120  # seconds for which another process may be at a kernel, before this one compiles it too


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
    if (usual := platformdirs.user_cache_path("mcsim", appauthor=False)).is_absolute():  # else there is no home folder
        yield usual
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
def _machine() -> str:
    """What the machine code is made for, and by."""
    cpu = numba.config.CPU_NAME or codegen.ll.get_host_cpu_name()
    return f"{cpu} {numba.config.CPU_FEATURES or codegen.get_host_cpu_features()} {numba.__version__}"


def _writable_folder(name: str) -> Path | None:
    """A folder of this name in the first cache that can be written."""
    for root in _cache_roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return None


@cache
def _folder_of(module: str) -> Path | None:
    """The cache of a module, which is named for the CPU and for the text of all code that its kernels can call.

    Numba looks only at a kernel's own file, so by itself it misses an edit to a callee in another one.
    """
    text = b"".join([_machine().encode(), rocket_fft.__version__.encode(), *_sources(module, {}).values()])
    return _writable_folder(f"{module}-{hashlib.sha256(text).hexdigest()[:16]}")


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """A file that is damaged, or holds other code than was asked for, counts as absent and is written anew.

    Numba numbers its files without a lock, so two processes can give one number to different code.
    """

    def _load_index(self) -> Any:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}

    def save(self, key: Any, data: Any) -> None:
        pickled = serialize.dumps(data)
        super().save(key, (key, hashlib.sha256(pickled).digest(), pickled))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            saved_key, checksum, pickled = super().load(key)
            if saved_key == key and checksum == hashlib.sha256(pickled).digest():
                return pickle.loads(pickled)
        return None


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Of processes that lack a kernel at the same time, one compiles it. The others wait, and then load it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)
        self._lock, self._held = Path(self.cache_path, f"{function.__name__}.lock"), ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := super().load_overload(signature, context)) is not None:
            return found
        self._held.enter_context(locked(self._lock, _PATIENCE))
        return super().load_overload(signature, context)

    def freeing_lock(self, compile_kernel: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Wrap the step in which Numba loads a kernel, or else compiles and saves it."""

        def wrapped(signature: Any) -> Any:
            with self._held:
                return compile_kernel(signature)

        return wrapped

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # on a full disk, the next process compiles for itself
            super().save_overload(signature, compiled)


def attach_cache(compiled: Any) -> None:
    """Give a kernel its cache, if there is a place for one."""
    if folder := _folder_of(compiled.__module__.removeprefix("mcsim.kernels.")):
        # Numba reads the setting when it makes a cache, so the user's own functions are not affected.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError):  # it found no room for its own folder
                compiled._cache = _Cache(compiled.py_func)
                compiled.compile = compiled._cache.freeing_lock(compiled.compile)
        finally:
            numba.config.CACHE_DIR = usual
