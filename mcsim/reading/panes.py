"""Tables side by side, each with its own column of dates, as in Bloomberg's and Datastream's sheets."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mcsim.errors import InputError
from mcsim.reading.cells import Cells, Label, Texts, folded, matches, quoted
from mcsim.reading.clocks import COUNTER, Clock, find_clock, unix_columns
from mcsim.reading.dates import OTHER_EVENT, TIME_NAME, YEAR
from mcsim.reading.layout import DataBlock
from mcsim.reading.numerals import MISSING, values_of
from mcsim.reading.timeline import Timeline, find_timelines


@dataclass
class Pane:
    """Columns that share their dates. Its own columns count from 0, and the first is column `start` of the file."""

    start: int
    cells: Cells
    table: DataBlock
    clock: Clock
    timelines: list[Timeline]


def _tells_time(text: Texts, label: Label, is_written: bool) -> bool:
    """Whether a column has a time of its own in nearly every row that it fills."""
    text = text[~matches(text, MISSING)]
    if len(set(text)) <= 0.9 * len(text):
        return False
    values = values_of(text[:100])
    is_years = matches(text[:100], YEAR).all() and (np.abs(np.diff(values)) == 1).all()
    return bool(is_written or is_years or (label.fits(TIME_NAME) and values.min() > 1000))


def _time_columns(text: Texts, table: DataBlock) -> list[int]:
    """The columns that could each date some series: by their cells, or by a heading such as Date that recurs."""
    filled, labels = sorted(table.dates + table.numbers + table.words), table.labels
    lowest = np.array([folded("".join(labels[column].levels[-1:])) for column in filled], object)
    is_named, counts = matches(lowest, TIME_NAME), Counter(lowest)
    recurring = {each for each, name, named in zip(filled, lowest, is_named, strict=True) if named and counts[name] > 1}
    written = {*table.dates, *unix_columns(text, table)}
    likely = {*written, *np.array(filled)[is_named | matches(text[:10, filled], YEAR).all(axis=0)].tolist()}
    if len(likely) < 2:
        return []
    likely = {each for each in likely - recurring if each in written or each in table.numbers}
    found = sorted(recurring | {each for each in likely if _tells_time(text[:, each], labels[each], each in written)})
    if found and labels[found[0]].fits(OTHER_EVENT):
        return found
    return [each for each in found if each - 1 not in filled or not labels[each].fits(OTHER_EVENT)]


def _edges(text: Texts, table: DataBlock) -> list[int]:
    """Where each pane starts, and the last ends. Dates stand before their series, or else all stand after them."""
    if len(times := _time_columns(text, table)) < 2:
        return [0, text.shape[1]]
    named = {column for column, label in enumerate(table.labels) if label.name}
    empty = named - {*table.dates, *table.numbers, *table.words}  # a series without values still has its dates
    series = sorted(each for each in {*table.numbers, *empty} - {*times} if not table.labels[each].fits(COUNTER))
    before = np.searchsorted(series, times)  # how many series each column of times has to its left
    if before[0] > 0 and before[-1] == len(series):
        inner = [time + 1 for time, (own, later) in zip(times, pairwise(before), strict=False) if own < later]
    else:
        pairs = zip(times[1:], pairwise(before), strict=True)
        inner = [time for time, (earlier, own) in pairs if earlier < own < len(series)]
    return [0, *inner, text.shape[1]]


def _columns(cells: Cells, table: DataBlock, start: int, stop: int) -> tuple[Cells, DataBlock]:
    """These columns as a table, without the rows in which they are empty."""
    own = replace(cells, text=cells.text[:, start:stop])
    rows = table.rows[~matches(own.text[table.rows], MISSING).all(axis=1)]
    dates, numbers, words = (
        [each - start for each in kind if start <= each < stop] for kind in (table.dates, table.numbers, table.words)
    )
    return own, DataBlock(rows, table.above, stop - start, dates, numbers, words, table.labels[start:stop])


def _same_periods(first: Timeline, other: Timeline) -> bool:
    """Whether each row has one period in both, as a year beside a day in it, or a period's start beside its end."""
    if not np.array_equal(first.rows, other.rows) or len(first.rows) < 2:
        return False
    early, late = sorted((first.starts.to_numpy(), other.starts.to_numpy()), key=lambda starts: starts[0])
    gaps = (early[1:] - late[:-1]) / np.timedelta64(1, "D")
    return bool(
        (early <= late).all() and gaps.min() > 0 and (first.frequency != other.frequency or np.median(gaps) <= 1)
    )


def find_panes(cells: Cells, table: DataBlock, origin: str | None, order: str | None) -> list[Pane]:
    """The table as one pane, or as one for each column of dates. The options are those of `--date-*`."""
    edges, panes = _edges(cells.text[table.rows], table), list[Pane]()
    for start, stop in pairwise(edges):
        own, block = _columns(cells, table, start, stop) if len(edges) > 2 else (cells, table)
        clock = find_clock(own, block, origin)
        panes.append(Pane(start, own, block, clock, find_timelines(own, block, clock, order)))
    first = panes[0]
    for pane in panes[1:]:
        if first.clock.text is None or pane.clock.text is None:
            leading = (each.cells.text[table.rows, each.table.leftmost] for each in (first, pane))
            if not np.array_equal(*leading):
                undated = first if first.clock.text is None else pane
                example = quoted(undated.cells.text[undated.table.rows[0], undated.table.leftmost])
                raise InputError(
                    f"the series have their own times, but {example} in column "
                    f"{undated.start + undated.table.leftmost + 1} is no date in a known form, so they cannot be "
                    "joined. Write the times as 2008, 2008Q3, 2008-09 or 2008-09-15."
                )
            pane.timelines = first.timelines
        elif _same_periods(first.timelines[0], pane.timelines[0]):
            pane.timelines = first.timelines
    if any(pane.timelines is not first.timelines for pane in panes):
        cells.notes.append(f"The series have {len(panes):,} columns of dates, and were joined on the dates.")
    elif len(panes) > 1:
        cells.notes.append("Several columns give the time of each row, and the first was used.")
    return panes
