"""The one model of a table, which every format writes. Its texts may hold the marks of `names.rendered`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, Self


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


class Numeral(NamedTuple):
    """One number as it is shown, or a word. A workbook holds its `value`, if it has one."""

    text: str
    value: Any = None
    before: str = ""
    after: str = ""
    marks: str = ""
    is_bold: bool = False


class Field(NamedTuple):
    """The numbers in one place of a table. CSV has `data` instead: the `value`, and anything that goes with it."""

    numerals: Sequence[Numeral] = ()
    data: Mapping[str, Any] = {}

    @classmethod
    def of(cls, text: str, value: Any, marks: str = "") -> Self:
        """A field of one number, or one word."""
        return cls([Numeral(text, value, marks=marks)], {"value": value})

    @property
    def marks(self) -> str:
        """Those of the last number, which hang to the right so that the digits stay in line."""
        return self.numerals[-1].marks if self.numerals else ""

    def written(
        self, escaped: Callable[[str], str] = str, bold: Callable[[str], str] = str, raised: Callable[[str], str] = str
    ) -> str:
        """All but the last `marks`, given how a format writes text, bold type and marks."""
        pieces = []
        for each in self.numerals:
            text = escaped(each.text)
            pieces += [escaped(each.before), bold(text) if each.is_bold else text, escaped(each.after)]
            pieces.append(each.marks and raised(each.marks))
        return "".join(pieces[:-1])


class Line(NamedTuple):
    labels: Labels
    fields: list[Field]
    is_paper: bool = False  # whether it has a paper's numbers for the line above it
    panel: str = ""  # the heading of its panel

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
    panel_depth: int = 0  # so many of the first row axes are named in the panels' headings, and take no column

    @cached_property
    def is_compared(self) -> bool:
        """Whether it has a paper's numbers, and so a column that says whose each line is."""
        return any(line.is_paper for line in self.lines)

    @property
    def stub_axes(self) -> list[Axis]:
        return self.row_axes[self.panel_depth :]

    @property
    def stub_width(self) -> int:
        """The number of columns to the left of the numbers."""
        return max(len(self.stub_axes), 1) + self.is_compared

    def stubs(self, lines: Sequence[Line]) -> list[list[str]]:
        """The texts to the left of the numbers, for some consecutive lines."""
        stubs = [texts[self.panel_depth :] or [""] for texts in without_repeats([line.labels for line in lines])]
        if self.is_compared:
            return [[*stub, line.source] for stub, line in zip(stubs, lines, strict=True)]
        return stubs

    def footer(self) -> list[str]:
        """All the notes, as sentences."""
        listed = []
        for lead, messages in self.troubles:
            listed += [lead, *(f"{message.removesuffix('.')}." for message in messages)]
        return [*self.notes, *listed, *self.closing]


def panels(lines: Sequence[Line]) -> list[tuple[str, list[Line]]]:
    """Each heading with its lines. A table without panels is one, whose heading is empty."""
    return [(heading, list(own)) for heading, own in groupby(lines, lambda line: line.panel)]


def spans(columns: Sequence[Labels], depth: int) -> list[tuple[str, int]]:
    """The headings of the column axis at this depth, from 1, each with the number of columns under it."""
    return [(key[-1].text or "-", len(list(own))) for key, own in groupby(column[:depth] for column in columns)]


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
