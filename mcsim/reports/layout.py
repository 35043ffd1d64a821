"""Lay a summary out in rows and columns, as a paper does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mcsim.engine.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.comparison import Pair

Key = tuple[Any, ...]


@dataclass(frozen=True)
class Entry:
    """One number of the table: a row of the summary, with the printed number if there is one."""

    row: dict[str, Any]
    pair: Pair | None


@dataclass(frozen=True)
class Layout:
    """`fixed` has what is the same in every entry. `measures` names each method's, if they have no axis."""

    fixed: dict[str, Any]
    measures: dict[str, str]
    row_axes: list[str]
    column_axes: list[str]
    rows: list[Key]
    columns: list[Key]
    entries: dict[tuple[Key, Key], Entry]
    digits: int


def label(value: Any) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def number(value: float, digits: int) -> str:
    if math.isnan(value):
        return "nan"
    return f"{value:z.{digits}f}" if abs(value) < 1e7 else f"{value:.{digits}e}"


def _tells_apart(rows: list[dict[str, Any]], axes: Sequence[str]) -> int:
    return len({tuple(row[axis] for axis in axes) for row in rows})


def _ordered(rows: list[dict[str, Any]], axes: list[str]) -> list[Key]:
    """The distinct keys, each axis in the order in which its values first appear."""
    keys = list(dict.fromkeys(tuple(row[axis] for axis in axes) for row in rows))
    ranks: dict[Key, int] = {}
    for key in keys:
        for length in range(1, len(axes) + 1):
            ranks.setdefault(key[:length], len(ranks))
    return sorted(keys, key=lambda key: [ranks[key[:length]] for length in range(1, len(axes) + 1)])


def lay_out(
    summary: Summary,
    pairs: Sequence[Pair] = (),
    rows: list[str] | None = None,
    columns: list[str] | None = None,
) -> Layout:
    """Use these axes for the rows and columns, or else the experiment's. Any other that is needed joins the rows."""
    data, wishes = summary.table.to_pylist(), summary.about["table"]
    names = [*summary.about["axes"], "method", "measure"]
    for axis in [*(rows or ()), *(columns or ())]:
        if axis not in names:
            raise unknown("axis", axis, names)
    if both := set(rows or ()) & set(columns or ()):
        raise InputError(f"{both.pop()} cannot be in both the rows and the columns. Choose one.")
    varying = [axis for axis in names if _tells_apart(data, [axis]) > 1]
    if rows is None and columns is None:
        rows, columns = wishes.get("rows"), wishes.get("columns")
    if columns is None:
        spare = [axis for axis in varying if axis not in (rows or ["measure"])]
        narrow = [axis for axis in spare if _tells_apart(data, [axis]) <= 12]
        columns = spare if rows else narrow[-1:]
    row_axes = [axis for axis in dict.fromkeys(rows or ()) if axis not in columns]
    columns = list(dict.fromkeys(columns))
    for axis in varying:  # one that follows from the others, as b = d does, is not needed
        if _tells_apart(data, [*row_axes, *columns, axis]) > _tells_apart(data, [*row_axes, *columns]):
            row_axes.append(axis)
    shown, by_index = [*row_axes, *columns], {pair.index: pair for pair in pairs}
    fixed = {
        axis: data[0][axis] for axis in names if data and axis not in (*varying, *shown) and data[0][axis] is not None
    }
    measures = {} if "measure" in (*shown, *fixed) else {row["method"]: row["measure"] for row in data}
    if measures and _tells_apart(data, ["method", "measure"]) > len(measures):
        row_axes, measures = [*row_axes, "measure"], {}
    entries = {
        (tuple(row[axis] for axis in row_axes), tuple(row[axis] for axis in columns)): Entry(row, by_index.get(index))
        for index, row in enumerate(data)
    }
    order = _ordered(data, row_axes), _ordered(data, columns)
    return Layout(fixed, measures, row_axes, columns, *order, entries, wishes.get("digits", 3))
