"""Pictures that several methods draw for `result.plot()`."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.arrays import Floats, Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def memory_slope(ax: "Axes", distance: Floats, periodogram: Floats, used: Mask, d: float, label: str) -> None:
    """A periodogram against the distance u from its pole, on log scales, with the line of slope -2d.

    The line's height is the Whittle estimate G = mean(u^2d I) over the ordinates that are `used`.
    """
    u, values = distance[used], periodogram[used]
    ax.loglog(distance[~used], periodogram[~used], ".", color="0.75", markersize=3)
    ax.loglog(u, values, ".", color="C0", markersize=5, label=f"the {u.size} frequencies used")
    ax.loglog(u, np.mean(u ** (2 * d) * values) * u ** (-2 * d), "C1", label=f"{label}: d = {d:.2f}")
    ax.set(xlabel="frequency", ylabel="periodogram")
    ax.legend(frameon=False)


def log_periodogram(ax: "Axes", x: Floats, m: int, d: float, label: str) -> None:
    """`memory_slope` at the frequency 0, for an estimate from the first m ordinates of x."""
    j = np.arange(1, min(x.size // 2, 20 * m) + 1)
    periodogram = np.abs(np.fft.rfft(x - x.mean())[j]) ** 2 / (2 * np.pi * x.size)
    memory_slope(ax, 2 * np.pi * j / x.size, periodogram, j <= m, d, label)
