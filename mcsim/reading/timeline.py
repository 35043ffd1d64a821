"""The rows in time order: their span, their repeats and their gaps."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mcsim.arrays import Integers, Mask
from mcsim.errors import InputError, counted, located
from mcsim.reading.cells import Cells, Label, is_like, matches, quoted
from mcsim.reading.clocks import Clock
from mcsim.reading.dates import (
    OTHER_EVENT,
    TIME_NAME,
    YEAR,
    BadDate,
    frequencies,
    span_of,
    starts_of,
    to_dates,
    written,
)
from mcsim.reading.layout import DataBlock
from mcsim.reading.numerals import MISSING, values_of

FREQUENCIES = ("days", "months", "quarters", "years")


@dataclass
class Timeline:
    """The rows of the cells in time order, with their dates if they have any."""

    rows: Integers
    dates: pd.DatetimeIndex | pd.PeriodIndex | None

    def __getitem__(self, chosen: Integers | Mask | slice) -> "Timeline":
        return Timeline(self.rows[chosen], None if self.dates is None else self.dates[chosen])

    @cached_property
    def _positions(self) -> "pd.Index[int]":
        return pd.Index(self.rows)

    def of(self, rows: Integers) -> "Timeline":
        """Those of these rows that it has."""
        positions = self._positions.get_indexer(pd.Index(rows))
        return self[np.sort(positions[positions >= 0])]

    @property
    def frequency(self) -> str:
        """One of FREQUENCIES. Months that are written as days count as days."""
        letter = self.dates.freqstr[0] if isinstance(self.dates, pd.PeriodIndex) else "D"
        return FREQUENCIES["DMQY".index(letter)]

    @property
    def keys(self) -> Integers:
        """A number for each time, which rises with it."""
        return np.arange(len(self.rows)) if self.dates is None else self.dates.astype(np.int64).to_numpy()

    @property
    def starts(self) -> pd.DatetimeIndex:
        assert self.dates is not None
        return starts_of(self.dates)

    def label(self, position: int) -> str:
        return "" if self.dates is None else written(self.dates[[position]])[0]

    def place(self, cells: Cells, position: int) -> str:
        return cells.place(self.rows[position]) + (f" ({self.label(position)})" if self.dates is not None else "")


def _sorted(cells: Cells, timeline: Timeline, keys: "pd.Index[float] | pd.DatetimeIndex") -> Timeline:
    if not keys.is_monotonic_increasing and keys.is_unique:
        was = "newest first" if keys.is_monotonic_decreasing else "out of order"
        cells.notes.append(f"The rows were {was}, and were put in time order.")
    return timeline[keys.argsort(kind="stable")]


def joined(timelines: list[Timeline]) -> tuple[Timeline, list[Integers]]:
    """Each time that any of them has, once, and for each timeline the positions of its rows among these."""
    _, firsts, positions = np.unique(np.concatenate([each.keys for each in timelines]), True, True)
    dates: Any = [each.dates for each in timelines]
    rows = np.concatenate([each.rows for each in timelines])
    whole = Timeline(rows, None if dates[0] is None else dates[0].append(dates[1:]))
    return whole[firsts], np.split(positions, np.cumsum([len(each.rows) for each in timelines])[:-1])


def _stem(label: Label, table: DataBlock) -> set[str]:
    """What Date, Dates, Date.1 and Date_AAA have in common, if AAA is a series."""
    series = {table.labels[each].name.casefold() for each in table.numbers}
    return {word.removesuffix("s") for word in re.findall(r"[^\W\d_]{2,}", label.name.casefold()) if word not in series}


def _check_other_dates(cells: Cells, table: DataBlock, column: int) -> None:
    """Further dates are left out if they tell of another event. Others could be those of some of the series."""
    for other in table.dates if column in table.dates else ():
        text, label = cells.text[:, [column, other]][table.rows], table.labels[other]
        if (text[:, 0] == text[:, 1]).all():
            continue
        is_twin = _stem(label, table) == _stem(table.labels[column], table)
        if is_twin and not label.fits(OTHER_EVENT):
            raise InputError(
                f"columns {column + 1} and {other + 1} hold different dates. Put each just before its series."
            )
        cells.notes.append(f"Left out as further dates: {label.name or f'column {other + 1}'}.")


def _dated(cells: Cells, table: DataBlock, clock: Clock, order: str | None) -> list[Timeline]:
    assert clock.text is not None
    column, said = clock.columns[0], ~matches(clock.text, r"\W*")
    said[~said] = ~matches(cells.text[table.rows[~said]], MISSING).all(axis=1)  # a row of dashes says nothing
    timelines, name = [], table.labels[column].name
    for kept in frequencies(clock.text[said]):
        rows, text = table.rows[said][kept], clock.text[said][kept]
        try:
            with located(f"column {quoted(name) if name else column + 1}"):
                timeline = Timeline(rows, to_dates(text, order, cells.notes))
        except BadDate as bad:
            what = f"{quoted(text[bad.row])} is no date like the others" if text[bad.row] else "the date is missing"
            raise InputError(f"{cells.place(rows[bad.row])}: {what}. Correct it, or delete the row.") from None
        timelines.append(_sorted(cells, timeline, timeline.starts))
    if halves := said.sum() - sum(len(each.rows) for each in timelines):
        cells.notes.append(f"Dropped {counted(halves, cells.unit)} for half-years.")
    _check_other_dates(cells, table, column)
    return timelines


def find_timelines(cells: Cells, table: DataBlock, clock: Clock, order: str | None) -> list[Timeline]:
    """The rows in time order, for each frequency that the dates have, the finest first. `order` is as in `to_dates`."""
    return [_undated(cells, table, clock)] if clock.text is None else _dated(cells, table, clock, order)


def _undated(cells: Cells, table: DataBlock, clock: Clock) -> Timeline:
    timeline = Timeline(table.rows, None)
    for column in clock.columns:
        keys = pd.Index(values_of(cells.text[table.rows, column]))
        if 0 < (repeats := keys.duplicated()).sum() < 0.05 * len(keys):  # more would be a cycle, such as weekdays
            row = table.rows[np.argmax(repeats)]
            raise InputError(
                f"{cells.place(row)}: the time {cells.text[row, column]} is repeated. Keep one row a time."
            )
        if keys.is_unique and (keys.is_monotonic_decreasing or table.labels[column].fits(TIME_NAME)):
            return _sorted(cells, timeline, keys)
    return timeline


def check_counted(cells: Cells, table: DataBlock, clock: Clock, flag: str, number: str) -> None:
    """Without dates a flag counts rows, which is refused if it may well mean a time in some column."""
    for column in clock.unknown:
        is_dated = table.labels[column].fits(r".*(?:date|datum|stamp).*")
        is_year = is_like(number, YEAR) and (is_dated or int(number) > len(table.rows))
        text = cells.text[table.rows, column]
        if column in table.words:
            is_time = len(number) > 2 and matches(text, rf"(?:.*\D)?{number}(?:\D.*)?").any()
        else:
            values = values_of(text)
            is_time = np.nanmin(values) - 1 < int(number) <= np.nanmax(values)
        if is_time or is_year:
            raise InputError(
                f"{flag} {number} would count rows, since times such as {quoted(text[0])} in column {column + 1} "
                "are no dates in a known form. Write them as 2008, 2008Q3, 2008-09 or 2008-09-15, or name a column "
                "of years 'year'; for a count of days, give --date-origin. To count rows, name that column 't'."
            )


def within(timeline: Timeline, start: str | None, end: str | None, order: str | None) -> Mask:
    """The rows from `start` to `end`, both included: dates, or where there are none, rows counted from 1."""
    kept = np.ones(len(timeline.rows), bool)
    for flag, text, side in (("--from", start, 0), ("--to", end, 1)):
        if text is None:
            continue
        if timeline.dates is not None:
            is_early = text.isdecimal() and timeline.starts[0].year < 1000
            if is_early and timeline.starts[-1].year < 100 <= int(text) / 10:
                raise InputError(f"the years in the file have two digits at most. Write {flag} likewise, not {text}.")
            with located(flag):
                when = span_of(text.zfill(4) if is_early else text, order)[side]
            kept &= timeline.starts <= when if side else timeline.starts >= when
        elif text.isdecimal():
            count = 1 + np.arange(len(kept))
            kept &= count <= int(text) if side else count >= int(text)
        else:
            raise InputError(f"the file has no dates, so {flag} counts rows from 1. Give a number, not {quoted(text)}.")
    if not kept.any():
        whole = f"1 to {len(kept)}" if timeline.dates is None else f"{timeline.label(0)} to {timeline.label(-1)}"
        is_number = timeline.dates is not None and any(text and text.isdecimal() for text in (start, end))
        hint = " The flags count rows only where there are no dates." if is_number else ""
        raise InputError(f"--from and --to leave no rows. The data run from {whole}.{hint}")
    return kept


def check_repeats(cells: Cells, timeline: Timeline) -> None:
    if timeline.dates is not None and timeline.dates.has_duplicates:
        second = int(np.argmax(timeline.dates.duplicated()))
        raise InputError(
            f"the date {timeline.label(second)} is repeated, in {cells.place(timeline.rows[second - 1])} and "
            f"{cells.place(timeline.rows[second])}. Keep one row a date, with each series in a column of its own."
        )


def check_spacing(cells: Cells, timeline: Timeline, drop_gaps: bool) -> None:
    """An absent month, quarter or year is a gap. Days may be absent, as markets close, but a long break is noted."""
    if timeline.dates is None or len(timeline.rows) < 3:
        return
    starts = timeline.starts
    months = np.diff(12 * starts.year + starts.month)
    monthly = months.min() > 0 and np.mean(months == months.min()) > 0.5
    steps = months if monthly else np.diff(starts) / np.timedelta64(1, "D")
    absent = steps > (months.min() if monthly else max(14, 3 * np.median(steps)))
    if absent.any() and monthly and not drop_gaps:
        at = int(np.argmax(absent))
        raise InputError(
            f"there is a gap inside the sample: the dates jump from {timeline.place(cells, at)} to "
            f"{timeline.place(cells, at + 1)}. Add the rows, choose a span with --from and --to, "
            "or close the gap with --drop-gaps."
        )
    if absent.any():
        at = int(np.argmax(steps))
        others = f", and no further in {counted(absent.sum() - 1, 'other place')}" if absent.sum() > 1 else ""
        cells.notes.append(
            f"The dates jump from {timeline.label(at)} to {timeline.label(at + 1)} "
            f"({cells.place(timeline.rows[at + 1])}){others}. The rows count as consecutive."
        )
