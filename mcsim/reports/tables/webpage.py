"""Tables as HTML, for a notebook."""

import html
from collections.abc import Iterator
from itertools import groupby

from mcsim.engine.store.summary import Summary
from mcsim.reports.names import axis_name, rendered, value_name
from mcsim.reports.tables import notes
from mcsim.reports.tables.layout import Field, Layout, new_labels

_LEFT = ' style="text-align: left"'


def _text(text: str) -> str:
    """A notebook takes $...$ and \\(...\\) for mathematics, unless a tag comes between."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def escaped(text: str) -> str:
    return rendered(text, _text, lambda tex: f"${html.escape(tex)}$")


def _header(summary: Summary, layout: Layout, stub: int) -> Iterator[str]:
    for depth, axis in enumerate(layout.column_axes, 1):
        name = "" if axis in ("method", "measure") else escaped(axis_name(summary, axis))
        fields = [f'<th colspan="{stub}" style="text-align: right">{name}</th>']
        for key, group in groupby(column[:depth] for column in layout.columns):
            text = escaped(value_name(summary, axis, key[-1]) or "-")
            fields.append(f'<th colspan="{len(list(group))}" style="text-align: center">{text}</th>')
        yield "".join(fields)
    if layout.row_axes:
        names = "".join(f"<th{_LEFT}>{escaped(axis_name(summary, axis))}</th>" for axis in layout.row_axes)
        yield f'{names}<th colspan="{layout.is_compared + len(layout.columns)}"></th>'


def _field(field: Field) -> str:
    """The marks hang to the right, so that the digits stay in line."""
    marks = f'<sup style="display: inline-block; width: 0">{field.marks}</sup>' if field.marks else ""
    return f'<td style="text-align: right; padding-right: 1em">{escaped(field.number)}{marks}</td>'


def table(summary: Summary, layout: Layout) -> str:
    lines, body = layout.lines(), []
    for line, labels in zip(lines, new_labels(summary, layout.row_axes, [line.key for line in lines]), strict=True):
        stub = [*(labels or [""]), *[line.source] * layout.is_compared]
        body.append("".join([*(f"<th{_LEFT}>{escaped(text)}</th>" for text in stub), *map(_field, line.fields)]))
    header = _header(summary, layout, max(len(layout.row_axes), 1) + layout.is_compared)
    head_rows, body_rows = ("".join(f"<tr>{row}</tr>\n" for row in rows) for rows in (header, body))
    return (
        f"<div>\n<p><b>{escaped(notes.title(summary))}</b></p>\n"
        f"<table>\n<thead>\n{head_rows}</thead>\n<tbody>\n{body_rows}</tbody>\n</table>\n"
        f"<p><small>{escaped(' '.join(notes.footer(summary, layout)))}</small></p>\n</div>"
    )
