"""Choose the row and the column of each number of a summary, as a paper would."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.entries import Entry, Key, distinct, names_of, needed
from mcsim.reports.tables.template import Template

_MOST_DEFAULT_COLUMNS = 12
_MOST_PLACES = 5_000_000


class Arrangement(NamedTuple):
    """What a user or an experiment asks of a layout. None leaves the choice open."""

    rows: list[str] | None = None
    columns: list[str] | None = None
    panels: list[str] | None = None
    digits: int | None = None
    template: Template | None = None


@dataclass(frozen=True)
class Layout:
    """`places` has the entries at each row and column, and `digits` the decimals of each measure."""

    row_axes: list[str]  # those of the panels first
    column_axes: list[str]
    rows: list[Key]
    columns: list[Key]
    places: dict[tuple[Key, Key], list[Entry]]
    digits: dict[str, int]
    panel_depth: int
    template: Template | None

    @cached_property
    def entries(self) -> list[Entry]:
        return [entry for entries in self.places.values() for entry in entries]


def ordered(entries: Sequence[Entry], axes: list[str]) -> list[Key]:
    """The distinct keys, each axis in the order in which its values first appear."""
    keys = distinct(entries, axes)
    ranks: dict[Key, int] = {}
    for key in keys:
        for length in range(1, len(axes) + 1):
            ranks.setdefault(key[:length], len(ranks))
    return sorted(keys, key=lambda key: [ranks[key[:length]] for length in range(1, len(axes) + 1)])


def _decimals(entries: Sequence[Entry], of: str, figures: int) -> dict[str, int]:
    """Three, or more for a measure whose value or mcse, as `of` says, would not show so many figures."""
    largest: dict[str, float] = {}
    for entry in entries:
        size = 1 if entry.is_rate else abs(entry.row[of])
        largest[entry.row["measure"]] = max(largest.get(entry.row["measure"], 0), size if size < math.inf else 0)
    return {name: min(max(figures - 1 - math.floor(math.log10(size or 1)), 3), 9) for name, size in largest.items()}


def _digits(summary: Summary, entries: Sequence[Entry], asked: Arrangement) -> dict[str, int]:
    usual = _decimals(entries, "mcse" if summary.versus and not summary.is_relative else "value", 2)
    if summary.is_relative or (asked.template and asked.template.has_errors):
        usual = {name: max(usual[name], digits) for name, digits in _decimals(entries, "mcse", 1).items()}
    digits = summary.about.table.get("digits") if asked.digits is None else asked.digits
    return usual if digits is None else dict.fromkeys(usual, digits)


def _check_axes(asked: Arrangement, names: list[str]) -> None:
    for axis in [*(asked.rows or ()), *(asked.columns or ()), *(asked.panels or ())]:
        if axis not in names:
            raise unknown("axis", axis, names)
    for side, axes in (("rows", asked.rows), ("panels", asked.panels)):
        if both := set(axes or ()) & set(asked.columns or ()):
            raise InputError(f"{both.pop()} cannot be in both the {side} and the columns. Choose one.")
    if asked.template and asked.template.measures and "measure" in (asked.panels or ()):
        raise InputError("measure cannot be in both the panels and each cell. Leave out --panels or --cell.")


def _completed(asked: Arrangement, own: Mapping[str, Any]) -> tuple[list[str], list[str] | None, list[str] | None]:
    """The panels, rows and columns that are asked for, or else the experiment's. An axis is in one of them only."""
    rows, columns, panels = asked.rows, asked.columns, asked.panels
    in_cell = ["measure"] if asked.template and asked.template.measures else []
    if panels is None:
        panels = [axis for axis in own.get("panels", ()) if axis not in (*(rows or ()), *(columns or ()), *in_cell)]
    if rows is None and columns is None:
        rows, columns = own.get("rows"), own.get("columns")
    taken = [*panels, *in_cell]
    rows = rows and [axis for axis in rows if axis not in taken]
    columns = columns and ([axis for axis in columns if axis not in taken] or None)
    return list(dict.fromkeys(panels)), rows, columns


def _measures_follow(entries: Sequence[Entry], columns: list[str]) -> bool:
    """Whether sizes have columns to themselves, and the others hold other measures, such as adjusted power."""
    measures: dict[Key, set[str]] = {}
    for entry in entries:
        measures.setdefault(entry.key(columns), set()).add(entry.row["measure"])
    sizes = {entry.row["measure"] for entry in entries if entry.is_size}
    groups = set(map(frozenset, measures.values()))
    return bool(sizes) and len(groups) > 1 and all(group <= sizes or not group & sizes for group in groups)


def _sides(
    entries: Sequence[Entry], names: list[str], panels: list[str], rows: list[str] | None, columns: list[str] | None
) -> tuple[list[str], list[str]]:
    """The axes of the rows and of the columns: those asked for, and any others that tell the entries apart."""
    if columns is None and rows is not None:
        columns = needed(entries, [*panels, *rows], names)
    elif columns is None:
        narrow = [axis for axis in names[:-1] if 1 < len(distinct(entries, [axis])) <= _MOST_DEFAULT_COLUMNS]
        columns = [axis for axis in narrow if axis not in panels][-1:]
    columns = list(dict.fromkeys(columns))
    rows = [axis for axis in dict.fromkeys([*panels, *(rows or ())]) if axis not in columns]
    if not {"measure", "method"} & {*columns} and "measure" not in rows and _measures_follow(entries, columns):
        columns.append("measure")
    rows += needed(entries, [*rows, *columns], names)
    if "measure" not in (*rows, *columns) and needed(entries, ["method"], ["measure"]):
        rows.append("measure")  # a note can name the measure of each method, but not of each cell
    return rows, columns


def lay_out(summary: Summary, entries: Sequence[Entry], asked: Arrangement) -> Layout:
    """Use the axes that are asked for, or else the experiment's. Any other that is needed joins the rows."""
    _check_axes(asked, names_of(summary))
    panels, rows, columns = _completed(asked, summary.about.table)
    told_apart = entries
    if asked.template and asked.template.measures:  # which share a place
        told_apart = [replace(entry, row=entry.row | {"measure": ""}) for entry in entries]
    rows, columns = _sides(told_apart, names_of(summary), panels, rows, columns)
    order = ordered(entries, rows), ordered(entries, columns)
    if len(order[0]) * len(order[1]) > _MOST_PLACES:
        raise InputError(
            f"{len(order[0]):,} rows by {len(order[1]):,} columns is past the limit of {_MOST_PLACES:,} places. "
            "Choose fewer --columns, or select with --where."
        )
    places: dict[tuple[Key, Key], list[Entry]] = {}
    for entry in entries:
        places.setdefault((entry.key(rows), entry.key(columns)), []).append(entry)
    return Layout(rows, columns, *order, places, _digits(summary, entries, asked), len(panels), asked.template)
