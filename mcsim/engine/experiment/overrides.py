"""Read Hydra's overrides, such as `reps=500` and `grid.T=100,500`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

from mcsim.engine.experiment.values import tidy
from mcsim.errors import InputError


def _plain(value: Any) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return {key: _plain(item) for key, item in value.items()} if isinstance(value, dict) else value


def _is_verbatim(key: str) -> bool:
    return key in ("out", "description", "shard") or key.startswith("backend.")


def parse(override: str) -> tuple[str, Any]:
    """The key and the value of one override. `~key` gives None, and a sweep over an axis its list."""
    key, equals, text = override.partition("=")
    if key.startswith("~"):
        return key[1:], None
    if not equals:
        raise InputError(f"'{override}' is not KEY=VALUE. Write an override without spaces, as in grid.T=[100,500].")
    key = key.lstrip("+").strip()
    if not text:
        raise InputError(f"{key}= needs a value, with no space after the = sign.")
    if _is_verbatim(key):  # a path may hold any character, and a time such as 01:30:00 is no number
        return key, text[1:-1] if re.fullmatch(r"'.*'|\".*\"", text) else text
    if re.fullmatch(r"range\([^=]*\)", text):  # Hydra's own range gathers rounding error
        return key, tidy(text, key)
    try:
        protected = re.sub(
            r"(?<!['\"])\$\{[^}]*\}[^,\]}]*", lambda m: QuotedString(m[0], Quote.single).with_quotes(), text
        )
        source = text if re.search("['\"]", text) else protected
        parsed = OverridesParser.create().parse_override(f"key={source.replace('−', '-')}")  # noqa: RUF001
    except HydraException:
        raise InputError(
            f"cannot read the value of {override}. Write a list as [100,500], and put quotes around odd text."
        ) from None
    if not parsed.is_sweep_override():
        return key, tidy(_plain(parsed.value()), key)
    if not parsed.is_choice_sweep() or not key.startswith(("grid.", "methods", "measures", "table.")):
        raise InputError(
            f"{key} takes one value, not '{text}'. Write a number as 0.4 or 1000, and sweep with grid.AXIS=[...]."
        )
    return key, tidy(_plain(list(parsed.sweep_iterator())), key)


def from_keywords(settings: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The overrides that keyword arguments mean: `grid={"T": [100]}` is `grid.T=[100]`."""
    for key, value in settings.items():
        if key in ("grid", "dgp", "backend", "table") and isinstance(value, Mapping) and "_target_" not in value:
            yield from ((f"{key}.{name}", tidy(item, f"{key}.{name}")) for name, item in value.items())
        else:
            yield key, tidy(value, key)
