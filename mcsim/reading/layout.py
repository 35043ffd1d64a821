"""Find the table among titles, units and notes: its rows, and the kind of each column."""

from dataclasses import dataclass

import numpy as np

from mcsim.arrays import Integers, Mask
from mcsim.errors import InputError, counted
from mcsim.reading.cells import BLANKS, Cells, Label, Texts, matches
from mcsim.reading.dates import COMPACT_DATES, DATE, TIME_NAME, YEAR
from mcsim.reading.numerals import MISSING, NUMBER

_TOTAL = r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|median|min|max|count):?"
_FEWEST_DATES = 10  # so many in a column are no stray ones


@dataclass
class Kinds:
    """What each cell holds. A cell such as 202001 is a date and a number."""

    missing: Mask
    number: Mask
    date: Mask
    word: Mask
    blank: Mask  # of each row


@dataclass
class DataBlock:
    """Where the data stand in the cells. A column in none of the three lists is empty."""

    rows: Integers
    above: Integers
    width: int
    dates: list[int]
    numbers: list[int]
    words: list[int]
    labels: list[Label]  # of every column

    @property
    def leftmost(self) -> int:
        return min(self.numbers + self.dates + self.words)


def _compact_dates(text: Texts, numbers: Mask) -> Mask:
    """The cells like 202001 or 20200131, in the columns that have little else. A series would repeat or wander."""
    found = np.zeros(text.shape, bool)
    for form in COMPACT_DATES if matches(text[numbers], r"\d{6,8}(?:\.0)?").any() else ():
        fits = matches(text, form)
        for column in np.flatnonzero(fits.sum(axis=0) > 0.8 * numbers.sum(axis=0)):
            found[:, column] = fits[:, column] & (len(set(text[fits[:, column], column])) > fits[:, column].sum() / 50)
    return found


def _bracketed_headings(text: Texts, number: Mask) -> list[int]:
    """The rows above the data whose brackets hold no negatives: columns numbered (1), (2), or the unit (000)."""
    found, most = [], 0
    for row in range(min(len(text), 20)):
        own = text[row, number[row]]
        is_numbering = len(own) > 1 and all(cell == f"({count})" for count, cell in enumerate(own, 1))
        if len(own) > most and (is_numbering or set(own) <= {"(000)", "(1000)", "(1,000)"}):
            found.append(row)
        else:
            most = max(most, len(own))
    return found


def kinds_of(cells: Cells) -> Kinds:
    text = cells.text
    missing, number = matches(text, MISSING), matches(text, NUMBER)
    date = _compact_dates(text, number)
    date[~number] = matches(text[~number], DATE)
    dated = np.flatnonzero(date.sum(axis=0) > 3)
    years, count = matches(text[:, dated], YEAR), date[:, dated].sum(axis=0)
    others = (number & ~date)[:, dated]
    is_mixed = (2 * count > others.sum(axis=0)) | ((count >= _FEWEST_DATES) & (years | ~others).all(axis=0))
    date[:, dated] |= years & is_mixed  # years among quarters or months
    no_data = cells.is_comment
    no_data[: cells.labels is not None] = True
    no_data[_bracketed_headings(text, number)] = True
    number[no_data] = date[no_data] = False
    return Kinds(missing, number, date, ~(missing | number | date), (text == "").all(axis=1))


def first_cells(text: Texts) -> Texts:
    """The first of each row that is not empty."""
    return text[np.arange(len(text)), np.argmax(text != "", axis=1)]


def _body(sure: Mask, possible: Mask, worded: Mask, blank: Mask) -> tuple[int, int]:
    """From the first sure row to the last, with the possible ones that adjoin them.

    A row with text belongs to the data only if no blank row parts it from them. It is then refused, not skipped.
    """
    ends = []
    for end, step in zip(np.flatnonzero(sure)[[0, -1]], (-1, 1), strict=True):
        row = end + step
        while 0 <= row < len(sure) and (blank[row] or (possible[row] and (row == end + step or not worded[row]))):
            end, row = end if blank[row] else row, row + step
        ends.append(int(end))
    return ends[0], ends[1]


def _check_widths(cells: Cells, rows: Integers) -> int:
    """The number of fields in a row of the table. One with more, or between blanks with fewer, has shifted."""
    if cells.widths is None:
        return cells.text.shape[1]
    widths = cells.widths[rows]
    width = int(np.bincount(widths).argmax())
    if cells.separator == BLANKS:
        odd, remedy = widths != width, "Write a missing value as NA, and no blanks inside a field"
    else:
        width = max(width, cells.widths[max(rows[0] - 1, 0)]) if (widths > width).any() else width
        odd, remedy = (cells.text[rows, width:] != "").any(axis=1), "Put quotes around a field that holds the separator"
    if odd.any():
        row = rows[np.argmax(odd)]
        raise InputError(f"{cells.place(row)} has {cells.widths[row]} fields, but the table has {width}. {remedy}.")
    return int(width)


def _headed_as_time(text: Texts, word: Mask) -> Mask:
    """The columns with a heading such as Date or Year."""
    headings = word[:20].copy()
    headings[headings] = matches(text[:20][headings], TIME_NAME)
    return np.count_nonzero(headings, axis=0) > 0


def note_skipped(cells: Cells, rows: Integers, where: str) -> None:
    if len(rows):
        which = cells.place(rows[0]) if len(rows) == 1 else counted(len(rows), cells.unit)
        cells.notes.append(
            f"Skipped {which} {where} the data: {cells.start_of(rows[0])}{' and on' if len(rows) > 1 else ''}."
        )


def find_table(cells: Cells, kinds: Kinds) -> DataBlock:
    """The table, as yet without labels, with a note in `cells` of what is left out among and below its rows."""
    text, comment = cells.text, cells.is_comment
    missing, number, date, word, blank = kinds.missing, kinds.number, kinds.date, kinds.word, kinds.blank

    # The kinds come from the rows with a number, so that long notes do not outvote the data.
    voting = (number | date).any(axis=1)
    dates, numbers, words = (kind[voting].sum(axis=0) for kind in (date, number & ~date, word))
    is_timed = _headed_as_time(text, word)
    is_date = (dates > numbers + words) & (is_timed | (dates > min(dates.max() / 2, _FEWEST_DATES)))
    is_number = ~is_date & (4 * numbers > words) & ((numbers > 2) | (numbers == numbers.max()))
    if not is_number.any():
        raise InputError("found no column of numbers. Give one column a series, and one row an observation.")
    filled = (number | date)[:, is_date | is_number].sum(axis=1)
    worded = word[:, is_number].sum(axis=1) > 0
    wordless = ~(word.any(axis=1) | blank)
    times = (date & is_date) | (number & is_timed & ~is_date)  # some series may have only years or day numbers
    possible = np.count_nonzero(times, axis=1) > 0 if is_date.any() else (filled > 0) | wordless
    possible &= ~matches(first_cells(text), f"{_TOTAL}|{TIME_NAME}") & ~comment
    possible[: cells.labels is not None] = False
    top = int(np.argmin(blank | comment))
    labels = [label for label in text[top] if label]
    if len(labels) > 1 and labels == [str(count) for count in range(len(labels))]:  # as pandas names an array's columns
        possible[top] = False
    sure = possible & ~worded & (filled >= min(2, filled[possible].max(initial=0)))
    if not possible.any():
        raise InputError("found no rows of data. Give one column a series, and one row an observation.")
    first, last = _body(sure if sure.any() else possible, possible, worded, blank | comment)

    used = np.flatnonzero(~blank)
    among = used[(used >= first) & (used <= last)]
    rows, remarks = among[~comment[among]], among[comment[among]]
    width = _check_widths(cells, rows)
    if (text[rows] != "").any(axis=0).sum() == 1 and 2 * len(rows) > last - first + 2:
        # In a lone column an empty row is a missing value, unless it is spacing.
        rows = first + np.flatnonzero(~comment[first : last + 1])
    has_values = ~missing[rows].all(axis=0)
    is_number |= has_values & ~is_date & ~word[rows].any(axis=0)
    dated, numeric, other = (np.flatnonzero(kind & has_values) for kind in (is_date, is_number, ~is_date & ~is_number))
    note_skipped(cells, remarks, "among")
    note_skipped(cells, used[used > last], "below")
    if empty := last + 1 - first - len(rows) - len(remarks):
        cells.notes.append(f"Skipped {counted(empty, f'empty {cells.unit}')} among the data.")
    return DataBlock(rows, used[used < first], width, dated.tolist(), numeric.tolist(), other.tolist(), [])
