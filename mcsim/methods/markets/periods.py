"""Subperiods, and the memory of markets and spreads in each."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np

from mcsim.errors import InputError, located
from mcsim.methods.framework.data import times_of
from mcsim.methods.framework.method import MOST_SERIES, Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Exponent, bandwidth
from mcsim.methods.markets.basics import at_bound, label_of, memory_of
from mcsim.options import Within
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Break = Annotated[int, Within(1)] | str
Breaks = tuple[Break, ...] | Break
Names = tuple[str | int, ...] | None
_SHORTEST = 20


class Period(NamedTuple):
    name: str
    start: int
    stop: int

    def of(self, batch: Batch) -> list[Series]:
        return [Series(series.values[:, self.start : self.stop]) for series in batch.series]


def _times(batch: Batch) -> Any:
    import pandas as pd  # which dated data have loaded

    return pd.DatetimeIndex(times_of(batch.dates, batch.T)).tz_localize(None)


def _row(batch: Batch, at: int | str) -> int:
    """The first row from a date on. A whole number is a position."""
    if batch.dates is None:
        if isinstance(at, str):
            raise InputError(f"the data have no dates, so a break is a row counted from 0, not '{at}'.")
        return at
    import pandas as pd

    times = _times(batch)
    if isinstance(at, int):
        if times[0].year <= at <= times[-1].year:
            raise InputError(f"the break {at} could be a year or a row. Write a date, such as {at}-01.")
        return at
    try:
        if not at[:4].isdecimal():
            raise ValueError
        return int(times.searchsorted(pd.Period(at).start_time))
    except ValueError:
        raise InputError(f"the break '{at}' is no date. Write it as 2008Q3, 2008-09 or 2008-09-15.") from None


def periods_of(batch: Batch, breaks: Breaks, names: Names) -> list[Period]:
    """The sample, cut before each break. A period is named by its span unless `names` are given."""
    edges = [0, *(_row(batch, at) for at in (breaks if isinstance(breaks, tuple) else (breaks,))), batch.T]
    if min(np.diff(edges)) < _SHORTEST:
        raise InputError(
            f"a subperiod is too short. The breaks must ascend, lie between {label_of(batch, 0)} and "
            f"{label_of(batch, batch.T - 1)}, and leave at least {_SHORTEST} observations in each."
        )
    if names is not None and len(names) != len(edges) - 1:
        raise InputError(f"there are {len(edges) - 1} subperiods but {len(names)} names. Give each one a name.")
    return [
        Period(str(names[k]) if names else f"{label_of(batch, start)} to {label_of(batch, stop - 1)}", start, stop)
        for k, (start, stop) in enumerate(pairwise(edges))
    ]


def quarters_of(batch: Batch) -> list[Period]:
    """The calendar quarters of the sample. The first and the last are left out if they are too short."""
    if batch.dates is None:
        raise InputError("the data have no dates, so they have no quarters. Give `window` as a number of rows.")
    labels = _times(batch).to_period("Q")
    edges = [0, *np.flatnonzero(labels[1:] != labels[:-1]) + 1, batch.T]
    quarters = []
    for start, stop in pairwise(edges):
        if stop - start >= _SHORTEST:
            quarters.append(Period(str(labels[start]), start, stop))
        elif start > 0 and stop < batch.T:
            raise InputError(
                f"the quarter {labels[start]} has {stop - start} rows, which is too short: its memory needs "
                f"{_SHORTEST}. Use daily data without long gaps, or give `window` as a number of rows."
            )
    return quarters


def spans(periods: list[Period]) -> dict[str, Any]:
    """The details that say what the periods are."""
    return {"periods": [each.name for each in periods], "windows": [[each.start, each.stop] for each in periods]}


def marks(batch: Batch, breaks: Breaks, names: Names) -> dict[str, Any]:
    """The details of a result whose subperiods are only drawn, if it has any."""
    if not breaks and not names:
        return {}
    details = spans(periods_of(batch, breaks, names))
    return details if names else {"windows": details["windows"]}


def draw_subperiods(result: Result, ax: "Axes", times: Any) -> None:
    """A dashed line where each later subperiod starts, and any names along the top."""
    if not hasattr(result, "windows"):
        return
    for start, _ in result.windows[1:]:
        ax.axvline(times[start], color="0.3", linestyle="--", linewidth=0.8)
    place: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
    for name, (start, stop) in zip(getattr(result, "periods", ()), result.windows, strict=False):
        ax.text(times[(start + stop) // 2], 1.01, name, fontsize="small", parse_math=False, **place)
    ax.set_xlim(times[0], times[-1])


@method(series=(1, MOST_SERIES), estimate="d")
def subperiod_d(batch: Batch, *, breaks: Breaks = (), names: Names = None, delta_m: Exponent = 0.7) -> Output:
    """Memory of markets and of their spreads, by subperiod (Voges 2019, chapter 3).

    The last column is the benchmark, and a spread is another column less it. Each subperiod of length n is a
    sample of its own: d is the `elw` of a series less its first value, at m = floor(n^delta_m), and
    se = 1 / (2 sqrt m). A spread with less memory than the levels points to integrated markets.

    `breaks` are the dates, or rows counted from 0, at which the later subperiods start, and `names` name them
    all. Returns d, with a row for each subperiod and a column for each market and then each spread; se and m
    for each subperiod; and all of it as a table.
    """
    periods, (*markets, benchmark) = periods_of(batch, breaks, names), batch.labels
    labels = [*markets, benchmark, *(f"{market} - {benchmark}" for market in markets)]
    d, m = np.empty((batch.reps, len(periods), len(labels))), []
    for k, period in enumerate(periods):
        with located(f"subperiod {period.name}"):
            m.append(bandwidth(period.stop - period.start, None, delta_m))
        levels = period.of(batch)
        spreads = [Series(series.values - levels[-1].values) for series in levels[:-1]]
        d[:, k] = np.stack([memory_of(series, m[k]) for series in levels + spreads], axis=1)
    se = [0.5 / each**0.5 for each in m]
    table = [
        {"subperiod": period.name, "series": label, "d": float(value), "se": se[k], "m": m[k]}
        for sample in d[:1]
        for k, period in enumerate(periods)
        for label, value in zip(labels, sample[k], strict=True)
    ]
    return Output({"d": d}, warnings=at_bound(d), details={"se": se, "m": m, **spans(periods), "table": table})
