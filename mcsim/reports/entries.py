"""The numbers of a summary, each with what a table or a plot must know of it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mcsim.engine.experiment.values import number_or_text
from mcsim.engine.store.estimates import USUAL_LEVEL
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.comparison import Pair, comparable

Key = tuple[Any, ...]
SIZE_LIMIT = 2.576  # standard errors; a test of exact size exceeds it once in a hundred
_REJECTION = re.compile(r"rejection(?::\w+)?(?:@(0?\.\d+|\d(?:\.\d+)?e-\d+))?")


@dataclass(frozen=True)
class Entry:
    """A row of the summary, with the printed number if there is one. Only a rate of rejection has a `level`."""

    row: dict[str, Any]
    pair: Pair | None
    is_rate: bool
    level: float | None
    is_null: bool

    def key(self, axes: Iterable[str]) -> Key:
        return tuple(self.row[axis] for axis in axes)

    @property
    def is_size(self) -> bool:
        return self.is_null and self.level is not None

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


def label(value: Any) -> str:
    """A value as one line of printable text."""
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def names_of(summary: Summary) -> list[str]:
    """What tells the numbers of a summary apart."""
    return [*summary.about["axes"], "method", "measure"]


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


def _meant(text: str, axis: str, values: list[Any]) -> list[Any]:
    """The values of an axis that `text` spells, alone or in a list."""

    def spelt(word: str) -> list[Any]:
        if exact := [value for value in values if word in (label(value), label(value).replace(", ", ","))]:
            return exact
        meaning = {"true": True, "false": False, "null": None}.get(word.lower(), word)
        meaning = number_or_text(word, axis) if meaning is word and "," not in word else meaning
        same = [value for value in values if value == meaning]
        return same or [v for v in values if comparable(v) == comparable(meaning) and comparable(v) != 0]

    if whole := spelt(text):
        return whole
    words = [word.strip() for word in text.strip("[]").split(",")]
    for word in words:
        if not spelt(word):
            known = ", ".join(label(value) or "null" for value in values[:20]) + (", ..." * (len(values) > 20))
            raise InputError(f"the run has no {axis}={word}. Choose from: {known}.")
    return [value for word in words for value in spelt(word)]


def selection(summary: Summary, conditions: Iterable[str]) -> dict[str, list[Any]]:
    """The values of each axis that conditions such as `T=100,500` or `b=0,rho=1/3` name."""
    chosen: dict[str, list[Any]] = {}
    for condition in (each for text in conditions for each in re.split(r",\s*(?=[\w.]+=)", text)):
        axis, equals, text = (part.strip() for part in condition.removeprefix("grid.").partition("="))
        if not equals:
            raise InputError(f"'{condition}' is not AXIS=VALUE. Write it as in T=500.")
        if axis not in names_of(summary):
            raise unknown("axis", axis, names_of(summary))
        chosen.setdefault(axis, []).extend(_meant(text, axis, summary.table[axis].unique().to_pylist()))
    return chosen


def with_null(summary: Summary, null: Mapping[str, Any]) -> Summary:
    """The summary, with the cells that have these values as its null cells."""
    cells = enumerate(summary.table.select(list(null)).to_pylist())
    rows = [index for index, cell in cells if cell == null]
    if not rows:
        raise InputError("no cell has all the values of --null. `mcsim table` shows the cells.")
    return Summary(summary.table, summary.about | {"null_axes": list(null), "null_rows": rows})


def entries_of(
    summary: Summary, pairs: Iterable[Pair] = (), where: Mapping[str, list[Any]] | None = None
) -> list[Entry]:
    """The summary's numbers, or those whose axes have the values in `where`."""
    about, by_index, entries = summary.about, {pair.index: pair for pair in pairs}, []
    levels = {index: float(level) for level, rows in about.get("levels", {}).items() for index in rows}
    null_rows = set(about.get("null_rows", ()))
    for index, row in enumerate(summary.table.to_pylist()):
        if all(row[axis] in values for axis, values in (where or {}).items()):
            match = _REJECTION.fullmatch(row["measure"])
            level = float(match[1] or levels.get(index, USUAL_LEVEL)) if match else None
            entries.append(Entry(row, by_index.get(index), row["measure"] in about["rates"], level, index in null_rows))
    if where and not entries:
        raise InputError("no number meets all of --where. Leave a condition out.")
    return entries
