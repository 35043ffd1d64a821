"""A plain table of labels and numbers in each format, for what is no summary of a run."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from mcsim.reports.names import label
from mcsim.reports.tables import latex, markdown, spreadsheet, text

_ROWS_A_PAGE = 45


class Number(NamedTuple):
    """CSV has every digit of the value, and the other formats show the text."""

    value: float
    text: str


class Sheet(NamedTuple):
    """The first `left` columns hold labels. None leaves a field empty."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    left: int
    notes: Sequence[str]

    def lines(self) -> list[list[str]]:
        shown = ([each.text if isinstance(each, Number) else label(each) for each in row] for row in self.rows)
        return [list(self.header), *shown]


def _text(sheet: Sheet) -> list[str]:
    lines = [[field + " " * (index >= sheet.left) for index, field in enumerate(line)] for line in sheet.lines()]
    notes = (line for note in sheet.notes for line in textwrap.wrap(note, text.WIDTH))
    return [*textwrap.wrap(sheet.title, text.WIDTH), "", *text.aligned(lines, sheet.left), "", *notes]


def _markdown(sheet: Sheet) -> list[str]:
    grid = markdown.grid(sheet.lines(), sheet.left)
    return [f"**{markdown.escaped(sheet.title)}**", "", *grid, "", *map(markdown.escaped, sheet.notes)]


def _latex_line(fields: Sequence[str]) -> str:
    return " & ".join(re.sub(r"^-(?=\d)", "$-$", latex.escaped(field)) for field in fields) + r" \\"


def _latex(sheet: Sheet) -> list[str]:
    """A long table goes on in further floats, under the same number."""
    header, *body = map(_latex_line, sheet.lines())
    header = re.sub(r"1/T(?:\\textasciicircum\{\}([\d.]+))?", r"$1/T^{\1}$", header)
    alignment, title = "l" * sheet.left + "r" * (len(sheet.header) - sheet.left), latex.escaped(sheet.title)
    lines = [r"% Needs \usepackage{booktabs}."]
    for start in range(0, len(body), _ROWS_A_PAGE):
        is_last = start + _ROWS_A_PAGE >= len(body)
        lines += [
            r"\begin{table}[htbp]" + r"\addtocounter{table}{-1}" * bool(start),
            f"\\caption[]{{{title} (continued)}}" if start else f"\\caption{{{title}}}",
            r"\medskip\footnotesize\setlength{\tabcolsep}{4.5pt}",
            f"\\centerline{{\\begin{{tabular}}{{{alignment}}}",
            *(r"\toprule", header, r"\midrule", *body[start : start + _ROWS_A_PAGE], r"\bottomrule"),
            r"\end{tabular}}\par\medskip",
            *map(latex.escaped, sheet.notes if is_last else ()),
            r"\end{table}" if is_last else r"\end{table}\clearpage",
        ]
    return lines


def _csv(sheet: Sheet) -> list[str]:
    written = io.StringIO()
    writer = csv.writer(written, lineterminator="\n")
    for row in (sheet.header, *sheet.rows):
        writer.writerow(each.value if isinstance(each, Number) else spreadsheet.as_field(each) for each in row)
    return written.getvalue().splitlines()


def formatted(sheet: Sheet, format: str) -> str:
    writers = {"text": _text, "markdown": _markdown, "latex": _latex, "csv": _csv}
    return "\n".join(writers[format](sheet))
