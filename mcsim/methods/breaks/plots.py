"""What `plot()` draws for a scan and for break dates."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.framework.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_scan(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    """The statistic of each moving window at its moving end, and that of a fixed window as a bar along it."""
    path, (first, last) = np.array(result.path), (np.array(result.windows) - [0, 1]).T
    steps = np.maximum(np.abs(np.diff(first)), np.abs(np.diff(last))) == 1
    moving = np.append(steps, False) | np.append(False, steps)
    if moving.any():
        by_start = np.ptp(last[moving]) == 0
        label = f"window that {'starts' if by_start else 'ends'} here"
        ax.plot(times[(first if by_start else last)[moving]], path[moving], color="C0", label=label)
    for number, row in enumerate(np.flatnonzero(~moving)):
        ends = times[[first[row], last[row]]]
        ax.plot(ends, [path[row]] * 2, color="C2", marker="|", label=None if number else "fixed window")
    if hasattr(result, "critical_value"):
        ax.axhline(result.critical_value, color="C3", linestyle="--", label=f"{100 * result.alpha:g}% critical value")
    ax.axvspan(times[result.start], times[result.stop - 1], color="C0", alpha=0.1, label="winning window")
    ax.set(title=result.method, ylabel="statistic", xlim=(times[0], times[-1]), ylim=(0, None))
    ax.legend()


def draw_criterion(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    ax.semilogy(times[np.array(result.candidates) - 1], result.path, label="criterion")
    when = getattr(result, "date", f"{result.index} observations")
    ax.axvline(times[result.index - 1], color="C3", linestyle="--", label=f"break after {when}")
    ax.set(title=result.method, ylabel="$k^{-2d}$ SSR($k$)", xlim=(times[0], times[-1]))
    ax.legend()


def draw_regimes(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    names = ["y", *(["x"] if data.shape[1] == 2 else [f"x{a}" for a in range(1, data.shape[1])])]
    ax.plot(times, data, linewidth=1, label=names)
    for number, (index, kind) in enumerate(zip(result.indices, result.kinds, strict=True)):
        label = None if kind in result.kinds[:number] else f"cointegration {kind}"
        ax.axvline(times[index - 1], color="black", linestyle="--" if kind == "ends" else ":", label=label)
    ax.set(title=result.method, xlim=(times[0], times[-1]))
    ax.legend()
