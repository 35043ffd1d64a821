"""Long tables, with a row for each date and name, are split into their series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcsim.arrays import Integers
from mcsim.errors import InputError
from mcsim.reading.cells import Cells, Label, Texts, folded, listed, matches, quoted
from mcsim.reading.choice import FileSeries
from mcsim.reading.clocks import COUNTER, KEY
from mcsim.reading.dates import TIME_NAME
from mcsim.reading.layout import DataBlock
from mcsim.reading.timeline import Timeline

_SEASON = rf"{TIME_NAME}|season|saison|half|semest(?:er|re)|mois|mes|trimestre|hour|hr|minute|weekday|doy"
_FEWEST_REPEATS = 5  # fewer repeated dates are slips


def _codes(text: Texts) -> Integers:
    """A number for each distinct name."""
    codes, names = pd.factorize(text)
    return pd.factorize(np.array([folded(name) for name in names], object))[0][codes]


def _joined(first: Integers, second: Integers) -> Integers:
    """A code for each pair of codes, in the order in which they come."""
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _telling_apart(groups: Integers, candidates: dict[int, Integers]) -> list[int]:
    """As few of the candidates as it takes to tell apart the rows of each group, from left to right."""
    keys: list[int] = []
    while candidates and groups.max() + 1 < len(groups):
        split = {column: _joined(groups, codes) for column, codes in candidates.items()}
        best = max(split, key=lambda column: (split[column].max(), -candidates[column].max()))
        if split[best].max() == groups.max():
            break
        keys.append(best)
        groups = split[best]
    return sorted(keys)


def labels_of(text: Texts, keys: list[int] | None = None) -> list[Label]:
    """A label for each row of names and codes. Its levels are the `keys`, or else the columns that tell rows apart."""
    if keys is None:
        if len({tuple(row) for row in text}) < len(text) or (text[:, :1] == "").any():
            text = text.copy()  # a name may stand only beside the first of its rows
            text[:, :-1] = pd.DataFrame(text[:, :-1]).where(text[:, :-1] != "").ffill().fillna("")
        every = list(range(text.shape[1]))
        named = [column for column in every if not matches(text[:, column], r"\d+").all()] or every
        keys = (
            _telling_apart(np.zeros(len(text), int), {column: _codes(text[:, column]) for column in named}) or named[:1]
        )
    tidy = [[" ".join(cell.split()) for cell in row] for row in text]
    return [Label([row[key] for key in keys if row[key]], [cell for cell in row if cell]) for row in tidy]


def _keys(text: Texts, table: DataBlock, columns: list[int], dates: Integers, wanted: Sequence[str]) -> list[int]:
    """The columns that say which series a row belongs to."""
    candidates = {}
    for column in columns:
        label, own = table.labels[column], text[:, column]
        if column in table.numbers and not ((label.fits(f"{KEY}|id") or wanted) and matches(own[:100], r"\d+").all()):
            continue
        codes = _codes(own)
        if 0 < codes.max() < len(codes) / 3 and not label.fits(_SEASON) and 2 * (own == "").sum() < len(own):
            candidates[column] = codes
    if len(dates) - dates.max() > _FEWEST_REPEATS:
        words = {column: codes for column, codes in candidates.items() if column in table.words}
        keys, groups = _telling_apart(dates, words), dates
        for key in keys:
            groups = _joined(groups, candidates[key])
        return sorted(keys + _telling_apart(groups, candidates))
    # Series that follow one another share no dates, and are spliced only if the column of their values is asked for.
    names = {label.name.casefold() for label in table.labels}
    if wanted and {name.casefold() for name in wanted} <= names:
        return []
    named = [column for column in candidates if table.labels[column].fits(KEY) and column in table.words]
    return [column for column in named if np.sort(np.bincount(candidates[column]))[-2] >= _FEWEST_REPEATS][:1]


def _check_undated(cells: Cells, table: DataBlock) -> None:
    """Without dates the series of a long table cannot be set side by side, and must not pass for one."""
    text = cells.text[table.rows]
    keys = {column: _codes(text[:, column]) for column in table.words}
    for column in table.numbers + table.words:
        if column == table.leftmost or table.labels[column].fits(f"{TIME_NAME}|{COUNTER}"):
            times = _codes(text[:, column])
            for key in keys if 20 <= times.max() + 1 < 0.6 * len(text) else ():
                if keys[key].max() < len(text) / 20 and _joined(times, keys[key]).max() + 1 == len(text):
                    raise InputError(
                        f"the table is long, with a row for each name in column {key + 1} and time in column "
                        f"{column + 1}, but {quoted(text[0, column])} is no date in a known form. Write the times as "
                        "2008, 2008Q3, 2008-09 or 2008-09-15, or give each series a column."
                    )


def split(
    cells: Cells, table: DataBlock, timelines: list[Timeline], series: list[FileSeries], wanted: Sequence[str]
) -> list[FileSeries]:
    """One series for each name and column of values. Empty if the table is not long."""
    if timelines[0].dates is None:
        _check_undated(cells, table)
        return []
    rows = np.concatenate([each.rows for each in timelines])
    times = np.concatenate([len(rows) * count + pd.factorize(each.keys)[0] for count, each in enumerate(timelines)])
    order = np.argsort(rows)  # names keep the order of the file
    text, dates = cells.text[rows[order]], pd.factorize(times[order])[0]
    columns = [each.column for each in series if each.kind in ("numbers", "text") or each.label.fits("id")]
    if not (keys := _keys(text, table, columns, dates, wanted)):
        return []
    groups = np.zeros(len(text), int)
    for key in keys:
        groups = _joined(groups, _codes(text[:, key]))
    firsts = np.unique(groups, return_index=True)[1]
    # What stays the same within each series describes it. Other numbers are its values.
    steady = [column for column in columns if column in keys or (text[:, column] == text[firsts, column][groups]).all()]
    values = [each for each in series if each.kind == "numbers" and each.column not in steady]
    described = [column for column in steady if column in keys or column in table.words]
    labels = labels_of(text[firsts][:, described], [described.index(key) for key in keys])

    members = np.split(rows[order][np.argsort(groups, kind="stable")], np.cumsum(np.bincount(groups))[:-1])
    found: list[FileSeries] = []
    for value in values:
        for label, own in zip(labels, members, strict=True):
            levels = value.label.levels * (len(values) > 1) + label.levels
            others = label.others + [f"{value.label.name} {other}" for other in (label.name, *label.others)]
            found.append(FileSeries(Label(levels, others), "numbers", value.column, len(found) + 2, own, timelines))
    by = listed([table.labels[key].name or f"column {key + 1}" for key in keys])
    of = listed([value.label.name or f"column {value.column + 1}" for value in values])
    cells.notes.append(f"The table is long: it has {of} for each date and {by}.")
    return found
