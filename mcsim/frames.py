"""Users' frames: those of other libraries as pandas' own, and whether their rows are in time order."""

import re
import warnings
from typing import Any

import numpy as np

from mcsim.errors import InputError

DATE_TYPES = ("datetime64", "datetime", "date", "period")
_TIME_TYPES = (*DATE_TYPES, "timedelta64", "timedelta")
_TIME_NAME = r"(?i)(?:.*[ _])?(?:dates?|datetime|time|timestamp|years?|period)|t"


def as_pandas(data: Any) -> Any:
    """A frame or a column with Arrow's interface, such as polars', as pandas' own. Other data stay as they are."""
    if not hasattr(data, "__arrow_c_stream__") or hasattr(data, "iloc"):
        return data
    import pyarrow as pa

    is_frame = hasattr(data, "columns") or hasattr(data, "schema")
    return (pa.table(data) if is_frame else pa.chunked_array(data)).to_pandas(use_threads=False)


def _counts_time(index: Any) -> bool:
    """Whether an index of numbers is named as time, or holds years. Others are only what a selection left."""
    if index.dtype.kind not in "iuf":
        return False
    return bool(re.fullmatch(_TIME_NAME, str(index.name)) or 1600 < index.min() <= index.max() < 2200)


def _readings(index: Any) -> list[Any]:
    """The times that an index may mean: none if it has no times, and two if the day or the month may come first."""
    import pandas as pd  # which has made the index

    if index.nlevels > 1:
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        if _counts_time(levels[0]) and all(level.dtype.kind in "iuf" for level in levels):  # a year and its months
            return [index]
        return [level for level in levels if level.inferred_type in _TIME_TYPES]
    if index.inferred_type in _TIME_TYPES or _counts_time(index):
        return [index]
    if index.inferred_type != "string" or not re.search(r"(?<!\d)(?:1[6-9]|20)\d\d(?:\d\d){0,2}(?!\d)", str(index[0])):
        return []
    text = index.str.replace(r"^(\d{4})[Mm]?(\d\d)$|^(\d{4})[Mm](\d)$", r"\1\3-\2\4", regex=True)
    with warnings.catch_warnings(action="ignore"):  # of formats that it had to guess
        readings = [pd.to_datetime(text, errors="coerce", dayfirst=first, utc=True) for first in (False, True)]
    return [times for times in readings if not times.hasnans]


def check_time_order(index: Any) -> None:
    """Raise if a pandas index holds times that run backwards, are shuffled, are missing or repeat."""
    readings = _readings(index) if len(index) > 1 else []
    if not readings or any(times.is_monotonic_increasing and times.is_unique for times in readings):
        return
    times = readings[0]
    if times.nlevels == 1 and times.hasnans:
        fault, remedy = f"row {np.argmax(times.isna())} has none", "Fill it in, or drop the row"
    elif times.has_duplicates:
        fault, remedy = f"{index[np.argmax(times.duplicated())]} is repeated", "Keep one row for each time"
    else:
        row = np.argmax(np.diff(times.argsort().argsort()) < 0)
        fault = f"{index[row + 1]} comes after {index[row]}"
        remedy = "Sort the rows with .sort_index()"
        remedy += ", once pd.to_datetime has made dates of the text" if index.inferred_type == "string" else ""
    raise InputError(
        f"the times in the index must ascend, but {fault}. {remedy}; or if the rows are right, pass .to_numpy()."
    )
