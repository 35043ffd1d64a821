"""Read Hydra's overrides, such as `reps=500`, `grid.T=100,500` and `~methods.hv08`."""

import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.errors import HydraException

from mcsim.engine.experiment.values import DEEPEST, Bare, has_decimal_commas, tidy
from mcsim.errors import InputError


class Change(NamedTuple):
    """One override. Its `prefix` is Hydra's: ~ removes the key, and + or ++ adds it."""

    key: str
    value: Any
    prefix: str = ""


def refuse_hydra_key(key: str) -> None:
    if re.match(r"hydra[./]launcher", key):
        raise InputError(f"{key}: mcsim launches its own work. Use backend=slurm for a cluster, and n_jobs=N for CPUs.")
    if re.match(r"hydra\b", key):
        raise InputError(f"{key}: mcsim keeps its own folders and jobs. Use out=DIR, backend= and n_jobs= instead.")


def _plain(value: Any) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return Bare(value) if isinstance(value, str) else value


def _is_verbatim(key: str) -> bool:
    """A path may hold any character, and a time such as 01:30:00 is no number."""
    if key.startswith("backend.cluster"):  # the arguments of a class, which are numbers, lists and mappings too
        return False
    return key in ("out", "description", "shard") or key.startswith(("backend.", "labels."))


def _split(override: str) -> tuple[str, str, str]:
    """The prefix, the key and the text of the value."""
    written, equals, text = override.partition("=")
    key = written.lstrip("+~").strip()
    refuse_hydra_key(key)
    if written.startswith("~"):
        return "~", key, "null"
    if not equals:
        raise InputError(f"'{override}' is not KEY=VALUE. Write an override without spaces, as in grid.T=[100,500].")
    if not text:
        raise InputError(f"{key}= needs a value, with no space after the = sign.")
    return written[: len(written) - len(written.lstrip("+"))], key, text


def _check_size(key: str, text: str) -> None:
    """Refuse what Hydra's parser would fail on."""
    unquoted = re.sub(r"'[^']*'|\"[^\"]*\"", "", text)
    if max(accumulate((each in "[{(") - (each in "]})") for each in unquoted), default=0) > DEEPEST:
        raise InputError(f"{key} has over {DEEPEST} brackets inside one another. Simplify it.")
    for digits in re.findall(r"\d[\d_]{1000,}", unquoted):
        tidy(Bare(digits), key)


def _with_exact_ranges(key: str, text: str) -> str:
    """The text with the values of each range inside a function, as in sort(range(...)), written out."""
    if not re.match(r"\w+\(", text) or re.search("['\"]", text):
        return text
    return re.sub(r"\brange\([^()]*\)", lambda found: f"choice({','.join(map(str, tidy(found[0], key)))})", text)


def _parsed(key: str, text: str) -> Override:
    _check_size(key, text)
    for items in re.findall(r"\[([^][]*)\]", text) or [text]:
        if has_decimal_commas(items):
            tidy(Bare(items), key)
    if not re.search("['\"]", text):  # arithmetic on ${...} is beyond Hydra's grammar
        text = re.sub(r"\$\{[^}]*\}[^,\]}]*", lambda found: QuotedString(found[0], Quote.single).with_quotes(), text)
    try:
        return OverridesParser.create().parse_override("key=" + text.replace("\N{MINUS SIGN}", "-"))
    except HydraException:
        raise InputError(
            f"cannot read the value of {key}={text}. Write a list as [100,500], and put quotes around odd text."
        ) from None


def _values(key: str, text: str, options: list[str]) -> tuple[Any, bool]:
    """The value, or the list of values of a sweep, and whether it is one."""
    if _is_verbatim(key):
        return tidy(text[1:-1] if re.fullmatch(r"'.*'|\".*\"", text) else text, key), False
    if re.fullmatch(r"range\(.*\)", text):  # Hydra's own range gathers rounding error
        return tidy(text, key), True
    parsed = _parsed(key, _with_exact_ranges(key, text))
    if not parsed.is_sweep_override():
        return tidy(_plain(parsed._value), key), False
    if isinstance(pattern := parsed._value, Glob):
        return pattern.filter(options), True
    if parsed.is_interval_sweep():
        raise InputError(f"{key}={text} has no end of values. List them, or write range(start, stop, step).")
    return tidy(_plain(list(parsed.sweep_iterator())), key), True


def change_of(override: str) -> Change:
    """One override of a single run, in which a sweep over an axis or a list is that list."""
    prefix, key, text = _split(override)
    value, is_sweep = _values(key, text, [])
    if is_sweep and not text.startswith("range(") and not key.startswith(("grid.", "methods", "measures", "table.")):
        raise InputError(
            f"{key} takes one value, not '{text}'. Write a number as 0.4 or 1000. To sweep, make it an axis with "
            "grid.AXIS=[...], or give `mcsim run` the flag -m."
        )
    return Change(key, value, prefix)


def parse(override: str) -> tuple[str, Any]:
    """The key and the value of one override."""
    return change_of(override)[:2]


def sweep_of(override: str, options: Mapping[str, list[str]]) -> list[Change] | None:
    """A change for each value of a sweep in a multirun, or None if it is none. `options` are those of each group."""
    prefix, key, text = _split(override)
    values, is_sweep = _values(key, text, options.get(key, []))
    if not is_sweep or key.startswith("grid."):
        return None
    if not values:
        raise InputError(f"{override} matches nothing. Choose from: {', '.join(options.get(key, [])) or 'no group'}.")
    return [Change(key, value, prefix) for value in {repr(value): value for value in values}.values()]


def by_parameter(change: Change) -> list[Change]:
    """`dgp={phi:0.5}` as `dgp.phi=0.5`, which leaves the process as it is. Any other change stays whole."""
    value = change.value
    if change.key != "dgp" or not isinstance(value, dict) or value.keys() & {"name", "_target_", "by"}:
        return [change]
    return [Change(f"dgp.{name}", item, change.prefix) for name, item in value.items()]


def from_keywords(settings: Mapping[str, Any]) -> Iterator[Change]:
    """The overrides that keyword arguments mean: `grid={"T": [100]}` is `grid.T=[100]`."""
    for key, value in settings.items():
        if key in ("grid", "dgp", "backend", "table") and isinstance(value, Mapping) and "_target_" not in value:
            yield from (Change(f"{key}.{name}", tidy(item, f"{key}.{name}")) for name, item in value.items())
        else:
            yield Change(key, tidy(value, key))
