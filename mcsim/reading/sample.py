"""From a file to the series that a method can take, with an account of what was done."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError, counted, located, unknown
from mcsim.reading import long, numerals
from mcsim.reading.blocks import first_table
from mcsim.reading.cells import Cells, check_size, is_like, listed, matches
from mcsim.reading.choice import FileSeries, choose, give_names, split_names
from mcsim.reading.clocks import DAY_ZERO, repeats_the_dates
from mcsim.reading.files import find_file, read_cells
from mcsim.reading.header import find_labels
from mcsim.reading.layout import DataBlock, find_table, kinds_of
from mcsim.reading.numerals import MISSING
from mcsim.reading.panes import Pane, find_panes
from mcsim.reading.timeline import FREQUENCIES, Timeline, check_counted, check_repeats, joined, within
from mcsim.reading.values import FEWEST_ROWS, check_independent, cleaned, numbers_of, usable
from mcsim.reading.wide import upright

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass
class Sample:
    """The chosen series, with their dates as the index if the file has any, and what was read, in sentences."""

    frame: pd.DataFrame
    account: list[str]


@dataclass
class Columns:
    """The chosen series as the file has them, with NaN for a missing value. `problems` say why some are unreadable."""

    file: str
    cells: Cells
    timeline: Timeline
    values: Floats
    names: list[str]
    problems: dict[str, InputError]
    log: bool
    drop_gaps: bool

    def account(self, names: list[str], timeline: Timeline, notes: list[str]) -> list[str]:
        dated = "without dates" if timeline.dates is None else f"{timeline.label(0)} to {timeline.label(-1)}"
        what = f"{'the logs of ' if self.log else ''}{listed(names)}; {counted(len(timeline.rows), 'row')}, {dated}"
        return [f"Read {self.file} ({self.cells.kind}): {what}.", *dict.fromkeys(notes)]  # panes say the same

    def sample(self, names: list[str], *, independent: bool = True, fewest_rows: int = FEWEST_ROWS) -> Sample:
        """These series on the span that they share. With `independent`, collinear ones are refused."""
        for name in names:
            if name in self.problems:
                raise self.problems[name]
        cells, values = replace(self.cells, notes=[*self.cells.notes]), self.values[:, [*map(self.names.index, names)]]
        timeline, values = cleaned(cells, self.timeline, values, names, self.drop_gaps, self.log, fewest_rows)
        if independent:
            check_independent(values, names)
        dates = None if timeline.dates is None else timeline.dates.rename("date")
        return Sample(pd.DataFrame(values, dates, names), self.account(names, timeline, cells.notes))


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


def _series_in(pane: Pane, wanted: Sequence[str]) -> list[FileSeries]:
    cells, table, clock, timeline = pane.cells, pane.table, pane.clock, pane.timelines[0]
    kinds = dict.fromkeys(table.numbers, "numbers") | dict.fromkeys(table.words, "text")
    if timeline.dates is None:
        kinds |= dict.fromkeys(clock.columns, "count")
    else:
        some = timeline[np.unique(np.linspace(0, len(timeline.rows) - 1, 101).astype(int))]
        echoes = repeats_the_dates(cells.text[some.rows][:, table.numbers], some.starts)
        kinds |= dict.fromkeys([*clock.columns, *np.array(table.numbers, int)[echoes]], "count")
        kinds |= dict.fromkeys([*clock.columns[:1], *table.dates], "time")
    series = [
        FileSeries(label, kinds.get(column, "empty"), column, column + 1, table.rows, pane.timelines)
        for column, label in enumerate(table.labels)
        if label.name or column in kinds
    ]
    return long.split(cells, table, pane.timelines, [each for each in series if each.kind != "time"], wanted) or series


def _series(panes: list[Pane], wanted: Sequence[str]) -> list[FileSeries]:
    """All that --columns can name."""
    series: list[FileSeries] = []
    for pane in panes:
        before = max(pane.start, series[-1].position) if series else 0
        for each in _series_in(pane, wanted):
            each.column, each.position = pane.start + each.column, before + each.position
            series.append(each)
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


def _frequencies(cells: Cells, series: FileSeries) -> dict[str, Timeline]:
    """The rows of a series at each frequency at which it has values."""
    owns = {timeline.frequency: timeline.of(series.rows) for timeline in series.timelines}
    if len(owns) == 1:
        return owns
    is_empty = {name: matches(cells.text[own.rows, series.column], MISSING).all() for name, own in owns.items()}
    return {name: own for name, own in owns.items() if not is_empty[name]} or owns


def _at_one_frequency(cells: Cells, chosen: list[FileSeries], by_name: bool) -> list[tuple[FileSeries, Timeline]]:
    """Each series with its rows at the finest frequency that all have. If none was named, coarser ones are left out."""
    owns = [(each, _frequencies(cells, each)) for each in chosen]
    counts = Counter(name for _, own in owns for name in own)
    taken = next((name for name in FREQUENCIES if counts[name] >= (len(chosen) if by_name else 1)), None)
    if taken is None:
        which = listed([f"'{each.name}' has {' and '.join(own)}" for each, own in owns])
        raise InputError(f"the series have dates of different frequencies: {which}. Choose other --columns.")
    if len(counts) > 1:
        others = listed([each.name for each, own in owns if taken not in own]) or "the other rows"
        cells.notes.append(f"The dates have several frequencies. Took the {taken}, and left out {others}.")
    return [(each, own[taken]) for each, own in owns if taken in own]


def _check_rows(cells: Cells, pane: Pane, seams: Integers, start: str | None, end: str | None) -> None:
    """Without dates it may be in doubt where the table ends, and what --from and --to count."""
    if len(seams) and not pane.clock.columns and start is None and end is None:
        rows = np.count_nonzero(cells.lines[pane.table.rows] < seams[0])
        raise InputError(
            f"the header recurs in {cells.unit} {seams[0]}, and no dates tell whether a second table starts there. "
            f"Read the first alone with --to {rows}, or all rows as one with --from 1."
        )
    for flag, text in (("--from", start), ("--to", end)):
        if text and text.isdecimal():
            check_counted(pane.cells, pane.table, pane.clock, flag, text)


def _one_of(option: str, value: str | None, known: Sequence[str]) -> None:
    if value is not None and value not in known:
        raise unknown(option, value, known)


def read_columns(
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
) -> Columns:
    """The series in a file or a shipped example. The options are the flags of `mcsim read`."""
    _one_of("date_order", date_order, ["dmy", "mdy"])
    _one_of("date_origin", date_origin, list(DAY_ZERO))
    _one_of("decimal", decimal, list(_MARKS))
    path, wanted, codes = find_file(name), columns or [], _codes(missing or [])
    with located(name):
        cells, table, seams = _table(read_cells(path, sheet), wanted, codes)
        panes = find_panes(cells, table, date_origin, date_order)
        _check_rows(cells, panes[0], seams, start, end)
        series = _series(panes, wanted)
        is_dated = panes[0].timelines[0].dates is not None
        chosen = _at_one_frequency(cells, _chosen(cells, series, wanted, is_dated), by_name=bool(wanted))

        whole, positions = joined([own for _, own in chosen])
        check_size(len(whole.rows), len(chosen))
        kept = within(whole, start, end, date_order)
        if outside := np.count_nonzero(~kept):
            counting = "" if is_dated else ", which count rows here"
            cells.notes.append(f"Dropped {counted(outside, 'row')} outside --from and --to{counting}.")
        # Each cell of a workbook has its own type, so there one column says nothing of another.
        numeric = sorted({each.column for each in series if each.kind == "numbers"})
        usual = numerals.commonest_mark(cells.text[table.rows[:2000]][:, numeric]) if cells.separator else None
        values, problems = np.full((len(whole.rows), len(chosen)), np.nan), {}
        for column, ((each, own), at) in enumerate(zip(chosen, positions, strict=True)):
            try:
                check_repeats(cells, own := own[kept[at]])
                values[at[kept[at]], column] = numbers_of(cells, own, each, _MARKS.get(decimal or ""), usual, codes)
            except InputError as error:
                problems[each.name] = error
    values, names = values[kept], [each.name for each, _ in chosen]
    if not wanted and (readable := [column for column, each in enumerate(names) if each not in problems]):
        fit = {*usable(cells, values[:, readable], [names[column] for column in readable])[1], *problems}
        values, names = values[:, [each in fit for each in names]], [each for each in names if each in fit]
    return Columns(name, cells, whole[kept], values, names, problems, log, drop_gaps)


def read(name: str, *, independent: bool = True, fewest_rows: int = FEWEST_ROWS, **options: Any) -> Sample:
    """All the series of `read_columns`, as one sample."""
    columns = read_columns(name, **options)
    with located(name):
        return columns.sample(columns.names, independent=independent, fewest_rows=fewest_rows)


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
