"""Tables and comparisons as plain text."""

import textwrap
from collections.abc import Sequence
from itertools import islice
from typing import Any

from mcsim.engine.store.summary import Summary
from mcsim.reports.comparison import Pair, verdict
from mcsim.reports.names import label, plain
from mcsim.reports.tables.sheet import Field, Sheet, number, panels, without_repeats

WIDTH = 110
_BOLD = "b"


def aligned(lines: Sequence[Sequence[str]], left: int) -> list[str]:
    """Lines of fields in columns: the first `left` flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        " ".join(
            f.ljust(w + 1) if i < left else f.rjust(w) for i, (f, w) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]


def _header(sheet: Sheet, room: list[int]) -> list[list[str]]:
    """A line for each column axis, and then one for the row axes. `room` is the width of each column's marks."""
    titles = [axis.title for axis in sheet.stub_axes]
    titles += [""] * (sheet.stub_width - len(titles))
    lines: list[list[str]] = []
    for axis, texts in zip(sheet.column_axes, zip(*without_repeats(sheet.columns), strict=True), strict=False):
        padded = [text + " " * width for text, width in zip(texts, room, strict=True)]
        if not axis.title:
            return [*lines, titles + padded]
        lines.append([*[""] * (sheet.stub_width - 1), axis.title, *padded])
    return [*lines, titles + [""] * len(sheet.columns)] if sheet.stub_axes else lines


def _with_bold_marked(field: Field) -> Field:
    if not any(each.is_bold for each in field.numerals):
        return field
    return Field([*field.numerals[:-1], field.numerals[-1]._replace(marks=_BOLD + field.marks)])


def _body(sheet: Sheet) -> list[str]:
    rows = [list(map(_with_bold_marked, line.fields)) for line in sheet.lines]
    room = [max(1, *(len(field.marks) for field in column)) for column in zip(*rows, strict=True)]
    header = _header(sheet, room)
    numbers = [
        stub + [field.written() + field.marks.ljust(width) for field, width in zip(fields, room, strict=True)]
        for fields, stub in zip(rows, sheet.stubs(sheet.lines), strict=True)
    ]
    texts = iter(aligned([[plain(text) for text in line] for line in (*header, *numbers)], sheet.stub_width))
    body = list(islice(texts, len(header)))
    for heading, lines in panels(sheet.lines):
        body += [*(("", plain(heading)) if heading else ()), *islice(texts, len(lines))]
    return body


def _wrapped(sentences: Sequence[str]) -> list[str]:
    return [line for sentence in sentences for line in textwrap.wrap(plain(sentence), WIDTH)]


def table(sheet: Sheet) -> str:
    footer = _wrapped(sheet.notes)
    if any(each.is_bold for line in sheet.lines for field in line.fields for each in field.numerals):
        footer.append(f"Here {_BOLD} stands for bold.")
    for lead, messages in sheet.troubles:
        footer += [lead, *(f"  {plain(message)}" for message in messages)]
    return "\n".join([*_wrapped([sheet.title]), "", *_body(sheet), "", *footer, *_wrapped(sheet.closing)])


def _compared(pairs: list[Pair], rows: list[dict[str, Any]], axes: list[str]) -> list[str]:
    lines = [["method", "measure", *axes, "ours", "mcse", "paper", "z", ""]]
    for pair in pairs:
        row, digits = rows[pair.index], max(len(pair.printed.partition(".")[2]), 3)
        numbers = [number(row["value"], digits), number(row["mcse"], digits + 1), pair.printed, number(pair.z, 1)]
        place = [label(row[key]) for key in ("method", "measure", *axes)]
        lines.append([*place, *numbers, "" if pair.matches else "miss"])
    return [*aligned(lines, 2 + len(axes)), ""]


def compared(summary: Summary, pairs: list[Pair]) -> str:
    """A line for each printed number. Those that are open or errata stand apart, under their notes."""
    rows = summary.table.to_pylist()
    axes = [axis for axis in summary.about.axes if len({rows[pair.index][axis] for pair in pairs}) > 1]
    lines = _compared(ok, rows, axes) if (ok := [pair for pair in pairs if pair.status == "ok"]) else []
    for status, heading in (("open", "Open, printed so but not reproduced"), ("erratum", "Erratum")):
        for note in dict.fromkeys(pair.note for pair in pairs if pair.status == status):
            lines += textwrap.wrap(f"{heading}: {note}" if note else f"{heading}:", WIDTH)
            lines += _compared([pair for pair in pairs if (pair.status, pair.note) == (status, note)], rows, axes)
    return "\n".join(lines)


def comparison(summary: Summary, pairs: list[Pair], strays: Sequence[str]) -> str:
    return "\n".join([compared(summary, pairs), *_wrapped([*strays, verdict(pairs)])])
