"""A measure along one axis: a line for each method, and a panel for each value of the other axes."""

import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mcsim.engine.store.summary import Summary
from mcsim.reports.entries import Entry, Key, distinct, label, names_of, needed
from mcsim.reports.figures.style import COLOURS, PAGE_WIDTH, footnote
from mcsim.reports.symbols import GREEK
from mcsim.reports.tables import notes

_Z = 1.96
_MARKERS = "os^Dv<>PXh*"
_DASHES: tuple[Any, ...] = ("-", "--", "-.", ":")
_MOST_LINES, _MOST_PANELS, _MOST_TICKS = 12, 16, 7
_ROOT_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 1)


@dataclass(frozen=True)
class Chart:
    """`entries` along the axis `x`. A chart of sizes shows how far chance may move them from the level."""

    entries: list[Entry]
    quantity: str
    x: str
    lines: list[str]
    panels: list[str]
    of_sizes: bool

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


def _numbers(entries: Sequence[Entry], axis: str, *, or_none: bool = False) -> list[float]:
    """The values of an axis in order, if every entry has a number for it, or with `or_none` lacks the axis."""
    values = [value for (value,) in distinct(entries, [axis]) if value is not None or not or_none]
    return sorted(values) if all(type(value) in (int, float) for value in values) else []


def _best_x(summary: Summary, entries: Sequence[Entry], of_sizes: bool) -> str:
    """For power the axis that leaves the null, and for size T. Or else the one that draws the longest curves."""

    def merit(axis: str) -> tuple[bool, bool, int, bool]:
        count = len(_numbers(entries, axis, or_none=not of_sizes))
        is_natural = axis == "T" if of_sizes else axis in summary.about.get("null_axes", ())
        return count > 1, is_natural and count > 2 - of_sizes, len(distinct(entries, [axis])), axis == "T"

    varying = [axis for axis in summary.about["axes"] if len(distinct(entries, [axis])) > 1]
    return max(varying, key=merit, default="method")


def chart(summary: Summary, entries: list[Entry], quantity: str, x: str | None, *, of_sizes: bool = False) -> Chart:
    x = x or _best_x(summary, entries, of_sizes)
    others = needed(entries, [x], ["method", *summary.about["axes"], "measure"])
    few = [axis for axis in others if len(distinct(entries, [axis])) <= (_MOST_LINES if axis == "method" else 6)]
    lines = ["method"] if "method" in few else ["T"] if "T" in few else few[-1:]
    panels = sorted((axis for axis in others if axis not in lines), key=names_of(summary).index)
    return Chart(entries, quantity, x, lines, panels, of_sizes)


def charts(summary: Summary, entries: list[Entry], quantity: str, x: str | None) -> Iterator[Chart]:
    """In a union of designs, those that do not vary along x get a chart of their own. Sizes have theirs already."""
    while not all(entry.is_size for entry in entries):
        whole = chart(summary, entries, quantity, x)
        spans = Counter(key[:-1] for key in distinct(entries, [*whole.panels, whole.x]) if key[-1] is not None)
        along, rest = list[Entry](), list[Entry]()
        for entry in entries:
            (along if spans[entry.key(whole.panels)] > 1 and entry.row[whole.x] is not None else rest).append(entry)
        if not along or not rest:
            yield whole
            return
        yield chart(summary, along, quantity, whole.x)
        entries, x = rest, None


def _text(value: Any) -> str:
    return re.sub(r"^-(?=\d)", "\N{MINUS SIGN}", label(value))


def _named(axes: Sequence[str], key: Key) -> str:
    named = zip(axes, map(_text, key), strict=True)
    parts = (t if axis in ("method", "measure") else f"{GREEK.get(axis, axis)} = {t}" for axis, t in named if t)
    return ", ".join(part.replace(" = ", "\u00a0=\u00a0") for part in parts)


def _interval(entry: Entry) -> tuple[float, float]:
    """With 95% confidence. For a rate it is Wilson's, which stays within 0 and 1."""
    value = entry.row["value"]
    if not entry.is_rate:
        return value - _Z * entry.row["mcse"], value + _Z * entry.row["mcse"]
    weight = _Z**2 / entry.trials
    half = math.sqrt(weight * (max(value * (1 - value), 0) + weight / 4))
    return (value + weight / 2 - half) / (1 + weight), (value + weight / 2 + half) / (1 + weight)


def _look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def _places(chart: Chart) -> tuple[dict[Any, float], bool]:
    """Where each value of x stands, and whether lines may join them. Values that grow by factors get a log scale."""
    numbers = _numbers(chart.entries, chart.x)
    if len(numbers) < 2:
        return {value: index for index, (value,) in enumerate(distinct(chart.entries, [chart.x]))}, False
    steps = np.diff(numbers)
    is_geometric = numbers[0] > 0 and numbers[-1] >= 8 * numbers[0] and steps[-1] > 2 * steps[0]
    return {value: math.log(value) if is_geometric else value for value in numbers}, True


def _ticks(ax: Axes, places: dict[Any, float], joined: bool, width: float) -> None:
    texts = [_text(value) or "none" for value in places]
    if not joined:
        step = math.ceil(len(places) / (6 * width))
        is_crowded = len(texts) * (max(map(len, texts)) + 1) > 13 * width
        turned: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        ax.set_xticks(list(places.values())[::step], [text[:30] for text in texts[::step]], **turned)
        ax.set_xlim(-0.5, len(places) - 0.5)
        ax.grid(False, axis="x")
    elif len(places) <= _MOST_TICKS or any(value != place for value, place in places.items()):
        at = list(places.values())
        least, kept = (at[-1] - at[0]) * (max(map(len, texts)) + 1) / (15 * width), [0]
        for index in range(1, len(at)):
            if at[index] - at[kept[-1]] >= least:
                kept.append(index)
        ax.set_xticks([at[index] for index in kept], [texts[index] for index in kept])


def _nominal(ax: Axes, entries: Sequence[Entry], of_sizes: bool) -> None:
    for level in {entry.level for entry in entries if entry.level}:
        ax.axhline(level, color="0.35", linewidth=0.7, linestyle=(0, (4, 2)), zorder=1.5)
        leeways = [entry.leeway for entry in entries if entry.level == level and entry.leeway > 0]
        if of_sizes and leeways:
            leeway = float(np.median(leeways))
            ax.axhspan(max(level - leeway, 0), level + leeway, color="0.5", alpha=0.2, linewidth=0)


def _panel(ax: Axes, chart: Chart, entries: Sequence[Entry], lines: list[Key], places: dict[Any, float]) -> None:
    joined = len(_numbers(chart.entries, chart.x)) > 1
    for index, key in enumerate(lines):
        points = sorted((e for e in entries if e.key(chart.lines) == key), key=lambda e: places[e.row[chart.x]])
        if not points:
            continue
        x, y = np.array([(places[e.row[chart.x]], e.row["value"]) for e in points]).T
        lower, upper = np.array([_interval(entry) for entry in points]).T
        look, is_curve = _look(index), joined and len(points) > 1
        if not joined:
            x = x + 0.6 * ((index + 0.5) / len(lines) - 0.5)
        dashes = _DASHES[index % len(_DASHES)] if is_curve else "none"
        ax.plot(x, y, linestyle=dashes, markevery=math.ceil(len(x) / 25) if is_curve else 1, clip_on=False, **look)
        if is_curve and not chart.of_sizes:
            ax.fill_between(x, lower, upper, color=look["color"], alpha=0.18, linewidth=0)
        elif not chart.of_sizes:
            ax.vlines(x, lower, upper, color=look["color"], linewidth=0.9)
    _nominal(ax, entries, chart.of_sizes)


def _scale(ax: Axes, chart: Chart) -> list[str]:
    """Set the range of rates, and say so if the scale is not linear."""
    if not chart.entries[0].is_rate:
        return []
    tops = [value for e in chart.entries for value in (_interval(e)[1], (e.level or 0) + e.leeway) if value >= 0]
    top = min(1.08 * max(tops, default=1), 1)
    if chart.of_sizes and top > 6 * max(entry.level or 0 for entry in chart.entries):
        ax.set_yscale("function", functions=(lambda y: np.sign(y) * np.sqrt(np.abs(y)), lambda y: y * np.abs(y)))
        ax.set_yticks(_ROOT_TICKS, [label(tick) for tick in _ROOT_TICKS])
        ax.set_ylim(0, top)
        return ["The scale is the square root."]
    ax.set_ylim(0, 1 if top > 0.6 else top)
    return []


def _legend(figure: Figure, chart: Chart, lines: list[Key], joined: bool) -> None:
    texts = []
    for key in lines:
        measures = [name for (name,) in distinct((e for e in chart.entries if e.key(chart.lines) == key), ["measure"])]
        is_odd = "measure" not in (*chart.lines, *chart.panels) and len(distinct(chart.entries, ["measure"])) > 1
        odd = f" ({label(', '.join(measures))})" if is_odd and measures != ["rejection"] else ""
        texts.append(textwrap.shorten((_named(chart.lines, key) or "none") + odd, 70))
    handles = [
        Line2D([], [], linestyle=_DASHES[i % len(_DASHES)] if joined else "none", **_look(i)) for i in range(len(lines))
    ]
    width, height = figure.get_size_inches()
    rows = math.ceil(len(lines) / max(int(width / (0.6 + 0.062 * max(map(len, texts)))), 1))
    figure.set_size_inches(width, height + 0.2 * rows + 0.1)
    figure.legend(handles, texts, loc="outside upper center", ncols=math.ceil(len(lines) / rows), columnspacing=1.4)


def draw(summary: Summary, chart: Chart, panels: list[Key]) -> Figure:
    """One page of a chart."""
    across = min(chart.across, len(panels))
    down, width = math.ceil(len(panels) / across), PAGE_WIDTH if across > 1 else 4.8
    figure = Figure(figsize=(width, 0.4 + down * {1: 2.9, 2: 2.2, 3: 1.8, 4: 1.55}[across]))
    grid = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    lines, (places, joined) = distinct(chart.entries, chart.lines), _places(chart)
    for index, (ax, key) in enumerate(zip(grid, panels, strict=False)):
        _panel(ax, chart, [entry for entry in chart.entries if entry.key(chart.panels) == key], lines, places)
        if joined:
            ax.update_datalim([(place, 0) for place in places.values()], updatey=False)
            ax.autoscale_view()
        _ticks(ax, places, joined, width / across - 0.3)
        points = 8.5 if across > 3 else 10
        title = textwrap.fill(_named(chart.panels, key), int(160 * width / across / points), max_lines=4)
        ax.set_title(title, fontsize=points)
        if index + across >= len(panels):
            ax.set_xlabel("" if chart.x == "method" else GREEK.get(chart.x, chart.x))
        else:
            ax.tick_params(labelbottom=False)
        if not index % across:
            ax.set_ylabel(label(chart.quantity))
    for ax in grid[len(panels) :]:
        ax.remove()
    sentences = notes.fixed(summary, chart.entries, [chart.x]) + notes.precision(summary, chart.entries)
    if chart.of_sizes:
        sentences.append(f"The grey band is {notes.size_interval(chart.entries)}.")
    else:
        sentences.append(f"{'Bands' if joined else 'Bars'} are pointwise 95% Monte Carlo intervals.")
    if failed := dict.fromkeys(entry.row["method"] for entry in chart.entries if entry.row["failed"]):
        sentences.append(f"Failed replications of {label(', '.join(failed))} are left out.")
    if chart.lines:
        _legend(figure, chart, lines, joined)
    footnote(figure, sentences + _scale(grid[0], chart))
    return figure
