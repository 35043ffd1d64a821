"""A measure along one axis: a line for each method, and a panel for each value of the other axes."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcsim.engine.store.summary import Summary
from mcsim.reports.entries import Entry, Key, Z, distinct
from mcsim.reports.figures.panels import (
    DASHES,
    GUIDE,
    MARKERS,
    Panels,
    arranged,
    colour,
    legend,
    named,
    page,
    with_minus,
)
from mcsim.reports.figures.style import Drawing, wrapped
from mcsim.reports.names import axis_name, label, value_name, visible
from mcsim.reports.tables import notes

_MOST_TICKS = 7
_ROOT_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 1)


@dataclass(frozen=True)
class Chart(Panels):
    """The entries along the axis `x`. A chart of sizes shows how far chance may move them from the level."""

    quantity: str
    x: str
    of_sizes: bool


def _numbers(entries: Sequence[Entry], axis: str, *, or_none: bool = False) -> list[float]:
    """The values of an axis in order, if every entry has a number for it, or with `or_none` lacks the axis."""
    values = [value for (value,) in distinct(entries, [axis]) if value is not None or not or_none]
    return sorted(values) if all(type(value) in (int, float) for value in values) else []


def _best_x(summary: Summary, entries: Sequence[Entry], by: str | None, of_sizes: bool) -> str:
    """For power the axis that leaves the null, and for size T. Or else the one that draws the longest curves."""

    def merit(axis: str) -> tuple[bool, bool, int, bool]:
        count = len(_numbers(entries, axis, or_none=not of_sizes))
        is_natural = axis == "T" if of_sizes else axis in summary.null_axes
        return count > 1, is_natural and count > 2 - of_sizes, len(distinct(entries, [axis])), axis == "T"

    varying = [axis for axis in summary.about.axes if axis != by and len(distinct(entries, [axis])) > 1]
    return max(varying, key=merit, default="method")


def chart(
    summary: Summary,
    entries: list[Entry],
    quantity: str,
    x: str | None,
    by: str | None = None,
    *,
    of_sizes: bool = False,
) -> Chart:
    x = x or _best_x(summary, entries, by, of_sizes)
    panels = arranged(summary, entries, [x], by)
    return Chart(entries, panels.lines, panels.panels, quantity, x, of_sizes)


def charts(
    summary: Summary, entries: list[Entry], quantity: str, x: str | None, by: str | None = None
) -> Iterator[Chart]:
    """In a union of designs, those that do not vary along x get a chart of their own. Sizes have theirs already."""
    while not all(entry.is_size for entry in entries):
        whole = chart(summary, entries, quantity, x, by)
        spans = Counter(key[:-1] for key in distinct(entries, [*whole.panels, whole.x]) if key[-1] is not None)
        along, rest = list[Entry](), list[Entry]()
        for entry in entries:
            (along if spans[entry.key(whole.panels)] > 1 and entry.row[whole.x] is not None else rest).append(entry)
        if not along or not rest:
            yield whole
            return
        yield chart(summary, along, quantity, whole.x, by)
        entries, x = rest, None


def _interval(entry: Entry) -> tuple[float, float]:
    """With 95% confidence. For a rate it is Wilson's, which stays within 0 and 1."""
    value = entry.row["value"]
    if not entry.is_rate:
        return value - Z * entry.row["mcse"], value + Z * entry.row["mcse"]
    weight = Z**2 / entry.trials
    half = math.sqrt(weight * (max(value * (1 - value), 0) + weight / 4))
    return (value + weight / 2 - half) / (1 + weight), (value + weight / 2 + half) / (1 + weight)


def _look(index: int) -> dict[str, Any]:
    return {"color": colour(index), "marker": MARKERS[index % len(MARKERS)]}


def _places(chart: Chart) -> tuple[dict[Any, float], bool]:
    """Where each value of x stands, and whether lines may join them. Values that grow by factors get a log scale."""
    numbers = _numbers(chart.entries, chart.x)
    if len(numbers) < 2:
        return {value: index for index, (value,) in enumerate(distinct(chart.entries, [chart.x]))}, False
    steps = np.diff(numbers)
    is_geometric = numbers[0] > 0 and numbers[-1] >= 8 * numbers[0] and steps[-1] > 2 * steps[0]
    return {value: math.log(value) if is_geometric else value for value in numbers}, True


def _ticks(ax: Axes, places: dict[Any, float], names: list[str], joined: bool, width: float) -> None:
    texts, longest = [wrapped(name, 30, 2) for name in names], max(len(visible(name)) for name in names)
    if not joined:
        step = math.ceil(len(places) / (6 * width))
        is_crowded = len(texts) * (longest + 1) > 13 * width
        turned: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        ax.set_xticks(list(places.values())[::step], texts[::step], **turned)
        ax.set_xlim(-0.5, len(places) - 0.5)
        ax.grid(False, axis="x")
    elif len(places) <= _MOST_TICKS or any(value != place for value, place in places.items()):
        at = list(places.values())
        least, kept = (at[-1] - at[0]) * (longest + 1) / (15 * width), [0]
        for index in range(1, len(at)):
            if at[index] - at[kept[-1]] >= least:
                kept.append(index)
        ax.set_xticks([at[index] for index in kept], [texts[index] for index in kept])


def _nominal(ax: Axes, entries: Sequence[Entry], of_sizes: bool) -> None:
    for level in {entry.level for entry in entries if entry.level}:
        ax.axhline(level, **GUIDE)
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
        dashes = DASHES[index % len(DASHES)] if is_curve else "none"
        ax.plot(x, y, linestyle=dashes, markevery=math.ceil(len(x) / 25) if is_curve else 1, clip_on=False, **look)
        if is_curve and not chart.of_sizes:
            ax.fill_between(x, lower, upper, color=look["color"], alpha=0.18, linewidth=0)
        elif not chart.of_sizes:
            ax.vlines(x, lower, upper, color=look["color"], linewidth=0.9)
    _nominal(ax, entries, chart.of_sizes)


def root_scale(ax: Axes, *, both: bool = False) -> None:
    """For sizes of which some are far from the level: along y, or along `both` sides."""
    functions = (lambda y: np.sign(y) * np.sqrt(np.abs(y)), lambda y: y * np.abs(y))
    ax.set_yscale("function", functions=functions)
    ax.set_yticks(_ROOT_TICKS, [label(tick) for tick in _ROOT_TICKS])
    if both:  # where every other number has room
        ax.set_xscale("function", functions=functions)
        ax.set_xticks(_ROOT_TICKS, [label(tick) if tick in (0, 0.05, 0.2, 0.6, 1) else "" for tick in _ROOT_TICKS])


def _scale(ax: Axes, chart: Chart) -> list[str]:
    """Set the range of rates, and say so if the scale is not linear."""
    if not chart.entries[0].is_rate:
        return []
    tops = [value for e in chart.entries for value in (_interval(e)[1], (e.level or 0) + e.leeway) if value >= 0]
    top = min(1.08 * max(tops, default=1), 1)
    if chart.of_sizes and top > 6 * max(entry.level or 0 for entry in chart.entries):
        root_scale(ax)
        ax.set_ylim(0, top)
        return ["The scale is the square root."]
    ax.set_ylim(0, 1 if top > 0.6 else top)
    return []


def _line_name(summary: Summary, chart: Chart, key: Key) -> str:
    measures = [name for (name,) in distinct((e for e in chart.entries if e.key(chart.lines) == key), ["measure"])]
    is_odd = "measure" not in (*chart.lines, *chart.panels) and len(distinct(chart.entries, ["measure"])) > 1
    odd = ", ".join(value_name(summary, "measure", name) for name in measures)
    return (named(summary, chart.lines, key) or "none") + (f" ({odd})" if is_odd and measures != ["rejection"] else "")


def closing_notes(summary: Summary, entries: Sequence[Entry], shown: Collection[str], own: list[str]) -> list[str]:
    """The notes of any figure of measures, with its `own` among them."""
    measures = [name for (name,) in distinct(entries, ["measure"])]
    is_pooled = any(entry.level or entry.row["measure"].startswith("adjusted_power") for entry in entries)
    is_plain = not is_pooled or "measure" in shown or measures in (["rejection"], ["adjusted_power"])
    sentences = [] if is_plain else notes.measures(summary, entries)  # where the side says only "Rejection rate"
    sentences += [*notes.fixed(summary, entries, shown), *notes.precision(summary, entries), *own]
    if failed := dict.fromkeys(entry.row["method"] for entry in entries if entry.row["failed"]):
        sentences.append(f"Failed replications of {notes.methods_named(summary, failed)} are left out.")
    if warned := dict.fromkeys(entry.row["method"] for entry in entries if entry.warned):
        sentences.append(f"Some replications of {notes.methods_named(summary, warned)} gave warnings: see the table.")
    return sentences


def draw(summary: Summary, chart: Chart, panels: list[Key]) -> Drawing:
    """One page of a chart."""
    x = "" if chart.x in ("method", "measure") else axis_name(summary, chart.x)
    figure, grid = page(summary, chart, panels, x, chart.quantity)
    lines, (places, joined) = distinct(chart.entries, chart.lines), _places(chart)
    ticks = [with_minus(value_name(summary, chart.x, value)) or "none" for value in places]
    for ax, key in zip(grid, panels, strict=True):
        _panel(ax, chart, chart.inside(key), lines, places)
        if summary.versus:
            ax.axhline(0, **GUIDE)
        if joined:
            ax.update_datalim([(place, 0) for place in places.values()], updatey=False)
            ax.autoscale_view()
        _ticks(ax, places, ticks, joined, figure.get_figwidth() / min(chart.across, len(panels)) - 0.3)
    if chart.lines:
        looks = [_look(i) | {"linestyle": DASHES[i % len(DASHES)] if joined else "none"} for i in range(len(lines))]
        legend(figure, [(_line_name(summary, chart, key), look) for key, look in zip(lines, looks, strict=True)])
    own = [f"{'Bands' if joined else 'Bars'} are pointwise 95% Monte Carlo intervals."]
    if chart.of_sizes:
        own = [f"The grey band is {notes.size_interval(chart.entries)}."]
    return Drawing(
        figure,
        closing_notes(summary, chart.entries, [chart.x, *chart.lines, *chart.panels], own + _scale(grid[0], chart)),
    )
