"""Tables as CSV: one header line, and numbers with nothing attached to them."""

import csv
import io
import math
from collections.abc import Callable
from typing import Any

from mcsim.decoding import no_formula
from mcsim.engine.store.summary import Summary
from mcsim.reports.entries import Entry, Key
from mcsim.reports.names import label
from mcsim.reports.tables.layout import Layout

# After the values, a block of columns for each of these that any entry has.
_BLOCKS: dict[str, Callable[[Entry], Any]] = {
    "mcse": lambda entry: entry.row["mcse"],
    "failed": lambda entry: entry.row["failed"],
    "warned": lambda entry: entry.warned,
    "size": lambda entry: ("nominal", "above", "below")[entry.distortion] if entry.is_size else None,
    "paper": lambda entry: float(entry.pair.printed) if entry.pair else None,
    "outcome": lambda entry: entry.pair.outcome if entry.pair else None,
}


def as_field(value: Any) -> Any:
    if isinstance(value, str):
        return no_formula(label(value))
    return None if isinstance(value, float) and math.isnan(value) else value


def _heading(axes: list[str], key: Key) -> str:
    """With the names of the summary and not the labels, since a program may read it."""
    named = zip(axes, map(label, key), strict=True)
    return ", ".join(text if axis in ("method", "measure") else f"{axis}={text}" for axis, text in named if text)


def table(summary: Summary, layout: Layout) -> str:
    """The values have every digit. With no column axes there is a line for each number."""
    blocks: dict[str, Callable[[Entry], Any]] = {"": lambda entry: entry.row["value"]}
    blocks |= {name: get for name, get in _BLOCKS.items() if any(map(get, layout.entries.values()))}
    headings = [_heading(layout.column_axes, key) for key in layout.columns]
    names = [": ".join(filter(None, (block, text))) or "value" for block in blocks for text in headings]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_field, [*layout.row_axes, *names]))
    for key in layout.rows:
        entries = [layout.entries.get((key, column)) for column in layout.columns]
        values = (get(entry) if entry else None for get in blocks.values() for entry in entries)
        writer.writerow(map(as_field, [*key, *values]))
    return text.getvalue().removesuffix("\n")
