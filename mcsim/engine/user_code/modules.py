"""A function in a Python module beside the experiment: its fingerprint, and an import of exactly that text."""

import ast
import importlib
import inspect
import sys
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Self

from mcsim.engine.files import with_retries
from mcsim.engine.user_code.declared import forget_files
from mcsim.engine.user_code.foreign.interpreter import end_interpreters
from mcsim.engine.user_code.reach import ModuleText, fingerprint_of, texts_of
from mcsim.engine.user_code.statements import imports_in
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, raised_by_user, unknown
from mcsim.sampling.global_generators import restored


def _file_of(module: str, folder: Path) -> Path | None:
    stem = folder.joinpath(*module.split("."))
    return next((path for path in (Path(f"{stem}.py"), stem / "__init__.py") if path.is_file()), None)


@lru_cache(maxsize=256)
def _imported_by(source: ModuleText, path: Path) -> list[str]:
    """Names that may be modules. `from a import b` gives both a and a.b."""
    with raised_by_user(f"reading {path.name}"):
        tree = ast.parse(source.text, str(path))
    names = []
    for node in ast.walk(tree):
        for bound, _, imported in imports_in([node], source.package):
            is_from = isinstance(node, ast.ImportFrom) and bound != "*"
            names += [imported.rpartition(".")[0], imported] if is_from else [imported]
    return names


def _sources(module: str, folder: Path, found: dict[str, ModuleText]) -> dict[str, ModuleText]:
    """A module in `folder`, and the modules there that it imports."""
    if module.partition(".")[0] in ("", "mcsim") or module in found or not (path := _file_of(module, folder)):
        return found
    parent = module.rpartition(".")[0]
    found[module] = ModuleText(with_retries(Path.read_bytes, path), module if path.stem == "__init__" else parent)
    for name in [parent, *_imported_by(found[module], path)]:
        _sources(name, folder, found)
    return found


_Sources = tuple[tuple[str, ModuleText], ...]


@lru_cache(maxsize=256)
def _fingerprint(name: str, sources: _Sources) -> str:
    return fingerprint_of(name, dict(sources))


class _TextLoader(SourceFileLoader):
    """Runs the text that was fingerprinted: the file may have been edited since, and a .pyc file can miss an edit."""

    def __init__(self, name: str, path: Path | None, text: bytes) -> None:
        super().__init__(name, str(path))
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._text, self.path)


class _Finder:
    """Finds the modules of the experiment that have yet to be imported, as by a statement inside a function."""

    def __init__(self) -> None:
        self.waiting: dict[str, _TextLoader] = {}

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader = self.waiting.pop(name, None)
        return spec_from_file_location(name, loader.path, loader=loader) if loader else None


_finder = _Finder()
_run = ""


def begin_run() -> None:
    """Have the user's modules imported again, here and in workers: a file that they read may have changed."""
    global _run
    _run = uuid.uuid4().hex
    forget_files()
    end_interpreters()


@lru_cache(maxsize=32)
def _import_afresh(module: str, folder: Path, sources: _Sources, run: str) -> ModuleType:
    """The module as its text stands now, whatever an earlier import holds."""
    hidden = {name: sys.modules.pop(name) for name, _ in sources if name in sys.modules}
    _finder.waiting |= {name: _TextLoader(name, _file_of(name, folder), source.text) for name, source in sources}
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)
    if str(folder) not in sys.path:  # for what `_sources` cannot see, such as a compiled module
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    try:
        with raised_by_user(f"importing {module}"), restored([0] * 8):  # what it draws is then the same in each worker
            return importlib.import_module(module)
    finally:
        # The caller's own imports come back, unless a function would then find one in place of a fresh import.
        for name, old in hidden.items():
            if name in sys.modules and not isinstance(getattr(old, "__loader__", None), _TextLoader):
                sys.modules[name] = old


@lru_cache(maxsize=256)
def _loaded(name: str, fingerprint: str, folder: Path, run: str) -> Callable[..., Any]:
    module, _, attribute = name.rpartition(".")
    sources = tuple(_sources(module, folder, {}).items())
    if _fingerprint(name, sources) != fingerprint:
        raise InputError(f"{name} in {folder} was edited after the run began. Run the command again.")
    return function_in(_import_afresh(module, folder, sources, run), attribute)


@dataclass(frozen=True)
class ModuleTarget(Target):
    """MODULE.FUNCTION in `folder`. A worker gets its name, and imports it."""

    folder: Path
    run: str  # a module is imported once in each run

    @classmethod
    def find(cls, name: str, folder: Path) -> Self | None:
        """None if the folder has no such module. Nothing is imported."""
        sources = _sources(name.rpartition(".")[0], folder, {})
        return cls(name, _fingerprint(name, tuple(sources.items())), folder, _run) if sources else None

    def load(self) -> Callable[..., Any]:
        return _loaded(self.name, self.fingerprint, self.folder, self.run)

    def files(self) -> dict[str, bytes]:
        sources = _sources(self.name.rpartition(".")[0], self.folder, {})
        paths = {module: path for module in sources if (path := _file_of(module, self.folder))}
        return {path.relative_to(self.folder).as_posix(): sources[module].text for module, path in paths.items()}

    def texts(self) -> set[str]:
        return texts_of(self.name, _sources(self.name.rpartition(".")[0], self.folder, {}))


def function_in(module: ModuleType, name: str) -> Callable[..., Any]:
    """A module's function, which has a `__name__`. Raises InputError if there is none."""
    if not callable(function := getattr(module, name, None)):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise unknown("function", name, functions, prefix=f"{module.__name__}.")
    return function if hasattr(function, "__name__") else with_name(function, name)


def with_name(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    named = partial(function)
    named.__dict__["__name__"] = name
    return named
