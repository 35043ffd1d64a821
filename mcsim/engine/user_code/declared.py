"""The key `files`: what a method or a process reads, which no fingerprint of its code can see."""

import glob
import hashlib
import os
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.engine.files import with_retries
from mcsim.errors import InputError, located

KEY = "files"
_LARGE = 1_000_000  # bytes, from which a file is read again only if its size or its times have changed
_MOST_FILES = 5000


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=_MOST_FILES)
def _remembered_digest(path: Path, *stamp: int) -> str:
    return _read_digest(path)


def _digest(path: Path) -> str:
    status = path.stat()
    if status.st_size < _LARGE:
        return _read_digest(path)
    return _remembered_digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _matches(pattern: str, folder: Path) -> Iterator[str]:
    """The files that a name or a pattern stands for, by their paths from `folder`. A folder stands for all in it."""
    pattern = os.path.expanduser(pattern)  # noqa: PTH111
    if (folder / pattern).exists():  # a name may hold [ or *
        pattern = glob.escape(pattern)
    for each in (pattern, f"{pattern}/**"):
        for name in glob.iglob(each, root_dir=folder, recursive=True):  # noqa: PTH207  (Path.glob takes hidden files)
            if (path := folder / name).is_file() and "__pycache__" not in path.parts:
                path = Path(os.path.normpath(path))
                yield (path.relative_to(folder) if path.is_relative_to(folder) else Path(name)).as_posix()


def _digests(patterns: tuple[str, ...], folder: Path) -> tuple[tuple[str, str], ...]:
    names: set[str] = set()
    for pattern in patterns:
        found = set()
        for name in _matches(pattern, folder):
            found.add(name)
            if len(found) > _MOST_FILES:
                raise InputError(f"{pattern} stands for over {_MOST_FILES:,} files. Name only those that are read.")
        if not found:
            raise InputError(f"there is no file {pattern} in {folder}. Give its path from that folder.")
        names |= found
    return tuple((name, with_retries(_digest, folder / name)) for name in sorted(names))


class DeclaredFiles(NamedTuple):
    """The files that `patterns` named when a run began: the path of each from `folder`, and a digest of its content."""

    folder: Path
    patterns: tuple[str, ...]
    digests: tuple[tuple[str, str], ...]

    def check(self) -> None:
        """Raise InputError if a file has changed, gone or come since then."""
        with located(KEY):
            now = _digests(self.patterns, self.folder)
        for name, _ in sorted(set(now) ^ set(self.digests)):
            raise InputError(f"{name} in {self.folder} was changed after the run began. Run the command again.")


@lru_cache(maxsize=1024)
def _found(patterns: tuple[str, ...], folder: Path) -> DeclaredFiles:
    return DeclaredFiles(folder, patterns, _digests(patterns, folder))


def forget_files() -> None:
    """Have the files looked at again. Within a plan, each is looked at once."""
    _found.cache_clear()


def find_files(written: Any, folder: Path) -> DeclaredFiles:
    """The files of a value of `files`: a name or a pattern, or a list of them. Raises InputError if one is absent."""
    patterns = written if isinstance(written, list) else [written]
    if not all(isinstance(pattern, str) and pattern.strip() for pattern in patterns):
        raise InputError(f"{KEY} must list names of files, as in `{KEY}: [helper.R, data/*.csv]`, not {written!r}.")
    with located(KEY):
        try:
            return _found(tuple(patterns), folder.absolute())
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}. Check the path.") from None
