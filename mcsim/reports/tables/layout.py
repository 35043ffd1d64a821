"""Lay a summary out in rows and columns, as a paper does. Every format starts from this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.entries import Entry, Key, Z, distinct, names_of, needed
from mcsim.reports.names import label, value_name

MISSES = {"match": "", "miss": "*", "open": "?", "erratum": "!"}
SIZES = {1: "+", -1: "-", 0: ""}
_MOST_DEFAULT_COLUMNS = 12
_MOST_PLACES = 5_000_000


class Field(NamedTuple):
    number: str = ""
    marks: str = ""


class Line(NamedTuple):
    """Our numbers for a row, or under them the paper's."""

    key: Key
    source: str
    fields: list[Field]


@dataclass(frozen=True)
class Layout:
    """`digits` gives the decimals of each measure. Differences between methods show their standard errors."""

    row_axes: list[str]
    column_axes: list[str]
    rows: list[Key]
    columns: list[Key]
    entries: dict[tuple[Key, Key], Entry]
    digits: dict[str, int]
    of_differences: bool

    @property
    def is_compared(self) -> bool:
        return any(entry.pair for entry in self.entries.values())

    def _ours(self, entry: Entry) -> Field:
        value, mcse, digits = entry.row["value"], entry.row["mcse"], self.digits[entry.row["measure"]]
        text = number(value, digits)
        trouble = "f" * bool(entry.row["failed"]) + "w" * bool(entry.warned)
        trouble = f" {trouble}" if trouble and text == "nan" else trouble
        if self.of_differences and mcse >= 0:
            return Field(f"{text} ({number(mcse, digits)})", "*" * (abs(value) > Z * mcse + 1e-12) + trouble)
        return Field(text, SIZES[entry.distortion] + trouble)

    def lines(self) -> list[Line]:
        lines = []
        for key in self.rows:
            entries = [self.entries.get((key, column)) for column in self.columns]
            lines.append(Line(key, "ours", [self._ours(entry) if entry else Field() for entry in entries]))
            if any(pairs := [entry.pair if entry else None for entry in entries]):
                printed = [Field(label(pair.printed), MISSES[pair.outcome]) if pair else Field() for pair in pairs]
                lines.append(Line(key, "paper", printed))
        return lines


def number(value: float, digits: int) -> str:
    if math.isnan(value):
        return "nan"
    return f"{value:z.{digits}f}" if abs(value) < 1e7 else f"{value:.{digits}e}"


def new_labels(summary: Summary, axes: Sequence[str], keys: Sequence[Key]) -> list[list[str]]:
    """The labels of each key, blank where they repeat those of the key before. An axis that a design lacks has -."""
    return [
        [
            ""
            if index and keys[index - 1][: level + 1] == key[: level + 1]
            else value_name(summary, axes[level], value) or "-"
            for level, value in enumerate(key)
        ]
        for index, key in enumerate(keys)
    ]


def ordered(entries: Sequence[Entry], axes: list[str]) -> list[Key]:
    """The distinct keys, each axis in the order in which its values first appear."""
    keys = distinct(entries, axes)
    ranks: dict[Key, int] = {}
    for key in keys:
        for length in range(1, len(axes) + 1):
            ranks.setdefault(key[:length], len(ranks))
    return sorted(keys, key=lambda key: [ranks[key[:length]] for length in range(1, len(axes) + 1)])


def _digits(entries: Sequence[Entry], wish: int | None, of: str) -> dict[str, int]:
    """Three decimals, or more for a measure whose value or mcse, as `of` says, would not show two figures."""
    largest: dict[str, float] = {}
    for entry in entries:
        size = 1 if entry.is_rate else abs(entry.row[of])
        largest[entry.row["measure"]] = max(largest.get(entry.row["measure"], 0), size if size < math.inf else 0)
    usual = {name: min(max(1 - math.floor(math.log10(size or 1)), 3), 9) for name, size in largest.items()}
    return usual if wish is None else dict.fromkeys(largest, wish)


def lay_out(
    summary: Summary,
    entries: Sequence[Entry],
    rows: list[str] | None = None,
    columns: list[str] | None = None,
    digits: int | None = None,
) -> Layout:
    """Use these axes for the rows and columns, or else the experiment's. Any other that is needed joins the rows."""
    wishes, names = summary.about["table"], names_of(summary)
    for axis in [*(rows or ()), *(columns or ())]:
        if axis not in names:
            raise unknown("axis", axis, names)
    if both := set(rows or ()) & set(columns or ()):
        raise InputError(f"{both.pop()} cannot be in both the rows and the columns. Choose one.")
    if rows is None and columns is None:
        rows, columns = wishes.get("rows"), wishes.get("columns")
    if columns is None and rows is not None:
        columns = needed(entries, rows, names)
    elif columns is None:
        narrow = [axis for axis in names[:-1] if 1 < len(distinct(entries, [axis])) <= _MOST_DEFAULT_COLUMNS]
        columns = narrow[-1:]
    columns = list(dict.fromkeys(columns))
    rows = [axis for axis in dict.fromkeys(rows or ()) if axis not in columns]
    rows += needed(entries, [*rows, *columns], names)
    if "measure" not in (*rows, *columns) and needed(entries, ["method"], ["measure"]):
        rows.append("measure")  # a note can name the measure of each method, but not of each cell
    order = ordered(entries, rows), ordered(entries, columns)
    if len(order[0]) * len(order[1]) > _MOST_PLACES:
        raise InputError(
            f"{len(order[0]):,} rows by {len(order[1]):,} columns is past the limit of {_MOST_PLACES:,} places. "
            "Choose fewer --columns, or select with --where."
        )
    placed = {(entry.key(rows), entry.key(columns)): entry for entry in entries}
    of_differences = "versus" in summary.about
    decimals = _digits(
        entries, wishes.get("digits") if digits is None else digits, "mcse" if of_differences else "value"
    )
    return Layout(rows, columns, *order, placed, decimals, of_differences)
