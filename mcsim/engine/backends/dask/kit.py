"""What travels to a worker beside its tasks, since it may share no disk with the client.

A worker that does not see the user's files gets a copy of them, in which each has its whole path below one root.
"""

import io
import os
import sys
import uuid
from collections.abc import Iterable, Sequence
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from mcsim.engine.backends.local.pool import SealedTask
from mcsim.engine.files import with_retries
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Task, Timing
from mcsim.engine.planning.witness import Testimony
from mcsim.engine.user_code.declared import DeclaredFiles
from mcsim.engine.user_code.foreign.targets import ForeignTarget
from mcsim.engine.user_code.inputs import BoundTarget
from mcsim.engine.user_code.modules import ModuleTarget
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError

ROOT = "MCSIM_COPY"  # the variable that tells a worker's process the root of its copy. It is empty if there is none
_MOST_BYTES = 500_000_000  # of declared files, which the client and the scheduler hold in memory
Place = tuple[str, ...]  # the parts of an absolute path on the client, whose system may be another


def place_of(path: Path) -> Place:
    return Path(os.path.normpath(path.absolute())).parts


def located_in(root: str, place: Place) -> Path:
    return Path(root, *place[1:]) if root else Path(*place)


def _located(place: Place) -> Path:
    return located_in(os.environ[ROOT], place)


class _Relocating(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        return (_located, (place_of(value),)) if isinstance(value, Path) else super().reducer_override(value)


def sealed(task: Task) -> SealedTask:
    """The task for another machine, which returns its segments."""
    _Relocating(file := io.BytesIO()).dump(task._replace(folder=None))
    return SealedTask.of(task, file.getvalue())


class Supply(Enum):
    """What a worker needs only once."""

    KIT = "kit"
    FILES = "files"


class Shortage(NamedTuple):
    """A worker's answer in place of doing a task."""

    supply: Supply
    worker: str  # its address


class Delivery(NamedTuple):
    """A task's part, which its worker has encoded, so that the client only has to write the bytes."""

    timings: list[Timing]
    name: str
    content: bytes


class Kit(NamedTuple):
    """What a worker needs to begin. The contents of the declared files follow only if it does not see them."""

    working_folder: Place
    folders: set[Place]  # from which the user's functions were found
    search_path: list[Place]
    variables: dict[str, str]  # those that the experiment refers to, whose values are kept out of stored messages
    code: dict[Place, bytes]
    declared: list[tuple[Place, tuple[str, ...], tuple[tuple[str, str], ...]]]  # as DeclaredFiles has them
    trial: tuple[SealedTask, Testimony] | None

    def is_in_place(self) -> bool:
        """Whether this machine has the same files under the same paths."""
        try:
            for place in (self.working_folder, *self.folders):
                os.scandir(Path(*place)).close()
            for folder, patterns, digests in self.declared:
                DeclaredFiles(Path(*folder), patterns, digests).check()
            return all(Path(*place).read_bytes() == content for place, content in self.code.items())
        except (OSError, InputError):
            return False


def _on_disk(targets: Iterable[Target]) -> list[ModuleTarget | ForeignTarget]:
    """The functions that a worker loads from a folder. Any other is in mcsim, or travels in the task."""
    unbound = (target.unbound if isinstance(target, BoundTarget) else target for target in targets)
    return [target for target in unbound if isinstance(target, ModuleTarget | ForeignTarget)]


class Parcel:
    """The client's side of a kit, for the tasks of some pieces."""

    def __init__(self, pieces: Sequence[Piece], variables: Iterable[str], trial: tuple[Task, Testimony] | None) -> None:
        self.id = uuid.uuid4().hex
        targets = {target for code in {job.code for piece in pieces for job in piece.jobs} for target in code}
        self._declared = {target.declared for target in targets if target.declared}
        self._kit = Kit(
            place_of(Path.cwd()),
            {place_of(each.folder) for each in _on_disk(targets)},
            [place_of(Path(entry)) for entry in sys.path],
            {name: os.environ[name] for name in variables if name in os.environ},
            {place_of(each.folder / name): text for each in _on_disk(targets) for name, text in each.files().items()},
            [(place_of(each.folder), each.patterns, each.digests) for each in self._declared],
            trial and (sealed(trial[0]), trial[1]),
        )

    def content(self, supply: Supply) -> Kit | dict[Place, bytes]:
        return self._kit if supply is Supply.KIT else self._files()

    def _files(self) -> dict[Place, bytes]:
        """A file that is named by an absolute path stays, since the user's code would not find a copy."""
        for each in self._declared:
            each.check()
        paths = {each.folder / name for each in self._declared for name, _ in each.digests if not Path(name).anchor}
        if sum(path.stat().st_size for path in paths) > _MOST_BYTES:
            raise InputError(
                f"`files` holds over {_MOST_BYTES // 10**6} MB, which is too much to send. Put the large ones at one "
                "absolute path on every machine, outside the experiment's folder, and name them by it."
            )
        return {place_of(path): with_retries(Path.read_bytes, path) for path in paths}
