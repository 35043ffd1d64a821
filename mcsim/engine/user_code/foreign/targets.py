"""A function in an R file, an R package or an Octave file as a target."""

import os
import sys
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar, Self

from mcsim.decoding import decoded
from mcsim.digest import digest
from mcsim.engine.children import LOADING
from mcsim.engine.experiment.target_names import ForeignName, foreign_name
from mcsim.engine.files import with_retries
from mcsim.engine.user_code.declared import content_digest
from mcsim.engine.user_code.foreign.calling import ForeignMethod, ForeignProcess, Loaded
from mcsim.engine.user_code.foreign.interpreter import Interpreter, ReplyStatus, RequestKind, interpreter_of
from mcsim.engine.user_code.foreign.languages import ForeignError, Language, Octave, R, octave_options, octave_packages
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, unknown


@dataclass(frozen=True)
class ForeignTarget(Target):
    """A function whose interpreter works in `folder`. `source` is its file or its package."""

    folder: Path
    source: str
    function: str
    is_process: bool = field(default=False, kw_only=True)
    has_interpreter: ClassVar[bool] = True
    language: ClassVar[Language]

    def as_process(self) -> Self:
        return replace(self, is_process=True)

    def load(self) -> Callable[..., Any]:
        return _function_of(self)

    def interpreter_versions(self) -> dict[str, str]:
        return self.in_interpreter().versions

    @property
    def _scope(self) -> Path:
        """Functions share an interpreter if this is equal."""
        return self.folder

    @abstractmethod
    def _request(self) -> dict[str, Any]:
        """What the interpreter needs to load it."""

    def _parameters(self, found: dict[str, Any]) -> tuple[list[str], bool]:
        """Those after the first, and whether it takes any others, from what the interpreter has found."""
        return [name for name in found["parameters"][1:] if name != "..."], "..." in found["parameters"]

    def in_interpreter(self) -> Loaded:
        """Load it, unless that is done. Raises InputError if it cannot be loaded, or is not as it was found."""
        sys.audit(LOADING, 1)
        try:
            interpreter = interpreter_of(self.language, self.folder, self._scope)
            if (code := replace(self, declared=None, is_process=False)) not in interpreter.loaded:
                try:
                    for earlier in interpreter.loaded:
                        earlier.check()
                except InputError:  # it holds code as it was before an edit
                    interpreter.end()
                    interpreter = interpreter_of(self.language, self.folder, self._scope)
                interpreter.loaded[code] = self._loaded_in(interpreter)
            return interpreter.loaded[code]
        finally:
            sys.audit(LOADING, -1)

    def _loaded_in(self, interpreter: Interpreter) -> Loaded:
        number = len(interpreter.loaded) + 1
        found = _described(interpreter, number, self._request(), self.source)
        if "functions" in found:
            raise unknown("function", self.function, found["functions"], prefix=f"{self.source}::")
        return Loaded(interpreter, number, *self._parameters(found), _versions(found, self.language))


def _described(interpreter: Interpreter, number: int, request: dict[str, Any], source: str) -> dict[str, Any]:
    """What an interpreter says of a function that it is to load. Raises InputError if it cannot."""
    language = interpreter.language
    try:
        reply = interpreter.send(RequestKind.LOAD, number, request)
    except (ForeignError, MemoryError) as error:
        raise InputError(f"{error}, before it had loaded {source}. Try that in {language.name} itself.") from None
    if reply.status:
        interpreter.end()  # half a file may have been loaded
    if reply.status == ReplyStatus.LACKS_PACKAGE:
        package = reply.value[2]
        raise InputError(f"{language.name} lacks the package {package}. {language.package_remedy.format(package)}")
    if reply.status:
        raise InputError(f"{language.name} cannot load {source}: {reply.value[0]}\n{reply.value[1]}".strip())
    return dict(reply.value)


def _versions(found: dict[str, Any], language: Language) -> dict[str, str]:
    packages = zip(found["packages"], found["versions"], strict=True)
    return {language.name: found["version"]} | {f"{language.name} package {name}": each for name, each in packages}


@lru_cache(maxsize=256)
def _function_of(target: ForeignTarget) -> Callable[..., Any]:
    kind = ForeignProcess if target.is_process else ForeignMethod
    return kind(target.function, target.language, target.in_interpreter)


@dataclass(frozen=True)
class RPackageTarget(ForeignTarget):
    """PACKAGE::FUNCTION. Its fingerprint is the package's version."""

    language = R()

    @classmethod
    def find(cls, written: str, name: ForeignName, folder: Path) -> Self:
        request = {"package": name.source, "name": name.function}
        interpreter = interpreter_of(cls.language, folder, folder)
        version = _described(interpreter, len(interpreter.loaded) + 1, request, name.source)["versions"][0]
        return cls(written, f"version {version}", folder, name.source, name.function)

    def _request(self) -> dict[str, Any]:
        return {"package": self.source, "name": self.function}

    def _loaded_in(self, interpreter: Interpreter) -> Loaded:
        loaded = super()._loaded_in(interpreter)
        if (now := f"version {loaded.versions[f'R package {self.source}']}") != self.fingerprint:
            raise InputError(
                f"the run began with {self.fingerprint} of the R package {self.source}, but here it has {now}. "
                "Have the same on every machine, and run the command again."
            )
        return loaded


def _text(content: bytes) -> str:
    if not (found := decoded(content)):
        raise InputError("a file of your R or Octave code is no text. Save it as UTF-8.")
    return found[0]


def _sources(file: Path, language: Language, folder: Path) -> dict[Path, bytes]:
    """A file, and those with the further code that it names."""
    found, new = dict[Path, bytes](), [file]
    while new:
        try:
            found |= {path: with_retries(Path.read_bytes, path) for path in new}
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}. Check the path.") from None
        named = language.helpers({path: _text(content) for path, content in found.items()}, folder)
        new = [path for path in map(_normal, named) if path not in found and path.is_file()]
    return found


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _fingerprint(sources: dict[Path, bytes]) -> str:
    return digest([(path.name, content_digest(content)) for path, content in sources.items()])


@dataclass(frozen=True)
class ForeignFileTarget(ForeignTarget):
    """A function in a file. Its fingerprint is that of the whole file, and of the files of code that it names."""

    @classmethod
    def find(cls, written: str, name: ForeignName, folder: Path) -> Self:
        """Raises InputError if there is no such file. No interpreter is started."""
        target = cls(written, "", folder, name.source, name.function)
        if not (path := target._path).is_file():
            others = [each.name for each in path.parent.glob("*") if each.suffix.lower() == path.suffix.lower()]
            nearest = get_close_matches(path.name, others, n=1)
            remedy = f"Did you mean {nearest[0]}?" if nearest else "Give its path from the experiment's folder."
            raise InputError(f"_target_ '{written}': there is no file {path}. {remedy}")
        return replace(target, fingerprint=_fingerprint(_sources(path, cls.language, folder)))

    @property
    def _path(self) -> Path:
        return _normal(self.folder / os.path.expanduser(self.source))  # noqa: PTH111

    def _unchanged_sources(self) -> dict[Path, bytes]:
        if _fingerprint(sources := _sources(self._path, self.language, self.folder)) != self.fingerprint:
            raise InputError(f"{self.name} in {self.folder} was edited after the run began. Run the command again.")
        return sources

    def check(self) -> None:
        super().check()
        self._unchanged_sources()  # an interpreter may read a file at any time

    def files(self) -> dict[str, bytes]:
        sources = _sources(self._path, self.language, self.folder)
        return {Path(os.path.relpath(path, self.folder)).as_posix(): content for path, content in sources.items()}


@dataclass(frozen=True)
class RFileTarget(ForeignFileTarget):
    """FILE.R::FUNCTION. The files of one interpreter do not see each other's names."""

    language = R()

    def _request(self) -> dict[str, Any]:
        return {"file": self.source, "text": _text(self._unchanged_sources()[self._path]), "name": self.function}


@dataclass(frozen=True)
class OctaveTarget(ForeignFileTarget):
    """FUNCTION.m."""

    language = Octave()

    @property
    def _scope(self) -> Path:
        """Octave has one name for one function, so the helpers of two folders could be taken for each other."""
        return self._path.parent

    def _request(self) -> dict[str, Any]:
        packages = [name for content in self._unchanged_sources().values() for name in octave_packages(_text(content))]
        return {"file": str(self._path), "name": self.function, "packages": list(dict.fromkeys(packages))}

    def _parameters(self, found: dict[str, Any]) -> tuple[list[str], bool]:
        return ([], False) if found["inputs"] in (0, 1) else octave_options(_text(self._path.read_bytes()))


def file_target(written: str, folder: Path) -> ForeignFileTarget | None:
    """The function that a `_target_` names, if it is in an R or Octave file that `folder` has. No code is run."""
    name = foreign_name(written, folder)
    with suppress(InputError):
        if name and not name.is_package:
            return (OctaveTarget if name.is_octave else RFileTarget).find(written, name, _normal(folder.absolute()))
    return None


def foreign_target(written: str, folder: Path) -> ForeignTarget | None:
    """The function in R or Octave that a `_target_` names. None if it has another form."""
    if not (name := foreign_name(written, folder)):
        return None
    kind = RPackageTarget if name.is_package else OctaveTarget if name.is_octave else RFileTarget
    return kind.find(written, name, _normal(folder.absolute()))
