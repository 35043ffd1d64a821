"""Tables as CSV: one header line, and numbers with nothing attached to them."""

import csv
import io
import math
from typing import Any

from mcsim.decoding import no_formula
from mcsim.reports.names import label
from mcsim.reports.tables.sheet import Labels, Sheet


def as_field(value: Any) -> Any:
    if isinstance(value, str):
        return no_formula(label(value))
    return None if isinstance(value, float) and math.isnan(value) else value


def _heading(sheet: Sheet, column: Labels) -> str:
    """A column's name, from the names and values of its axes. A program may read it, so it has no labels."""
    named = [(axis, label(each.value)) for axis, each in zip(sheet.column_axes, column, strict=True)]
    return ", ".join(f"{axis.name}={text}" if axis.needs_title else text for axis, text in named if text)


def table(sheet: Sheet) -> str:
    """The values with every digit, and then a block of columns for each other kind of data that any field has."""
    fields = [field for line in sheet.lines for field in line.fields]
    kinds = dict.fromkeys(kind for field in fields for kind in field.data if kind != "value")
    others = [kind for kind in kinds if any(field.data.get(kind) for field in fields)]
    headings = [_heading(sheet, column) for column in sheet.columns]
    names = [": ".join(filter(None, (kind, text))) or "value" for kind in ("", *others) for text in headings]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_field, [*(axis.name for axis in sheet.row_axes), *names]))
    for line in sheet.lines:
        if not line.is_paper:
            values = (field.data.get(kind) for kind in ("value", *others) for field in line.fields)
            writer.writerow(map(as_field, [*(each.value for each in line.labels), *values]))
    return text.getvalue().removesuffix("\n")
