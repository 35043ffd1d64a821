"""Dates as people write them."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.reading.cells import Texts, matches, quoted

_NAMES = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_MONTHS = {name: number for number, names in enumerate(_NAMES.split(), 1) for name in names.split("|")}
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})(?:uary?|ruary?|ch|il|e|y|i|z|ust|t|tember|ober|ember)?\.?"
_YEAR = r"(?P<year>[012]\d{3})"
_ANY_YEAR = rf"(?:{_YEAR}|(?P<short_year>\d\d))"
_MONTH, _DAY = r"(?P<month>\d\d?)", r"(?P<day>\d\d?)"
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?"
_TIME = rf"(?:(?:t|,? +){_CLOCK} ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d))?)?"
_DAYS = [
    rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}{_TIME}",
    rf"{_YEAR}-{_MONTH}-{_DAY}/\d{{4}}-\d\d-\d\d",  # a week, as pandas writes it
    rf"(?P<first>\d\d?)(?P<between>[-/.])(?P<second>\d\d?)[-/.]{_ANY_YEAR}{_TIME}",
    rf"{_DAY}\.?[- /]?{_NAME}[- /,]*{_ANY_YEAR}{_TIME}",
    rf"{_NAME} {_DAY},? {_YEAR}{_TIME}",
    rf"{_YEAR}[- ]?{_NAME}[- ]?{_DAY}",
    rf"{_YEAR}-?w(?P<week>\d\d)",
]
_MONTHLY = [
    rf"{_YEAR}(?:[- :]?m|[-/:]){_MONTH}",
    rf"{_MONTH}[-/]{_YEAR}",
    rf"{_NAME}[- /,']*{_ANY_YEAR}",
    rf"{_YEAR}[- /]?{_NAME}",
]
_QUARTERLY = [rf"{_YEAR}[- :/.]?q0?(?P<quarter>\d)", rf"q(?P<quarter>\d)[- /]?{_YEAR}"]
# As 2001M13 and 2001Q5, some offices write the mean of a year. A half is like it in being no month or quarter.
_YEARLY = rf"{_YEAR}(?:\.0|[- ]?(?:m13|q0?5|a0?1?|[sh]0?[123]|annual|year))?"
_FORMS = [*_DAYS, *_MONTHLY, *_QUARTERLY]
# These are also numbers, so they count as dates only where a whole column has one of them.
_PADDED_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_RECENT = r"(?P<year>1[6-9]\d\d|2[01]\d\d)"
_COMPACT = [rf"{_RECENT}{_PADDED_MONTH}(?:\.0)?", rf"{_RECENT}{_PADDED_MONTH}(?P<day>[0-3]\d)(?:\.0)?"]
_IF_NAMED = [rf"{_YEAR}\.{_PADDED_MONTH}", rf"{_PADDED_MONTH}\.{_YEAR}"]
_WORDS = {"name": _MONTHS, "half": {"am": 0, "pm": 12}, "between": {"-": 0, "/": 0, ".": 1}}


def _unnamed(form: str) -> str:
    return re.sub(r"\?P<\w+>", "?:", form)


DATE = "|".join(map(_unnamed, _FORMS))
COMPACT_DATES = [_unnamed(form) for form in _COMPACT]
NUMERIC_DATES = [_unnamed(form) for form in _IF_NAMED]
YEAR, MONTH_NAME = _unnamed(_RECENT) + r"(?:\.0)?", _unnamed(_NAME)
YEAR_NAME = r"years?|yr|yyyy|jahr|ann[ée]e|año|anno|jaar|year[ _(]+(?:ad|ce|a\.d\.)\)?"
TIME_NAME = (
    r"(?:(?:.*[ _.]|sas|cal|data|dec|decimal)?(?:dates?|datum)(?:[ _(].*|\d+)?|date_?time|"
    rf"time(?:[ _]?(?:period|stamp))?|period|{YEAR_NAME}|quarter|qtr|month|week|day|yyyy.*|quartal|monat|tag|"
    r"zeit(?:raum)?|fecha)(?:\.\d+)?"  # pandas and R write a name that recurs as Date.1
)
# Such a date says something of its row, and is not when the values beside it were observed.
OTHER_EVENT = (
    r"(?:.*[ _.])?(?:settle|matur|expir|deliver|updat|releas|revis|publi|vintage|realtime|pay(?:ment|able)|"
    r"(?:end|close)[ _]?(?:time|date|$)).*"
)


class BadDate(Exception):
    """The cell in this row is no date."""

    def __init__(self, row: int) -> None:
        self.row = row


def _parts(text: Texts) -> defaultdict[str, Floats]:
    """The year, month and so on of each cell as numbers, by the first form that fits it. NaN where it has none."""
    parts = defaultdict[str, Floats](lambda: np.full(len(text), np.nan))
    cells, left = compute.utf8_lower(pa.array(text, pa.string())), np.arange(len(text))
    for form in (_YEARLY, *_FORMS, *_COMPACT, *_IF_NAMED):
        fits = matches(text[left], _unnamed(form))
        groups = compute.extract_regex(cells.take(left[fits]), f"^{form}$")
        for field, group in zip(groups.type, groups.flatten(), strict=True):
            distinct = group.dictionary_encode()
            number = _WORDS[field.name].__getitem__ if field.name in _WORDS else float
            values = np.array([number(each) if each else np.nan for each in distinct.dictionary.to_pylist()])
            parts[field.name][left[fits]] = values[distinct.indices.to_numpy()]
        if not len(left := left[~fits]):
            return parts
    raise BadDate(int(left[0]))


def full_years(short: Floats, notes: list[str]) -> Floats:
    """Two-digit years run on across a century, and end no later than next year."""
    running = np.unwrap(short, period=100)
    years = running + 100 * ((date.today().year + 1 - running.max()) // 100)
    notes.append(f"Two-digit years were read as {years.min():.0f} to {years.max():.0f}.")
    return years


def _days(year: Floats, month: Floats, day: Floats) -> pd.DatetimeIndex:
    """NaT where the calendar has no such day."""
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
    exists = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return pd.DatetimeIndex(np.where(exists, days, np.datetime64("NaT", "D")).astype("datetime64[us]"))


def _clock(parts: Mapping[str, Floats]) -> pd.TimedeltaIndex:
    """The time of day, in UTC if a zone is given. Midnight throughout means plain days, whatever the zone."""
    hour = np.where(np.isnan(parts["half"]), parts["hour"], parts["hour"] % 12 + parts["half"])
    seconds = np.nan_to_num(3600 * hour + 60 * parts["minute"]) + np.nan_to_num(parts["seconds"])
    if seconds.any():
        seconds -= np.nan_to_num(3600 * parts["zone"] + 60 * np.copysign(parts["zone_minute"], parts["zone"]))
    return pd.TimedeltaIndex(np.round(1e6 * seconds).astype("timedelta64[us]"))


def _one_reading(readings: dict[str, pd.DatetimeIndex], text: Texts, dotted: bool, notes: list[str]) -> str:
    """Whether the day or the month comes first."""
    invalid = {order: np.count_nonzero(dates.isna()) for order, dates in readings.items()}
    dmy, mdy = readings.values()
    if any(invalid.values()) or dotted or dmy.equals(mdy):
        return min(invalid, key=invalid.__getitem__)
    example = quoted(text[np.argmax(dmy != mdy)])
    if (dmy.argsort(kind="stable") != mdy.argsort(kind="stable")).any():
        raise InputError(
            f"dates such as {example} are ambiguous: the day or the month could come first, and the order of the "
            "rows depends on it. Say which with --date-order dmy or --date-order mdy."
        )
    order = min(readings, key=lambda each: readings[each].sort_values().to_series().diff().max())
    notes.append(
        f"Dates such as {example} were read with the {'day' if order == 'dmy' else 'month'} first, which spaces "
        "them more evenly. The rows are in the same order either way; --date-order sets it."
    )
    return order


def frequencies(text: Texts) -> list[Mask]:
    """Where years, quarters and months or days share a column, the cells of each, the finest first."""
    years = matches(text, _unnamed(_YEARLY))
    if years.all():
        return [years]
    quarters = matches(text, "|".join(map(_unnamed, _QUARTERLY))) & ~years
    finer = ~years & ~quarters
    years[years] = ~matches(text[years], r".*[sh]0?[123]")  # halves
    return [each for each in (finer, quarters, years) if each.any()]


def to_dates(text: Texts, order: str | None, notes: list[str]) -> pd.DatetimeIndex | pd.PeriodIndex:
    """Years, quarters and months become periods, and days timestamps. `order` is "dmy", "mdy" or None."""
    parts = _parts(text)
    year, month = parts["year"], np.fmin(parts["month"], parts["name"])
    if (short := np.isnan(year)).any():
        year[short] = full_years(parts["short_year"][short], notes)
    quarter, week, day, first, second = (parts[name] for name in ("quarter", "week", "day", "first", "second"))
    if len(text) > 4 and matches(text, r"\d{4}[-/:][1-4]").all():  # as 1990:4
        quarter, month = month, quarter
    has_day = ~np.isnan(np.fmin(np.fmin(day, first), week))
    frequency = None if has_day.any() else "M" if (month > 0).any() else "Q" if (quarter > 0).any() else "Y"
    month, day = np.nan_to_num(np.fmin(month, 3 * quarter - 2), nan=1), np.nan_to_num(day, nan=1)
    clock, either = _clock(parts), ~np.isnan(first)
    readings = {
        name: _days(year, np.where(either, m, month), np.where(either, d, day)) + clock
        for name, d, m in (("dmy", first, second), ("mdy", second, first))
    }
    dates = readings[order or _one_reading(readings, text, 1 in parts["between"], notes)]
    if dates.hasnans:
        raise BadDate(int(np.argmax(dates.isna())))
    if (week > 0).any():  # the Monday of an ISO week, the first of which holds 4 January
        offset = 3 - (dates.day_of_week.to_numpy() + 3) % 7 + 7 * (week - 1)
        dates += pd.to_timedelta(np.nan_to_num(offset), unit="D")
    return dates.to_period(frequency) if frequency else dates


def starts_of(dates: pd.DatetimeIndex | pd.PeriodIndex) -> pd.DatetimeIndex:
    """The first instant of each date. Before version 3, pandas' own conversion fails for years before 1678."""
    if isinstance(dates, pd.DatetimeIndex):
        return dates
    months = dates.asfreq("M", how="S").astype(np.int64).to_numpy()
    return pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[us]"))


def written(dates: pd.DatetimeIndex | pd.PeriodIndex) -> list[str]:
    """As 622, 2001, 2001Q1, 2001-01 or 2001-01-31."""
    is_yearly = isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Y")
    return list((dates.year if is_yearly else dates).astype(str))


def span_of(text: str, order: str | None = None) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last instant of one date, so that 2008 means the whole year."""
    try:
        when = to_dates(np.array([text.strip()], object), order, notes := list[str]())
    except BadDate:
        raise InputError(f"{quoted(text)} is no date. Write it as 2008, 2008Q3, 2008-09 or 2008-09-15.") from None
    if notes:
        raise InputError(f"{quoted(text)} can be read in two ways. Write it as 2008-09-15.")
    first, instant = starts_of(when)[0], np.timedelta64(1, "us")
    if isinstance(when, pd.PeriodIndex):
        return first, starts_of(when.shift(1))[0] - instant
    return first, (first if first != first.normalize() else first + np.timedelta64(1, "D") - instant)
