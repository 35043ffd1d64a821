"""The numbers of a summary, each with what a table or a plot must know of it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pyarrow as pa

from mcsim.engine.experiment.values import number_or_text
from mcsim.engine.measures.observations import USUAL_LEVEL
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.comparison import Pair, comparable
from mcsim.reports.names import label

Key = tuple[Any, ...]
SIZE_LIMIT = 2.576  # standard errors; a test of exact size exceeds it once in a hundred
Z = 1.96  # standard errors, for 95%
_REJECTION = re.compile(r"(?:rejection|warp_speed)(?::\w+)?(?:@(0?\.\d+|\d(?:\.\d+)?e-\d+))?")


@dataclass(frozen=True)
class Entry:
    """A row of the summary, with the printed number if there is one. Only a rate of rejection has a `level`."""

    row: dict[str, Any]
    pair: Pair | None
    is_rate: bool
    level: float | None
    is_null: bool
    warned: int = field(default=0, kw_only=True)  # replications with a warning
    remarks: tuple[str, ...] = field(default=(), kw_only=True)

    def key(self, axes: Iterable[str]) -> Key:
        return tuple(self.row[axis] for axis in axes)

    @property
    def is_size(self) -> bool:
        return self.is_null and self.level is not None

    @property
    def is_adjusted(self) -> bool:
        return self.row["measure"].startswith("adjusted_power")

    @property
    def trials(self) -> float:
        """The independent trials that a rate is worth: `reps`, unless it is a mean over cells or is adjusted."""
        if not self.row["reps"] or not self.row["mcse"] > 0:
            return math.nan
        half = 0.5 / self.row["reps"]
        p = min(max(self.row["value"], half), 1 - half)
        return p * (1 - p) / self.row["mcse"] ** 2

    @property
    def leeway(self) -> float:
        """How far chance may move the size of an exact test from its level."""
        return SIZE_LIMIT * math.sqrt(self.level * (1 - self.level) / self.trials) if self.level else math.nan

    @property
    def distortion(self) -> int:
        """1 for a size above its nominal level by more than chance, -1 for one below, and otherwise 0."""
        gap = self.row["value"] - self.level if self.is_size else 0
        return int(math.copysign(1, gap)) if gap and abs(gap) > self.leeway else 0


def names_of(summary: Summary) -> list[str]:
    """What tells the numbers of a summary apart."""
    return [*summary.about.axes, "method", "measure"]


def distinct(entries: Iterable[Entry], axes: Sequence[str]) -> list[Key]:
    return list(dict.fromkeys(entry.key(axes) for entry in entries))


def needed(entries: Sequence[Entry], shown: Sequence[str], candidates: Iterable[str]) -> list[str]:
    """The candidates that tell apart what `shown` does not. One that follows from others, as b = d, does not."""
    found: list[str] = []
    count = len(distinct(entries, shown))
    for axis in candidates:
        if (finer := len(distinct(entries, [*shown, *found, axis]))) > count:
            found, count = [*found, axis], finer
    return found


def _spelt(word: str, axis: str, values: list[Any]) -> list[Any]:
    """The values of an axis that one word spells: as a table prints them, or as the same number."""
    if exact := [value for value in values if word in (label(value), label(value).replace(", ", ","))]:
        return exact
    meaning = {"true": True, "false": False, "null": None}.get(word.lower(), word)
    meaning = number_or_text(word, axis) if meaning is word and "," not in word else meaning
    same = [value for value in values if value == meaning]
    return same or [v for v in values if comparable(v) == comparable(meaning) and comparable(v) != 0]


def _meant(text: str, axis: str, values: list[Any]) -> list[Any]:
    """The values of an axis that `text` spells, alone or in a list."""
    if whole := _spelt(text, axis, values):
        return whole
    found = []
    for word in map(str.strip, text.strip("[]").split(",")):
        if not (spelt := _spelt(word, axis, values)):
            known = ", ".join(label(value) or "null" for value in values[:20]) + (", ..." if len(values) > 20 else "")
            raise InputError(f"the run has no {axis}={word}. Choose from: {known}.")
        found += spelt
    return found


def listed(value: Any) -> list[Any]:
    """The items of a list, or else the one value."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


class Condition(NamedTuple):
    axis: str
    text: str


def conditions_of(given: Any) -> Iterator[Condition]:
    """From text such as `T=100,500` or `b=0,rho=1/3`, from a mapping such as {"T": [100, 500]}, or from a list."""
    for item in listed(given):
        if isinstance(item, Condition):
            yield item
        elif isinstance(item, Mapping):
            for axis, values in item.items():
                yield from (Condition(axis, "null" if v is None else str(v)) for v in listed(values) or [None])
        else:
            for condition in re.split(r",\s*(?=[\w.]+=)", str(item)):
                axis, equals, text = (part.strip() for part in condition.removeprefix("grid.").partition("="))
                if not equals:
                    raise InputError(f"'{condition}' is not AXIS=VALUE. Write it as in T=500.")
                yield Condition(axis, text)


def selection(table: pa.Table, axes: Sequence[str], conditions: Any) -> dict[str, list[Any]]:
    """The values in some columns of a table that the conditions name."""
    chosen: dict[str, list[Any]] = {}
    for axis, text in conditions_of(conditions):
        if axis not in axes:
            raise unknown("axis", axis, axes)
        chosen.setdefault(axis, []).extend(_meant(text, axis, table[axis].unique().to_pylist()))
    return chosen


def with_null(summary: Summary, null: Mapping[str, Any]) -> Summary:
    """The summary, with the cells that have these values as its null cells."""
    cells = enumerate(summary.table.select(list(null)).to_pylist())
    rows = [index for index, cell in cells if cell == null]
    if not rows:
        raise InputError("no cell has all the values of --null. `mcsim table` shows the cells.")
    return replace(summary, null_axes=list(null), null_rows=rows)


def with_sizes_named(summary: Summary, entries: Sequence[Entry]) -> Summary:
    """The summary, in which `rejection` is called the size if it is only that, and stands beside adjusted power."""
    rates = [entry for entry in entries if _REJECTION.fullmatch(entry.row["measure"])]
    if not all(entry.is_null for entry in rates) or not any(entry.is_adjusted for entry in entries):
        return summary
    return replace(summary, about=replace(summary.about, labels={"rejection": "size"} | summary.about.labels))


def _remarks_by_row(summary: Summary) -> dict[int, tuple[str, ...]]:
    remarks: dict[int, tuple[str, ...]] = {}
    for remark, rows in summary.remarks.items():
        remarks |= {index: (*remarks.get(index, ()), remark) for index in rows}
    return remarks


def entries_of(
    summary: Summary, pairs: Iterable[Pair] = (), where: Mapping[str, list[Any]] | None = None
) -> list[Entry]:
    """The summary's numbers, or those whose axes have the values in `where`."""
    by_index, entries = {pair.index: pair for pair in pairs}, []
    levels = {index: float(level) for level, rows in summary.levels.items() for index in rows}
    null_rows, warned = set(summary.null_rows), {each[0]: each[1] for each in summary.warned_rows}
    remarks = _remarks_by_row(summary)
    is_difference = bool(summary.versus)  # which is neither a rate nor a size
    for index, row in enumerate(summary.table.to_pylist()):
        if all(row[axis] in values for axis, values in (where or {}).items()):
            match = None if is_difference else _REJECTION.fullmatch(row["measure"])
            is_rate = row["measure"] in summary.rates and not is_difference
            level = float(match[1] or levels.get(index, USUAL_LEVEL)) if match else None
            count = 0 if row["measure"] == "warned" else warned.get(index, 0)
            pair, said = by_index.get(index), remarks.get(index, ())
            entries.append(Entry(row, pair, is_rate, level, index in null_rows, warned=count, remarks=said))
    if where and not entries:
        raise InputError("no number meets all of --where. Leave a condition out.")
    return entries
