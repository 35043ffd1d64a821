"""Tables as CSV: one header line, and numbers with nothing attached to them."""

import csv
import io
import math
from collections.abc import Iterator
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


def _says_something(value: Any) -> bool:
    """A count of no failures does not."""
    return bool(value) or isinstance(value, float)


def _kinds_shown(sheet: Sheet) -> list[str]:
    """The values, and each other kind of data of which some field says something."""
    fields = [field for line in sheet.lines for field in line.fields]
    kinds = dict.fromkeys(kind for field in fields for kind in field.data)
    return [kind for kind in kinds if kind == "value" or any(_says_something(each.data.get(kind)) for each in fields)]


def records(sheet: Sheet) -> Iterator[list[Any]]:
    """The header, and then each line: a block of columns for the values, and one for each other kind of data."""
    shown = _kinds_shown(sheet)
    headings = [_heading(sheet, column) for column in sheet.columns]
    prefixes = ("" if kind == "value" else kind for kind in shown)
    names = [": ".join(filter(None, (prefix, text))) or "value" for prefix in prefixes for text in headings]
    yield [*(axis.name for axis in sheet.row_axes), *names]
    for line in sheet.lines:
        if not line.is_paper:
            values = (field.data.get(kind) for kind in shown for field in line.fields)
            yield [*(each.value for each in line.labels), *values]


def table(sheet: Sheet) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(map(as_field, each) for each in records(sheet))
    return text.getvalue().removesuffix("\n")
