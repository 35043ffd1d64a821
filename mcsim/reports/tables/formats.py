"""The formats of a table, by name."""

from collections.abc import Callable

from mcsim.reports.tables import latex, markdown, spreadsheet, text
from mcsim.reports.tables.sheet import Sheet

FORMATS: dict[str, Callable[[Sheet], str]] = {
    "text": text.table,
    "markdown": markdown.table,
    "latex": latex.table,
    "csv": spreadsheet.table,
}
