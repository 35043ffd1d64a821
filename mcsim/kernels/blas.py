"""Matrix products on one thread."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache

from threadpoolctl import LibController, ThreadpoolController

from mcsim.arrays import Floats

_SMALL = 2**18  # multiplications, for which BLAS starts no threads
_lock = threading.RLock()  # or two threads of a user's could restore each other's limit
_is_limited = ContextVar("is_limited", default=False)


@cache
def _libraries() -> list[LibController]:
    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def one_thread() -> Iterator[None]:
    """The last bits must not depend on the number of threads, and these products are too short to gain by them."""
    with _lock:  # threadpoolctl's own `limit` would take as long as a product
        limited = [(library, count) for library in _libraries() if (count := library.get_num_threads() or 1) > 1]
        for library, _ in limited:
            library.set_num_threads(1)
        try:
            yield
        finally:
            for library, count in limited:
                library.set_num_threads(count)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding them takes milliseconds, so it is done again only once more modules have been imported."""
    return ThreadpoolController()


@contextmanager
def all_on_one_thread() -> Iterator[None]:
    """For a whole task, and a user's libraries too. It holds no lock, since a user's method may start threads."""
    token = _is_limited.set(True)
    try:
        with _thread_pools(len(sys.modules)).limit(limits=1):
            yield
    finally:
        _is_limited.reset(token)


def product(a: Floats, b: Floats) -> Floats:
    """a @ b, for two matrices."""
    if a.size * b.shape[1] < _SMALL or _is_limited.get():
        return a @ b
    with one_thread():
        return a @ b
