"""The one model of a table, which every format writes. Its texts may hold the marks of `names.rendered`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Axis(NamedTuple):
    """What the rows or the columns differ in. CSV shows its `name`, and the other formats its `title`."""

    name: str
    title: str

    @property
    def needs_title(self) -> bool:
        """The labels of methods and measures speak for themselves."""
        return self.name not in ("method", "measure", "")


class AxisValue(NamedTuple):
    """CSV shows the `value`, and the other formats the `text`, which is empty where a design lacks the axis."""

    value: Any
    text: str


Labels = tuple[AxisValue, ...]  # of a row or a column: a value for each of its axes


class Field(NamedTuple):
    """A number as text, with its marks. CSV has `data` instead: the `value`, and anything that goes with it."""

    text: str = ""
    marks: str = ""
    data: Mapping[str, Any] = {}


class Line(NamedTuple):
    labels: Labels
    fields: list[Field]
    is_paper: bool = False  # whether it has a paper's numbers for the line above it

    @property
    def source(self) -> str:
        return "paper" if self.is_paper else "ours"


@dataclass(frozen=True)
class Sheet:
    title: str
    caption: str  # of a LaTeX float
    row_axes: list[Axis]
    column_axes: list[Axis]
    columns: list[Labels]
    lines: list[Line]
    notes: Sequence[str]
    troubles: Sequence[tuple[str, list[str]]] = ()  # each a sentence that leads a list of messages
    closing: Sequence[str] = ()  # sentences after those

    @property
    def is_compared(self) -> bool:
        """Whether it has a paper's numbers, and so a column that says whose each line is."""
        return any(line.is_paper for line in self.lines)

    @property
    def stub_width(self) -> int:
        """The number of columns to the left of the numbers."""
        return max(len(self.row_axes), 1) + self.is_compared

    def stubs(self, lines: Sequence[Line]) -> list[list[str]]:
        """The texts to the left of the numbers, for some consecutive lines."""
        stubs = [texts or [""] for texts in without_repeats([line.labels for line in lines])]
        if self.is_compared:
            return [[*stub, line.source] for stub, line in zip(stubs, lines, strict=True)]
        return stubs

    def footer(self) -> list[str]:
        """All the notes, as sentences."""
        listed = [line for lead, messages in self.troubles for line in (lead, *(f"{each}." for each in messages))]
        return [*self.notes, *listed, *self.closing]


def without_repeats(keys: Sequence[Labels]) -> list[list[str]]:
    """The texts of each row or column, blank where they repeat those of the one before. An absent value is -."""
    return [
        [
            "" if index and keys[index - 1][: level + 1] == key[: level + 1] else each.text or "-"
            for level, each in enumerate(key)
        ]
        for index, key in enumerate(keys)
    ]


def number(value: float, digits: int) -> str:
    if math.isnan(value):
        return "nan"
    return f"{value:z.{digits}f}" if abs(value) < 1e7 else f"{value:.{digits}e}"
