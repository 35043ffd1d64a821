"""What is particular to R and to Octave on Python's side: how each is started, and which files its code reads."""

import os
import re
import shutil
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from mcsim.errors import InputError

_HERE = Path(__file__).parent


class ForeignError(Exception):
    """A function in R or Octave raised an error, or ended its interpreter. `trace` lists the calls that led there."""

    trace = ""


class RError(ForeignError):
    pass


class OctaveError(ForeignError):
    pass


class RWarning(UserWarning):
    pass


class OctaveWarning(UserWarning):
    pass


@dataclass(frozen=True)
class Language(ABC):
    name: ClassVar[str]
    program: ClassVar[str]
    arguments: ClassVar[tuple[str, ...]]
    variable: ClassVar[str]  # of the environment, which names another program
    debian_package: ClassVar[str]
    package_remedy: ClassVar[str]  # with {} for the name of a missing package
    answers: ClassVar[str]  # what a method may return
    seed_words: ClassVar[int]  # of 64 bits
    error: ClassVar[type[ForeignError]]
    warning: ClassVar[type[Warning]]

    def command(self) -> list[str]:
        """That which starts its side of mcsim. Raises InputError if there is no such program."""
        if sys.platform == "win32":
            raise InputError(f"on Windows mcsim cannot run {self.name}. Install both in WSL, Windows' own Linux.")
        named = os.environ.get(self.variable)
        if found := shutil.which(os.path.expanduser(named or self.program)):  # noqa: PTH111
            return [str(Path(found).absolute()), *self.arguments]
        if named:
            raise InputError(
                f"{self.variable} is '{named}', which is no program. Set it to the path of {self.program}."
            )
        raise InputError(
            f"this needs {self.name}, but {self.program} is not on the PATH. Install {self.name} (on Debian or Ubuntu: "
            f"apt-get install {self.debian_package}), or set {self.variable} to the path of {self.program}."
        )

    @abstractmethod
    def helpers(self, texts: Mapping[Path, str], folder: Path) -> Iterator[Path]:
        """Paths that may hold further code of these files, of which the first has the function. It runs in `folder`."""


class R(Language):
    name, program, variable, debian_package = "R", "Rscript", "MCSIM_RSCRIPT", "r-base-core"
    arguments = (str(_HERE / "serve.R"),)
    package_remedy = 'In R, run install.packages("{}").'
    answers = "one number, or a list such as list(statistic = t, pvalue = p)"
    seed_words = 312  # the whole state of its generator. Of the 32-bit seeds of set.seed, a long run would repeat some
    error, warning = RError, RWarning

    def helpers(self, texts: Mapping[Path, str], folder: Path) -> Iterator[Path]:
        for text in texts.values():
            for name in re.findall(r"""(?m)^[^#\n]*?\bsource\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""", text):
                yield folder / os.path.expanduser(name)  # noqa: PTH111


class Octave(Language):
    name, program, variable, debian_package = "Octave", "octave-cli", "MCSIM_OCTAVE", "octave"
    arguments = ("--quiet", "--no-history", "--no-window-system", "--path", str(_HERE), "--eval", "mcsim_serve")
    package_remedy = "In Octave, run pkg install -forge {0}, or on Debian or Ubuntu apt-get install octave-{0}."
    answers = "one number, or a struct such as struct('statistic', t, 'pvalue', p)"
    seed_words = 10  # two for each of its five generators, which would repeat each other's bits with one seed
    error, warning = OctaveError, OctaveWarning

    def helpers(self, texts: Mapping[Path, str], folder: Path) -> Iterator[Path]:
        code = without_comments("\n".join(texts.values()))
        added = re.findall(r"""\baddpath[ (]+(genpath *\( *)?["']?([^"'\n;,)]+)""", code)
        places = [folder, next(iter(texts)).parent, *(folder / name for _, name in added)]
        places += [path for is_tree, name in added if is_tree for path in sorted((folder / name).glob("**/"))]
        words = set(re.findall(r"\w+", code))
        for place in dict.fromkeys(places):
            for pattern in ("*.m", "private/*.m", "+*/*.m"):
                yield from (path for path in sorted(place.glob(pattern)) if path.stem in words)


def without_comments(code: str) -> str:
    """Octave code without its lines of comment. One that follows code stays, since a % may be part of a text."""
    return re.sub(r"(?m)^[ \t]*[%#].*", "", code)


def octave_packages(code: str) -> list[str]:
    """The packages that Octave code loads, but for those after a `try`."""
    certain = re.split(r"\btry\b", without_comments(code))[0]
    lists = re.findall(r"(?m)^\s*pkg +load +([\w -]+)", certain)
    return [name for names in lists for name in names.split() if not name.startswith("-")]


def octave_options(code: str) -> tuple[list[str], bool]:
    """The fields that an Octave function reads of its second argument, and whether it may read any others."""
    code = without_comments(code)
    declared = re.search(r"\bfunction\b[^(\n]*\(\s*[\w~]+\s*,\s*(\w+)", code)
    if not declared:
        return [], True
    struct, body = declared[1], code[declared.end() :]
    field = rf"""\b{struct}\.(\w+)|\bisfield *\( *{struct} *, *["'](\w+)["']|\b{struct} *= *(?:struct\b|\[\])"""
    names = [name for pair in re.findall(field, body) for name in pair if name]
    return list(dict.fromkeys(names)), not names or bool(re.search(rf"\b{struct}\b", re.sub(field, "", body)))
