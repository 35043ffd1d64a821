"""Tables as GitHub's Markdown."""

import re
from collections.abc import Sequence
from functools import partial

from mcsim.engine.store.summary import Summary
from mcsim.reports.names import axis_name, heading, rendered
from mcsim.reports.tables import notes
from mcsim.reports.tables.layout import Layout, new_labels

# An underscore within a word is plain text already, and at the start of a line more has a meaning.
_SPECIAL = re.compile(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])|^[-+](?= )")
_IN_MATHEMATICS = str.maketrans({"|": r"\vert ", "<": r"\lt ", ">": r"\gt "})


def escaped(text: str) -> str:
    return rendered(text, partial(_SPECIAL.sub, r"\\\g<0>"), lambda tex: f"${tex.translate(_IN_MATHEMATICS).strip()}$")


def grid(lines: Sequence[Sequence[str]], left: int) -> list[str]:
    """A table whose first line is its header: the first `left` columns flush left, the others flush right."""
    fields = [[escaped(text) for text in line] for line in lines]
    widths = [max(3, *map(len, column)) for column in zip(*fields, strict=True)]
    fields.insert(1, [":".ljust(w, "-") if i < left else ":".rjust(w, "-") for i, w in enumerate(widths)])
    padded = (
        (f.ljust(w) if i < left else f.rjust(w) for i, (f, w) in enumerate(zip(line, widths, strict=True)))
        for line in fields
    )
    return [f"| {' | '.join(line)} |" for line in padded]


def table(summary: Summary, layout: Layout) -> str:
    body, compared = layout.lines(), layout.is_compared
    headings = [heading(summary, layout.column_axes, key) or "value" for key in layout.columns]
    lines = [[*(axis_name(summary, axis) for axis in layout.row_axes), *["source"] * compared, *headings]]
    for line, labels in zip(body, new_labels(summary, layout.row_axes, [line.key for line in body]), strict=True):
        lines.append([*labels, *[line.source] * compared, *map("".join, line.fields)])
    paragraphs = [
        f"**{escaped(notes.title(summary).strip())}**",
        "\n".join(grid(lines, len(layout.row_axes) + compared)),
        "\n".join(map(escaped, notes.notes(summary, layout))),
    ]
    for lead, messages in notes.troubles(summary, layout):
        paragraphs += [escaped(lead), "\n".join(f"- {escaped(message)}" for message in messages)]
    paragraphs += map(escaped, notes.matches(summary, layout))
    return "\n\n".join(filter(None, paragraphs))
