"""Compile kernels on their first call."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from mcsim.kernels.cache import attach_cache

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F, **options: bool) -> F:
    """Compile `function` on its first call. Division by zero gives NaN or infinity, as in NumPy."""
    compiled = numba.njit(function, **_OPTIONS, **options)
    attach_cache(compiled)
    return compiled


def in_place(function: F) -> F:
    """A kernel that only fills the arrays that it is given. With no references to count, it compiles sooner."""
    return kernel(function, _nrt=False)


def inner(function: F) -> F:
    """For a function that only kernels call, and that neither makes nor returns an array.

    It needs no wrapper for Python and no counting of references, so it compiles sooner.
    """
    return register_jitable(_nrt=False, **_OPTIONS)(function)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Tells a terminal, once, why it waits. A kernel that comes from the cache is no event."""

    has_spoken = False

    def on_start(self, compiling: Any) -> None:
        if not self.has_spoken and compiling.data["dispatcher"].__module__.startswith("mcsim."):
            self.has_spoken = True
            with suppress(OSError, AttributeError, ValueError):  # there may be no standard error
                if sys.stderr.isatty():
                    print("\r\x1b[KCompiling. This takes some seconds, on first use only.", file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        pass


ANNOUNCER = _Announcer()
event.register("numba:compile", ANNOUNCER)
