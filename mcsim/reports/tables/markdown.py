"""Tables as GitHub's Markdown."""

import re
from collections.abc import Sequence
from functools import partial

from mcsim.reports.names import rendered
from mcsim.reports.tables.sheet import Field, Labels, Sheet, panels

# An underscore within a word is plain text already, and at the start of a line more has a meaning.
_SPECIAL = re.compile(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])|^[-+](?= )")
_IN_MATHEMATICS = str.maketrans({"|": r"\vert ", "<": r"\lt ", ">": r"\gt "})


def escaped(text: str) -> str:
    return rendered(text, partial(_SPECIAL.sub, r"\\\g<0>"), lambda tex: f"${tex.translate(_IN_MATHEMATICS).strip()}$")


def grid(lines: Sequence[Sequence[str]], left: int) -> list[str]:
    """A table whose first line is its header: the first `left` columns flush left, the others flush right."""
    return _ruled([[escaped(text) for text in line] for line in lines], left)


def _ruled(fields: list[list[str]], left: int) -> list[str]:
    widths = [max(3, *map(len, column)) for column in zip(*fields, strict=True)]
    fields.insert(1, [":".ljust(w, "-") if i < left else ":".rjust(w, "-") for i, w in enumerate(widths)])
    padded = (
        (f.ljust(w) if i < left else f.rjust(w) for i, (f, w) in enumerate(zip(line, widths, strict=True)))
        for line in fields
    )
    return [f"| {' | '.join(line)} |" for line in padded]


def _heading(sheet: Sheet, column: Labels) -> str:
    """Markdown has one header line, so it names all of a column's axes, as in `hv08, T=100`."""
    named = zip(sheet.column_axes, column, strict=True)
    return ", ".join(
        f"{axis.title}={each.text}" if axis.needs_title else each.text for axis, each in named if each.text
    )


def _field(field: Field) -> str:
    return field.written(escaped, "**{}**".format, escaped) + escaped(field.marks)


def table(sheet: Sheet) -> str:
    has_stub = bool(sheet.row_axes)
    titles = [axis.title for axis in sheet.stub_axes] or ([""] if has_stub else [])
    titles += ["source"] if sheet.is_compared else []
    rows = [[escaped(text) for text in (*titles, *(_heading(sheet, column) or "value" for column in sheet.columns))]]
    for heading, lines in panels(sheet.lines):
        if heading:
            rows.append([f"*{escaped(heading.strip())}*", *[""] * (len(rows[0]) - 1)])
        for line, stub in zip(lines, sheet.stubs(lines), strict=True):
            rows.append([*map(escaped, stub if has_stub else stub[1:]), *map(_field, line.fields)])
    paragraphs = [
        f"**{escaped(sheet.title.strip())}**",
        "\n".join(_ruled(rows, len(titles))),
        "\n".join(map(escaped, sheet.notes)),
    ]
    for lead, messages in sheet.troubles:
        paragraphs += [escaped(lead), "\n".join(f"- {escaped(message)}" for message in messages)]
    paragraphs += map(escaped, sheet.closing)
    return "\n\n".join(filter(None, paragraphs))
