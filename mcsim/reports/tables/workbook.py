"""Tables as Excel workbooks. A number is a number, whose format has its digits, brackets and marks."""

import io
import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import accumulate
from typing import Any

from mcsim.errors import InputError
from mcsim.reports.names import checked_formula, label, rendered
from mcsim.reports.tables.sheet import Line, Numeral, Sheet, panels, spans
from mcsim.reports.tables.spreadsheet import records

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's


def _in_unicode(tex: str) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text().latex_to_text(checked_formula(tex))


def _text(text: str) -> str:
    """Mathematics in Unicode, as far as that goes."""
    return rendered(text, str, _in_unicode)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _number_format(numeral: Numeral) -> str:
    """It has a section for negative numbers, or Excel would put their sign before a bracket."""
    mantissa, is_scientific, _ = numeral.text.partition("e")
    decimals = len(mantissa.partition(".")[2])
    digits = ("0." + "0" * decimals if decimals else "0") + ("E+00" if is_scientific else "")
    texts = (numeral.before.strip(), numeral.after + numeral.marks)
    before, after = ("".join(f"\\{character}" for character in text) for text in texts)
    return f"{before}{digits}{after};{before}-{digits}{after}" if before else digits + after


class _Worksheet:
    """Writes nothing but numbers and plain text, so no text becomes a formula or a link."""

    def __init__(self, book: Any, name: str) -> None:
        self._book, self.cells, self._formats = book, book.add_worksheet(name), dict[Any, Any]()

    def write(self, row: int, column: int, value: Any, *, span: int = 1, **look: Any) -> None:
        if row >= _MOST_ROWS or column + span > _MOST_COLUMNS:
            raise InputError(
                f"a worksheet has room for {_MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns. "
                "Choose other --columns, or select with --where."
            )
        if (key := tuple(look.items())) not in self._formats:
            self._formats[key] = self._book.add_format(look)
        if span > 1:
            self.cells.merge_range(row, column, row, column + span - 1, "", self._formats[key])
        if _is_number(value):
            self.cells.write_number(row, column, value, self._formats[key])
        elif text := label(value):
            self.cells.write_string(row, column, text, self._formats[key])
        else:
            self.cells.write_blank(row, column, None, self._formats[key])


def _header(page: _Worksheet, sheet: Sheet, starts: Sequence[int]) -> int:
    """Write it from the third row on, and return the row after it."""
    for depth, axis in enumerate(sheet.column_axes, 1):
        page.write(depth + 1, starts[0] - 1, _text(axis.title) if axis.needs_title else "", align="right")
        first = 0
        for text, count in spans(sheet.columns, depth):
            value, span = sheet.columns[first][depth - 1].value, starts[first + count] - starts[first]
            shown = value if _is_number(value) else _text(text)
            page.write(depth + 1, starts[first], shown, span=span, align="center", bottom=1)
            first += count
    row, titles = len(sheet.column_axes) + 2, [_text(axis.title) for axis in sheet.stub_axes]
    for column in range(starts[-1]):
        page.write(row, column, titles[column] if column < len(titles) else "", bottom=1)
    return row + 1


def _stub(sheet: Sheet, line: Line, texts: list[str]) -> Iterator[Any]:
    values = [each.value for each in line.labels[sheet.panel_depth :]]
    for index, text in enumerate(texts):
        yield values[index] if text and index < len(values) and _is_number(values[index]) else _text(text)


def _numeral(page: _Worksheet, row: int, column: int, numeral: Numeral, is_paper: bool) -> None:
    look: dict[str, Any] = {"bold": numeral.is_bold, "italic": is_paper, "align": "right"}
    if _is_number(numeral.value):
        page.write(row, column, numeral.value, num_format=_number_format(numeral), **look)
    else:
        page.write(row, column, _text(numeral.before + numeral.text + numeral.after + numeral.marks).strip(), **look)


def _as_printed(page: _Worksheet, sheet: Sheet) -> None:
    """Each number of a cell has a column of its own."""
    columns = zip(*(line.fields for line in sheet.lines), strict=True)
    counts = [max(1, *(len(field.numerals) for field in fields)) for fields in columns]
    starts = list(accumulate(counts, initial=sheet.stub_width))
    page.write(0, 0, _text(sheet.title), bold=True)
    row, widths = _header(page, sheet, starts), [len(axis.title) for axis in sheet.stub_axes] + [0, 0]
    page.cells.freeze_panes(row, starts[0])
    for heading, lines in panels(sheet.lines):
        if heading:
            page.write(row, 0, _text(heading), italic=True)
            row += 1
        for line, stub in zip(lines, sheet.stubs(lines), strict=True):
            for column, value in enumerate(_stub(sheet, line, stub)):
                page.write(row, column, value, align="left")
                widths[column] = max(widths[column], len(label(value)))
            for start, field in zip(starts, line.fields, strict=False):
                for column, numeral in enumerate(field.numerals, start):
                    _numeral(page, row, column, numeral, line.is_paper)
            row += 1
    for offset, sentence in enumerate(sheet.footer(), 1):
        page.write(row + offset, 0, _text(sentence), font_size=9)
    for column in range(starts[0]):
        page.cells.set_column(column, column, min(max(widths[column] + 2, 9), 50))
    longest = max(len(each.text) for line in sheet.lines for field in line.fields for each in field.numerals)
    page.cells.set_column(starts[0], starts[-1] - 1, longest + 5)


def table(sheet: Sheet) -> bytes:
    """One worksheet has the table as it is printed, and another the columns of its CSV."""
    from xlsxwriter import Workbook

    with Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same numbers give the same bytes
        _as_printed(_Worksheet(book, "table"), sheet)
        data = _Worksheet(book, "data")
        for row, values in enumerate(records(sheet)):
            for column, value in enumerate(values):
                data.write(row, column, None if isinstance(value, float) and math.isnan(value) else value)
    return content.getvalue()
