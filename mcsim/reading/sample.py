"""From a file to the series that a method can take, with an account of what was done."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError, counted, located, unknown
from mcsim.reading import long, numerals
from mcsim.reading.blocks import first_table
from mcsim.reading.cells import Cells, check_size, is_like, listed
from mcsim.reading.choice import FileSeries, choose, give_names, split_names
from mcsim.reading.clocks import DAY_ZERO, Clock, find_clock, repeats_the_dates
from mcsim.reading.files import find_file, read_cells
from mcsim.reading.header import find_labels
from mcsim.reading.layout import DataBlock, find_table, kinds_of
from mcsim.reading.timeline import Timeline, check_counted, check_repeats, find_timeline, within
from mcsim.reading.values import check_independent, cleaned, numbers_of, usable
from mcsim.reading.wide import upright

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass
class Sample:
    """The chosen series, with their dates as the index if the file has any, and what was read, in sentences."""

    frame: pd.DataFrame
    account: list[str]


def _codes(missing: Sequence[str]) -> list[str]:
    """A comma parts two codes, unless it is a decimal mark."""
    lists = [[code] if is_like(code.strip(), numerals.NUMBER) else code.split(",") for code in missing]
    return [code.strip() for codes in lists for code in codes if code.strip()]


def _table(cells: Cells, wanted: Sequence[str], codes: list[str]) -> tuple[Cells, DataBlock, Integers]:
    """The first table, upright and labelled, and the lines where it may or may not go on."""
    for code in codes:  # a number is a code only in a series, since 9 may also be a month
        if not is_like(code, numerals.NUMBER):
            cells.text[1:][cells.text[1:] == code] = "NA"
    kinds, seams = kinds_of(cells), np.array([], int)
    if kinds.blank.all():
        raise InputError("the file is empty. Export the data again.")
    found = upright(cells, kinds, wanted)
    if found is cells and cells.labels is None:
        found, seams = first_table(cells, kinds)
    table = find_table(found, kinds if found is cells else kinds_of(found))
    table.labels = find_labels(found, table)
    return found, table, seams


def _series(
    cells: Cells, table: DataBlock, clock: Clock, timeline: Timeline, wanted: Sequence[str]
) -> list[FileSeries]:
    """All that --columns can name."""
    kinds = dict.fromkeys(table.numbers, "numbers") | dict.fromkeys(table.words, "text")
    if timeline.dates is None:
        kinds |= dict.fromkeys(clock.columns, "count")
    else:
        some = timeline[np.unique(np.linspace(0, len(timeline.rows) - 1, 101).astype(int))]
        echoes = repeats_the_dates(cells.text[some.rows][:, table.numbers], some.starts)
        kinds |= dict.fromkeys([*clock.columns, *np.array(table.numbers)[echoes]], "count")
        kinds |= dict.fromkeys([*clock.columns[:1], *table.dates], "time")
    series = [
        FileSeries(label, kinds.get(column, "empty"), column, column + 1, timeline.rows)
        for column, label in enumerate(table.labels)
        if label.name or column in kinds
    ]
    series = long.split(cells, table, timeline, [each for each in series if each.kind != "time"], wanted) or series
    give_names(series)
    return series


def _chosen(cells: Cells, series: list[FileSeries], wanted: Sequence[str], dated: bool) -> list[FileSeries]:
    if wanted:
        return choose(wanted, series, cells.notes)
    reasons = {"text": "text", "empty": "empty", "count": "part of the dates" if dated else "a count of rows or time"}
    for kind, why in reasons.items():
        if unused := [each.name for each in series if each.kind == kind]:
            cells.notes.append(f"Left out as {why}: {listed(unused)}.")
    if not (chosen := [each for each in series if each.kind == "numbers"]):
        raise InputError("found no series, only dates, row numbers or text. Name one with --columns.")
    return chosen


def _side_by_side(
    cells: Cells, timeline: Timeline, chosen: list[FileSeries], marks: tuple[str | None, str | None], codes: list[str]
) -> tuple[Timeline, Floats]:
    """One row for each time, and the values of the chosen series in it."""
    is_new = np.ones(len(timeline.rows), bool) if timeline.dates is None else ~timeline.dates.duplicated()
    slots = np.full(len(cells.text), -1)
    slots[timeline.rows] = np.cumsum(is_new) - 1
    timeline = timeline[is_new]
    check_size(len(timeline.rows), len(chosen))
    values = np.full((len(timeline.rows), len(chosen)), np.nan)
    for position, each in enumerate(chosen):
        rows = each.rows[slots[each.rows] >= 0]
        own = Timeline(rows, None if timeline.dates is None else timeline.dates[slots[rows]])
        check_repeats(cells, own)
        values[slots[rows], position] = numbers_of(cells, own, each, *marks, codes)
    return timeline, values


def _one_of(option: str, value: str | None, known: Sequence[str]) -> None:
    if value is not None and value not in known:
        raise unknown(option, value, known)


def read(
    name: str,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    start: str | None = None,
    end: str | None = None,
    log: bool = False,
    drop_gaps: bool = False,
    missing: Sequence[str] | None = None,
    date_order: str | None = None,
    date_origin: str | None = None,
    decimal: str | None = None,
    independent: bool = True,
) -> Sample:
    """The series in a file or a shipped example. The options are the flags of `mcsim read`.

    With `independent`, collinear series are refused, as the methods would refuse them.
    """
    _one_of("date_order", date_order, ["dmy", "mdy"])
    _one_of("date_origin", date_origin, list(DAY_ZERO))
    _one_of("decimal", decimal, list(_MARKS))
    path, wanted, codes = find_file(name), columns or [], _codes(missing or [])
    with located(name):
        cells, table, seams = _table(read_cells(path, sheet), wanted, codes)
        clock = find_clock(cells, table, date_origin)
        timeline = find_timeline(cells, table, clock, date_order)
        if len(seams) and not clock.columns and start is None and end is None:
            rows = np.count_nonzero(cells.lines[table.rows] < seams[0])
            raise InputError(
                f"the header recurs in {cells.unit} {seams[0]}, and no dates tell whether a second table starts there. "
                f"Read the first alone with --to {rows}, or all rows as one with --from 1."
            )
        for flag, text in (("--from", start), ("--to", end)):
            if text and text.isdecimal():
                check_counted(cells, table, clock, flag, text)
        series = _series(cells, table, clock, timeline, wanted)
        chosen = _chosen(cells, series, wanted, timeline.dates is not None)

        used = np.zeros(len(cells.text), bool)
        for each in chosen:
            used[each.rows] = True
        whole = timeline[used[timeline.rows]]
        timeline = within(whole, start, end, date_order)
        if outside := len(whole.rows) - len(timeline.rows):
            counting = ", which count rows here" if timeline.dates is None else ""
            cells.notes.append(f"Dropped {counted(outside, 'row')} outside --from and --to{counting}.")
        # Each cell of a workbook has its own type, so there one column says nothing of another.
        numeric = sorted({each.column for each in series if each.kind == "numbers"})
        usual = numerals.commonest_mark(cells.text[table.rows[:2000]][:, numeric]) if cells.separator else None
        timeline, values = _side_by_side(cells, timeline, chosen, (_MARKS.get(decimal or ""), usual), codes)
        names = [each.name for each in chosen]
        if not wanted:
            values, names = usable(cells, values, names)
        timeline, values = cleaned(cells, timeline, values, names, drop_gaps, log)
        if independent:
            check_independent(values, names)

    dated = "without dates" if timeline.dates is None else f"{timeline.label(0)} to {timeline.label(-1)}"
    what = f"{'the logs of ' if log else ''}{listed(names)}; {counted(len(values), 'row')}, {dated}"
    dates = None if timeline.dates is None else timeline.dates.rename("date")
    return Sample(pd.DataFrame(values, dates, names), [f"Read {name} ({cells.kind}): {what}.", *cells.notes])


def read_frame(name: str, columns: Any, start: Any, end: Any, missing: Any, **options: Any) -> pd.DataFrame:
    """As `read`, from Python: a column, a date or a code need be no text, and one need be in no list."""
    if isinstance(columns, str):
        columns = split_names(columns)
    for option, given in (("columns", columns), ("missing", missing)):
        options[option] = None if given is None else [str(each) for each in np.atleast_1d(np.array(given, object))]
    for option, given in (("start", start), ("end", end)):
        options[option] = None if given is None else str(given)
    sample = read(name, independent=False, **options)
    sample.frame.attrs["account"] = sample.account
    return sample.frame
