"""Tables as HTML, for a notebook."""

import html
from collections.abc import Iterator
from itertools import groupby

from mcsim.reports.names import rendered
from mcsim.reports.tables.sheet import Field, Sheet

_LEFT = ' style="text-align: left"'


def _text(text: str) -> str:
    """A notebook takes $...$ and \\(...\\) for mathematics, unless a tag comes between."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def escaped(text: str) -> str:
    return rendered(text, _text, lambda tex: f"${html.escape(tex)}$")


def _header(sheet: Sheet) -> Iterator[str]:
    for depth, axis in enumerate(sheet.column_axes, 1):
        name = escaped(axis.title) if axis.needs_title else ""
        fields = [f'<th colspan="{sheet.stub_width}" style="text-align: right">{name}</th>']
        for key, group in groupby(column[:depth] for column in sheet.columns):
            text = escaped(key[-1].text or "-")
            fields.append(f'<th colspan="{len(list(group))}" style="text-align: center">{text}</th>')
        yield "".join(fields)
    if sheet.row_axes:
        names = "".join(f"<th{_LEFT}>{escaped(axis.title)}</th>" for axis in sheet.row_axes)
        yield f'{names}<th colspan="{sheet.is_compared + len(sheet.columns)}"></th>'


def _field(field: Field) -> str:
    """The marks hang to the right, so that the digits stay in line."""
    marks = f'<sup style="display: inline-block; width: 0">{field.marks}</sup>' if field.marks else ""
    return f'<td style="text-align: right; padding-right: 1em">{escaped(field.text)}{marks}</td>'


def table(sheet: Sheet) -> str:
    body = [
        "".join([*(f"<th{_LEFT}>{escaped(text)}</th>" for text in stub), *map(_field, line.fields)])
        for line, stub in zip(sheet.lines, sheet.stubs(sheet.lines), strict=True)
    ]
    head_rows, body_rows = ("".join(f"<tr>{row}</tr>\n" for row in rows) for rows in (_header(sheet), body))
    return (
        f"<div>\n<p><b>{escaped(sheet.title)}</b></p>\n"
        f"<table>\n<thead>\n{head_rows}</thead>\n<tbody>\n{body_rows}</tbody>\n</table>\n"
        f"<p><small>{escaped(' '.join(sheet.footer()))}</small></p>\n</div>"
    )
