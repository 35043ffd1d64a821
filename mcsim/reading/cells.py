"""The cells of a file as text, and where each one stands."""

from dataclasses import dataclass, field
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
class Cells:
    """A rectangle of trimmed text. Only delimited text has a `separator`, and rows of different `widths`."""

    text: Texts
    lines: Integers  # the line or row of the file, counted from 1
    kind: str  # the format, in words
    separator: str | None = None
    widths: Integers | None = None
    named: bool = False  # the first row is known to hold the names
    notes: list[str] = field(default_factory=list)

    @property
    def unit(self) -> str:
        return "line" if self.separator else "row"

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.unit} {self.lines[row]}"


def matches(text: Texts, pattern: str) -> Mask:
    """Which cells match as a whole, in any letter case."""
    found = match_substring_regex(pa.array(text.ravel(), pa.string()), f"^(?:{pattern})$", ignore_case=True)
    return found.to_numpy(zero_copy_only=False).reshape(text.shape)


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
