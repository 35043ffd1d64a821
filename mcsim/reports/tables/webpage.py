"""Tables as HTML: in a notebook, or in a page that needs nothing else."""

import html
from collections.abc import Callable, Iterator
from functools import cache
from xml.etree.ElementTree import tostring

from mcsim.reports.names import checked_formula, plain, rendered
from mcsim.reports.tables.sheet import Field, Sheet, panels, spans

_LEFT = ' style="text-align: left"'
_STYLE = """
body { font: 16px/1.45 Georgia, "Times New Roman", serif; color: #1b1b1b; background: #fff; max-width: 62rem;
  margin: 0 auto; padding: 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; line-height: 1.2 }
h2 { font-size: 1.25rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc }
a { color: #005a8e }
nav a { margin-right: 1em; display: inline-block }
.numbers { overflow: auto; max-height: 90vh }
table { border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid; white-space: nowrap;
  font: 14px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums }
th, td { padding: 0.1em 1.3em 0.1em 0.4em; font-weight: normal }
thead { position: sticky; top: 0; background: #fff; box-shadow: 0 1px #1b1b1b }
thead th[scope] { border-bottom: 1px solid #bbb }
tbody th[scope] { padding-top: 0.7em }
tbody tr:hover { background: #f2f2f2 }
sup { line-height: 0 }
small { color: #444 }
img { max-width: 100%; height: auto }
figure { margin: 1.5rem 0 }
pre { background: #f5f5f5; padding: 0.7em; overflow-x: auto; font-size: 13px }
dt { font-weight: bold; margin-top: 0.5em }
dd { margin-left: 1.2em }
summary { cursor: pointer }
.alert { background: #fff3d6; padding: 0.6em }
@media print { .numbers { overflow: visible; max-height: none } nav { display: none } }
"""
# The browser is told to fetch nothing and to run nothing.
BEGINNING = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
"""
Escape = Callable[[str], str]


def _apart_from_mathematics(text: str) -> str:
    """A notebook takes $...$ and \\(...\\) for mathematics, unless a tag comes between."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def for_notebook(text: str) -> str:
    return rendered(text, _apart_from_mathematics, lambda tex: f"${html.escape(tex)}$")


@cache
def _mathml(tex: str) -> str:
    """Browsers set MathML themselves. The converter's own text would let a tag in \\text{} through."""
    from latex2mathml.converter import convert_to_element

    checked_formula(tex)
    try:
        formula = convert_to_element(tex)
    except Exception:  # its errors have no common class
        return html.escape(f"${tex}$")
    formula.attrib.clear()
    for element in formula.iter():
        element.text = element.text and html.unescape(element.text)
    return tostring(formula, short_empty_elements=False).decode()


def escaped(text: str) -> str:
    return rendered(text, html.escape, _mathml, symbols=True)


def _header(sheet: Sheet, escape: Escape) -> Iterator[str]:
    for depth, axis in enumerate(sheet.column_axes, 1):
        name = escape(axis.title) if axis.needs_title else ""
        yield f'<th colspan="{sheet.stub_width}" style="text-align: right">{name}</th>' + "".join(
            f'<th colspan="{count}" scope="col" style="text-align: center">{escape(text)}</th>'
            for text, count in spans(sheet.columns, depth)
        )
    if sheet.stub_axes:
        names = "".join(f"<th{_LEFT}>{escape(axis.title)}</th>" for axis in sheet.stub_axes)
        yield f'{names}<th colspan="{sheet.is_compared + len(sheet.columns)}"></th>'


def _field(field: Field, is_paper: bool, escape: Escape) -> str:
    text = field.written(escape, "<b>{}</b>".format, "<sup>{}</sup>".format)
    marks = f'<sup style="display: inline-block; width: 0">{field.marks}</sup>' if field.marks else ""
    return f"<td><i>{text}</i>{marks}</td>" if is_paper else f"<td>{text}{marks}</td>"


def _body(sheet: Sheet, escape: Escape) -> Iterator[str]:
    width = sheet.stub_width + len(sheet.columns)
    for heading, lines in panels(sheet.lines):
        if heading:
            yield f'<th colspan="{width}" scope="rowgroup"{_LEFT}><i>{escape(heading)}</i></th>'
        for line, stub in zip(lines, sheet.stubs(lines), strict=True):
            names = (f"<th{_LEFT}>{escape(text)}</th>" if text else "<th></th>" for text in stub)
            yield "".join([*names, *(_field(field, line.is_paper, escape) for field in line.fields)])


def table(sheet: Sheet, escape: Escape = escaped) -> str:
    """The table with any title and notes, as a part of a page."""
    head, body = ("".join(f"<tr>{row}</tr>\n" for row in rows(sheet, escape)) for rows in (_header, _body))
    title = f"<p><b>{escape(sheet.title)}</b></p>\n" if sheet.title else ""
    return (
        f'<div>\n{title}<div class="numbers"><table style="text-align: right">\n'
        f"<thead>\n{head}</thead>\n<tbody>\n{body}</tbody>\n</table></div>\n"
        f"<p><small>{escape(' '.join(sheet.footer()))}</small></p>\n</div>"
    )


def document(title: str, body: str, head: str = "") -> str:
    """A whole page. It is ASCII, so that it survives a shell that writes another encoding."""
    page = (
        f"{BEGINNING}{head}<title>{html.escape(plain(title))}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n{body}\n</body>\n</html>"
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def page(sheet: Sheet) -> str:
    return document(sheet.title, table(sheet))
