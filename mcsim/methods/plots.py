"""Pictures that several methods draw for `result.plot()`."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def log_periodogram(ax: "Axes", x: Floats, m: int, d: float, label: str, pole: float = 0.0) -> None:
    """The periodogram against the distance from a pole, on log scales, with the line of slope -2d.

    The line's height is the Whittle estimate G = mean(u^2d I) over the m nearest distances u.
    """
    T, side = x.size, -1 if pole > np.pi / 2 else 1
    count = max(m, min(int(T * max(pole, np.pi - pole) / (2 * np.pi)), 20 * m))
    distance = 2 * np.pi * np.arange(1, count + 1) / T
    turned = (x - x.mean()) * np.exp(-1j * side * pole * np.arange(T))
    periodogram = np.abs(np.fft.fft(turned)[1 : count + 1]) ** 2 / (2 * np.pi * T)
    used = distance[:m]
    ax.loglog(distance[m:], periodogram[m:], ".", color="0.75", markersize=3)
    ax.loglog(used, periodogram[:m], ".", color="C0", markersize=5, label=f"the {m} frequencies used")
    ax.loglog(used, np.mean(used ** (2 * d) * periodogram[:m]) * used ** (-2 * d), "C1", label=f"{label}: d = {d:.2f}")
    ax.set(xlabel=f"distance from the frequency {pole:.3g}" if pole else "frequency", ylabel="periodogram")
    ax.legend(frameon=False)
