"""The forms of a `_target_` that name a function in R or Octave."""

import re
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

from mcsim.errors import InputError


class ForeignName(NamedTuple):
    source: str  # a file, or an R package
    function: str
    is_octave: bool = False
    is_package: bool = False


def is_python_module(written: str, folder: Path) -> bool:
    """Whether NAME.m is the function m of a Python module. One in `folder` comes before an Octave file."""
    parts = written.split(".")[:-1]
    if not all(part.isidentifier() for part in parts):
        return False
    stem = folder.joinpath(*parts)
    is_beside = Path(f"{stem}.py").is_file() or (stem / "__init__.py").is_file()
    return is_beside or (not (folder / written).is_file() and PathFinder.find_spec(parts[0]) is not None)


def foreign_name(written: str, folder: Path) -> ForeignName | None:
    """The parts of FILE.R::FUNCTION, PACKAGE::FUNCTION or FUNCTION.m. None for any other form."""
    source, colons, function = written.rpartition("::")
    if colons and function and source.endswith((".R", ".r")):
        return ForeignName(source, function)
    if colons and function and re.fullmatch(r"[A-Za-z][A-Za-z0-9.]*", source) and not source.endswith(".m"):
        return ForeignName(source, function, is_package=True)
    if colons:
        raise InputError(f"_target_ '{written}' is none of FILE.R::FUNCTION, PACKAGE::FUNCTION and FUNCTION.m.")
    if written.endswith((".R", ".r")) and (folder / written).is_file() and not is_python_module(written, folder):
        raise InputError(f"_target_ '{written}' lacks the function. Write {written}::FUNCTION.")
    if written.endswith(".m") and not is_python_module(written, folder):
        return ForeignName(written, Path(written).stem, is_octave=True)
    return None


def function_name(written: str) -> str:
    """The name of the function alone, in any language."""
    if "::" in written:
        return written.rpartition("::")[2]
    return Path(written).stem if written.endswith(".m") else written.rpartition(".")[2]


def entry_name(written: str, folder: Path) -> str:
    """That of a method entry that has none. An Octave file keeps its .m, and so can stand beside its port."""
    if written.endswith(".m") and "::" not in written:
        return "m" if is_python_module(written, folder) else Path(written).name
    return function_name(written)
