"""The columns that tell the time, and so are no series."""

import time
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.reading.cells import Cells, Label, Texts, matches, quoted
from mcsim.reading.dates import MONTH_NAME, NUMERIC_DATES, OTHER_EVENT, TIME_NAME, YEAR, YEAR_NAME, full_years
from mcsim.reading.layout import DataBlock
from mcsim.reading.numerals import values_of

COUNTER = r"t|n|no\.?|nr\.?|id|index|obs|observation|row|rownames|unnamed: 0|#"
KEY = (
    r"(?:ticker|symbol|series|variable|indicator|country|geo|location|ref_area|region|sector|industry|permno|gvkey)"
    r"(?:[ _]?(?:id|code|name))?"
)
PERIOD = rf"{MONTH_NAME}|[mqw]\d\d?|[ash]0?[123]|[1-4]q|annual"
DAY_ZERO = {"excel": "1899-12-30", "stata": "1960-01-01", "unix": "1970-01-01", "excel1904": "1904-01-01"}
_STAMP = r"(?:.*[ _.]|open|close|start|end|unix)?(?:time(?:stamp)?|unix|epoch|ts)(?:[ _(]+(?:[mun]?s|utc)\)?)?|t"
_DIGITS_OF_A_TIME = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d(?:[0-5]\d){0,2}"  # 2020013116 is no count of seconds
_PARTS = {"M": "month|monat|mois|mes|mon?|mm", "Q": "quarter|qtr|q|quartal|trimestre", "W": "week"}
_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4"}


@dataclass
class Clock:
    """The `columns` of time. If there are dates, `text` has one for each row, and the first column is their source."""

    columns: list[int]
    text: Texts | None = None
    unknown: list[int] = field(default_factory=list)  # the columns that seem to hold dates, in no known form


def _moves_by_one(values: Floats, fewest: int) -> bool:
    """Whether the values run one way in steps of 1. They may pause, and start again for each series of a long table."""
    steps = np.diff(values)
    steps = steps[steps != 0]
    return len(steps) >= fewest and max(np.mean(steps == 1), np.mean(steps == -1)) >= 0.9


def _counts_rows(text: Texts, label: Label, is_first: bool) -> bool:
    """Whether a column of numbers is a clock or a row number: by its name, or by its even steps."""
    as_time, as_counter = label.fits(TIME_NAME), label.fits(COUNTER)
    if not (is_first or as_time or as_counter) or len(text) < 3:
        return as_time
    values = values_of(text)
    known = values[~np.isnan(values)]
    whole, steps = bool((known % 1 == 0).all()), np.diff(np.sort(values))
    if as_time:  # and not the yield of a month
        return whole or abs(np.sign(np.diff(known)).mean()) > 0.9 or label.fits("date|datum")
    usual = np.median(steps)
    if usual > 0 and np.mean(np.abs(steps - usual) < 0.02 * usual) > 0.9:
        return True
    return bool((as_counter or not label.name) and whole and steps.min() == usual == 1)  # rows that a selection left


def _fractional_years(values: Floats) -> Texts | None:
    """The dates that numbers mean: 1871.1 for October, 1871.4 for a quarter, or a decimal date such as 1871.79."""
    years, hundredths = np.floor(values), 100 * (values % 1)
    parts = set(np.round(hundredths)) if (np.abs(hundredths - np.round(hundredths)) < 0.02).all() else set()
    if parts == {10, 20, 30, 40}:
        return _periods(4 * years + np.round(hundredths / 10) - 1, 4)
    if len(parts) > 1 and parts <= set(range(1, 13)):
        return _periods(12 * years + np.round(hundredths) - 1, 12)
    for per_year in (12, 4, 1):
        count = np.floor(per_year * values + 0.15)  # the start or the middle of a period, to few digits
        steps = np.diff(np.unique(count))
        is_even = (steps == 1).all() and np.ptp(per_year * values - count) < 0.3
        if is_even and len(steps) >= 10 and len(steps) + 1 == len(np.unique(values)):
            return _periods(count, per_year)
    return None


def _years_with_digit(text: Texts, is_clock: bool) -> Texts | None:
    """The dates in a column of 18711 to 18714, or of 1871.1 to 1871.12."""
    if is_clock and matches(text, r"(?:1[6-9]|20)\d\d[1-4]").all() and len({cell[-1] for cell in text}) == 4:
        return np.array([f"{cell[:4]}Q{cell[4]}" for cell in text], object)
    if matches(text, r"[12]\d{3}[.,](?:[1-9]|1[0-2])").all() and {"9", "12"} <= {cell[5:] for cell in text}:
        return np.array([f"{cell[:4]}M{cell[5:]}" for cell in text], object)
    return None


def _periods(count: Floats, per_year: int) -> Texts:
    years, parts = np.divmod(count.astype(int), per_year)
    form = {1: "{:04}", 4: "{:04}Q{}", 12: "{:04}M{}"}[per_year]
    return np.array([form.format(year, part + 1) for year, part in zip(years, parts, strict=True)], object)


def _day_numbers(cells: Cells, values: Floats, label: Label, origin: str | None) -> Texts | None:
    """The dates that a count of days means. Only a spreadsheet's days can be so large that Stata's are yet to come."""
    is_stata = (origin or cells.day_zero) == "stata"
    if not origin and not ((3000 if is_stata else 10_000) < values.max() < 80_000 and (is_stata or values.min() > 1e4)):
        return None
    if values.max() > (date(date.today().year + 2, 1, 1) - date(1960, 1, 1)).days:
        origin = origin or ("excel1904" if cells.day_zero == "excel1904" else "excel")
    seconds = np.round(86_400 * values).astype("timedelta64[s]")
    if not (origin := origin or cells.day_zero):
        readings = [
            f"{np.datetime64(zero) + np.timedelta64(int(values[0]), 'D')} ({name})" for name, zero in DAY_ZERO.items()
        ]
        raise InputError(
            f"column '{label.name}' counts days, and {values[0]:g} could be {' or '.join(readings)}. "
            "Say which with --date-origin."
        )
    cells.notes.append(f"Column '{label.name}' was read as days since {DAY_ZERO[origin]}; --date-origin sets that.")
    return (np.datetime64(DAY_ZERO[origin]) + seconds).astype(str).astype(object)


def _seconds(values: Floats) -> tuple[Floats, str]:
    """Counts of seconds or of their thousandths, whose size tells the unit. An exchange may change it midway."""
    powers = np.clip(np.log10(np.maximum(np.abs(values), 1) / 5e6) // 3, 0, 3)
    seconds = values / 1000**powers
    unit = ("seconds", "milliseconds", "microseconds", "nanoseconds")[int(powers.max())]
    return (seconds if seconds.min() > 1e9 else values / 1000 ** powers.max()), unit


def _is_unix_time(text: Texts, label: Label, origin: str | None) -> bool:
    """Whether numbers of the size of Unix times are such: by a plain name, or by two weaker signs."""
    values = values_of(text)
    if len(values := values[~np.isnan(values)]) < 3 or matches(text[:100], _DIGITS_OF_A_TIME).all():
        return False
    seconds = _seconds(values)[0]
    if not origin and not 1e8 < seconds.max() < time.time() + 2 * 365 * 86_400:
        return False
    steps = np.diff(seconds)
    steps = steps[steps != 0]
    is_ordered = len(steps) >= 10 and abs(np.sign(steps).mean()) > 0.9
    is_regular = len(steps) >= 10 and (np.ptp(steps) == 0 or (np.round(steps, 2) % 60 == 0).all())
    if label.fits(TIME_NAME) or (label.fits(_STAMP) and (is_ordered or is_regular)):
        return True
    return bool(is_ordered and is_regular and (not label.name or steps[0] % 60 == 0))


def unix_columns(text: Texts, table: DataBlock, origin: str | None = None) -> list[int]:
    """The columns of the table's rows, `text`, that hold Unix times. With an `origin` they may lie in the future."""
    ends = text[[0, len(text) // 2, -1]][:, table.numbers]
    large = np.array(table.numbers, int)[matches(ends, r"\d{9,19}(?:\.\d+)?|\d\.\d+e\+?(?:0?9|1\d)").any(axis=0)]
    found = [int(column) for column in large if _is_unix_time(text[:, column], table.labels[column], origin)]
    return sorted(found, key=lambda column: table.labels[column].fits(OTHER_EVENT))


def _counted_seconds(
    cells: Cells, text: Texts, columns: list[int], origin: str | None
) -> tuple[list[int], Texts] | None:
    """The times in the first of these columns. A cell that is no number stays as it is."""
    if not columns:
        return None
    times, zero = text[:, columns[0]].copy(), DAY_ZERO[origin or "unix"]
    known = ~np.isnan(values := values_of(times))
    seconds, unit = _seconds(values[known])
    cells.notes.append(f"Times such as {times[known][0]} were read as {unit} since {zero}, in UTC.")
    times[known] = (np.datetime64(zero) + np.round(1e6 * seconds).astype("timedelta64[us]")).astype(str)
    return columns, times


def _year_column(text: Texts, table: DataBlock) -> int | None:
    """By its name, or else by its values."""
    for column in table.numbers:
        if table.labels[column].fits(YEAR_NAME) and matches(text[:, column], r"\d{0,4}(?:\.0)?").mean() > 0.9:
            return column
    for column in np.array(table.numbers, int)[matches(text[:20, table.numbers], YEAR).all(axis=0)]:
        if matches(text[:, column], YEAR).all():
            is_first, beside = column == table.leftmost, text[:, column + 1 : column + 2]
            has_months = not table.labels[column].name and beside.size and matches(beside, r"0?[1-9]|1[0-2]").all()
            if (is_first and has_months) or _moves_by_one(values_of(text[:, column]), 1 if is_first else 10):
                return int(column)
    return None


def _day_column(text: Texts, table: DataBlock, month: int) -> int | None:
    """By its name, or else by its values if it follows the months."""
    for column in table.numbers:
        if table.labels[column].fits("day|tag|jour|dd"):
            return column
    if month + 1 in table.numbers and matches(days := text[:, month + 1], r"[0-2]?\d|3[01]").all():
        steps = np.diff(values_of(days))
        return month + 1 if len(set(days)) > 20 and max(np.mean(steps == 1), np.mean(steps == -1)) > 0.6 else None
    return None


def _period_text(text: Texts, table: DataBlock, column: int, year: int) -> Texts | None:
    """What to write after the year, if this column holds its months, quarters or weeks."""
    label, follows = table.labels[column], column == year + 1
    letter = next((each for each, name in _PARTS.items() if label.fits(name)), "")
    is_named = bool(letter) or label.fits("period")
    if label.fits(KEY) or not (is_named or follows or column in table.words):
        return None
    cells = pd.Series(text[:, column]).str.removesuffix(".0")
    is_count = matches(text[:, column], r"\d\d?(?:\.0)?")
    is_small = is_count & (values_of(text[:, column]) <= (53 if letter == "W" else 13))
    if column in table.numbers and is_small.mean() < 0.9:  # the yield of a month, or rain in mm
        return None
    if letter == "Q" or (follows and set(cells) == set(_ROMAN)):
        return ("Q" + cells.replace(_ROMAN).str.replace(r"^\D*0?(\d)\D*$", r"\1", regex=True)).to_numpy(object)
    if not letter and is_count.all():
        counts = cells.astype(int).to_numpy()
        # Under an unknown name, 1 to 4 could as well be the codes of four series.
        is_cycle = counts.max() == 12 and _moves_by_one(np.unwrap(counts, period=12), 10)
        if counts.min() > 0 and counts.max() <= 12 and (is_cycle or is_named or not label.name):
            letter = "Q" if counts.max() <= 4 and _day_column(text, table, column) is None else "M"
    if letter or (matches(text[:, column], PERIOD).mean() > 0.9 and (is_named or cells.nunique() > 3)):
        cells = cells.str.replace(r"^(\d)[Qq]$", r"Q\1", regex=True)
        return np.where(is_count, letter + cells.str.zfill(2), cells).astype(object)
    return None


def _calendar(cells: Cells, table: DataBlock, text: Texts) -> tuple[list[int], Texts] | None:
    """The dates from a column of years, and any for the month, quarter or week, and the day."""
    if (column := _year_column(text, table)) is None:
        return None
    years = pd.Series(values_of(text[:, column]))
    others = [] if years.is_unique else [each for each in table.numbers + table.words if each != column]
    periods = {each: found for each in others if (found := _period_text(text, table, each, column)) is not None}
    if periods:
        years = years.ffill()  # a year may stand only beside its first period
    elif years.max() < 1000 and not years.is_unique and not _moves_by_one(np.asarray(years), 10):
        return None  # a trait of each row, such as the year of study
    if years.max() < 100 and not years.hasnans and (np.abs(np.diff(years)) > 90).any() and years.min() == 0:
        years[:] = full_years(np.asarray(years), cells.notes)
    joined = np.where(years.isna(), text[:, column], years.map("{:04.0f}".format)).astype(object)
    if not periods:
        return [column], joined
    part = min(periods, key=lambda each: periods[each][0][:1].upper() in "QW")  # months before others
    days = _day_column(text, table, part)
    if days is not None and matches(periods[part], rf"m\d+|{MONTH_NAME}").all():
        months = pd.Series(periods[part]).str.replace(r"^[Mm](?=\d)", "", regex=True)
        day = pd.Series(text[:, days]).str.removesuffix(".0")
        return [column, *periods, days], joined + ("-" + months + "-" + day).to_numpy(object)
    return [column, *periods], joined + np.where(matches(periods[part], r"w\d+"), "-", " ") + periods[part]


def _written_dates(table: DataBlock, text: Texts) -> tuple[list[int], Texts] | None:
    """The column of dates that tells most rows apart, with any time of day. A date of the last update is none."""
    if not table.dates:
        return None
    counts = {column: len(set(text[:, column]) - {""}) for column in table.dates}
    first = table.dates[0]
    column = first if 2 * counts[first] > max(counts.values()) else max(counts, key=counts.__getitem__)
    for other in table.words:
        if matches(text[:, other], r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?").all():
            return [column, other], text[:, column] + " " + text[:, other]
    year = _year_column(text, table) if 10 * counts[column] < len(text) else None
    return None if year is not None and len(set(text[:, year])) > counts[column] else ([column], text[:, column])


def _numeric_dates(
    cells: Cells, table: DataBlock, text: Texts, clocks: list[int], origin: str | None
) -> tuple[list[int], Texts] | None:
    """The dates in one column of numbers."""
    if origin:  # the flag is meant for the column that is named as time, not for a row number before it
        clocks = sorted(clocks, key=lambda column: not table.labels[column].fits(TIME_NAME))
    for column in dict.fromkeys([*clocks, table.leftmost]):
        values, label = values_of(text[:, column]), table.labels[column]
        named, is_clock = label.fits(TIME_NAME), column in clocks
        if is_clock and any(matches(text[:, column], form).all() for form in NUMERIC_DATES):
            return [column], text[:, column]
        if named and matches(text[:, column], r"0\d{3}|[12]\d{3}(?:\.0)?|").all() and not origin:
            return [column], text[:, column]
        if np.isnan(values).any():
            continue
        if (found := _years_with_digit(text[:, column], is_clock)) is not None:
            return [column], found
        if is_clock and values.min() > 1500 and matches(text[:, column], r"[12]\d{3}(?:\.0)?").all() and not origin:
            return [column], text[:, column]
        is_ordered = abs(np.sign(np.diff(values)).sum()) > 0.9 * len(values)
        if (is_clock or is_ordered) and (1000 if named else 1500) < values.min() and values.max() < 2200 and not origin:
            if (found := _fractional_years(values)) is not None:
                cells.notes.append(f"Times such as {text[-1, column]} were read as {found[-1]}.")
                return [column], found
        elif (named or origin) and is_clock and (found := _day_numbers(cells, values, label, origin)) is not None:
            return [column], found
    return None


def find_clock(cells: Cells, table: DataBlock, origin: str | None) -> Clock:
    """`origin` is a key of DAY_ZERO, for dates that count days."""
    text, labels = cells.text[table.rows], table.labels
    clocks = [each for each in table.numbers if _counts_rows(text[:, each], labels[each], each == table.leftmost)]
    unix = unix_columns(text, table, origin)
    found = _written_dates(table, text) or _counted_seconds(cells, text, unix, origin) or _calendar(cells, table, text)
    if found := found or _numeric_dates(cells, table, text, clocks, origin):
        return Clock(list(dict.fromkeys(found[0] + table.dates + unix + clocks)), found[1])
    timed = [each for each in clocks if not labels[each].fits(COUNTER)]
    unknown = [each for each in timed if np.fmin.reduce(values_of(text[:, each])) not in (0, 1)]
    for column in table.words:
        if labels[column].fits(TIME_NAME) or len(set(text[:, column])) == len(text):
            example = quoted(text[0, column])
            cells.notes.append(f"Labels such as {example} are no dates in a known form: see that the oldest is first.")
            unknown += [column] if not labels[column].fits(COUNTER) else []
    return Clock(clocks, None, unknown)


def repeats_the_dates(text: Texts, starts: pd.DatetimeIndex) -> Mask:
    """Which columns of numbers are the year, quarter, month, day or decimal date of these dates."""
    values = values_of(text)
    decimal = (starts.year + (starts.day_of_year - 1) / 365).to_numpy()
    ahead = values - decimal[:, None]
    found = (np.abs(ahead).max(axis=0) <= 1) & (np.ptp(ahead, axis=0) < min(0.1, np.ptp(decimal) / 5))
    for part in (starts.year, starts.quarter, starts.month, starts.day):
        found |= (values == part.to_numpy()[:, None]).all(axis=0)
    return found & (np.ptp(values, axis=0) > 0)
