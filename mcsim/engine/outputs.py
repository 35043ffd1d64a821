"""The one rule for a file that a user asks for: it replaces only mcsim's own earlier output of the same kind.

To write a new kind of file, name it, and give the command the flag of `cli.flags.add_force`:

    Destination(path, FileKind("report"), force, inputs).write_bytes(page.encode())

A CSV has no room for a mark, and a table that was edited by hand is no longer mcsim's. So a file is known by a digest
of its kind and content, which is noted in the user's cache folder.
"""

import filecmp
import hashlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from mcsim.digest import digest
from mcsim.engine.files import write_atomically
from mcsim.errors import InputError


class FileKind(NamedTuple):
    """`has_mark` knows a file by what it says of itself, and so on any machine."""

    name: str  # as in "sample" or "figure"
    has_mark: Callable[[Path], bool] | None = None


def _receipt(path: Path, kind: FileKind) -> Path:
    """An empty file, which exists if mcsim has written this content."""
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").hexdigest()
    return user_cache_path("mcsim", appauthor=False) / "written" / digest(kind.name, content)


@dataclass(frozen=True)
class Destination:
    """Where a file is to go. With `force` it replaces any file but one of the `inputs`, or one in a folder of those."""

    path: Path
    kind: FileKind
    force: bool = False
    inputs: Collection[Path] = ()

    def check(self) -> None:
        """Raise InputError if the file may not be written. `write` does so too, but only after the work."""
        with self._real_path() as path:
            self._check_place(path)
            self._check_content(path)

    def write(self, write: Callable[[Path], object]) -> Path:
        """Let `write` fill a hidden file, which then takes the name. Returns the path, or raises InputError."""
        with self._real_path() as path:

            def write_and_check(hidden: Path) -> None:
                write(hidden)
                if not (path.exists() and filecmp.cmp(hidden, path, shallow=False)):
                    self._check_content(path)

            self._check_place(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, write_and_check)
            with suppress(OSError):  # without a receipt, the file is only safer
                (receipt := _receipt(path, self.kind)).parent.mkdir(parents=True, exist_ok=True)
                receipt.touch()
        return self.path.expanduser()

    def write_bytes(self, content: bytes) -> Path:
        return self.write(lambda hidden: hidden.write_bytes(content))

    @contextmanager
    def _real_path(self) -> Iterator[Path]:
        """The file that a link leads to, so that the link stays."""
        try:
            yield self.path.expanduser().resolve()
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror or error}. Choose another place.") from None

    def _check_place(self, path: Path) -> None:
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{self.path} is not a plain file. Name a file for the {self.kind.name}.")
        if any(each.exists() and any(map(each.samefile, (path, *path.parents))) for each in self.inputs):
            raise InputError(f"{self.path} is an input of this command, and is never replaced. Choose another name.")

    def _check_content(self, path: Path) -> None:
        if self.force or not path.exists() or not path.stat().st_size:
            return
        if not (self.kind.has_mark and self.kind.has_mark(path)) and not _receipt(path, self.kind).exists():
            raise InputError(
                f"{self.path} is there already, and is no {self.kind.name} as mcsim wrote it here. It is left as it "
                "is. Choose another name, or replace it with --force."
            )
