"""The default report of `mcsim test`, as one page of plots."""

import textwrap
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mcsim.arrays import Floats
from mcsim.inference import conclusion, curves
from mcsim.inference.analysis import Analysis
from mcsim.methods.framework.data import dates_of, times_of
from mcsim.reports.figures.style import COLOURS, PAGE_WIDTH, save, styled

_RESIDUAL = "0.25"  # its colour


def _log_x(ax: Axes) -> None:
    """With plain numbers: this figure draws no mathematics."""
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if np.ptp(np.log10(ax.get_xlim())) < 2.5 else (1,)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def _memory(ax: Axes, coloured: list[tuple[Floats, str]], m: int) -> None:
    for x, colour in coloured:
        bandwidths, d, half_width = curves.memory_by_bandwidth(x)
        ax.plot(bandwidths, d, color=colour)
        ax.fill_between(bandwidths, d - half_width, d + half_width, color=colour, alpha=0.15, linewidth=0)
    ax.axvline(m, color="0.5", linestyle=":")
    ax.set(title="Memory, with 95% bands", xlabel=f"bandwidth m (the report has {m})", ylabel="d")
    _log_x(ax)


def _coherence(ax: Axes, data: Floats) -> None:
    ax.plot(*curves.coherence(data), "o-", color=_RESIDUAL)
    ax.set(title="Squared coherence of the filtered series", ylim=(0, 1.02), xlim=(np.pi / len(data), np.pi))
    ax.set_xlabel("frequency (cointegration: it rises to 1 at 0)")
    _log_x(ax)


def draw(analysis: Analysis, frame: Any, path: Path, *, headline: str, force: bool) -> None:
    """The series and their memory; for two or more, also the relation's residual and the coherence."""
    data, times = analysis.data, times_of(dates_of(frame), len(frame))
    coloured = list(zip(data.T, cycle(COLOURS)))
    layout = [["series"], ["memory"]]
    if analysis.relation:
        layout = [["series", "series"], ["residual", "residual"], ["memory", "coherence"]]
    with styled(), rc_context({"text.parse_math": False}):  # a name may hold $
        figure = Figure(figsize=(PAGE_WIDTH, 2.7 * len(layout)))
        axes: dict[Any, Axes] = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
        figure.suptitle(headline if analysis.relation else textwrap.shorten(analysis.names[0], 90))
        lines = []
        for x, colour in coloured:
            shown = (x - x.mean()) / x.std() if analysis.relation else x
            lines += axes["series"].plot(times, shown, color=colour, linewidth=0.8)
        if analysis.relation:
            residual = np.array(analysis.relation.residuals)
            lines += axes["residual"].plot(times, residual, color=_RESIDUAL, linewidth=0.8)
            axes["series"].set_title("The series, standardised")
            axes["residual"].set_title(textwrap.shorten(f"The residual, {conclusion.formula(analysis)}", 90))
            coloured.append((residual, _RESIDUAL))
            _coherence(axes["coherence"], data)
            figure.legend(
                lines, [*(name[:30] for name in analysis.names), "residual"], loc="outside lower center", ncols=4
            )
        first = analysis.memory[0].result
        assert first
        _memory(axes["memory"], coloured, first.m)
        save(figure, path, force=force)
