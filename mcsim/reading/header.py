"""The names of the columns: from the rows above the data, which may be stacked, or from a comment."""

import re
from collections import Counter

import numpy as np

from mcsim.reading.cells import BLANKS, Cells, Label, is_like, matches
from mcsim.reading.dates import DATE, TIME_NAME, YEAR
from mcsim.reading.delimited import fields_of
from mcsim.reading.layout import DataBlock, note_skipped
from mcsim.reading.numerals import NUMBER, values_of

Row = list[str]
_ABOUT = r".*:|source|title|notes?|units?|exported|frequency"
_NAMING = (
    r"(?:.* )?(?:title|description|name|id|identifier|code|key|mnemonic|ticker|symbol|security|series|variable)s?:?|"
    r"cdid|price|"
)
_UNIT = (
    r"-+|[(\[].*[)\]]|.*%.*|.*:|in .*|(?:.* )?(?:units?|per ?cent|prozent|pct|index|points?|bps?|usd|eur|gbp|dollars?|"
    r"euros?|(?:mi|bi)llions?|thousands?|bn|mn|mio|p\.a\.|n?sa|[$€£]|\d+ ?= ?100|kg|tonnes|persons)(?:[ ,.].*)?"
)
_SENTENCE = r".*[.:!?]|.*: .*|(?:.* )?(?:the|of|by|for|and|from|with|per|are|this)(?: .*)?"
_TITLE = r"(?-i:[A-Z][a-z]+(?: [a-z]{3,})+)|.* data(?: .*)?"
_OVER_DATES = rf"(?:{TIME_NAME}).*|t|when|epoch|"
_LONGEST_LEVEL = 30  # in characters; longer cells are descriptions


def comment_fields(cells: Cells, row: int, width: int) -> Row:
    """The names in a comment, if it has one for each column and is no sentence."""
    line = cells.text[row, 0]
    is_unit = line.startswith("%") and len(cells.comments) == 1 and cells.separator != BLANKS  # as in "% growth,x"
    if not is_unit or is_like(line, rf"% *(?:{TIME_NAME})\W.*"):
        line = re.sub(r'^("?)(?:[#%]+|/\*)|\*/$', r"\1", line).strip(" ")
    splits = [(each, fields_of(line, each)) for each in (",", "\t", ";", "|", BLANKS)]
    splits.sort(key=lambda split: split[0] != cells.separator or split[0] == BLANKS)  # the file's own comes first
    splits.insert(-1, ("  ", re.split(r"\s{2,}", line)))
    for separator, fields in splits:
        fields = fields[1:] if len(fields) == width + 1 and not fields[0] else fields
        if len(fields) == width and any(re.search(r"[^\W\d]", field) for field in fields):
            phrases = [line] if separator == BLANKS else fields
            is_prose = any(is_like(phrase, f"{_SENTENCE}|{_TITLE}") and " " in phrase for phrase in phrases)
            is_sentence = separator == BLANKS and is_like(line.rstrip("."), _SENTENCE)
            if not is_prose or (is_like(fields[0], TIME_NAME) and not is_sentence):
                return fields
    return []


def _labels(cells: Cells, row: int, table: DataBlock) -> tuple[Row, int]:
    """The cells of a row above the data, each over the column that it is meant for, and how many there are."""
    width, labels = table.width, [" ".join(label.split()) for label in cells.text[row]]
    if cells.widths is None:
        return labels, width
    own = int(cells.widths[row])
    if cells.lines[row] in cells.comments:
        fields = comment_fields(cells, row, width)
        if not fields and cells.separator == BLANKS and width > 1:
            fields = comment_fields(cells, row, width - 1)
        is_dated = 0 in table.dates or matches(cells.text[table.rows[:1000], 0], YEAR).all()
        if is_dated and len(fields) == width and cells.separator == BLANKS and not is_like(fields[0], _OVER_DATES):
            fields = []  # a title with as many words as there are columns
        labels, own = fields + [""] * (len(labels) - len(fields)), len(fields)
    labels[0] = "" if labels[0] == "#" else labels[0]
    # R writes no name above its row names, which are text, dates or whole numbers.
    if own == width - 1 and labels[0] and labels[own - 1] and width - 1 in table.numbers + table.words:
        named_dates = 0 in table.dates and is_like(labels[0], TIME_NAME)
        if not named_dates and (0 not in table.numbers or matches(cells.text[table.rows[:1000], 0], r"\d+").all()):
            return ["", *labels[:-1]], width
    return labels, own


def _is_aligned(cells: Cells, row: int, labels: Row) -> bool:
    """Whether the cells surely stand over their columns. A title split at blanks, or one cell short, only seems to."""
    return cells.separator != BLANKS and bool(labels[0]) == bool(cells.text[row, 0])


def _over_numbers(labels: Row, table: DataBlock) -> Row:
    return [labels[column] for column in table.numbers if labels[column]]


def _share_of_units(labels: Row) -> float:
    return float(matches(np.array(labels, object), f"{_UNIT}|{NUMBER}|{DATE}").mean()) if labels else 1


def _main_row(cells: Cells, table: DataBlock, above: dict[int, tuple[Row, int]]) -> int | None:
    """The row that is most like names. A comment is that only if no row below it could be."""
    candidates: list[tuple[float, ...]] = []
    for count, (row, (labels, own)) in enumerate(above.items()):
        over, is_comment = _over_numbers(labels, table), cells.lines[row] in cells.comments
        is_whole = own == table.width
        if 2 * len(over) < len(table.numbers) + (own < table.width) or (cells.separator == BLANKS and not is_whole):
            continue
        is_release = " " in labels[0] and matches(np.array(over, object), DATE).all()  # as in "Release date"
        is_timed = bool(matches(np.array(labels, object), TIME_NAME).any()) and not is_release
        if is_comment and not is_timed and (count < len(above) - 3 or candidates):
            continue
        units = _share_of_units(over) + is_like(labels[0], _ABOUT)
        if not is_comment and units <= 0.5:
            candidates = [each for each in candidates if cells.lines[int(each[-1])] not in cells.comments]
        adjoins = max(above) - row == len(above) - 1 - count
        # Of two such rows the first has the names and the second the units, unless blanks split a title into words.
        title_like = (
            cells.separator == BLANKS
            or len(table.numbers) == table.width == 1
            or (cells.widths is not None and own != cells.widths[row])
        )
        has_stub = is_timed and is_like(labels[table.leftmost], TIME_NAME)
        rank = (is_timed, has_stub, len(set(over)), is_whole, -units, adjoins, not title_like)
        candidates.append((*rank, row if title_like else -row, row))
    return int(max(candidates)[-1]) if candidates else None


def _is_sparse(level: Row, columns: list[int]) -> bool:
    return 2 * sum(bool(level[column]) for column in columns) <= len(columns)


def _spread(level: Row, lower: list[Row], columns: list[int]) -> Row:
    """A level with each label carried over the empty cells to its right, if it spans them."""
    beneath = {column: tuple(row[column] for row in lower) for column in columns}
    counts, spread, last = Counter(beneath.values()), list(level), ""
    for column in columns:
        last = level[column] or last
        spread[column] = last if any(beneath[column]) else level[column]
    repeated = [column for column in columns if counts[beneath[column]] > 1 and any(beneath[column])]
    if repeated:  # a label in the middle of its span leaves the first of them bare, and would misname the others
        spans = all(spread[column] for column in repeated) and not all(level[column] for column in repeated)
    else:  # with more levels these are long names, broken over the rows; a level that is mostly filled just has holes
        spans = len(lower) == 1 and bool(level[columns[0]]) and _is_sparse(level, columns)
    return spread if spans else level


def _stacked(levels: list[Row], columns: list[int]) -> list[Row]:
    """The levels of each column, from the top down."""
    lower = levels[-1:]
    for level in reversed(levels[:-1]):
        lower.insert(0, _spread(level, lower, columns))
    return [list(dict.fromkeys(filter(None, own))) for own in zip(*lower, strict=True)]


def _is_level(labels: Row, main: Row, stub: int | None, table: DataBlock) -> bool:
    """Whether a row next to the main one is part of the names, and no title, description, unit or other remark."""
    own = [label for column, label in enumerate(labels) if label and column != stub]
    if stub is not None and labels[stub] and (main[stub] or not is_like(labels[stub], TIME_NAME)):
        return False
    if len(own) == 1 and (own[0] == labels[table.leftmost] or len(own[0].split()) > 2):
        return False
    is_short = 0 < len("".join(own)) <= _LONGEST_LEVEL * len(own)
    return is_short and _share_of_units(own) <= 0.5 and not is_like(labels[table.leftmost], _ABOUT)


def _levels(
    cells: Cells, table: DataBlock, above: dict[int, Row], main: int, stub: int | None, all_of: bool
) -> list[int]:
    """The rows that make up the names: those next to the main one that look like a level, or that are needed."""
    columns = [column for column in table.numbers if column != stub] or table.numbers

    def distinct(rows: list[int]) -> int:
        names = _stacked([above[row] for row in sorted(rows)], columns)
        return len({tuple(names[column]) for column in columns if names[column]})

    rows, taken = [main], {label: column for column, label in enumerate(above[main]) if label}
    for step in (1, -1):
        row = main + step
        while row in above and abs(row - main) < 10 and cells.lines[row] not in cells.comments:
            labels = above[row]
            is_plain = _is_aligned(cells, row, labels) and (all_of or _is_level(labels, above[main], stub, table))
            has_series = any(labels[column] for column in columns if column != table.leftmost or len(columns) == 1)
            # By one column stands the name of another, which would be chosen in its place.
            clashes = any(taken.get(labels[column], column) != column for column in columns)
            clashes &= step > 0 or _is_aligned(cells, row, labels)
            is_needed = _has_repeats(above, rows, columns) and distinct([*rows, row]) > distinct(rows)
            if has_series and (is_plain or clashes or is_needed):
                rows.append(row)
            row += step
    return sorted(rows)


def _has_repeats(above: dict[int, Row], rows: list[int], columns: list[int]) -> bool:
    return len({tuple(above[row][column] for row in rows) for column in columns}) < len(columns)


def _stub(cells: Cells, table: DataBlock, main: Row) -> int | None:
    """The column of the times or row names. Above it, a row may say what it holds."""
    first = table.leftmost
    if first not in table.numbers or not main[first] or is_like(main[first], TIME_NAME):
        return first
    text = cells.text[table.rows[:1000], first]
    is_years = matches(text, YEAR).all() and (np.abs(np.diff(values_of(text))) <= 1).all()
    return first if is_years else next(iter(table.dates), None)


def _pop_index_row(found: dict[int, tuple[Row, int]], table: DataBlock) -> Row:
    """Beneath stacked names pandas gives those of the index a row of their own, as in "Date,,,"."""
    last = max(found, default=0)
    index = [label for label in found[last][0] if label] if last - 1 in found else []
    has_index = 0 < len(index) < table.width and all(is_like(label, TIME_NAME) for label in index)
    return found.pop(last)[0] if has_index and found[last - 1][0][table.width - 1] else []


def _is_naming(labels: Row, stub: int | None, columns: list[int]) -> bool:
    """Whether a row gives columns a code, a description or a unit: by what it is called, or as its cells differ."""
    own = [labels[column] for column in columns if labels[column]]
    called = "" if stub is None else labels[stub]
    if stub is not None and is_like(called, _NAMING) and (called or 2 * len(own) >= len(columns)):
        return bool(own)
    is_distinct = 2 * len(set(own)) > max(len(own), min(2, len(columns) - 1 if called else 2))
    return is_distinct and not is_like(called, _ABOUT) and not matches(np.array(own, object), f"{NUMBER}|{DATE}").all()


def _move_off_the_dates(found: dict[int, tuple[Row, int]], table: DataBlock) -> None:
    """Where each series has its own dates, its name may stand above these. It then moves over the series."""
    rows = [labels for labels, _ in found.values()]
    if not rows:
        return
    is_timed = matches(np.array(rows, object), TIME_NAME)
    dated = sorted({*table.dates, *np.flatnonzero(is_timed.any(axis=0))} & {column - 1 for column in table.numbers})
    for labels, timed in zip(rows, is_timed, strict=True):
        if len(dated) > 1 and all(labels[each] and not labels[each + 1] and not timed[each] for each in dated):
            for column in dated:
                labels[column : column + 2] = "", labels[column]


def _naming_rows(cells: Cells, above: dict[int, Row], stub: int | None, columns: list[int]) -> list[int]:
    aligned = [row for row in above if _is_aligned(cells, row, above[row]) and cells.lines[row] not in cells.comments]
    return [row for row in aligned if _is_naming(above[row], stub, columns)]


def _telling_row(above: dict[int, Row], rows: list[int], further: list[int], series: list[int]) -> list[int]:
    """The first of the further rows that tells like names apart, if any are alike."""
    telling = [row for row in further if not _has_repeats(above, [*rows, row], series)]
    return telling[:1] if _has_repeats(above, rows, series) else []


def _named(above: dict[int, Row], rows: list[int], further: list[int], main: int, columns: list[int]) -> list[Label]:
    """The labels with these `rows` as their levels. The `further` rows give other names, and fill holes."""
    labels = [Label(levels) for levels in _stacked([above[row] for row in rows], columns)]
    naming, fillable = sorted({*rows, *further}), set(columns)
    # A level that is mostly empty spans several columns, so its cell does not name the one beneath.
    unspread = [row for row in naming if row in (main, *further) or not _is_sparse(above[row], columns)]
    for column, whole in enumerate(_stacked([above[row] for row in naming], columns)):
        own = [above[row][column] for row in unspread if above[row][column]]
        labels[column].others = list(filter(None, [*own, " ".join(whole)]))
        if column in fillable and not labels[column].levels:
            labels[column].levels = own[:1]
    return labels


def find_labels(cells: Cells, table: DataBlock) -> list[Label]:
    """A label for every column, with a note in `cells` of the rows above the data that are not used."""
    if cells.labels is not None:
        return cells.labels
    found = {int(row): _labels(cells, row, table) for row in table.above[-200:]}
    _move_off_the_dates(found, table)
    index_row = _pop_index_row(found, table)
    if (main := _main_row(cells, table, found)) is None:
        note_skipped(cells, table.above, "above")
        return [Label() for _ in cells.text[0]]

    above = {row: labels for row, (labels, own) in found.items() if own == table.width or cells.separator != BLANKS}
    stub = index_row.index(next(filter(None, index_row))) if index_row else _stub(cells, table, above[main])
    columns = [column for column in range(table.width) if column != stub and column not in table.dates] or table.numbers
    rows = _levels(cells, table, above, main, stub, all_of=bool(index_row))
    further = sorted(set(_naming_rows(cells, above, stub, columns)) - set(rows))
    rows = sorted(rows + _telling_row(above, rows, further, sorted(set(columns) & set(table.numbers))))
    labels = _named(above, rows, further, main, columns)
    if stub is not None and above[main][stub]:
        labels[stub] = Label([above[main][stub]])
    for column, name in enumerate(index_row):
        labels[column] = Label([name]) if name else labels[column]
    note_skipped(cells, np.setdiff1d(table.above[: -1 if index_row else None], rows), "above")
    return labels
