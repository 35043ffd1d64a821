"""Compile kernels on their first call."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from mcsim.kernels.events import listen_to_compiler

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}
_DISABLE_JIT: list[bool] = []  # the setting as it was before each compilation that is under way


def kernel(function: F, **options: bool) -> F:
    """Compile `function` on its first call. Division by zero gives NaN or infinity, as in NumPy."""
    _enable_jit()
    compiled = numba.njit(function, **_OPTIONS, **options)
    _restore_jit()
    with suppress(ImportError, AttributeError, TypeError):  # the cache rests on private names, and only saves time
        from mcsim.kernels.cache import attach_cache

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


@cache
def announce() -> None:
    """Tell a terminal, once, why it waits."""
    with suppress(OSError, AttributeError, ValueError):  # there may be no standard error
        if sys.stderr.isatty():
            print("\r\x1b[KCompiling. This takes some seconds, on first use only.", file=sys.stderr, flush=True)


def _enable_jit(is_kernel: bool = True) -> None:
    """NUMBA_DISABLE_JIT holds for the user's functions alone, since the FFT can be called only from compiled code."""
    _DISABLE_JIT.append(numba.config.DISABLE_JIT)
    if is_kernel:
        numba.config.DISABLE_JIT = False


def _restore_jit() -> None:
    numba.config.DISABLE_JIT = _DISABLE_JIT.pop()


def _on_compile(module: str) -> None:
    _enable_jit(module.startswith("mcsim."))
    if module.startswith("mcsim."):
        announce()


listen_to_compiler(_on_compile, _restore_jit)
