"""Tables and comparisons as plain text."""

import textwrap
from collections.abc import Sequence

from mcsim.engine.store.summary import Summary
from mcsim.reports.comparison import Pair, verdict
from mcsim.reports.names import axis_name, label, plain
from mcsim.reports.tables import notes
from mcsim.reports.tables.layout import Layout, new_labels, number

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


def _body(summary: Summary, layout: Layout) -> list[str]:
    body, compared = layout.lines(), layout.is_compared
    stub = max(len(layout.row_axes), 1) + compared
    room = [max(1, *(len(field.marks) for field in column)) for column in zip(*(b.fields for b in body), strict=True)]
    lines, headings = [], zip(*new_labels(summary, layout.column_axes, layout.columns), strict=True)
    for axis, texts in zip(layout.column_axes, headings, strict=False):
        padded = (text + " " * width for text, width in zip(texts, room, strict=True))
        lines.append([*[""] * (stub - 1), axis_name(summary, axis), *padded])
    if layout.row_axes:
        lines.append(
            [*(axis_name(summary, axis) for axis in layout.row_axes), *[""] * (compared + len(layout.columns))]
        )
    for line, labels in zip(body, new_labels(summary, layout.row_axes, [line.key for line in body]), strict=True):
        fields = (field.number + field.marks.ljust(width) for field, width in zip(line.fields, room, strict=True))
        lines.append([*(labels or [""]), *[line.source] * compared, *fields])
    return aligned([[plain(text) for text in line] for line in lines], stub)


def _wrapped(sentences: Sequence[str]) -> list[str]:
    return [line for sentence in sentences for line in textwrap.wrap(plain(sentence), WIDTH)]


def table(summary: Summary, layout: Layout) -> str:
    footer = _wrapped(notes.notes(summary, layout))
    for lead, lines in notes.troubles(summary, layout):
        footer += [lead, *(f"  {plain(line)}" for line in lines)]
    footer += _wrapped(notes.matches(summary, layout))
    return "\n".join([*_wrapped([notes.title(summary)]), "", *_body(summary, layout), "", *footer])


def comparison(summary: Summary, pairs: list[Pair], strays: Sequence[str]) -> str:
    """A line for each printed number. Those that are open or errata stand apart, under their notes."""
    rows = summary.table.to_pylist()
    axes = [axis for axis in summary.about["axes"] if len({rows[pair.index][axis] for pair in pairs}) > 1]

    def block(chosen: list[Pair]) -> list[str]:
        lines = [["method", "measure", *axes, "ours", "mcse", "paper", "z", ""]]
        for pair in chosen:
            row, digits = rows[pair.index], max(len(pair.printed.partition(".")[2]), 3)
            numbers = [
                number(row["value"], digits),
                number(row["mcse"], digits + 1),
                pair.printed,
                number(pair.z, 1),
            ]
            place = [label(row[key]) for key in ("method", "measure", *axes)]
            lines.append([*place, *numbers, "" if pair.matches else "miss"])
        return [*aligned(lines, 2 + len(axes)), ""]

    lines = block(ok) if (ok := [pair for pair in pairs if pair.status == "ok"]) else []
    for status, heading in (("open", "Open, printed so but not reproduced"), ("erratum", "Erratum")):
        for note in dict.fromkeys(pair.note for pair in pairs if pair.status == status):
            lines += textwrap.wrap(f"{heading}: {note}" if note else f"{heading}:", WIDTH)
            lines += block([pair for pair in pairs if (pair.status, pair.note) == (status, note)])
    return "\n".join([*lines, *_wrapped(strays), verdict(pairs)])
