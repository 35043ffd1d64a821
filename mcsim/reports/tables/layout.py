"""Choose the row and the column of each number of a summary, as a paper would."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.entries import Entry, Key, distinct, names_of, needed

_MOST_DEFAULT_COLUMNS = 12
_MOST_PLACES = 5_000_000


@dataclass(frozen=True)
class Layout:
    """`entries` are by their row and column, and `digits` gives the decimals of each measure."""

    row_axes: list[str]
    column_axes: list[str]
    rows: list[Key]
    columns: list[Key]
    entries: dict[tuple[Key, Key], Entry]
    digits: dict[str, int]


def ordered(entries: Sequence[Entry], axes: list[str]) -> list[Key]:
    """The distinct keys, each axis in the order in which its values first appear."""
    keys = distinct(entries, axes)
    ranks: dict[Key, int] = {}
    for key in keys:
        for length in range(1, len(axes) + 1):
            ranks.setdefault(key[:length], len(ranks))
    return sorted(keys, key=lambda key: [ranks[key[:length]] for length in range(1, len(axes) + 1)])


def _digits(entries: Sequence[Entry], asked: int | None, of: str) -> dict[str, int]:
    """Three decimals, or more for a measure whose value or mcse, as `of` says, would not show two figures."""
    largest: dict[str, float] = {}
    for entry in entries:
        size = 1 if entry.is_rate else abs(entry.row[of])
        largest[entry.row["measure"]] = max(largest.get(entry.row["measure"], 0), size if size < math.inf else 0)
    usual = {name: min(max(1 - math.floor(math.log10(size or 1)), 3), 9) for name, size in largest.items()}
    return usual if asked is None else dict.fromkeys(largest, asked)


def _check_axes(rows: list[str], columns: list[str], names: list[str]) -> None:
    for axis in [*rows, *columns]:
        if axis not in names:
            raise unknown("axis", axis, names)
    if both := set(rows) & set(columns):
        raise InputError(f"{both.pop()} cannot be in both the rows and the columns. Choose one.")


def _measures_follow(entries: Sequence[Entry], columns: list[str]) -> bool:
    """Whether sizes have columns to themselves, and the others hold other measures, such as adjusted power."""
    measures: dict[Key, set[str]] = {}
    for entry in entries:
        measures.setdefault(entry.key(columns), set()).add(entry.row["measure"])
    sizes = {entry.row["measure"] for entry in entries if entry.is_size}
    groups = set(map(frozenset, measures.values()))
    return bool(sizes) and len(groups) > 1 and all(group <= sizes or not group & sizes for group in groups)


def _sides(
    entries: Sequence[Entry], names: list[str], rows: list[str] | None, columns: list[str] | None
) -> tuple[list[str], list[str]]:
    """The axes of the rows and of the columns: those asked for, and any others that tell the entries apart."""
    if columns is None and rows is not None:
        columns = needed(entries, rows, names)
    elif columns is None:
        narrow = [axis for axis in names[:-1] if 1 < len(distinct(entries, [axis])) <= _MOST_DEFAULT_COLUMNS]
        columns = narrow[-1:]
    columns = list(dict.fromkeys(columns))
    rows = [axis for axis in dict.fromkeys(rows or ()) if axis not in columns]
    if not {"measure", "method"} & {*columns} and "measure" not in rows and _measures_follow(entries, columns):
        columns.append("measure")
    rows += needed(entries, [*rows, *columns], names)
    if "measure" not in (*rows, *columns) and needed(entries, ["method"], ["measure"]):
        rows.append("measure")  # a note can name the measure of each method, but not of each cell
    return rows, columns


def lay_out(
    summary: Summary,
    entries: Sequence[Entry],
    rows: list[str] | None = None,
    columns: list[str] | None = None,
    digits: int | None = None,
) -> Layout:
    """Use these axes for the rows and columns, or else the experiment's. Any other that is needed joins the rows."""
    own = summary.about.table
    _check_axes(rows or [], columns or [], names_of(summary))
    if rows is None and columns is None:
        rows, columns = own.get("rows"), own.get("columns")
    rows, columns = _sides(entries, names_of(summary), rows, columns)
    order = ordered(entries, rows), ordered(entries, columns)
    if len(order[0]) * len(order[1]) > _MOST_PLACES:
        raise InputError(
            f"{len(order[0]):,} rows by {len(order[1]):,} columns is past the limit of {_MOST_PLACES:,} places. "
            "Choose fewer --columns, or select with --where."
        )
    placed = {(entry.key(rows), entry.key(columns)): entry for entry in entries}
    decimals = _digits(entries, own.get("digits") if digits is None else digits, "mcse" if summary.versus else "value")
    return Layout(rows, columns, *order, placed, decimals)
