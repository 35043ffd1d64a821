"""Refuse settings that would take too long to work out: those that nest deeply, or whose ${...} multiply."""

import math
import re
from typing import Any

from mcsim.engine.experiment.values import DEEPEST
from mcsim.errors import InputError
from mcsim.written import children

_MOST = 5000  # references that are followed; a plain value counts as a small part of one
_PLAIN = 0.005
_LAST_NAME = re.compile(r"\$\{(?!\s*cell\.)[^${}]*?([\w-]+)[\]'\"\s]*[,}]")


def check_size(value: Any, key: str, room: float = math.inf, depth: int = 0) -> float:
    """Raise InputError if lists and mappings nest too deeply or hold over `room` values. Return the room left."""
    if depth > DEEPEST or room < 0:
        raise InputError(f"{key} nests too deeply or grows too large. Simplify it.")
    for _, item in children(value):
        room = check_size(item, key, room - 1, depth + 1)
    return room


class _Cost:
    """The work of resolving a value. A reference counts as the dearest of all values under its last name."""

    def __init__(self, root: Any) -> None:
        self._named: dict[str, list[Any]] = {}
        self._known: dict[str, float] = {}
        waiting = [root]
        while waiting:
            for key, child in children(waiting.pop()):
                self._named.setdefault(str(key), []).append(child)
                waiting.append(child)

    def of(self, value: Any) -> float:
        if isinstance(value, str):
            return _PLAIN + sum(1 + self._of_name(name) for name in _LAST_NAME.findall(value))
        return _PLAIN + sum(self.of(child) for _, child in children(value))

    def _of_name(self, name: str) -> float:
        if name not in self._known:
            self._known[name] = 0  # for `d: ${dgp.d}`. OmegaConf itself refuses a true circle
            self._known[name] = max(map(self.of, self._named.get(name, ())), default=0)
        return self._known[name]


def check_expansion(settings: Any) -> None:
    """Raise InputError if the references in plain dicts and lists lead to too many others.

    OmegaConf follows each anew, wherever it is met.
    """
    if not _Cost(settings).of(settings) <= _MOST:
        raise InputError(f"the ${{...}} references lead to over {_MOST:,} others. Write some of the values out.")
