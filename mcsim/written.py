"""Values as a user wrote them. A config holds only plain data, and a function still gets its 0.0, tuple or array."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mcsim.errors import InputError

TUPLE = "tuple"
KINDS = (TUPLE, *dict.fromkeys(np.dtype(code).name for code in "?bhiqBHIQefd"))
Place = tuple[Any, ...]  # the keys that lead to a value
Marks = list[tuple[list[Any], str]]  # the path and the kind of each marked list


class MarkedList(list[Any]):
    """A list that was written as a tuple, or as an array whose dtype is its `kind`."""

    def __init__(self, items: Iterable[Any] = (), kind: str = TUPLE) -> None:
        super().__init__(items)
        self.kind = kind


def like(model: Any, items: Iterable[Any]) -> list[Any]:
    """The items, in a list with the mark of `model` if that has one."""
    return MarkedList(items, model.kind) if isinstance(model, MarkedList) else list(items)


def without_rounding_error(value: float) -> float:
    """So that 0.1 + 0.2 is 0.3."""
    return short if value % 1 and math.isclose(short := float(f"{value:.12g}"), value, rel_tol=2e-14) else value


def rounded(value: float) -> float | int:
    """Without rounding error, and as an int if it is whole: 1.0 is 1."""
    value = without_rounding_error(value)
    return int(value) if value % 1 == 0 and abs(value) < 2**63 else value


def canonical(value: Any) -> Any:
    """The one spelling by which a value names a cell or seeds a stream: with 1 for 1.0, and lists for sequences."""
    if isinstance(value, Mapping):
        return {canonical(key): canonical(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return canonical(value.tolist())
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    return rounded(value) if isinstance(value, float) else value


def _array(items: MarkedList) -> Any:
    try:
        return np.array(items, items.kind)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{list(items)} is no array of {items.kind}. Give numbers, in rows of one length.") from None


def as_written(value: Any) -> Any:
    """With a tuple or an array for each marked list."""
    if isinstance(value, MarkedList):
        return tuple(map(as_written, value)) if value.kind == TUPLE else _array(value)
    if type(value) is dict:
        return {key: as_written(item) for key, item in value.items()}
    return [as_written(item) for item in value] if type(value) is list else value


def spelt_out(value: Any) -> Any:
    """Plain data that differs wherever a function could tell two values apart. It is for the keys of stored work."""
    if isinstance(value, Mapping):
        return {key: spelt_out(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return {f"an array of {value.dtype}": value.tolist()}
    if isinstance(value, tuple):
        return {"a tuple": spelt_out(list(value))}
    return [spelt_out(item) for item in value] if isinstance(value, list) else value


def children(value: Any) -> Iterable[tuple[Any, Any]]:
    """The items of a mapping or a sequence, each with its key or position. Any other value has none."""
    return value.items() if isinstance(value, Mapping) else enumerate(value if isinstance(value, list | tuple) else ())


def leaves(value: Any, place: Place = ()) -> dict[Place, Any]:
    """The values inside nested mappings and sequences, by the keys that lead to each."""
    if not isinstance(value, Mapping | list | tuple):
        return {place: value}
    return {at: leaf for key, item in children(value) for at, leaf in leaves(item, (*place, key)).items()}


def marks_of(value: Any) -> Marks:
    """The marks inside a value, which JSON and OmegaConf would lose."""
    own: Marks = [([], value.kind)] if isinstance(value, MarkedList) else []
    return own + [([key, *path], kind) for key, item in children(value) for path, kind in marks_of(item)]


def with_marks(value: Any, marks: Marks) -> Any:
    """The value with the marks that `marks_of` found in it."""
    inside: dict[Any, Marks] = {}
    for path, kind in marks:
        if path:
            inside.setdefault(path[0], []).append((path[1:], kind))
    items = {key: with_marks(item, inside[key]) if key in inside else item for key, item in children(value)}
    if isinstance(value, list):
        own = [kind for path, kind in marks if not path and kind in KINDS]
        return MarkedList(items.values(), own[0]) if own else list(items.values())
    return items if isinstance(value, dict) else value
