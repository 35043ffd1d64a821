"""mcsim's own functions as targets. The fingerprint of one is its revision."""

import importlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Self

import mcsim
from mcsim.engine.user_code.modules import function_in
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError
from mcsim.revisions import revision_of


@dataclass(frozen=True)
class BuiltinTarget(Target):
    module: str
    is_builtin: ClassVar[bool] = True

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        return cls(function.__name__, _fingerprint(function), function.__module__)

    @property
    def description(self) -> str:
        return f"mcsim's {'process' if self.module.startswith('mcsim.processes') else 'method'} {self.name}"

    def load(self) -> Callable[..., Any]:
        function = function_in(importlib.import_module(self.module), self.name)
        if _fingerprint(function) != self.fingerprint:
            raise InputError("mcsim itself was changed after the run began. Run the command again, in a new session.")
        return function


def _fingerprint(function: Callable[..., Any]) -> str:
    return f"revision {revision_of(function)}"


@cache
def defining_module(module: str, name: str) -> str:
    """The module that defines mcsim.processes.NAME or mcsim.methods.NAME. Any other module is returned as it is.

    A built-in is known by its name alone, so that users' files and stored runs do not depend on where it lies.
    """
    package, root = module.split(".")[:2], Path(mcsim.__file__).parent.parent
    if package not in (["mcsim", "processes"], ["mcsim", "methods"]):
        return module
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts): path for path in root.joinpath(*package).rglob("*.py")
    }
    for candidate in sorted(paths, key=lambda candidate: (candidate != module, candidate)):
        if re.search(rf"^def {name}\(", paths[candidate].read_text(encoding="utf-8"), re.MULTILINE):
            return candidate
    return module
