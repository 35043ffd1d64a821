"""Read the values of a config as they were meant, or refuse them with their key."""

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from os import PathLike, fspath
from typing import Any

from mcsim.errors import InputError
from mcsim.options import LARGEST, too_large
from mcsim.written import KINDS, TUPLE, MarkedList, like, without_rounding_error

MOST_CELLS = 100_000
DEEPEST = 30  # lists and mappings inside one another
_MOST_DIGITS = 1000
_NUMBER = r"[-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RATIO = re.compile(rf"({_NUMBER})(?:\s*/\s*({_NUMBER}))?")
_ARRAYS = set(KINDS) - {TUPLE}
_TEXT_KEYS = ("name", "description", "out", "extends", "shard", "_target_", "backend")


class Bare(str):
    """Text that had no quotes, and so may spell a number such as 1/3."""


def _fraction(text: str, key: str) -> Fraction | None:
    """The number that `text` spells, as 1e3, 1_000, -.5 or 1/3."""
    match = _RATIO.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        return None
    if len(text) > _MOST_DIGITS:
        raise too_large(key)
    if re.match(r"[-+]?0\d", match[1]):
        raise InputError(f"{key}: '{text}' has a leading zero. Write numbers without one, and 1000 without a comma.")
    top, bottom = (Fraction(part.replace("_", "")) for part in (match[1], match[2] or "1"))
    if not bottom:
        raise InputError(f"{key}: '{text}' is not a finite number.")
    if abs(top / bottom) > LARGEST:
        raise too_large(key)
    return top / bottom


def _is_int(text: str) -> bool:
    """Whether a number is written as a whole one. 1.0, 1e3 and 4/2 are floats, as in Python."""
    return not re.search(r"[./eE]", text)


def _range_arguments(arguments: str, key: str) -> list[str]:
    """The start, the stop and the step, which may be given by place or by name, as in Hydra."""
    names, given = ("start", "stop", "step"), {}
    for place, argument in enumerate(arguments.split(",")):
        name, _, text = argument.rpartition("=")
        given[name.strip() or (names[place] if place < len(names) else "")] = text
    is_sound = len(given) == arguments.count(",") + 1 and given.keys() <= set(names) and "start" in given
    if not is_sound or any(_fraction(text, key) is None for text in given.values()):
        raise InputError(f"{key}: write a range as range(start, stop, step), with numbers.")
    start, stop = (given["start"], given["stop"]) if "stop" in given else ("0", given["start"])
    return [start, stop, given.get("step", "1")]


def _range(arguments: str, key: str) -> list[float | int]:
    """Exact steps from the start up to, but without, the stop."""
    texts = _range_arguments(arguments, key)
    start, stop, step = (_fraction(text, key) or Fraction(0) for text in texts)
    count = math.ceil((stop - start) / step) if step else 0
    if count < 1:
        raise InputError(f"{key}: range({arguments}) is empty. The stop is left out, and the step must lead to it.")
    if count > MOST_CELLS:
        raise InputError(f"{key}: range({arguments}) has {count:,} values; the limit is {MOST_CELLS:,} cells.")
    values = [start + index * step for index in range(count)]
    return [int(each) if all(map(_is_int, texts)) else without_rounding_error(float(each)) for each in values]


def number_or_text(text: str, key: str = "") -> Any:
    """The number that a word spells, or else the word."""
    if (number := _fraction(text, key)) is not None:
        return int(number) if _is_int(text) else without_rounding_error(float(number))
    if has_decimal_commas(text):
        raise InputError(
            f"{key}: [{text}] seems to have decimal commas. Write a number as 0.1, and put a space after every comma."
        )
    if re.fullmatch(rf"{_NUMBER}(\s*,\s*{_NUMBER})+", text.strip()):
        raise InputError(
            f"{key}: '{text}' could be one number or several. Write a number as 0.4 or 1000, and a list as [0, 4]."
        )
    return str(text)


def has_decimal_commas(items: str) -> bool:
    """Whether the spacing of a list's items makes pairs of whole numbers, as in 0,1, 0,2 or 0; 0,5."""
    groups = re.split(r" *, +| *; *", items.strip())
    pairs = [group for group in groups if re.fullmatch(r"[-+]?\d,\d+", group)]
    return len(groups) > 1 and bool(pairs) and all(re.fullmatch(r"[-+]?\d+(,\d+)?", group) for group in groups)


def as_numbers(value: Any, key: str) -> Any:
    """With quoted numbers as numbers, for a place that takes no such text."""
    if isinstance(value, dict):
        return {name: as_numbers(item, f"{key}.{name}".lstrip(".")) for name, item in value.items()}
    if isinstance(value, list):
        return like(value, (as_numbers(item, key) for item in value))
    if isinstance(value, float):  # as in an array
        return without_rounding_error(value)
    return number_or_text(value, key) if isinstance(value, str) else value


def name_of(function: Any) -> str:
    """The name of a function, of the one inside a partial, or of an object's class."""
    unnamed = name_of(function.func) if isinstance(function, partial) else type(function).__name__
    return getattr(function, "__name__", unnamed)


def _tidy_number(value: float, key: str) -> float:
    if not math.isfinite(value):
        raise InputError(f"{key} must be a finite number, not {value}.")
    is_zero = key.startswith("grid.") and abs(value) < 1e-15  # as np.arange leaves it
    return 0.0 if is_zero else without_rounding_error(value)


def _tidy_list(items: Any, kind: str | None, key: str) -> list[Any]:
    """A sequence, marked with its kind if that is a tuple or an array. Outside a grid, an array keeps every bit."""
    tidied = [
        _tidy_list(item, kind, key) if kind in _ARRAYS and isinstance(item, list) else tidy(item, key) for item in items
    ]
    if kind in _ARRAYS and not key.startswith("grid") and not any(isinstance(item, list) for item in items):
        tidied = list(items)
    return MarkedList(tidied, kind) if kind in KINDS and kind else tidied


def _tidy_text(value: str, key: str) -> Any:
    if key.startswith("labels."):  # there ${ begins mathematics, which ignores a space, and no interpolation
        return value.replace("${", "$ {")
    if key.partition(".")[0] in _TEXT_KEYS or key.endswith((".name", "._target_")):
        return str(value)
    if match := re.fullmatch(r"range\((.*)\)", value.strip()):
        return _range(match[1], key)
    return number_or_text(value, key) if isinstance(value, Bare) else str(value)


def _tidy_single(value: Any, key: str) -> Any:
    """A value that holds no others."""
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, float):
        return _tidy_number(value, key)
    if isinstance(value, str):
        return _tidy_text(value, key)
    if isinstance(value, int) and abs(value) > LARGEST:
        raise too_large(key)
    if isinstance(value, int | None) or callable(value):
        return value
    raise InputError(f"{key} cannot hold a {type(value).__name__}. Give numbers, text, lists and mappings.")


def tidy(value: Any, key: str = "") -> Any:
    """Plain lists, dicts and numbers, from whatever YAML, the command line or Python gave.

    Quoted text stays text, a float stays a float, and a list is marked if it was a tuple or an array.
    """
    if isinstance(value, Mapping):
        return {
            tidy(name, key) if not isinstance(name, str) else str(name): tidy(item, f"{key}.{name}".lstrip("."))
            for name, item in value.items()
        }
    if hasattr(value, "tolist") and not callable(value):
        items = value.tolist()
        return _tidy_list(items, str(getattr(value, "dtype", "")), key) if isinstance(items, list) else tidy(items, key)
    if isinstance(value, range):
        return _range(f"{value.start},{value.stop},{value.step}", key)
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return _tidy_list(value, TUPLE if isinstance(value, tuple) else getattr(value, "kind", None), key)
    return _tidy_single(value, key)
