"""Find the columns that tell the time, and put the rows in its order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError, located
from mcsim.reading.cells import Cells, Texts, matches, quoted
from mcsim.reading.dates import NUMERIC_DATES, TIME_NAME, BadDate, span_of, to_dates
from mcsim.reading.layout import Table
from mcsim.reading.numerals import commonest_mark, to_floats

_COUNTER = r"t|n|no\.?|nr\.?|id|index|obs|observation|row|rownames|unnamed: 0|#"
_CALENDAR = {"year": "year|yr|jahr", "quarter": "quarter|qtr|quartal", "month": "month|monat", "day": "day|tag"}
_SERIALS = (10_000, 80_000)  # a spreadsheet's days, from 1927 to 2119


@dataclass
class Timeline:
    """The rows of the cells in time order, with their dates if they have any."""

    rows: Integers
    dates: pd.DatetimeIndex | pd.PeriodIndex | None

    def __getitem__(self, chosen: object) -> "Timeline":
        kept = np.arange(len(self.rows))[chosen]  # type: ignore[call-overload]
        return Timeline(self.rows[kept], None if self.dates is None else self.dates[kept])

    @property
    def starts(self) -> pd.DatetimeIndex:
        assert self.dates is not None
        return self.dates.to_timestamp() if isinstance(self.dates, pd.PeriodIndex) else self.dates

    def label(self, position: int) -> str:
        return "" if self.dates is None else str(self.dates[[position]].astype(str)[0])

    def place(self, cells: Cells, position: int) -> str:
        return cells.place(self.rows[position]) + f" ({self.label(position)})" * (self.dates is not None)


def _is_named(name: str, pattern: str) -> bool:
    return bool(matches(np.array([name], object), pattern)[0])


def _values(text: Texts) -> Floats:
    return to_floats(text, commonest_mark(text) or ".")


def _counts_rows(text: Texts, name: str, is_first: bool) -> bool:
    """Whether a column of numbers is a clock or a row number: by its name, or by its even steps."""
    as_time, as_counter = _is_named(name, TIME_NAME), _is_named(name, _COUNTER)
    if not (is_first or as_time or as_counter) or len(text) < 3:
        return as_time
    values = _values(text)
    known = values[~np.isnan(values)]
    whole, steps = bool((known % 1 == 0).all()), np.diff(np.sort(values))
    if as_time:  # and not the yield of a month
        return whole or abs(np.sign(np.diff(known)).mean()) > 0.9 or _is_named(name, "date|datum")
    usual = np.median(steps)
    if usual > 0 and np.mean(np.abs(steps - usual) < 0.02 * usual) > 0.9:
        return True
    return bool((as_counter or not name) and whole and steps.min() == usual == 1)  # row names that a selection left


def _name_calendar(cells: Cells, table: Table) -> None:
    """Without a header, a column of repeated years and the months or quarters beside it are known by their values."""
    first = table.numbers[:2]
    if len(first) == 2 and not any(table.names) and not table.dates:
        years, parts = cells.text[table.rows][:, first].T
        if matches(years, r"1[6-9]\d\d|20\d\d").all() and matches(parts, r"0?[1-9]|1[0-2]").all():
            table.names[first[0]], table.names[first[1]] = "year", "month" if _values(parts).max() > 4 else "quarter"


def _date_text(cells: Cells, table: Table, clocks: list[int]) -> tuple[int, Texts] | None:
    """The column of the dates, and their text: as written, or joined from year, month and day, or from serials."""
    text = cells.text[table.rows]
    if table.dates:
        column = table.dates[0]
        for other in table.words:
            if matches(text[:, other], r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?").all():
                table.words.remove(other)
                table.dates.append(other)
                return column, text[:, column] + " " + text[:, other]
        return column, text[:, column]
    fields = {
        part: column
        for part, pattern in _CALENDAR.items()
        for column in (*clocks, *table.words)
        if _is_named(table.names[column], pattern)
    }
    if "year" in fields and len(fields) > 1:
        parts = {part: pd.Series(text[:, column]).str.removesuffix(".0") for part, column in fields.items()}
        if "month" in parts:
            joined = parts["year"] + "-" + parts["month"].str.zfill(2) + ("-" + parts["day"] if "day" in parts else "")
        else:
            joined = parts["year"] + "Q" + parts.get("quarter", parts["year"]).str.lstrip("Qq")
        table.dates += fields.values()
        table.words = [column for column in table.words if column not in fields.values()]
        return fields["year"], joined.to_numpy(object)
    for column in clocks:
        values, named = _values(text[:, column]), _is_named(table.names[column], TIME_NAME)
        if (named or values.min() > 1500) and any(matches(text[:, column], form).all() for form in NUMERIC_DATES):
            return column, text[:, column]
        if named and _SERIALS[0] < values.min() and values.max() < _SERIALS[1]:
            cells.notes.append(f"Column '{table.names[column]}' was read as a spreadsheet's day numbers.")
            seconds = np.round(86_400 * values).astype("timedelta64[s]")
            return column, (np.datetime64("1899-12-30") + seconds).astype(str).astype(object)
    for column in table.words:
        if _is_named(table.names[column], TIME_NAME) or len(set(text[:, column])) == len(text):
            example = quoted(text[0, column])
            cells.notes.append(f"Labels such as {example} are no dates in a known form: see that the oldest is first.")
    return None


def _sorted(cells: Cells, timeline: Timeline, keys: "pd.Index[float] | pd.DatetimeIndex") -> Timeline:
    if not keys.is_monotonic_increasing:
        was = "newest first" if keys.is_monotonic_decreasing else "out of order"
        cells.notes.append(f"The rows were {was}, and were put in time order.")
    return timeline[keys.argsort(kind="stable")]


def find_timeline(cells: Cells, table: Table, order: str | None) -> tuple[Timeline, list[int]]:
    """The rows in time order, and the columns of numbers that tell the time and so are no series."""
    _name_calendar(cells, table)
    leftmost = min(table.numbers + table.dates + table.words)
    clocks = [
        column
        for column in table.numbers
        if _counts_rows(cells.text[table.rows, column], table.names[column], column == leftmost)
    ]
    if found := _date_text(cells, table, clocks):
        column, text = found
        try:
            with located(f"column {quoted(table.names[column]) if table.names[column] else column + 1}"):
                timeline = Timeline(table.rows, to_dates(text, order, cells.notes))
        except BadDate as bad:
            what = f"{quoted(text[bad.row])} is no date like the others" if text[bad.row] else "the date is missing"
            raise InputError(f"{cells.place(table.rows[bad.row])}: {what}. Correct it, or delete the row.") from None
        for other in table.dates[1:]:
            if (cells.text[table.rows, other] != text).any() and table.names[other] == table.names[column]:
                raise InputError(
                    f"columns {column + 1} and {other + 1} hold different dates. Merge the series by date."
                )
        return _sorted(cells, timeline, timeline.starts), clocks
    timeline = Timeline(table.rows, None)
    for column in clocks:
        keys = pd.Index(_values(cells.text[table.rows, column]))
        if 0 < (repeats := keys.duplicated()).sum() < 0.05 * len(keys):  # more would be a cycle, such as weekdays
            row = table.rows[np.argmax(repeats)]
            raise InputError(
                f"{cells.place(row)}: the time {cells.text[row, column]} is repeated. Keep one row a time."
            )
        if keys.is_unique and (keys.is_monotonic_decreasing or _is_named(table.names[column], TIME_NAME)):
            return _sorted(cells, timeline, keys), clocks
    return timeline, clocks


def within(timeline: Timeline, start: str | None, end: str | None, order: str | None) -> Timeline:
    """From `start` to `end`, both included: dates, or where there are none, rows of data counted from 1."""
    kept = np.ones(len(timeline.rows), bool)
    for flag, text, side in (("--from", start, 0), ("--to", end, 1)):
        if text is None:
            continue
        if timeline.dates is not None:
            with located(flag):
                when = span_of(text, order)[side]
            kept &= timeline.starts <= when if side else timeline.starts >= when
        elif text.isdecimal():
            count = 1 + np.arange(len(kept))
            kept &= count <= int(text) if side else count >= int(text)
        else:
            raise InputError(f"the file has no dates, so {flag} counts rows from 1. Give a number, not {quoted(text)}.")
    if not kept.any():
        whole = f"1 to {len(kept)}" if timeline.dates is None else f"{timeline.label(0)} to {timeline.label(-1)}"
        raise InputError(f"--from and --to leave no rows. The data run from {whole}.")
    return timeline[kept]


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
    if absent.any():
        at = int(np.argmax(absent))
        jump = f"dates jump from {timeline.place(cells, at)} to {timeline.place(cells, at + 1)}"
        if monthly and not drop_gaps:
            raise InputError(
                f"there is a gap inside the sample: the {jump}. Add the rows, choose a span with --from and --to, "
                "or close the gap with --drop-gaps."
            )
        others = f", and in {absent.sum() - 1} more places" * bool(absent.sum() > 1)
        cells.notes.append(f"The {jump}{others}. The rows count as consecutive.")
