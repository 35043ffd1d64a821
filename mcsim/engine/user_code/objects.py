"""A function that was passed as an object, as from a notebook: its fingerprint, and a copy for workers.

Both are taken from memory. A file would not do, since it may have been edited after it was imported.
"""

import dis
import hashlib
import importlib
import inspect
import io
import pickle
import re
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from random import Random
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple, Self

import cloudpickle
from numpy.random import RandomState

from mcsim.digest import digest
from mcsim.engine.user_code.declared import DeclaredFiles
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError

_BOOKKEEPING = re.compile(
    "__(builtins|cached|dict|doc|file|firstlineno|loader|path|slotnames|spec|warningregistry|weakref)__"
)
_Cached: Any = type(lru_cache(len))


def _is_users(module_name: str | None) -> bool:
    """Whether a module is a notebook, a script or a file of the user's, as against an installed library."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    path = Path(getattr(module, "__file__", None) or "")
    is_installed = {"site-packages", "dist-packages"} & {*path.parts} or path.is_relative_to(
        sysconfig.get_path("stdlib")
    )
    return path.suffix == ".py" and not is_installed and module.__name__.partition(".")[0] != "mcsim"


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _instructions(code: CodeType) -> list[Any]:
    """The bytecode with the constants that it uses, which leaves out a docstring and the line of a class."""
    found: list[Any] = []
    for each in dis.get_instructions(code):
        if each.opname == "STORE_NAME" and each.argval == "__firstlineno__":
            del found[-2:]
        found += each.opname, code.co_consts[each.arg or 0] if each.opcode in dis.hasconst else each.arg
    return found


def _closure(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is yet to be filled
            yield cell.cell_contents


def _without_bookkeeping(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in namespace.items() if not _BOOKKEEPING.fullmatch(name)}


def _global_generator(module: str) -> Any:
    return importlib.import_module(module).random.__self__


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        for module in ("random", "numpy.random") if isinstance(value, Random | RandomState) else ():
            if value is _global_generator(module):  # as after `from random import gauss`. No copy of it would be seeded
                return _global_generator, (module,)
        return super().reducer_override(value)


class _LeavingOut(_Pickler):
    """Pickles a library's object without the user's code inside it, whose pickle differs in each session."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.left_out: list[Any] = []

    def persistent_id(self, value: Any) -> int | None:
        if not isinstance(value, type | FunctionType) or not _is_users(value.__module__):
            return None
        self.left_out.append(value)
        return len(self.left_out)


class _Walk:
    """Hashes all that a function refers to, but not where it was typed, which differs in each session."""

    def __init__(self) -> None:
        self.running = hashlib.sha256()
        self.modules: set[str] = set()  # of the user's
        self._seen: dict[int, tuple[int, Any]] = {}  # it holds each value, so that no id is used again

    def add(self, value: Any) -> None:
        self.running.update(f"<{type(value).__name__}>".encode())
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            self.running.update(repr(value).encode())
        elif type(value) is tuple:
            self._add_all([len(value), *value])
        elif id(value) in self._seen:
            self.add(self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_all(self._contents(value))

    def _add_all(self, values: list[Any]) -> None:
        for value in values:
            self.add(value)

    def _note_if_users(self, module_name: str) -> bool:
        if is_users := _is_users(module_name):
            self.modules.add(module_name)
        return is_users

    def _contents(self, value: Any) -> list[Any]:
        """What the hash of a value is made from."""
        match value:
            case CodeType():
                return [*_instructions(value), value.co_names, value.co_varnames, value.co_exceptiontable]
            case FunctionType() if self._note_if_users(value.__module__):
                used = [(name, value.__globals__[name]) for name in _names(value.__code__) if name in value.__globals__]
                return [value.__code__, value.__defaults__, value.__kwdefaults__, *_closure(value), *used]
            case FunctionType() if value.__module__.partition(".")[0] != "mcsim":  # an installed one, as its file is
                source = Path(value.__code__.co_filename)
                text = source.read_bytes() if source.is_file() else b""
                return [value.__qualname__, text, *_closure(value)]
            case ModuleType():
                return [_without_bookkeeping(vars(value)) if self._note_if_users(value.__name__) else value.__name__]
            case type() if self._note_if_users(value.__module__):
                return [value.__bases__, _without_bookkeeping(vars(value))]
            case MethodType():
                return [value.__func__, value.__self__]
            case partial():
                return [value.func, value.args, value.keywords]
            case property():
                return [value.fget]
        return self._contents_of_data(value)

    def _contents_of_data(self, value: Any) -> list[Any]:
        if type(value) is dict and "__firstlineno__" in value:  # from Python 3.14, annotations hold their class's names
            value = _without_bookkeeping(value)
        if type(value) in (list, dict):
            return [len(value), *(value.items() if isinstance(value, dict) else value)]
        if type(value) in (set, frozenset):
            return sorted(map(repr, value))
        if not inspect.isfunction(value) and inspect.isfunction(getattr(value, "__wrapped__", None)):
            return [value.__wrapped__]  # as under numba.njit or functools.cache
        with suppress(Exception):  # a lock or an open file holds nothing that a number depends on
            if not isinstance(value, type) and self._note_if_users(type(value).__module__):
                return [list(part) if isinstance(part, Iterator) else part for part in value.__reduce_ex__(2)]
            (pickler := _LeavingOut(file := io.BytesIO())).dump(value)
            return [hashlib.sha256(file.getvalue()).digest(), *pickler.left_out]
        return []


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


class _ForWorkers(_Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _Cached) and _is_users(value.__module__):  # pickle would send its name alone
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _pickled(function: Callable[..., Any], modules: set[str]) -> bytes:
    names = (modules & sys.modules.keys()) - cloudpickle.list_registry_pickle_by_value() - {"__main__"}
    try:
        for name in names:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        _ForWorkers(file := io.BytesIO()).dump(function)
        return file.getvalue()
    finally:
        for name in names:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


class Snapshot(NamedTuple):
    """A function as it was when the run began."""

    pickled: bytes
    error: str = ""  # why it cannot be pickled, if it cannot


def _snapshot(function: Callable[..., Any], modules: set[str]) -> Snapshot:
    """Pickle a function, with the user's `modules` inside if they allow it. Otherwise a worker imports them."""
    with suppress(Exception):
        return Snapshot(_pickled(function, modules))
    try:
        return Snapshot(_pickled(function, set()))
    except Exception as error:
        return Snapshot(b"", str(error))


@dataclass(frozen=True)
class ObjectTarget(Target):
    """A function in memory. A worker gets its snapshot."""

    function: Callable[..., Any]
    snapshot: Snapshot = field(default=Snapshot(b"", "it exists only in this process"), repr=False, compare=False)

    @classmethod
    def of(cls, name: str, function: Callable[..., Any]) -> Self:
        walk = _Walk()
        try:
            walk.add(function)
        except RecursionError:
            raise InputError(
                f"{function.__name__} refers to too much to follow. Name it by _target_ instead."
            ) from None
        # The False is part of the fingerprints in stored runs.
        return cls(name, digest(walk.running.hexdigest(), False), function, _snapshot(function, walk.modules))

    def load(self) -> Callable[..., Any]:
        return self.function

    def __reduce__(self) -> tuple[Any, ...]:
        if self.snapshot.error:
            raise InputError(f"{self.name} cannot be sent to workers ({self.snapshot.error}). Put it in a module.")
        return _unpickled, (self.name, self.fingerprint, self.snapshot, self.declared)


@lru_cache(maxsize=32)
def _unpickled(name: str, fingerprint: str, snapshot: Snapshot, declared: DeclaredFiles | None) -> ObjectTarget:
    return ObjectTarget(name, fingerprint, pickle.loads(snapshot.pickled), snapshot, declared=declared)
