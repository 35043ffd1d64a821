"""The cells of a file as text, and where each one stands."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow.compute import match_substring_regex

from mcsim.arrays import Integers, Mask
from mcsim.errors import InputError

Texts = NDArray[np.object_]
MOST_BYTES = 100_000_000
MOST_ROWS = 1_000_000
MOST_CELLS = 10_000_000
BLANKS = " "  # as a separator, any run of spaces and tabs


@dataclass
class Label:
    """What a column is called: its levels from the top down, and other names such as a code or a description."""

    levels: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return " ".join(self.levels)

    def fits(self, pattern: str) -> bool:
        """Whether the whole name or its lowest level matches."""
        return any(is_like(each, pattern) for each in (self.name, *self.levels[-1:]))


@dataclass
class Cells:
    """A rectangle of trimmed text. Only delimited text has a `separator`, and rows of different `widths`."""

    text: Texts
    lines: Integers  # the line or row of the file, counted from 1
    kind: str  # the format, in words
    separator: str | None = None
    widths: Integers | None = None
    unit: str = "row"  # what `lines` counts
    labels: list[Label] | None = None  # where the first row is known to hold the names
    comments: set[int] = field(default_factory=set)  # the lines that are one, each whole in its first cell
    day_zero: str | None = None  # the program whose days a number counts, if the format tells
    notes: list[str] = field(default_factory=list)

    @property
    def is_comment(self) -> Mask:
        return np.isin(self.lines, list(self.comments))

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.unit} {self.lines[row]}"

    def start_of(self, row: int | np.integer[Any]) -> str:
        return quoted(" ".join(filter(None, self.text[row])))

    def only(self, rows: Mask) -> "Cells":
        widths = None if self.widths is None else self.widths[rows]
        return replace(self, text=self.text[rows], lines=self.lines[rows], widths=widths)


def matches(text: Texts, pattern: str) -> Mask:
    """Which cells match as a whole, in any letter case."""
    found = match_substring_regex(pa.array(text.ravel(), pa.string()), f"^(?:{pattern})$", ignore_case=True)
    return found.to_numpy(zero_copy_only=False).reshape(text.shape)


def is_like(cell: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, cell, re.IGNORECASE))


def folded(name: str) -> str:
    """A name without what people vary in typing it: letter case, blanks, the form of an accent, a full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


def listed(names: list[str], most: int = 20) -> str:
    """Names for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def quoted(text: str) -> str:
    """A cell for a message."""
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def too_large(what: str) -> InputError:
    return InputError(
        f"the file is too large: it has {what}. The limits are {MOST_BYTES // 10**6} MB, {MOST_ROWS:,} rows and "
        f"{MOST_CELLS:,} cells. Save the columns and the span that you need in a file of their own."
    )


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS + 1000 or rows * columns > MOST_CELLS:  # titles and notes are not counted against it
        raise too_large(f"{rows:,} rows of {columns:,} columns")
