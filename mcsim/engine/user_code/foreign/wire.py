"""Values on their way to and from an interpreter, as a sequence of doubles. Each begins with its `Tag`."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum
from numbers import Integral, Real
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError

_SEPARATOR = "\x1f"  # between the names of a record


class Tag(IntEnum):
    NULL = 0
    NUMBER = 1  # then the number. Only answers have it
    DOUBLES = 2  # then the count of dimensions, each one's length, and the elements, column after column
    INTEGERS = 3  # the same, with NaN for NA
    LOGICALS = 4
    TEXT = 5  # then the count of its bytes in UTF-8, and each byte
    TEXTS = 6  # then the count of items, and each item: a text, or NULL for NA
    LIST = 7  # the same, with items of any kind
    RECORD = 8  # then the count of items, their names as one text, and each item


def _tag_of(elements: Sequence[Any]) -> Tag | None:
    """That of an array which holds these elements as they are, with None as NA. None if there is no such array."""
    given = [each for each in elements if each is not None]
    logicals = sum(isinstance(each, bool) for each in given)
    if logicals or (elements and not given):
        return Tag.LOGICALS if logicals == len(given) else None
    if given and all(isinstance(each, Integral) and abs(int(each)) < 2**31 for each in given):
        return Tag.INTEGERS
    return Tag.DOUBLES if all(isinstance(each, Real) for each in given) else None


def _array(value: Any) -> list[float] | None:
    """A number, a list of numbers, or a list of rows of one length. None for anything else."""
    cells = np.array(value, dtype=object)
    elements = cells.ravel(order="F").tolist()
    if (tag := _tag_of(elements)) is None:
        return None
    return [tag, cells.ndim, *cells.shape, *(math.nan if each is None else float(each) for each in elements)]


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def encoded(value: Any) -> list[float]:
    """The doubles of an option's value. Raises InputError if it has no counterpart in the other languages."""
    value = _plain(value)
    if value is None:
        return [Tag.NULL]
    if isinstance(value, str):
        return [Tag.TEXT, len(text := value.encode(errors="surrogateescape")), *text]
    if isinstance(value, Mapping):
        names = encoded(_SEPARATOR.join(map(str, value)))
        return [Tag.RECORD, len(value), *names, *(each for item in value.values() for each in encoded(item))]
    if array := _array(value):
        return array
    if isinstance(value, list):
        tag = Tag.TEXTS if all(isinstance(item, str | None) for item in value) else Tag.LIST
        return [tag, len(value), *(each for item in value for each in encoded(item))]
    raise InputError(f"R and Octave cannot be given a {type(value).__name__}. Give numbers, text, lists and mappings.")


def decoded(doubles: Floats, at: int = 0) -> tuple[Any, int]:
    """The value of an answer that begins at `at`, and where the next begins."""
    tag = doubles.item(at)
    if tag == Tag.NUMBER:
        return doubles.item(at + 1), at + 2
    if tag == Tag.NULL:
        return None, at + 1
    count, at = int(doubles.item(at + 1)), at + 2
    if tag == Tag.TEXT:
        return doubles[at : at + count].astype(np.uint8).tobytes().decode(errors="replace"), at + count
    if tag == Tag.DOUBLES:
        shape, at = [int(length) for length in doubles[at : at + count].tolist()], at + count
        return doubles[at : (end := at + math.prod(shape))].reshape(shape, order="F"), end
    names, at = decoded(doubles, at) if tag == Tag.RECORD else (None, at)
    items = []
    for _ in range(count):
        item, at = decoded(doubles, at)
        items.append(item)
    return items if names is None else Fields(zip(names.split(_SEPARATOR), items, strict=False)), at


class Fields(tuple[tuple[str, Any], ...]):
    """The (name, value) pairs of a record. In R a name may be empty, or come twice."""

    __slots__ = ()
