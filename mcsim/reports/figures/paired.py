"""A measure at one value of an axis against the same measure at another: a marker for each method."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, located
from mcsim.reports.entries import Entry, Key, distinct, names_of, needed, selection
from mcsim.reports.figures.curves import closing_notes, root_scale
from mcsim.reports.figures.panels import GUIDE, MARKERS, Panels, legend, named, page
from mcsim.reports.figures.style import Drawing
from mcsim.reports.names import label, value_name

_MOST_SHADES = 4
_MARKERS = [*MARKERS, "+", "x", "1", "2", "d", "p", "3", "4"]


@dataclass(frozen=True)
class Scatter(Panels):
    """The `entries` lie at the first of the two `values` of `axis`, and their `partners` at the second.

    `lines` has the axis of the shades, if there is one.
    """

    quantity: str
    axis: str
    values: list[Any]
    partners: list[Entry]


def pair_of(summary: Summary, entries: list[Entry], pair: Any) -> tuple[str, list[Any]]:
    """The axis and its two values, from `rho=0.99,0`, or from the name of an axis that has only two."""
    present = {axis: [value for (value,) in distinct(entries, [axis])] for axis in summary.about.axes}
    if pair and isinstance(pair, str) and pair in present:
        chosen = {pair: present[pair]}
    else:
        with located("--pair"):
            chosen = selection(summary.table, summary.about.axes, pair)
    if [len(set(values)) for values in chosen.values()] != [2]:
        varying = [f"{axis}={label(values[-1])},{label(values[0])}" for axis, values in present.items() if values[1:]]
        remedy = f"Name them, as in `--pair {varying[-1]}`." if varying else "Run with two values of an axis."
        raise InputError(
            f"a paired scatter needs two values of one axis, the first for x and the second for y. {remedy}"
        )
    ((axis, values),) = chosen.items()
    return axis, list(dict.fromkeys(values))


def scatter(
    summary: Summary, entries: list[Entry], quantity: str, axis: str, values: list[Any], by: str | None
) -> Scatter:
    """Without `by`, the shades are for the last axis, if another remains for the panels."""
    on_x, on_y = ([entry for entry in entries if entry.row[axis] == value] for value in values)
    shown = [axis, "method", *filter(None, [by])]
    others = needed([*on_x, *on_y], shown, [*summary.about.axes, "measure"])
    few = [each for each in others if each != "measure" and len(distinct(on_x, [each])) <= _MOST_SHADES]
    shades = [by] if by else few[-1:] if len(others) > 1 else []
    place = ["method", *shades, *others]
    partners = {entry.key(place): entry for entry in on_y}
    on_x = [entry for entry in on_x if entry.key(place) in partners]
    panels = [each for each in names_of(summary) if each in others and each not in shades]
    return Scatter(on_x, shades, panels, quantity, axis, values, [partners[entry.key(place)] for entry in on_x])


def _markers_and_greys(chart: Scatter) -> tuple[dict[str, str], dict[Key, str]]:
    """The marker of each method, and the grey of each shade from the last to the first."""
    methods = [method for (method,) in distinct(chart.entries, ["method"])]
    markers = {method: _MARKERS[index % len(_MARKERS)] for index, method in enumerate(methods)}
    shades = distinct(chart.entries, chart.lines)
    greys = np.linspace(0, 0.7 if shades[2:] else 0.6, len(shades))
    return markers, dict(zip(reversed(shades), map(str, greys), strict=True))


def _limits(entries: list[Entry]) -> tuple[float, float]:
    numbers = np.array([entry.row["value"] for entry in entries])
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    margin = 0.06 * (high - low or 1)
    return (0, min(1.1 * high + 0.02, 1)) if entries[0].is_rate else (low - margin, high + margin)


def _frame(ax: Axes, limits: tuple[float, float], levels: set[float], is_root: bool) -> None:
    """Draw the diagonal and the nominal levels, and set the scales."""
    ax.plot(limits, limits, ":", color=GUIDE["color"], linewidth=GUIDE["linewidth"])
    for level in levels:
        ax.axhline(level, **GUIDE)
        ax.axvline(level, **GUIDE)
    if is_root:
        root_scale(ax, both=True)
    ax.set(xlim=limits, ylim=limits)


def _sentences(of_sizes: bool, is_root: bool) -> list[str]:
    sentences = ["On the dotted diagonal the two are equal."]
    if of_sizes:
        sentences.append("Dashed lines mark the nominal level.")
    if is_root:
        sentences.append("The scales are square roots.")
    return sentences


def draw(summary: Summary, chart: Scatter, keys: list[Key]) -> Drawing:
    both = [*chart.entries, *chart.partners]
    of_sizes = all(entry.is_null for entry in both) and any(entry.is_size for entry in both)
    x, y = (f"{'Size' if of_sizes else chart.quantity} at {named(summary, [chart.axis], (v,))}" for v in chart.values)
    figure, grid = page(summary, chart, keys, x, y, square=True)
    markers, greys = _markers_and_greys(chart)
    look: dict[str, Any] = {"linestyle": "none", "markersize": 5, "markerfacecolor": "none", "markeredgewidth": 0.9}
    limits = _limits(both)
    levels = {entry.level for entry in both if entry.level and of_sizes}
    is_root = of_sizes and np.nanmax([entry.row["value"] for entry in both]) > 6 * max(levels)
    for ax, key in zip(grid, keys, strict=True):
        for entry, partner in zip(chart.entries, chart.partners, strict=True):
            if entry.key(chart.panels) == key:
                own: dict[str, Any] = {"marker": markers[entry.row["method"]], "color": greys[entry.key(chart.lines)]}
                ax.plot(entry.row["value"], partner.row["value"], clip_on=False, **own, **look)
        _frame(ax, limits, levels, is_root)
    items = [(value_name(summary, "method", m), look | {"marker": markers[m], "color": "0"}) for m in markers]
    if chart.lines:
        items += [(named(summary, chart.lines, key), {"color": greys[key], "linewidth": 4}) for key in reversed(greys)]
    legend(figure, items)
    return Drawing(figure, closing_notes(summary, both, ["method", *chart.panels], _sentences(of_sizes, is_root)))
