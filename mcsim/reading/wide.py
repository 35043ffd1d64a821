"""Wide tables, with the dates across and a row for each series, are turned on their side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError, counted
from mcsim.reading.blocks import note_second_table
from mcsim.reading.cells import BLANKS, Cells, Label, Texts, is_like, matches
from mcsim.reading.clocks import COUNTER, PERIOD
from mcsim.reading.dates import COMPACT_DATES, DATE, NUMERIC_DATES, TIME_NAME, YEAR
from mcsim.reading.layout import Kinds, note_skipped
from mcsim.reading.long import labels_of
from mcsim.reading.numerals import NUMBER

_FEWEST_DATES = 5
_SURE = 20  # a table with fewer dates, or fewer rows, is no sample that way round
_DRESSED = r"(?i)^(?:x|y|yr|f|_)?(\d{4}(?:\.?[qm]?\d\d?){0,2})(?: \[yr.*\])?$"  # X1990 from R, or 1990 [YR1990]


def _dates_in(text: Texts, row: int) -> tuple[Texts, Mask, int]:
    """A row as dates, which of its cells are any, and the rows that they take: years may have periods beneath."""
    cells, height = pd.Series(text[row]).str.replace(_DRESSED, r"\1", regex=True).to_numpy(object), 1
    if row + 1 < len(text) and (periods := matches(text[row + 1], PERIOD)).sum() >= _FEWEST_DATES:
        years = pd.Series(cells).where(matches(cells, YEAR)).ffill().fillna("").to_numpy(object)
        cells, height = np.where(periods & (years != ""), years + " " + text[row + 1], cells), 2
    dates = matches(cells, DATE)
    for form in (*COMPACT_DATES, *NUMERIC_DATES, rf"{YEAR}\.\d+", YEAR, r"\d{1,4}"):
        fits = matches(cells, form)
        if (form == YEAR and dates.sum() > fits.sum()) or _are_times(cells[fits].astype(float), form):
            dates |= fits
    if not dates.any() and (with_year := matches(cells, rf"(?:.*\D)?{YEAR}(?:\D.*)?")).sum() >= _SURE:
        dates = with_year & ~matches(cells, NUMBER)  # dates in no known form, and no names
    return cells, dates, height


def _are_times(numbers: Floats, form: str) -> bool:
    """Years are evenly spaced, and dates such as 20200131 are in order. Other numbers must be both."""
    steps = np.diff(np.unique(numbers))
    if len(steps) < _FEWEST_DATES - 1:
        return False
    usual = np.median(steps)
    is_even = usual <= 10 and np.mean(np.abs(steps - usual) < 0.05 * usual) > 0.7
    is_ordered = abs(np.sign(np.diff(numbers)).mean()) > 0.9
    return bool((is_even or form in COMPACT_DATES) and (is_ordered or form == YEAR))


def _row_of_dates(cells: Cells, kinds: Kinds) -> tuple[int, Texts, Mask, int] | None:
    """The first row that is mostly dates, from the first of them on, unless rows of data come before it."""
    values = (kinds.number | kinds.date).sum(axis=1)
    for row in np.flatnonzero(~kinds.blank & ~cells.is_comment)[:50]:
        if (values[:row] > 1).sum() > 10 or (kinds.number[:row].sum(axis=1) >= _FEWEST_DATES).sum() > 1:
            break
        if (cells.text[row] != "").sum() < 2:
            continue
        text, dates, height = _dates_in(cells.text, row)
        if len(set(text[dates])) >= _FEWEST_DATES and dates.sum() > 0.3 * (text[np.argmax(dates) :] != "").sum():
            return int(row), text, dates, height
    return None


def _runs_across(cells: Cells, kinds: Kinds, top: int, dates: Mask, rows: Integers, wanted: Sequence[str]) -> bool:
    """Whether time runs along the row of dates. If it could also run down, the series that are asked for decide."""
    stubs, count = np.arange(np.argmax(dates)), int(dates.sum())
    header, beside = cells.text[top], cells.text[rows][:, stubs]
    is_labelled = (kinds.word[rows][:, stubs].mean(axis=0) > 0.5).any()
    timed = (kinds.date[rows][:, stubs] | matches(beside, YEAR)).mean(axis=0) > 0.5
    is_dated = any(2 * len(set(beside[:, column])) > len(rows) for column in stubs[timed])
    is_counted = not is_labelled and any(is_like(name, f"{COUNTER}|{TIME_NAME}") for name in header[stubs])
    if is_dated and (count <= max(len(rows), 10) or len(set(header[dates])) < 0.9 * count):
        return False
    is_counting = matches(header[dates], r"\d{1,4}").all() and header[dates].astype(int).min() < 100
    if (is_counting and not is_labelled) or (count < _SURE and (is_counting or is_counted or not len(stubs))):
        return False
    if not is_dated and (len(rows) < _SURE or (is_labelled and count >= _SURE and not is_counting)):
        return True
    if not wanted:
        raise InputError(
            f"time could run across {cells.place(top)}, which has {count:,} dates, or down the {len(rows):,} "
            f"{cells.unit}s beneath it. Say which by naming the series with --columns."
        )
    return not set(wanted) <= set(header)


def _aligned(cells: Cells, top: int, rows: Integers, dates: Mask) -> int:
    """How far the header stands to the left of its columns, as R writes it. A row that has shifted is refused."""
    if cells.widths is None:
        return 0
    widths, own = cells.widths[rows], cells.widths[top]
    filled = cells.text[rows, own:] != ""
    if dates[0] and (widths == own + 1).all() and filled.any():
        return 1
    odd = widths != own if cells.separator == BLANKS else filled.any(axis=1)
    if odd.any():
        row = rows[np.argmax(odd)]
        raise InputError(
            f"{cells.place(row)} has {cells.widths[row]} fields, but {cells.place(top)} with the dates has {own}. "
            "Put quotes around a name that holds the separator, and write a missing value as NA."
        )
    return 0


def _split_off_second(cells: Cells, kinds: Kinds, top: int, dates: Mask, below: Integers) -> tuple[Integers, Integers]:
    """The rows of the first table, and the rest: from where the dates come again, or others do."""
    again = (cells.text[below][:, dates] == cells.text[top, dates]).all(axis=1)
    again |= 2 * (kinds.date & ~kinds.number)[below][:, dates].sum(axis=1) > dates.sum()
    has_numbers = np.count_nonzero(kinds.number[:, dates], axis=1) > 0
    for at in np.flatnonzero(~has_numbers[below - 1] & has_numbers[below])[:50]:
        again[at] |= 2 * _dates_in(cells.text, below[at])[1].sum() > dates.sum()
    again &= np.cumsum(has_numbers[below] & ~again) > 0
    end = np.argmax(again) if again.any() else len(below)
    return below[:end], below[end:]


def upright(cells: Cells, kinds: Kinds, wanted: Sequence[str]) -> Cells:
    """The same cells, or if the dates run across, cells in which they run down."""
    if cells.text.shape[1] < _FEWEST_DATES or not (found := _row_of_dates(cells, kinds)):
        return cells
    top, text, dates, height = found
    below = top + height + np.flatnonzero(~(kinds.blank | cells.is_comment)[top + height :])
    below, second = _split_off_second(cells, kinds, top, dates, below)
    rows = below[kinds.number[below][:, dates].any(axis=1)]
    if not len(rows) or not _runs_across(cells, kinds, top, dates, rows, wanted):
        return cells

    shift = _aligned(cells, top, rows, dates)
    text, dates = np.roll(text, shift), np.roll(dates, shift)
    first, last = np.flatnonzero(dates)[[0, -1]]
    has_numbers = np.count_nonzero(kinds.number[rows], axis=0) > 0
    columns = first + np.flatnonzero((dates | has_numbers)[first : last + 1])
    stubs = np.arange(first) if first else last + 1 + np.flatnonzero(kinds.word[rows, last + 1 :].all(axis=0))
    # A series without values keeps its row, so that a part of its name does not choose another.
    is_empty = kinds.missing[below][:, dates].all(axis=1) & (cells.text[below][:, stubs] != "").all(axis=1)
    rows = np.union1d(rows, below[is_empty & (below < rows[-1])])

    cells.notes.append(f"The dates run across {cells.place(top)}, and each {cells.unit} beneath is a series.")
    note_skipped(cells, np.flatnonzero(~kinds.blank[:top]), "above")
    note_skipped(cells, np.setdiff1d(below, rows), "among or below")
    if len(second):
        note_second_table(cells, second[0])
    if beyond := has_numbers[last + 1 :].sum():
        cells.notes.append(f"Left out {counted(beyond, 'column')} after the last date.")

    times = text[columns]
    name = "date" if not matches(times, r"\d{1,4}").all() else "year" if times.astype(int).min() > 1 else "time"
    labels = [Label([name]), *labels_of(cells.text[rows][:, stubs])]
    turned = np.vstack([[label.name for label in labels], np.column_stack([times, cells.text[rows][:, columns].T])])
    lines = np.append(0, columns + 1)
    return replace(cells, text=turned, lines=lines, widths=None, unit="column", labels=labels, comments=set())
