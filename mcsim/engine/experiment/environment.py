"""Settings that come from ${oc.env:NAME}. A run stores the reference, since the value may be a password."""

import re
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple, Self

from mcsim.written import Place, leaves, like

# Any other value is a result, as the seed and an axis are, or says how one is named, scored or shown.
_PRIVATE = ("dgp", "methods", "backend", "out")
_PUBLIC_IN_ENTRY = ("name", "method", "_target_", "when", "measures", "keep", "reject", "truth")


def _words(value: Any) -> set[str]:
    """The names inside the interpolations of a value, among which are the keys that it refers to."""
    inside = (text.partition("${")[2] for text in leaves(value).values() if isinstance(text, str))
    return set(re.findall(r"\w+", re.sub(r"\$?\{?\s*cell\.\w+", "", " ".join(inside))))


def _is_private(place: Place) -> bool:
    key = place[1:2] if place[0] == "dgp" else place[2:3] if place[0] == "methods" else ()
    return place[0] in _PRIVATE and not set(key) & set(_PUBLIC_IN_ENTRY)


def _from_environment(values: dict[Place, Any]) -> dict[Place, Any]:
    """The leaves that name a variable, or a key that leads to such a leaf. In doubt, a leaf counts."""
    found = {place: text for place, text in values.items() if isinstance(text, str) and "oc.env" in text}
    while True:
        keys = {str(key) for place in found for key in place}
        more = {place: text for place, text in values.items() if place not in found and _words(text) & keys}
        if not more:
            return found
        found |= more


def _of_design(written: Mapping[Place, str]) -> list[str]:
    return [text for place, text in written.items() if place[0] in ("dgp", "methods")]


def variables_in(written: Any) -> list[str]:
    """The names of the environment variables that settings refer to."""
    return sorted(set(re.findall(r"\$\{\s*oc\.env\s*:[\s\\'\"]*(\w+)", repr(written))))


class References(NamedTuple):
    """The values that came from the environment, as they were written and as they were resolved.

    In a place, a method goes by its name.
    """

    written: Mapping[Place, str] = {}
    resolved: Mapping[Place, Any] = {}
    own_keys: Mapping[str, Any] = {}  # the user's own top-level keys, through which the design's references lead

    @classmethod
    def of(cls, draft: Mapping[str, Any], settings: Mapping[str, Any]) -> Self:
        """From the settings before their interpolations were resolved, and after."""
        if "oc.env" not in repr(draft):
            return cls()
        own = {key: value for key, value in draft.items() if key not in settings}
        private = {place: text for place, text in leaves(draft).items() if _is_private(place) or place[0] in own}
        written = {place: text for place, text in _from_environment(private).items() if place[0] not in own}
        needed: dict[str, Any] = {}
        while more := _words([_of_design(written), needed]) & own.keys() - needed.keys():
            needed |= {key: own[key] for key in sorted(more)}
        by_name = {**settings, "methods": dict(zip(draft["methods"], settings["methods"], strict=True))}
        resolved = {place: reduce(getitem, place, by_name) for place in written}
        return cls(written, resolved, needed)

    @property
    def variables(self) -> tuple[str, ...]:
        """Those that the methods and the process may get."""
        return tuple(variables_in([_of_design(self.written), self.own_keys]))

    def put_back(self, settings: dict[str, Any]) -> dict[str, Any]:
        """A copy of the settings with each reference in place of its value, unless that has been replaced since."""

        def stored(value: Any, place: Place) -> Any:
            if place in self.written and value == self.resolved[place]:
                return self.written[place]
            if isinstance(value, dict):
                return {key: stored(item, (*place, key)) for key, item in value.items()}
            if isinstance(value, list):
                keys = [entry["name"] for entry in value] if place == ("methods",) else range(len(value))
                return like(value, (stored(item, (*place, key)) for key, item in zip(keys, value, strict=True)))
            return value

        return stored(settings, ())
