"""Figures of the replications themselves: densities, QQ plots, and the two of Davidson and MacKinnon (1998)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from mcsim.engine.experiment.scores import Measure
from mcsim.engine.measures.adjusting import AdjustedTest
from mcsim.engine.measures.distributions import ReferenceLaw, kernel_density, qq_band, qq_points
from mcsim.engine.measures.estimates import adjusted_power
from mcsim.engine.measures.remarks import on_meaning
from mcsim.engine.measures.replications import Replications
from mcsim.engine.store.record import Row
from mcsim.engine.store.summary import Summary
from mcsim.errors import located
from mcsim.reports.entries import Entry, Key, Z, distinct
from mcsim.reports.figures.panels import DASHES, GUIDE, MARKERS, Panels, colour, legend, named, page
from mcsim.reports.figures.style import Drawing, typeset
from mcsim.reports.names import axis_name, mathematics
from mcsim.reports.tables import notes

_LEVELS = np.concatenate([np.arange(1, 10) / 500, np.arange(2, 20) / 100, np.arange(8, 40) / 40])
_BAND: dict[str, Any] = {"color": "0.5", "alpha": 0.2, "linewidth": 0}
_LAW: dict[str, Any] = {"color": "black", "linewidth": 0.8, "zorder": 1.8}


@dataclass(frozen=True)
class PlottedValue(Entry):
    """The stored `value` of one method in one cell. A size-power curve also has the row of its `null` cell."""

    source: Row
    value: str
    law: ReferenceLaw | None
    null: Row | None

    @property
    def ranked_by(self) -> Measure:
        """The adjusted power that a size-power curve shows at every level."""
        of = None if self.value in ("pvalue", "statistic") else f"-{self.value}"
        return Measure("adjusted_power", "adjusted_power", of, level=1)

    def how_ranked(self, stored: Replications) -> tuple[str, ...]:
        return tuple(on_meaning(stored.observer(self.source), self.ranked_by))


Lines = Sequence[tuple[PlottedValue, dict[str, Any]]]  # those of a panel, each with its look


def _law_name(law: ReferenceLaw) -> str:
    return mathematics(rf"\chi^2({law.degrees:g})") if law.degrees else "N(0,\u00a01)"


def _density(ax: Axes, stored: Replications, lines: Lines) -> list[int]:
    counts, top = [], 0.0
    for series, look in lines:
        x = stored.values(series.source, series.value)
        points, density = kernel_density(x)
        ax.plot(points, density, **look)
        counts.append(x.size)
        top = max(top, density.max())
    for law in {series.law for series, _ in lines if series.law}:
        start, stop = law.quantiles(np.array([0.0005, 0.9995]))
        points = np.linspace(start, stop, 400)
        ax.plot(points, law.density(points), **_LAW)
        top = max(top, law.density(points).max() if not law.degrees or law.degrees >= 2 else 0)  # else it has a pole
    ax.set_ylim(0, 1.08 * top)
    return counts


def _qq(ax: Axes, stored: Replications, lines: Lines) -> list[int]:
    samples, bulk = [], []
    for series, look in lines:
        x = stored.values(series.source, series.value)
        ax.plot(*qq_points(x, series.law or ReferenceLaw()), **look)
        samples.append(x)
        least, lower, upper, most = np.quantile(x, [0.01, 0.25, 0.75, 0.99])
        bulk += [least, most]
        if not series.law:
            ax.axline((0, (lower + upper) / 2), slope=(upper - lower) / 1.349, color=look["color"], linewidth=0.6)
    counts, values = [x.size for x in samples], np.concatenate(samples)
    if law := lines[0][0].law:
        quantiles, lower, upper = qq_band(min(counts), law)
        ax.fill_between(quantiles, lower, upper, **_BAND)
        ax.plot(quantiles, quantiles, **_LAW)
        bulk += [lower[0], upper[-1]]
    low, high = min(bulk) - np.ptp(bulk), max(bulk) + np.ptp(bulk)  # one wild value must not flatten the rest
    if low < high and (beyond := np.count_nonzero((values < low) | (values > high))):
        ax.set_ylim(max(min(values.min(), *bulk), low), min(max(values.max(), *bulk), high))
        ax.text(0.03, 0.97, f"{beyond:,} off the scale", va="top", fontsize=7.5, transform=ax.transAxes)
    return counts


def _discrepancy(ax: Axes, stored: Replications, lines: Lines) -> list[int]:
    counts, levels = [], np.concatenate([[0], _LEVELS, [1]])
    for series, look in lines:
        pvalues = np.sort(stored.values(series.source, series.value))
        ax.plot(levels, np.searchsorted(pvalues, levels, "right") / pvalues.size - levels, **look)
        counts.append(pvalues.size)
    half = Z * np.sqrt(levels * (1 - levels) / min(counts))
    ax.fill_between(levels, -half, half, **_BAND)
    ax.axhline(0, **_LAW)
    ax.set_xlim(0, 1)
    return counts


def _size_power(ax: Axes, stored: Replications, lines: Lines) -> list[int]:
    counts = []
    for series, look in lines:
        observed = [stored.observed(row, series.ranked_by) for row in (series.source, series.null) if row]
        known = (x.compress(~np.isnan(x[0]), axis=1) for x in observed)
        with located(series.source.method):
            test = AdjustedTest.of(series.ranked_by, series.source.scores, *known)
        power, se = np.array([adjusted_power(test, level) for level in _LEVELS]).T
        ax.plot([*_LEVELS, 1], [*power, 1], clip_on=False, **look)
        ax.fill_between(_LEVELS, power - Z * se, power + Z * se, color=look["color"], alpha=0.18, linewidth=0)
        counts.append(test.size)
    ax.plot([0, 1], [0, 1], **GUIDE)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    return counts


class _Kind(NamedTuple):
    panel: Callable[[Axes, Replications, Lines], list[int]]  # it gives the replications of each line
    x: str
    y: str
    note: str


KINDS = {
    "density": _Kind(_density, "{value}", "Density", "Gaussian kernel, with Silverman's bandwidth."),
    "qq": _Kind(_qq, "Quantile of {law}", "Quantile of {value}", "The grey band is the law's pointwise 95% interval."),
    "pvalues": _Kind(
        _discrepancy,
        "Nominal level",
        "Rejection rate less level",
        "The grey band is the pointwise 95% interval of a test with exact size.",
    ),
    "size-power": _Kind(
        _size_power, "Size in the null cell", "Power", "Bands are pointwise 95% Monte Carlo intervals."
    ),
}


def _look(kind: str, index: int, has_law: bool) -> dict[str, Any]:
    if kind == "qq":
        marker = {"marker": MARKERS[index % len(MARKERS)], "markersize": 2.2, "markeredgewidth": 0}
        return {"color": colour(index), "linestyle": "none", **marker}
    dashes = DASHES[1:] if kind == "density" and has_law else DASHES  # the law's line is the solid one
    return {"color": colour(index), "linestyle": dashes[index % len(dashes)]}


def _legend_items(
    summary: Summary, chart: Panels, kind: str, looks: dict[Key, dict[str, Any]], laws: list[ReferenceLaw | None]
) -> list[tuple[str, dict[str, Any]]]:
    items = [(named(summary, chart.lines, key) or "none", look) for key, look in looks.items() if len(looks) > 1]
    if kind == "density" and len(laws) == 1 and laws[0]:
        return [*(items or [("simulated", _look(kind, 0, has_law=True))]), (_law_name(laws[0]), _LAW)]
    return items


def _sentences(
    summary: Summary,
    chart: Panels,
    kind: str,
    laws: list[ReferenceLaw | None],
    counts: list[int],
    are_some_left_out: bool,
) -> list[str]:
    sentences = [*notes.unfinished(summary), *notes.fixed(summary, chart.entries, []), *notes.left_out(summary)]
    sentences.append(f"{notes.span(counts)} replications, seed {summary.about.seed}.")
    if kind == "qq" and None in laws:
        sentences.append("Without a law, a line joins the quartiles.")
    if kind != "qq" or any(laws):
        sentences.append(KINDS[kind].note)
    if are_some_left_out:
        sentences.append("Replications that failed, or that do not meet the method's keep, are left out.")
    return sentences


def _axis_titles(summary: Summary, kind: str, value: str, laws: list[ReferenceLaw | None]) -> list[str]:
    scales = list(dict.fromkeys(law or ReferenceLaw() for law in laws))
    law = _law_name(scales[0]) if len(scales) == 1 else "the law"
    return [text.format(value=axis_name(summary, value), law=law) for text in (KINDS[kind].x, KINDS[kind].y)]


def draw(summary: Summary, stored: Replications, kind: str, chart: Panels, keys: list[Key]) -> Drawing:
    """One page of a chart, whose entries are series."""
    shown = [each for each in chart.entries if isinstance(each, PlottedValue) and each.key(chart.panels) in keys]
    laws = list(dict.fromkeys(series.law for series in shown))
    x, y = _axis_titles(summary, kind, shown[0].value, laws)
    figure, grid = page(summary, chart, keys, x, y, shared=kind in ("pvalues", "size-power"))
    looks = {key: _look(kind, index, any(laws)) for index, key in enumerate(distinct(chart.entries, chart.lines))}
    counts = []
    for ax, key in zip(grid, keys, strict=True):
        lines = [(series, looks[series.key(chart.lines)]) for series in shown if series.key(chart.panels) == key]
        counts += KINDS[kind].panel(ax, stored, lines)
        if len(laws) > 1 and (own := lines[0][0].law):
            ax.title.set_text(f"{ax.get_title()}\nagainst {typeset(_law_name(own))}")
    legend(figure, _legend_items(summary, chart, kind, looks, laws))
    are_some_left_out = min(counts) < max(stored.reps(series.source) for series in shown) and not summary.about.mcse
    sentences = _sentences(summary, chart, kind, laws, counts, are_some_left_out)
    ranked = [replace(each, remarks=each.how_ranked(stored)) for each in shown if each.null]
    return Drawing(figure, sentences + notes.remarks(summary, ranked))
