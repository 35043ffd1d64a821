"""Blocks of data with headings or empty rows between them: the pages of one table, or several tables."""

import numpy as np
import pandas as pd

from mcsim.arrays import Integers, Mask
from mcsim.errors import counted
from mcsim.reading.cells import Cells, matches
from mcsim.reading.dates import TIME_NAME, YEAR
from mcsim.reading.header import comment_fields
from mcsim.reading.layout import Kinds, first_cells

_FEWEST_ROWS = 10  # a block with fewer is part of the preamble
_COMPARED = 5  # so many rows show that a block starts as the first did


def _headings(cells: Cells, kinds: Kinds, starts_with_word: Mask) -> Mask:
    """The rows that are titles, names or comments. Between blanks a title may hold a number, as a field of its own."""
    words, values = kinds.word.sum(axis=1), (kinds.number | kinds.date).sum(axis=1)
    usual = np.median(words[values > 0]) if values.any() else 0
    wordy = np.flatnonzero(starts_with_word & (words > usual))
    found = (words > 0) & (values == 0)
    found[wordy] |= (words[wordy] > values[wordy] + usual) | matches(first_cells(cells.text[wordy]), TIME_NAME)
    return found


def _starts_again(cells: Cells, first: int, later: int, repeats_dates: bool) -> bool:
    """Whether a block goes over the times of the first again, and no column such as a ticker tells the two apart."""
    old, new = (cells.text[row : row + _COMPARED] for row in (first, later))
    if old.shape != new.shape:
        return False
    same = (old == new).all(axis=0)
    steady = (old == old[0]).all(axis=0) & (new == new[0]).all(axis=0)
    return (repeats_dates or len(set(map(tuple, old[:, same]))) == _COMPARED) and not (steady & ~same).any()


def _names_in(cells: Cells, kinds: Kinds, heading: int, below: int) -> bool:
    """Whether a heading could name the numbers in the row below it."""
    numbers = np.flatnonzero(kinds.number[below] & ~kinds.date[below])
    if cells.lines[heading] in cells.comments:
        return bool(comment_fields(cells, heading, int((cells.text[below] != "").sum())))
    return bool((cells.text[heading, numbers[len(numbers) > 1 :]] != "").all())


def note_second_table(cells: Cells, row: int) -> None:
    where = f"{cells.place(row)}: {cells.start_of(row)}"
    cells.notes.append(f"The file has several tables, and the first was read. The next starts in {where}.")


def first_table(cells: Cells, kinds: Kinds) -> tuple[Cells, Integers]:
    """The cells up to a second table, without the headings that recur in the first.

    Also the lines where the header recurs after an empty row: only dates tell whether the table goes on there.
    """
    text, comment, count = cells.text, cells.is_comment, len(cells.text)
    starts_with_word = kinds.word[np.arange(count), np.argmax(text != "", axis=1)]
    heading = _headings(cells, kinds, starts_with_word)
    data = ~heading & ~kinds.blank
    edges = np.flatnonzero(np.diff(data, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    # Rows such as "Decimals,2" make no table, however many there are.
    firsts = first_cells(text)
    is_repeat = pd.Series(firsts).duplicated().to_numpy()
    before = np.cumsum(np.append(0, data & (~starts_with_word | kinds.date.any(axis=1) | is_repeat)))
    repeats = np.cumsum(np.append(0, data & is_repeat & (kinds.date[:, 0] | matches(firsts, YEAR))))
    worth_a_look = (np.diff(np.cumsum(heading)[starts]) > 0) | (stops - starts >= _COMPARED)[1:]

    kept, seams = np.ones(count, bool), list[int]()
    first = int(np.argmax(data))
    seen = {tuple(row) for row in text[:first][heading[:first]]}
    for end, start, stop in np.column_stack([stops[:-1], starts[1:], stops[1:]])[worth_a_look]:
        between = end + np.flatnonzero(heading[end:start])
        new = [row for row in between if tuple(text[row]) not in seen]
        if new and before[end] - before[first] < _FEWEST_ROWS:
            kept[:], first, seams = True, start, []
            seen.update(tuple(text[row]) for row in new)
            continue
        named = [row for row in between if _names_in(cells, kinds, row, start)]
        is_apart = kinds.blank[end:start].any()
        is_headed = bool(new and named) and (is_apart or len(between) > 1)
        repeats_dates = bool(named) and repeats[end] == repeats[first] and repeats[stop] - repeats[start] >= _COMPARED
        is_table = before[-1] - before[start] > (0 if is_apart else 2)
        if (is_headed and is_table) or _starts_again(cells, first, start, repeats_dates):
            note_second_table(cells, between[0] if len(between) else start)
            kept[end:] = False
            break
        if named and not new:
            kept[end:start] = False
            seams += [cells.lines[named[0]]] if is_apart else []
    last = np.flatnonzero(kept).max()
    if recurring := (heading & ~kept & ~comment)[:last].sum():
        cells.notes.append(f"The header recurs: skipped {counted(recurring, cells.unit)} among the data.")
    return (cells if kept.all() else cells.only(kept)), np.array(seams, int)
