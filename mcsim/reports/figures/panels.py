"""What most figures share: a line for each method, a panel for each value of the other axes, and a legend."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mcsim.engine.store.summary import Summary
from mcsim.reports.entries import Entry, Key, distinct, names_of, needed
from mcsim.reports.figures.style import COLOURS, PAGE_WIDTH, Plot, typeset, wrapped
from mcsim.reports.names import heading, visible

MARKERS = "os^Dv<>PXh*"
DASHES: tuple[Any, ...] = ("-", "--", "-.", ":")
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 0.7, "linestyle": (0, (4, 2)), "zorder": 1.5}
_MOST_LINES, _MOST_PANELS = 12, 16
_ROW_HEIGHTS = {1: 2.9, 2: 2.2, 3: 1.8, 4: 1.55}  # in inches, by the panels in a row


@dataclass(frozen=True)
class Panels:
    """`lines` and `panels` are the axes that tell these apart."""

    entries: list[Entry]
    lines: list[str]
    panels: list[str]

    def pages(self) -> list[list[Key]]:
        """The panels of each figure."""
        keys = distinct(self.entries, self.panels)
        each = _MOST_PANELS // self.across * self.across
        return [keys[start : start + each] for start in range(0, len(keys), each)]

    @property
    def across(self) -> int:
        """The panels in a row: one for each value of the last axis, if that makes a grid."""
        count, last = len(distinct(self.entries, self.panels)), len(distinct(self.entries, self.panels[-1:]))
        if 2 <= last <= 4 and not count % last and (last > 2 or count <= 6) and count != 4:
            return last
        return count if count <= 3 else 2 if count == 4 else 3 if count in (5, 6, 9) else 4

    def inside(self, panel: Key) -> list[Entry]:
        return [entry for entry in self.entries if entry.key(self.panels) == panel]


def arranged(summary: Summary, entries: list[Entry], along: Sequence[str], by: str | None) -> Panels:
    """The lines run `along` some axes, and differ in the axis `by`: by default the method, or else T."""
    others = needed(entries, [*along, *filter(None, [by])], ["method", *summary.about.axes, "measure"])
    few = [axis for axis in others if len(distinct(entries, [axis])) <= (_MOST_LINES if axis == "method" else 6)]
    lines = [by] if by else ["method"] if "method" in few else ["T"] if "T" in few else few[-1:]
    return Panels(entries, lines, sorted((axis for axis in others if axis not in lines), key=names_of(summary).index))


def with_minus(text: str) -> str:
    return re.sub(r"(^|(?<==\u00a0))-(?=\d)", "\N{MINUS SIGN}", text)


def named(summary: Summary, axes: Sequence[str], key: Key) -> str:
    return with_minus(heading(summary, axes, key, "\u00a0=\u00a0"))


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def page(
    summary: Summary, chart: Panels, keys: list[Key], x: str, y: str, *, shared: bool = True, square: bool = False
) -> tuple[Figure, list[Axes]]:
    """Empty panels with their titles, and with the names x and y along the edges. They have `shared` scales or not."""
    across = min(chart.across, len(keys))
    down, width = math.ceil(len(keys) / across), PAGE_WIDTH if across > 1 else 4.8
    height = min((width - 0.5) / across, 4) + 0.25 if square else _ROW_HEIGHTS[across]
    figure = Plot(figsize=(width, 0.4 + down * height))
    grid = list(figure.subplots(down, across, sharey=shared, squeeze=False).flat)
    points = 8.5 if across > 3 else 10
    for index, (ax, key) in enumerate(zip(grid, keys, strict=False)):
        ax.set_title(wrapped(named(summary, chart.panels, key), int(160 * width / across / points), 4), fontsize=points)
        if index + across >= len(keys):
            ax.set_xlabel(wrapped(x, int(15 * width / across), 3))
        elif shared:
            ax.tick_params(labelbottom=False)
        if not index % across:
            ax.set_ylabel(wrapped(y, int(15 * height), 3))
    for ax in grid[len(keys) :]:
        ax.remove()
    return figure, grid[: len(keys)]


def legend(figure: Figure, items: Sequence[tuple[str, dict[str, Any]]]) -> None:
    """Each text with the look of its line, above the panels. The figure grows to make room."""
    if not items:
        return
    width, height = figure.get_size_inches()
    longest = min(max(len(visible(text)) for text, _ in items), 70)
    rows = math.ceil(len(items) / max(int(width / (0.6 + 0.062 * longest)), 1))
    figure.set_size_inches(width, height + 0.2 * rows + 0.1)
    handles = [Line2D([], [], **look) for _, look in items]
    texts = [wrapped(text, 70, 1) if len(visible(text)) > 70 else typeset(text) for text, _ in items]
    figure.legend(handles, texts, loc="outside upper center", ncols=math.ceil(len(items) / rows), columnspacing=1.4)
