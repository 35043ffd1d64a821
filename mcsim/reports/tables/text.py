"""Tables and comparisons as plain text."""

import textwrap
from collections.abc import Sequence
from typing import Any

from mcsim.engine.store.summary import Summary
from mcsim.reports.comparison import Pair, verdict
from mcsim.reports.names import label, plain
from mcsim.reports.tables.sheet import Sheet, number, without_repeats

WIDTH = 110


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
    titles = [axis.title for axis in sheet.row_axes]
    titles += [""] * (sheet.stub_width - len(titles))
    lines: list[list[str]] = []
    for axis, texts in zip(sheet.column_axes, zip(*without_repeats(sheet.columns), strict=True), strict=False):
        padded = [text + " " * width for text, width in zip(texts, room, strict=True)]
        if not axis.title:
            return [*lines, titles + padded]
        lines.append([*[""] * (sheet.stub_width - 1), axis.title, *padded])
    return [*lines, titles + [""] * len(sheet.columns)] if sheet.row_axes else lines


def _body(sheet: Sheet) -> list[str]:
    columns = zip(*(line.fields for line in sheet.lines), strict=True)
    room = [max(1, *(len(field.marks) for field in column)) for column in columns]
    lines = _header(sheet, room)
    for line, stub in zip(sheet.lines, sheet.stubs(sheet.lines), strict=True):
        lines.append(
            stub + [field.text + field.marks.ljust(width) for field, width in zip(line.fields, room, strict=True)]
        )
    return aligned([[plain(text) for text in line] for line in lines], sheet.stub_width)


def _wrapped(sentences: Sequence[str]) -> list[str]:
    return [line for sentence in sentences for line in textwrap.wrap(plain(sentence), WIDTH)]


def table(sheet: Sheet) -> str:
    footer = _wrapped(sheet.notes)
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


def comparison(summary: Summary, pairs: list[Pair], strays: Sequence[str]) -> str:
    """A line for each printed number. Those that are open or errata stand apart, under their notes."""
    rows = summary.table.to_pylist()
    axes = [axis for axis in summary.about.axes if len({rows[pair.index][axis] for pair in pairs}) > 1]
    lines = _compared(ok, rows, axes) if (ok := [pair for pair in pairs if pair.status == "ok"]) else []
    for status, heading in (("open", "Open, printed so but not reproduced"), ("erratum", "Erratum")):
        for note in dict.fromkeys(pair.note for pair in pairs if pair.status == status):
            lines += textwrap.wrap(f"{heading}: {note}" if note else f"{heading}:", WIDTH)
            lines += _compared([pair for pair in pairs if (pair.status, pair.note) == (status, note)], rows, axes)
    return "\n".join([*lines, *_wrapped([*strays, verdict(pairs)])])
