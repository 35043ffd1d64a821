"""The interface of a function that an experiment names: a method, a process or an addition."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Target(ABC):
    """A function that has been found. It can be pickled for a worker, and is called like the function itself.

    Each kind of function has a subclass, and a line in `finding.find_target`.
    """

    name: str
    fingerprint: str  # it changes with the code that the numbers depend on, and enters the key of a job
    is_builtin: ClassVar[bool] = False

    @abstractmethod
    def load(self) -> Callable[..., Any]:
        """Return the function as Python calls it. Raises InputError if its code no longer has the fingerprint."""

    @property
    def description(self) -> str:
        """Its name in a manifest and in messages."""
        return self.name

    def files(self) -> dict[str, bytes]:
        """The user's files that hold its code, by their paths from the experiment's folder."""
        return {}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)
