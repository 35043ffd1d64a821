"""Load the function that a `_target_` names, and know when its code has changed."""

import ast
import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from mcsim.errors import InputError, raised_by_user, unknown


def _file_of(module: str, folder: Path) -> Path | None:
    stem = folder.joinpath(*module.split("."))
    return next((path for path in (Path(f"{stem}.py"), stem / "__init__.py") if path.is_file()), None)


def _sources(module: str, folder: Path, found: dict[str, bytes]) -> dict[str, bytes]:
    """The text of a module in `folder`, and of the modules there that it imports."""
    path = _file_of(module, folder)
    if path is None or module in found:
        return found
    found[module] = path.read_bytes()
    with raised_by_user(f"reading {path.name}"):
        tree = ast.parse(found[module], str(path))
    imported = [module.rpartition(".")[0]]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = module.split(".")[: module.count(".") + (path.stem == "__init__") + 1 - node.level]
            base = ".".join([*(package if node.level else []), *filter(None, [node.module])])
            imported += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    for name in imported:
        if name and name.partition(".")[0] != "mcsim":
            _sources(name, folder, found)
    return found


def _hash(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:24]


@lru_cache(maxsize=32)
def _import_afresh(module: str, folder: Path, version: str) -> ModuleType:
    """The module as its text stands now, whatever an earlier import or a .pyc file holds."""
    sources = _sources(module, folder, {})
    if _hash(*sources.values()) != version:
        raise InputError(f"{module}.py in {folder} was edited after the run began. Run the command again.")
    hidden = {name: sys.modules.pop(name) for name in sources if name in sys.modules}
    usual = sys.dont_write_bytecode, sys.pycache_prefix
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        for name in sources:
            Path(importlib.util.cache_from_source(str(_file_of(name, folder)))).unlink(missing_ok=True)
    except OSError:
        sys.pycache_prefix = str(folder / "no cache")  # the stale files cannot be removed, so look elsewhere
    try:
        with raised_by_user(f"importing {module}"):
            return importlib.import_module(module)
    finally:
        sys.dont_write_bytecode, sys.pycache_prefix = usual
        sys.path.append(sys.path.pop(sys.path.index(str(folder))))  # for imports inside functions
        sys.modules.update(hidden)


def _version_of(function: Callable[..., Any]) -> str:
    """Changes with the file that defines a function, or for one from a notebook with all that it refers to."""
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{function.__name__} cannot be sent to workers ({error}). Put it in a module.") from None
    module = inspect.getmodule(function)
    path = Path(getattr(module, "__file__", None) or "")
    if module is None or module.__name__ == "__main__" or not path.is_file():
        return _hash(pickled)
    root = path.parents[module.__name__.count(".") + (path.stem == "__init__")]
    code = getattr(function, "__code__", None)  # it may be older than the file
    loaded = repr((code.co_code, [c for c in code.co_consts if not inspect.iscode(c)])) if code else ""
    return _hash(pickled, loaded.encode(), *_sources(module.__name__, root, {}).values())


@dataclass(frozen=True)
class Target:
    """A function that can be sent to a worker: by name if it lies in a module beside the experiment."""

    name: str
    version: str  # empty for mcsim's own functions
    folder: Path | None = None
    function: Callable[..., Any] | None = None

    def load(self) -> Callable[..., Any]:
        if self.function:
            return self.function
        module, _, attribute = self.name.rpartition(".")
        if self.folder:
            return _attribute(_import_afresh(module, self.folder, self.version), attribute)
        return _attribute(importlib.import_module(module), attribute)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)


def _attribute(module: ModuleType, name: str) -> Callable[..., Any]:
    if not callable(function := getattr(module, name, None)):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise unknown("function", name, functions, prefix=f"{module.__name__}.")
    if not hasattr(function, "__name__"):
        function = _with_name(function, name)
    return function


def _with_name(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    named = partial(function)
    named.__dict__["__name__"] = name
    return named


def find_target(target: Any, folder: Path) -> Target:
    """What `_target_` means: a function itself, or MODULE.FUNCTION, looked for first in `folder`."""
    if callable(target):
        if getattr(target, "__module__", "").startswith("mcsim.") and hasattr(target, "__name__"):
            return Target(f"{target.__module__}.{target.__name__}", "")
        function = target if hasattr(target, "__name__") else _with_name(target, type(target).__name__)
        return Target(function.__name__, _version_of(function), function=function)
    module, _, attribute = str(target).rpartition(".")
    if not module or not attribute.isidentifier():
        raise InputError(f"_target_ must be MODULE.FUNCTION, as in my_module.my_test, not '{target}'.")
    if module.partition(".")[0] != "mcsim" and (sources := _sources(module, folder, {})):
        return Target(target, _hash(*sources.values()), folder)
    try:
        function = _attribute(importlib.import_module(module), attribute)
    except (ImportError, TypeError):
        raise InputError(f"_target_ '{target}': there is no module {module}. Put {module}.py in {folder}.") from None
    return Target(target, "" if module.partition(".")[0] == "mcsim" else _version_of(function))
