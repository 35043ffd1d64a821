"""The type, the line breaks and the cuts with which a table fits the pages of LaTeX's class `article`.

All lengths are estimates, in points.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from mcsim.reports.names import visible
from mcsim.reports.tables.sheet import Field, Labels, Sheet, panels, spans


class TypeSize(NamedTuple):
    name: str
    digit: float  # its width
    gap: float  # half that between columns
    line: float  # its height

    def width(self, digits: float) -> float:
        """That of a column."""
        return digits * self.digit + 2 * self.gap


_SIZES = (TypeSize("small", 4.7, 6, 11), TypeSize("footnotesize", 4.3, 4.5, 9.5), TypeSize("scriptsize", 4.0, 3.5, 8))
_NOTES = _SIZES[1]
_WIDTHS = dict.fromkeys(".,:ijl", 0.55) | dict.fromkeys("frst_ ()[]", 0.75) | dict.fromkeys("-mw&%MW", 1.7)
_TEXT_WIDTH, _TEXT_HEIGHT = 345, 500
_WIDEST = 430  # a table that stays whole may reach into the margins
_NARROWEST_NOTES = 230
_LINE_LENGTHS = (1000, 24, 14)  # in characters, of a label


class PageFit(NamedTuple):
    """The columns and the lines of each float. The notes of the last have further floats if they are long."""

    size: TypeSize
    line_length: int
    across: list[range]
    down: list[range]
    notes: list[list[str]]


def broken(text: str, length: int) -> list[str]:
    """The lines of a label. No break goes through mathematics."""
    if len(shown := visible(text)) <= length:
        return [text]
    return textwrap.wrap(text, length * len(text) // len(shown), break_long_words=shown == text) or [""]


@lru_cache(maxsize=4096)
def _width(text: str, length: int = _LINE_LENGTHS[0]) -> float:
    """That of a label, in digits. A character that is set as its code takes nine."""
    return max(
        sum(_WIDTHS.get(each, 9 if ord(each) > 0x3FF else 1.5 if each.isupper() else 1) for each in visible(line))
        for line in broken(text, length)
    )


def further_marks(fields: Iterable[Field]) -> int:
    """The digits of room that a column needs for its marks, of which one fits into the gap."""
    return max(max(len(field.marks) for field in fields) - 1, 0)


def _field_width(field: Field) -> float:
    return _width(field.written()) + sum(0.15 * len(each.text) for each in field.numerals if each.is_bold) + 0.3


def _lines(texts: Iterable[str], length: int) -> int:
    return max((len(broken(text, length)) for text in texts), default=1)


def cuts(keys: Sequence[Labels], most: int) -> list[range]:
    """Stretches of at most `most` keys, of about one length, that end where the outermost possible axis changes."""

    def shared(stop: int) -> int:
        return sum(keys[stop - 1][: depth + 1] == keys[stop][: depth + 1] for depth in range(len(keys[stop])))

    found, start = [], 0
    while (left := len(keys) - start) > most:
        even = start + left / math.ceil(left / most)
        stop = min(range(start + (most + 1) // 2, start + most + 1), key=lambda s: (shared(s), abs(s - even)))
        found.append(range(start, stop))
        start = stop
    return [*found, range(start, len(keys))]


def _stub_widths(sheet: Sheet, length: int) -> list[float]:
    widths = [
        max(_width(text, length) for text in {axis.title, *(line.labels[index].text for line in sheet.lines)})
        for index, axis in enumerate(sheet.stub_axes, sheet.panel_depth)
    ] or [0]
    widths += [_width("paper")] if sheet.is_compared else []
    above = max((_width(axis.title, length) for axis in sheet.column_axes if axis.needs_title), default=0)
    return [*widths[:-1], widths[-1] + max(above - sum(widths), 0)]


def _column_widths(sheet: Sheet, numbers: list[float], length: int) -> list[float]:
    """The widths of the `numbers`, and more where a heading is wider than its columns."""
    widths = list(numbers)
    for depth in range(len(sheet.column_axes), 0, -1):
        start = 0
        for text, count in spans(sheet.columns, depth):
            own = widths[start : start + count]
            lacking = max(_width(text, length) - sum(own) - 1.7 * (count - 1), 0)
            widths[start : start + count] = [width + lacking / count for width in own]
            start += count
    return widths


def _height_of_notes(sentences: Sequence[str], width: float) -> float:
    digits = sum(_width(word) + 0.75 for sentence in sentences for word in sentence.split())
    return math.ceil(1.15 * digits * _NOTES.digit / width) * _NOTES.line


def _pages_of_notes(sheet: Sheet) -> list[list[str]]:
    """The notes under the table, and those of any further floats."""
    pages: list[list[str]] = [[]]
    for sentence in sheet.footer():
        room = _TEXT_HEIGHT if len(pages) > 1 else _TEXT_HEIGHT / 2
        if _height_of_notes([*pages[-1], sentence], _NARROWEST_NOTES) > room:
            pages.append([])
        pages[-1].append(sentence)
    return pages


def _down(sheet: Sheet, size: TypeSize, length: int, room: float) -> list[range]:
    """The lines of each float."""
    keys = [line.labels for line in sheet.lines]
    levels = zip(*sheet.columns, strict=True)
    header = sum(_lines((each.text for each in level), length) + 0.5 for level in levels)
    header += _lines((axis.title for axis in (*sheet.stub_axes, *sheet.column_axes)), length)
    groups = len(list(groupby(key[: sheet.panel_depth + 1] for key in keys))) if len(sheet.stub_axes) > 1 else 0
    headings = [1.5 + len(heading) // 60 for heading, _ in panels(sheet.lines) if heading]
    tallest = _lines({each.text for key in keys for each in key[sheet.panel_depth :]}, length)
    each = tallest + (0.5 * groups + sum(headings)) / len(keys)
    return cuts(keys, max(int((room / size.line - header - max(headings, default=0)) / each), 2))


def fitted(sheet: Sheet) -> PageFit:
    """The fewest floats across. Then whole labels, the fewest floats down, and the largest type, in this order."""
    columns = zip(*(line.fields for line in sheet.lines), strict=True)
    numbers = [max(map(_field_width, fields)) + further_marks(fields) for fields in columns]
    notes, choices = _pages_of_notes(sheet), []
    caption = 12 * math.ceil((_width(sheet.caption) + 20) * 5.2 / _TEXT_WIDTH)
    height = _TEXT_HEIGHT - caption - _height_of_notes(notes[0], _NARROWEST_NOTES)
    for length in _LINE_LENGTHS:
        stub, widths = _stub_widths(sheet, length), _column_widths(sheet, numbers, length)
        for size in _SIZES:
            left, right = sum(map(size.width, stub)), sum(map(size.width, widths))
            widest = size.width(max(widths))
            most = len(widths) if left + right <= _WIDEST else max(int((_TEXT_WIDTH - left) / widest), 1)
            fit = PageFit(size, length, cuts(sheet.columns, most), _down(sheet, size, length, height), notes)
            overhang = max(left + min(right, most * widest) - _TEXT_WIDTH, 0)
            choices.append(((len(fit.across), overhang, -length, len(fit.down)), fit))
    return min(choices, key=lambda choice: choice[0])[1]
