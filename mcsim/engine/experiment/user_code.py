"""Load the function that a `_target_` names, and know when its code has changed."""

import ast
import hashlib
import importlib
import inspect
import pickle
import sys
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache, partial
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from mcsim.engine.experiment.reach import Source, users_fingerprint
from mcsim.engine.experiment.snapshot import Snapshot, snapshot
from mcsim.engine.experiment.statements import imports_in
from mcsim.engine.files import patiently
from mcsim.errors import InputError, raised_by_user, unknown

_MOVED = {  # stored runs and users' copies of shipped files name these
    "mcsim.methods.slope_contrast.mv04_null": "mcsim.methods.cointegration.slope_contrast.mv04_null",
    "mcsim.methods.variance_ratio.n10_null": "mcsim.methods.cointegration.variance_ratio.n10_null",
}


def _file_of(module: str, folder: Path) -> Path | None:
    stem = folder.joinpath(*module.split("."))
    return next((path for path in (Path(f"{stem}.py"), stem / "__init__.py") if path.is_file()), None)


@lru_cache(maxsize=256)
def _imported_by(source: Source, path: Path) -> list[str]:
    """Names that may be modules. `from a import b` gives both a and a.b."""
    with raised_by_user(f"reading {path.name}"):
        tree = ast.parse(source.text, str(path))
    names = []
    for node in ast.walk(tree):
        for bound, _, imported in imports_in([node], source.package):
            is_from = isinstance(node, ast.ImportFrom) and bound != "*"
            names += [imported.rpartition(".")[0], imported] if is_from else [imported]
    return names


def _sources(module: str, folder: Path, found: dict[str, Source]) -> dict[str, Source]:
    """A module in `folder`, and the modules there that it imports."""
    if module.partition(".")[0] in ("", "mcsim") or module in found or not (path := _file_of(module, folder)):
        return found
    parent = module.rpartition(".")[0]
    found[module] = Source(patiently(Path.read_bytes, path), module if path.stem == "__init__" else parent)
    for name in [parent, *_imported_by(found[module], path)]:
        _sources(name, folder, found)
    return found


_Sources = tuple[tuple[str, Source], ...]


@lru_cache(maxsize=256)
def _version(name: str, sources: _Sources) -> str:
    return users_fingerprint(name, dict(sources))


def source_files(target: str, folder: Path) -> tuple[dict[str, bytes], set[str]]:
    """The modules in `folder` that MODULE.FUNCTION needs, by their paths from there, and the versions they give it.

    One is that of the first release, which hashed their whole text.
    """
    if not (sources := _sources(target.rpartition(".")[0], folder, {})):
        return {}, set()
    paths = {module: path for module in sources if (path := _file_of(module, folder))}
    files = {path.relative_to(folder).as_posix(): sources[module].text for module, path in paths.items()}
    of_text = hashlib.sha256(b"\0".join(files.values())).hexdigest()[:24]
    return files, {_version(target, tuple(sources.items())), of_text}


class _Loader(SourceFileLoader):
    """Runs the text that was fingerprinted: the file may have been edited since, and a .pyc file can miss an edit."""

    def __init__(self, name: str, path: Path | None, text: bytes) -> None:
        super().__init__(name, str(path))
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._text, self.path)


class _Finder:
    """Finds the modules of the experiment that have yet to be imported, as by a statement inside a function."""

    def __init__(self) -> None:
        self.waiting: dict[str, _Loader] = {}

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader = self.waiting.pop(name, None)
        return spec_from_file_location(name, loader.path, loader=loader) if loader else None


_finder = _Finder()
_run = ""


def begin_run() -> None:
    """Have the user's modules imported again, here and in workers: a file that they read may have changed."""
    global _run
    _run = uuid.uuid4().hex


@lru_cache(maxsize=32)
def _import_afresh(module: str, folder: Path, sources: _Sources, run: str) -> ModuleType:
    """The module as its text stands now, whatever an earlier import holds."""
    hidden = {name: sys.modules.pop(name) for name, _ in sources if name in sys.modules}
    _finder.waiting |= {name: _Loader(name, _file_of(name, folder), source.text) for name, source in sources}
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)
    if str(folder) not in sys.path:  # for what `_sources` cannot see, such as a compiled module
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    try:
        with raised_by_user(f"importing {module}"):
            return importlib.import_module(module)
    finally:
        # The caller's own imports come back, unless a function would then find one in place of a fresh import.
        for name, old in hidden.items():
            if name in sys.modules and not isinstance(getattr(old, "__loader__", None), _Loader):
                sys.modules[name] = old


@lru_cache(maxsize=256)
def _loaded(name: str, version: str, folder: Path, run: str) -> Callable[..., Any]:
    module, _, attribute = name.rpartition(".")
    sources = tuple(_sources(module, folder, {}).items())
    if _version(name, sources) != version:
        raise InputError(f"{name} in {folder} was edited after the run began. Run the command again.")
    return _attribute(_import_afresh(module, folder, sources, run), attribute)


@dataclass(frozen=True)
class Target:
    """A function that can be sent to a worker: by name if it lies in a module beside the experiment."""

    name: str
    version: str  # the fingerprint of the code that it can reach; empty for mcsim's own functions
    folder: Path | None = None
    function: Callable[..., Any] | None = None
    snapshot: Snapshot | None = field(default=None, repr=False, compare=False)  # of the function, as the run began
    run: str = ""  # a module is imported once for each

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.snapshot:
            return Target, (self.name, self.version, self.folder, self.function, None, self.run)
        if self.snapshot.obstacle:
            raise InputError(f"{self.name} cannot be sent to workers ({self.snapshot.obstacle}). Put it in a module.")
        return _unpickled, (self.name, self.snapshot)

    def load(self) -> Callable[..., Any]:
        if self.function:
            return self.function
        if self.folder:
            return _loaded(self.name, self.version, self.folder, self.run)
        module, _, attribute = self.name.rpartition(".")
        return _attribute(importlib.import_module(module), attribute)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)


@lru_cache(maxsize=32)
def _unpickled(name: str, taken: Snapshot) -> Target:
    return Target(name, taken.version, function=pickle.loads(taken.pickled), snapshot=taken)


def _in_memory(name: str, function: Callable[..., Any]) -> Target:
    taken = snapshot(function)
    return Target(name, taken.version, function=function, snapshot=taken)


def _attribute(module: ModuleType, name: str) -> Callable[..., Any]:
    if not callable(function := getattr(module, name, None)):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise unknown("function", name, functions, prefix=f"{module.__name__}.")
    if not hasattr(function, "__name__"):
        function = _with_name(function, name)
    return function


def name_of(function: Any) -> str:
    """The name of a function, of the one inside a partial, or of an object's class."""
    unnamed = name_of(function.func) if isinstance(function, partial) else type(function).__name__
    return getattr(function, "__name__", unnamed)


def _with_name(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    named = partial(function)
    named.__dict__["__name__"] = name
    return named


def find_target(target: Any, folder: Path) -> Target:
    """What `_target_` means: a function itself, or MODULE.FUNCTION, looked for first in `folder`."""
    if callable(target):
        if f"{getattr(target, '__module__', '')}.".startswith("mcsim.") and hasattr(target, "__name__"):
            return Target(f"{target.__module__}.{target.__name__}", "")
        function = target if hasattr(target, "__name__") else _with_name(target, name_of(target))
        return _in_memory(function.__name__, function)
    target = _MOVED.get(str(target), target)
    module, _, attribute = str(target).rpartition(".")
    if not all(module.split(".")) or not attribute.isidentifier():
        raise InputError(f"_target_ must be MODULE.FUNCTION, as in my_module.my_test, not '{target}'.")
    if sources := _sources(module, folder, {}):
        return Target(target, _version(target, tuple(sources.items())), folder, run=_run)
    with raised_by_user(f"importing {module}"):
        try:
            imported = importlib.import_module(module)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            nearest = get_close_matches(module, [path.stem for path in folder.glob("*.py")], n=1)
            remedy = f"Did you mean {nearest[0]}.{attribute}?" if nearest else f"Put {module}.py in {folder}."
            raise InputError(f"_target_ '{target}': there is no module {module}. {remedy}") from None
    function = _attribute(imported, attribute)
    if module.partition(".")[0] == "mcsim":
        return Target(target, "")
    return _in_memory(target, function)
