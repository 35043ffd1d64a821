"""What a backend must do. Its keys and their defaults are in configs/backend/NAME.yaml."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import Parts

T = TypeVar("T")
_ON_LOGIN_NODE = 120.0  # seconds, since that is no place for long computations
_command: ContextVar[tuple[ExitStack, dict[str, Any]]] = ContextVar("command")


@contextmanager
def one_command() -> Iterator[None]:
    """The runs inside, such as the rounds of a search, share what their backends open. It is closed at the end."""
    with ExitStack() as stack:
        if not _command.get(None):
            stack.callback(_command.reset, _command.set((stack, {})))
        yield


def kept_for_command(key: str, opening: AbstractContextManager[T]) -> T:
    """Enter `opening` until the command ends, unless an earlier run has entered one under this key."""
    stack, kept = _command.get()
    if key not in kept:
        kept[key] = stack.enter_context(opening)
    return kept[key]


class QueueReport(NamedTuple):
    """What `mcsim status` says of work that a backend has handed to a scheduler."""

    lines: list[str]
    is_under_way: bool  # whether waiting is all that the user need do


class Queue(ABC):
    """A scheduler's account of a folder's work, as it stood at one moment."""

    @abstractmethod
    def report(self, wanted: dict[str, int], parts: Parts) -> QueueReport:
        """Set that account against the `wanted` replications of each job, and the parts that were stored since."""


class Backend(ABC):
    """Computes what a worklist lacks. The numbers must not depend on the backend, or on how it cuts the work."""

    runs_here: bool  # False if the work runs on other machines, which may have what this one lacks

    def __init__(self, config: Config, folder: Folder) -> None:
        """Raises InputError for a bad key of `backend`, or if the backend cannot be used. Nothing is started."""
        self.config, self.folder = config, folder

    @property
    def waits_for_queue(self) -> bool:
        """Whether `complete` waits for work that would go on without it."""
        return False

    @property
    def seconds_for_checks(self) -> float:
        """The time that this machine may spend on checking stored work."""
        return math.inf if self.runs_here else _ON_LOGIN_NODE

    @abstractmethod
    def complete(self, worklist: Worklist, *, may_wait: bool = True) -> bool:
        """Have the worklist's pieces stored in its parts, after their null laws, until it has none left.

        Return False if some are still under way elsewhere. Without `may_wait`, a backend with a queue only submits,
        and its next call only waits for that work.
        """

    @classmethod
    def queue(cls, folder: Folder) -> Queue | None:
        """Ask after the work that earlier commands left under way for a folder. None if there is none."""
        return None
