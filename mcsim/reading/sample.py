"""From a file to the series that a method can take, with an account of what was done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError, located, unknown
from mcsim.reading import numerals
from mcsim.reading.cells import Cells, matches, quoted
from mcsim.reading.files import find_file, read_cells
from mcsim.reading.layout import Table, find_table
from mcsim.reading.timeline import Timeline, check_repeats, check_spacing, find_timeline, within

FEWEST_ROWS = 20
_CODES = (-99.99, -999, -999.99, -9999, -99999)


@dataclass
class Sample:
    """The chosen series, with their dates as the index if the file has any, and what was read, in sentences."""

    frame: pd.DataFrame
    account: list[str]


def _names(table: Table, series: list[int]) -> dict[int, str]:
    """A distinct name for each column that has values or a name. As in R, nameless series are V1, V2 and so on."""
    names: dict[int, str] = {}
    taken = set()
    for column, given in enumerate(table.names):
        if name := given or (f"V{series.index(column) + 1}" if column in series else ""):
            names[column] = f"{name}.{column + 1}" if name in taken else name
            taken.add(name)
    return names


def _choose(wanted: Sequence[str], names: dict[int, str], series: list[int], table: Table) -> list[int]:
    chosen: list[int] = []
    for name in wanted:
        found = [column for column, each in names.items() if each == name]
        found = found or [column for column, each in names.items() if each.casefold() == name.casefold()]
        if not found:
            raise unknown("column", name, [names[column] for column in series])
        if len(found) > 1:
            raise InputError(f"'{name}' could be {' or '.join(names[each] for each in found)}. Match its letter case.")
        if found[0] in table.dates:
            raise InputError(f"column '{name}' holds dates. Name only series in --columns; dates are found anyway.")
        if found[0] in chosen:
            raise InputError(f"--columns names '{name}' twice. Name each series once.")
        chosen.append(found[0])
    return chosen


def _numbers(cells: Cells, timeline: Timeline, column: int, name: str, mark: str | None, usual: str | None) -> Floats:
    """One column, with NaN where a value is missing. `usual` is the decimal mark of the rest of the file."""
    text = cells.text[timeline.rows, column]
    if not (mark := mark or numerals.commonest_mark(text) or usual):
        with located(f"column '{name}'"):
            mark, guess = numerals.likely_mark(text, cells.separator)
        cells.notes += [f"In {name}, {guess}."] * bool(guess)
    values = numerals.to_floats(text, mark)
    if (bad := ~np.isfinite(values) & ~matches(text, numerals.MISSING)).any():
        at = int(np.argmax(bad))
        other_mark = matches(text[[at]], numerals.NUMBER)[0] and np.isnan(values[at])
        what = f"has no decimal {'point' if mark == '.' else 'comma'} like the others" if other_mark else "is no number"
        raise InputError(
            f"{timeline.place(cells, at)}, column '{name}': {quoted(text[at])} {what}. "
            "Correct it, write NA if it is missing, or choose other --columns."
        )
    if (coded := np.isin(values, _CODES)).any() and values[~coded & ~np.isnan(values)].min(initial=0) > -90:
        at = int(np.argmax(coded))
        raise InputError(
            f"{timeline.place(cells, at)}, column '{name}': {text[at]} looks like a code for a missing value. "
            "Write NA in its place."
        )
    if np.isnan(values).all():
        raise InputError(f"column '{name}' has no values in these rows. Choose other --columns, or another span.")
    return values


def _rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"


def _common_span(cells: Cells, values: Floats, names: list[str]) -> slice:
    present = ~np.isnan(values)
    before, after = present.argmax(axis=0), present[::-1].argmax(axis=0)
    late, early = names[before.argmax()], names[after.argmax()]
    if before.max() + after.max() >= len(values):
        raise InputError(f"'{early}' ends before '{late}' starts, so they have no common span. Choose other --columns.")
    cuts = [f"{_rows(before.max())} before {late} starts"] * bool(before.max())
    cuts += [f"{_rows(after.max())} after {early} ends"] * bool(after.max())
    if cuts:
        cells.notes.append(f"Cut to the common span: dropped {' and '.join(cuts)}.")
    return slice(before.max(), len(values) - after.max())


def _first(cells: Cells, timeline: Timeline, where: Mask, names: list[str]) -> str:
    """The first cell where something holds, and how many rows have one."""
    row, column = np.argwhere(where)[0]
    count = int(where.any(axis=1).sum())
    return f"{timeline.place(cells, row)}, column '{names[column]}'" + f", the first of {count:,} rows" * (count > 1)


def _check_series(values: Floats, names: list[str]) -> None:
    """The methods refuse these too, but cannot name the columns."""
    if len(values) < (fewest := max(FEWEST_ROWS, len(names) + 2)):
        raise InputError(
            f"too few rows: {len(values)}. At least {fewest} are needed, one an observation, "
            "and the tests mean little below 100."
        )
    for name, column in zip(names, values.T, strict=True):
        if column.min() == column.max():
            raise InputError(f"column '{name}' is constant, so it has no memory to measure. Choose other --columns.")
    centred = values / np.abs(values).max(axis=0)
    centred -= centred.mean(axis=0)
    triangle = np.linalg.qr(centred / np.linalg.norm(centred, axis=0)).R
    if (dependent := np.abs(np.diag(triangle)) < 1e-6).any():
        last = int(np.argmax(dependent))
        weights = np.linalg.solve(triangle[:last, :last], triangle[:last, last])
        others = " and ".join(f"'{names[column]}'" for column in np.flatnonzero(np.abs(weights) > 1e-4))
        raise InputError(
            f"the series are collinear: column '{names[last]}' is a linear function of {others}. "
            "Leave one out with --columns."
        )


def read(
    name: str,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    start: str | None = None,
    end: str | None = None,
    log: bool = False,
    drop_gaps: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
) -> Sample:
    """The series in a file or a shipped example. The options are those of `mcsim test`; `decimal` is "." or ","."""
    path = find_file(name)
    with located(name):
        cells = read_cells(path, sheet)
        table = find_table(cells)
        timeline, clocks = find_timeline(cells, table, date_order)
        series = [column for column in table.numbers if column not in clocks]
        all_names = _names(table, series)
        chosen = _choose(columns, all_names, series, table) if columns else series
        if not chosen:
            raise InputError("found no series, only dates, row numbers or text. Name one with --columns.")
        if not columns:
            _note_unused(cells, table, all_names, clocks if timeline.dates is None else [])
        names = [all_names[column] for column in chosen]

        whole = len(timeline.rows)
        timeline = within(timeline, start, end, date_order)
        if outside := whole - len(timeline.rows):
            cells.notes.append(f"Dropped {_rows(outside)} outside --from and --to.")
        check_repeats(cells, timeline)
        # Each cell of a workbook has its own type, so there one column says nothing of another.
        usual = numerals.commonest_mark(cells.text[table.rows[:2000]][:, series]) if cells.separator else None
        values = np.column_stack([_numbers(cells, timeline, c, all_names[c], decimal, usual) for c in chosen])
        span = _common_span(cells, values, names)
        timeline, values = timeline[span], values[span]
        check_spacing(cells, timeline, drop_gaps)
        if (gaps := np.isnan(values)).any():
            if not drop_gaps:
                raise InputError(
                    f"there is a gap inside the sample: a value is missing in {_first(cells, timeline, gaps, names)}. "
                    "Fill it, choose a span with --from and --to, or drop such rows (holidays) with --drop-gaps."
                )
            cells.notes.append(f"Dropped for a missing value: {_first(cells, timeline, gaps, names)}.")
            timeline, values = timeline[~gaps.any(axis=1)], values[~gaps.any(axis=1)]
        if log:
            if (values <= 0).any():
                raise InputError(
                    f"--log needs positive values, unlike that in {_first(cells, timeline, values <= 0, names)}. "
                    "Leave out --log, or write NA there and add --drop-gaps."
                )
            values = np.log(values)
        _check_series(values, names)

    dated = "without dates" if timeline.dates is None else f"{timeline.label(0)} to {timeline.label(-1)}"
    account = [f"Read {name} ({cells.kind}): {'the logs of ' * log}{', '.join(names)}; {_rows(len(values))}, {dated}."]
    return Sample(pd.DataFrame(values, timeline.dates, names), account + cells.notes)


def _note_unused(cells: Cells, table: Table, names: dict[int, str], clocks: list[int]) -> None:
    empty = [column for column in names if column not in table.dates + table.numbers + table.words]
    for why, unused in (("text", table.words), ("empty", empty), ("a count of rows or time", clocks)):
        if unused:
            listed = ", ".join(names.get(column, f"column {column + 1}") for column in unused)
            cells.notes.append(f"Left out as {why}: {listed}.")
