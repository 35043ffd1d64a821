"""Find the table among titles, units and notes: its rows, its header and the kind of each column."""

from dataclasses import dataclass

import numpy as np

from mcsim.arrays import Integers, Mask
from mcsim.errors import InputError
from mcsim.reading.cells import BLANKS, Cells, Texts, matches, quoted
from mcsim.reading.dates import COMPACT_DATES, DATE, TIME_NAME
from mcsim.reading.numerals import MISSING, NUMBER

_TOTAL = r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|median|min|max|count):?"
_ABOUT = r".*:|source|title|notes?|units?|exported|frequency"
_UNIT = (
    r"[(\[].*[)\]]|.*%.*|.*:|in .*|(?:.* )?(?:units?|per ?cent|prozent|pct|index|points?|bps?|usd|eur|gbp|dollars?|"
    r"euros?|(?:mi|bi)llions?|thousands?|bn|mn|mio|p\.a\.|n?sa|[$€£])(?:[ ,.].*)?"
)


@dataclass
class Table:
    """Where the data stand in the cells. A column in none of the three lists is empty."""

    rows: Integers
    names: list[str]  # of every column; "" where it has none
    dates: list[int]
    numbers: list[int]
    words: list[int]


def _compact_dates(text: Texts, numbers: Mask) -> Mask:
    """The cells like 202001 or 20200131, in the columns that have little else. A series would repeat or wander."""
    found = np.zeros(text.shape, bool)
    for form in COMPACT_DATES:
        fits = matches(text, form)
        for column in np.flatnonzero(fits.sum(axis=0) > 0.8 * numbers.sum(axis=0)):
            found[:, column] = fits[:, column] & (len(set(text[fits[:, column], column])) > fits[:, column].sum() / 50)
    return found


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


def _labels(cells: Cells, row: int, table: Table, width: int) -> tuple[list[str], int]:
    """The cells of a row above the data, each over the column that it is meant for, and how many there are."""
    labels = [" ".join(label.split()) for label in cells.text[row]]
    if cells.widths is None:
        return labels, width
    labels[0], own = labels[0].removeprefix("#").strip(), int(cells.widths[row])
    if own == width + 1 and not labels[0] and cells.separator == BLANKS:
        return [*labels[1:], ""], width
    # R writes no name above its row names, which are text, dates or whole numbers.
    if own == width - 1 and labels[0] and width - 1 in table.numbers + table.words:
        named_dates = 0 in table.dates and matches(np.array(labels[:1], object), TIME_NAME)[0]
        if not named_dates and (0 not in table.numbers or matches(cells.text[table.rows, 0], r"\d+").all()):
            return ["", *labels[:-1]], width
    return labels, own


def _header(cells: Cells, above: Integers, table: Table, width: int) -> tuple[int, list[str]] | None:
    """The row above the data that is most like names, and its labels by column."""
    candidates, above = [], above[-200:]
    for count, row in enumerate(above):
        labels, own = _labels(cells, row, table, width)
        over_numbers = np.array([labels[column] for column in table.numbers if labels[column]], object)
        if 2 * len(over_numbers) < len(table.numbers) + (own < width) or (cells.separator == BLANKS and own != width):
            continue
        text = np.array(labels, object)
        units = matches(over_numbers, f"{_UNIT}|{NUMBER}|{DATE}").mean() + matches(text[:1], _ABOUT)[0]
        adjoins = above[-1] - row == len(above) - 1 - count
        # Of two such rows the first has the names and the second the units, unless blanks split a title into words.
        title_like = (
            cells.separator == BLANKS
            or len(table.numbers) == width == 1
            or (cells.widths is not None and own != cells.widths[row])
        )
        rank = (matches(text, TIME_NAME).any(), len(set(over_numbers)), own == width, -units, adjoins, not title_like)
        candidates.append((*rank, row if title_like else -row, int(row), labels))
    return max(candidates)[-2:] if candidates else None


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


def _skipped(cells: Cells, rows: Integers, where: str) -> None:
    if len(rows):
        start = quoted(" ".join(filter(None, cells.text[rows[0]])))
        which = cells.place(rows[0]) if len(rows) == 1 else f"{len(rows):,} {cells.unit}s"
        cells.notes.append(f"Skipped {which} {where} the data: {start}{' and on' * (len(rows) > 1)}.")


def find_table(cells: Cells) -> Table:
    """The table, with a note in `cells` of what is left out."""
    text = cells.text
    blank = (text == "").all(axis=1)
    if blank.all():
        raise InputError("the file is empty. Export the data again.")
    missing, number = matches(text, MISSING), matches(text, NUMBER)
    date = (matches(text, DATE) & ~number) | _compact_dates(text, number)
    number[: int(cells.named)] = date[: int(cells.named)] = False
    word = ~(missing | number | date)
    if date.sum(axis=1).max() > max(date.sum(axis=0).max(), 10):
        raise InputError("the dates run across a row. Transpose the table, so that each series is a column.")

    # The kinds come from the rows with a number, so that long notes do not outvote the data.
    counted = (number | date).any(axis=1)
    dates, numbers, words = (kind[counted].sum(axis=0) for kind in (date, number & ~date, word))
    is_date = (dates > numbers + words) & (2 * dates > dates.max())
    is_number = ~is_date & (4 * numbers > words) & ((numbers > 2) | (numbers == numbers.max()))
    if not is_number.any():
        raise InputError("found no column of numbers. Give one column a series, and one row an observation.")
    filled = (number | date)[:, is_date | is_number].sum(axis=1)
    worded = word[:, is_number].sum(axis=1) > 0
    wordless = ~(word.any(axis=1) | blank)
    possible = date[:, np.argmax(is_date)].copy() if is_date.any() else (filled > 0) | wordless
    first_cells = text[np.arange(len(text)), np.argmax(text != "", axis=1)]
    possible &= ~matches(first_cells, f"{_TOTAL}|{TIME_NAME}") & (np.arange(len(text)) >= cells.named)
    top = int(np.argmin(blank))
    labels = [label for label in text[top] if label]
    if len(labels) > 1 and labels == [str(count) for count in range(len(labels))]:  # as pandas names an array's columns
        possible[top] = False
    sure = possible & ~worded & (filled >= min(2, filled[possible].max(initial=0)))
    if not possible.any():
        raise InputError("found no rows of data. Give one column a series, and one row an observation.")
    first, last = _body(sure if sure.any() else possible, possible, worded, blank)

    used = np.flatnonzero(~blank)
    rows, above = used[(used >= first) & (used <= last)], used[used < first]
    width = _check_widths(cells, rows)
    if (text[rows] != "").any(axis=0).sum() == 1 and 2 * len(rows) > last - first + 2:
        rows = np.arange(first, last + 1)  # in a lone column an empty row is a missing value, unless it is spacing
    has_values = ~missing[rows].all(axis=0)
    is_number |= has_values & ~is_date & ~word[rows].any(axis=0)
    kinds = (np.flatnonzero(kind & has_values).tolist() for kind in (is_date, is_number, ~is_date & ~is_number))
    table = Table(rows, [""] * text.shape[1], *kinds)
    if header := (0, list(text[0])) if cells.named else _header(cells, above, table, width):
        table.names, above = header[1], above[above != header[0]]
    _skipped(cells, above, "above")
    _skipped(cells, used[used > last], "below")
    if empty := last + 1 - first - len(rows):
        cells.notes.append(f"Skipped {empty:,} empty {cells.unit}{'s' * (empty > 1)} among the data.")
    return table
