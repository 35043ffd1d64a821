"""Fill a sheet with the numbers of a summary."""

from typing import Any

from mcsim.engine.store.summary import Summary
from mcsim.reports.entries import Entry, Key, Z
from mcsim.reports.names import axis_name, label, value_name
from mcsim.reports.tables import notes
from mcsim.reports.tables.layout import Layout
from mcsim.reports.tables.sheet import Axis, AxisValue, Field, Labels, Line, Sheet, number

_SIZES = {1: "+", -1: "-", 0: ""}


def _data(entry: Entry) -> dict[str, Any]:
    return {
        "value": entry.row["value"],
        "mcse": entry.row["mcse"],
        "failed": entry.row["failed"],
        "warned": entry.warned,
        "size": ("nominal", "above", "below")[entry.distortion] if entry.is_size else None,
        "paper": float(entry.pair.printed) if entry.pair else None,
        "outcome": entry.pair.outcome if entry.pair else None,
    }


def _our_field(entry: Entry, digits: int, summary: Summary) -> Field:
    value, mcse = entry.row["value"], entry.row["mcse"]
    text = number(value, digits)
    trouble = ("f" if entry.row["failed"] else "") + ("w" if entry.warned else "")
    if trouble and text == "nan":
        trouble = f" {trouble}"
    mark, data = _SIZES[entry.distortion], _data(entry)
    if summary.versus and mcse >= 0:
        mark = "*" if abs(value) > Z * mcse + 1e-12 else ""
    if summary.unfinished:
        data["reps"] = entry.row["reps"]
        text += f" ({number(mcse, digits)}; {data['reps']})" if mcse >= 0 else f" ({data['reps']})"
    elif summary.versus and mcse >= 0:
        text += f" ({number(mcse, digits)})"
    return Field(text, mark + trouble, data)


def _papers_field(entry: Entry | None) -> Field:
    return Field(label(entry.pair.printed), notes.MISSES[entry.pair.outcome]) if entry and entry.pair else Field()


def _labels(summary: Summary, axes: list[str], key: Key) -> Labels:
    return tuple(AxisValue(value, value_name(summary, axis, value)) for axis, value in zip(axes, key, strict=True))


def sheet_of(summary: Summary, layout: Layout, *, for_print: bool = True) -> Sheet:
    """A sheet `for_print` has no hints for debugging."""
    lines = []
    for key in layout.rows:
        labels = _labels(summary, layout.row_axes, key)
        entries = [layout.entries.get((key, column)) for column in layout.columns]
        ours = [_our_field(each, layout.digits[each.row["measure"]], summary) if each else Field() for each in entries]
        lines.append(Line(labels, ours))
        if any(entry and entry.pair for entry in entries):
            lines.append(Line(labels, list(map(_papers_field, entries)), is_paper=True))
    return Sheet(
        title=notes.title(summary),
        caption=label(summary.about.description or summary.about.experiment),
        row_axes=[Axis(axis, axis_name(summary, axis)) for axis in layout.row_axes],
        column_axes=[Axis(axis, axis_name(summary, axis)) for axis in layout.column_axes],
        columns=[_labels(summary, layout.column_axes, key) for key in layout.columns],
        lines=lines,
        notes=notes.notes(summary, layout),
        troubles=list(notes.troubles(summary, layout, for_print)),
        closing=notes.matches(summary, layout),
    )
