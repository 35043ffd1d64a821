"""The memory of a spread in a moving window."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.methods.common import transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Count, Exponent, bandwidth
from mcsim.methods.markets.basics import at_bound, label_of, memory_of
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
    return {"the spread is constant throughout a window. Raise `window`, or cut the sample.": np.isnan(d.sum(axis=1))}


def _spells(batch: Batch, below: Mask, ends: Integers) -> list[list[int | str]]:
    edges = np.flatnonzero(np.diff(below, prepend=False, append=False)).reshape(-1, 2)
    return [[label_of(batch, ends[first]), label_of(batch, ends[after - 1])] for first, after in edges]


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    ax.axhspan(result.lower, result.upper, color="0.88", label=f"{100 * result.level:g}% band for d = 1")
    ax.axhline(1, color="0.5", linewidth=0.8)
    ax.plot(times[result.ends], result.estimates, linewidth=1, label="memory of the spread")
    ax.set(xlabel=f"end of a window of {result.window} observations", ylabel="d")
    ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


@method(series=(1, 2), estimate="share_below", draw=_draw)
def rolling_d(
    batch: Batch,
    *,
    window: Window = 250,
    step: Count = 1,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    level: Alpha = 0.95,
) -> Output:
    """Rolling test of d = 1 in a spread (Voges 2019, chapter 3).

    The data are a spread, or a market and its benchmark, whose difference is taken. In every `step`th window,
    d is the `elw` of the spread less the window's first value. With nu_j the centred log j, j = 1..m,
    se = 1 / (2 sqrt(sum nu_j^2)), and the band at `level` is 1 +- z se. An estimate below it points to
    integrated markets.

    The band holds for one window at a time, so there is no overall p-value: most long random walks leave it
    somewhere. Noise in the spread also passes for integration, less so at a lower `delta_m`.

    `m` is by default floor(window^delta_m). Returns the mean d; share_below and share_above, of the windows;
    the band's lower and upper; se and m; the estimates, with the rows at which their windows end (`ends`) and
    the dates of these; and the spells below the band. Its plot is the path with the band.
    """
    m = bandwidth(window, m, delta_m)
    spread = batch.series[0].values - (batch.series[1].values if batch.p == 2 else 0.0)
    d, ends = rolling_memory(spread, window, step, m), np.arange(window - 1, batch.T, step)
    se = float(0.5 / np.linalg.norm(transforms.centred_logs(m)))
    lower, upper = (1 + side * se * float(ndtri(0.5 + level / 2)) for side in (-1, 1))
    shares = {"share_below": np.mean(d < lower, axis=1), "share_above": np.mean(d > upper, axis=1)}
    band = {"lower": lower, "upper": upper, "level": level, "se": se, "m": m, "window": window}
    rows = np.broadcast_to(ends, d.shape)
    spells = _spells(batch, d[0] < lower, ends) if batch.reps == 1 else []
    details = {"spells_below": spells, "estimates": d, "ends": rows}
    return Output({"d": d.mean(axis=1), **shares, **band}, flat_windows(d), at_bound(d), details, {"dates": rows})
