"""The memory of spreads in a moving window."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.methods.common import transforms
from mcsim.methods.framework.method import MOST_SERIES, Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Count, Exponent, bandwidth
from mcsim.methods.markets.basics import at_bound, label_of, memory_of
from mcsim.methods.markets.periods import Breaks, Names, draw_subperiods, marks
from mcsim.options import Within
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Window = Annotated[int, Within(20, 100_000)]
_AT_ONCE = 1 << 15  # values, so that a block of windows stays in the cache
_MOST_VALUES = 10**9  # in all the windows of a sample: about a minute


def rolling_memory(spread: Floats, window: int, step: int, m: int) -> Floats:
    """d in every `step`th window of each row, as (replications, windows)."""
    reps, T = spread.shape
    if window > T:
        raise InputError(f"T={T} is too short for a window of {window}. Lower `window`.")
    windows = sliding_window_view(spread, window, axis=1)[:, ::step]
    count = windows.shape[1]
    if count * window > _MOST_VALUES:
        raise InputError(f"{count:,} windows of {window:,} values take too long. Raise `step` or lower `window`.")
    d, block = np.empty(reps * count), max(_AT_ONCE // window, 1)
    for start in range(0, d.size, block):
        chosen = np.arange(start, min(start + block, d.size))
        d[chosen] = memory_of(Series(windows[np.divmod(chosen, count)]), m)
    return d.reshape(reps, count)


def flat_windows(d: Floats) -> dict[str, Mask]:
    """The failure for a spread that stands still."""
    undefined = np.isnan(d.sum(axis=tuple(range(1, d.ndim))))
    return {"a spread is constant throughout a window. Raise `window`, or cut the sample.": undefined}


def _spells(batch: Batch, below: Mask, ends: Integers) -> list[list[int | str]]:
    edges = np.flatnonzero(np.diff(below, prepend=False, append=False)).reshape(-1, 2)
    return [[label_of(batch, ends[first]), label_of(batch, ends[after - 1])] for first, after in edges]


def _spreads(batch: Batch, spreads: bool) -> tuple[list[Floats], list[str]]:
    """The values of each spread, and their names."""
    columns, (*markets, benchmark) = [series.values for series in batch.series], batch.labels
    if spreads or not markets:
        return columns, batch.labels
    return [market - columns[-1] for market in columns[:-1]], [f"{market} - {benchmark}" for market in markets]


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    band = ax.axhspan(result.lower, result.upper, color="0.88")
    ax.axhline(1, color="0.5", linewidth=0.8)
    paths = ax.plot(times[result.ends], np.transpose(result.estimates), linewidth=1)
    for k, path in enumerate(paths):  # there are ten colours
        path.set_linestyle("-" if k < 10 else ":")
    ax.set(xlabel=f"end of a window of {result.window} observations", ylabel="d")
    draw_subperiods(result, ax, times)
    labels = [f"{100 * result.level:g}% band for d = 1", *getattr(result, "spreads", ["memory of the spread"])]
    above = (0.5, 1.05 if hasattr(result, "periods") else 1)
    legend = ax.legend([band, *paths], labels, frameon=False, ncols=4, loc="lower center", bbox_to_anchor=above)
    for text in legend.texts:
        text.set_parse_math(False)


@method(series=(1, MOST_SERIES), estimate="share_below", draw=_draw)
def rolling_d(
    batch: Batch,
    *,
    window: Window = 250,
    step: Count = 1,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    level: Alpha = 0.95,
    spreads: bool = False,
    breaks: Breaks = (),
    names: Names = None,
) -> Output:
    """Rolling test of d = 1 in a spread, or in several (Voges 2019, chapter 3).

    The data are markets and, in the last column, their benchmark, which is subtracted from each. A single column is a
    spread already, and with `spreads` every column is. In every `step`th window, d is the `elw` of a spread less
    the window's first value. With nu_j the centred log j, j = 1..m, se = 1 / (2 sqrt(sum nu_j^2)), and the band at
    `level` is 1 +- z se. An estimate below it points to integrated markets.

    The band holds for one window at a time, so there is no overall p-value: most long random walks leave it
    somewhere. Noise in the spread also passes for integration, less so at a lower `delta_m`.

    `m` is by default floor(window^delta_m). Returns the mean d; share_below and share_above, of the windows;
    the band's lower and upper; se and m; the estimates, with the rows at which their windows end (`ends`) and
    the dates of these; and the spells below the band. With several `spreads`, which it names, the means, shares,
    estimates and spells have an entry for each. Its plot is the paths with the band, and with the subperiods of
    `breaks` and `names`, as in `subperiod_d`.
    """
    m, ends = bandwidth(window, m, delta_m), np.arange(window - 1, batch.T, step)
    (columns, labels), details = _spreads(batch, spreads), marks(batch, breaks, names)
    d = np.stack([rolling_memory(spread, window, step, m) for spread in columns], axis=1)
    se = float(0.5 / np.linalg.norm(transforms.centred_logs(m)))
    lower, upper = (1 + side * se * float(ndtri(0.5 + level / 2)) for side in (-1, 1))
    spells: list[Any] = [_spells(batch, path < lower, ends) for path in d[0]] if batch.reps == 1 else [[]]
    if len(columns) == 1:
        d, spells = d[:, 0], spells[0]
    else:
        details["spreads"] = labels
    shares = {"share_below": np.mean(d < lower, axis=-1), "share_above": np.mean(d > upper, axis=-1)}
    band = {"lower": lower, "upper": upper, "level": level, "se": se, "m": m, "window": window}
    rows = np.broadcast_to(ends, (batch.reps, ends.size))
    details |= {"spells_below": spells, "estimates": d, "ends": rows}
    return Output({"d": d.mean(axis=-1), **shares, **band}, flat_windows(d), at_bound(d), details, {"dates": rows})
