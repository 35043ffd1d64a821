"""The interface of a function that an experiment names: a method, a process or an addition."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from mcsim.digest import digest
from mcsim.engine.user_code.declared import DeclaredFiles


@dataclass(frozen=True)
class Target(ABC):
    """A function that has been found. It can be pickled for a worker, and is called like the function itself.

    Each kind of function has a subclass, and a line in `finding.find_target`.
    """

    name: str
    fingerprint: str  # it changes with the code that the numbers depend on
    declared: DeclaredFiles | None = field(default=None, kw_only=True)  # its `files`, which `inputs.with_files` adds
    is_builtin: ClassVar[bool] = False
    has_interpreter: ClassVar[bool] = False  # a process of its own, whose crash ends no worker

    @abstractmethod
    def load(self) -> Callable[..., Any]:
        """Return the function as Python calls it. Raises InputError if its code no longer has the fingerprint."""

    @property
    def description(self) -> str:
        """Its name in a manifest and in messages."""
        return self.name

    @property
    def version(self) -> str:
        """What enters the key of a job: it changes with the code, and with the content of the declared files."""
        digests = self.declared.digests if self.declared else ()
        return digest(self.fingerprint, digests) if digests else self.fingerprint

    def as_process(self) -> Self:
        """The target as a process or an addition. Python's own functions need not be told how they are called."""
        return self

    def check(self) -> None:
        """Raise InputError if a file that it may read while it works is no longer as it was found."""
        if self.declared:
            self.declared.check()

    def interpreter_versions(self) -> dict[str, str]:
        """The versions of any other language that it runs in, and of that language's packages."""
        return {}

    def files(self) -> dict[str, bytes]:
        """The user's files that hold its code, by their paths from the experiment's folder."""
        return {}

    def texts(self) -> set[str]:
        """The quoted texts in its code, among which may be the names of files that it reads."""
        code = b"\n".join(self.files().values()).decode(errors="replace")
        return {text for _, text in re.findall(r"([\"'])(.*?)\1", code)}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)
