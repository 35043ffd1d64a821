"""The formats of a table that are text, by name. `workbook` writes the one that is not."""

from collections.abc import Callable

from mcsim.reports.tables import latex, markdown, spreadsheet, text, webpage
from mcsim.reports.tables.sheet import Sheet

FORMATS: dict[str, Callable[[Sheet], str]] = {
    "text": text.table,
    "markdown": markdown.table,
    "latex": latex.table,
    "csv": spreadsheet.table,
    "html": webpage.page,
}
