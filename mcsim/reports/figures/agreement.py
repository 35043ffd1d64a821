"""Figures of our numbers against printed ones."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from mcsim.arrays import Floats
from mcsim.engine.store.summary import Summary
from mcsim.reports.comparison import Pair, verdict
from mcsim.reports.entries import Entry
from mcsim.reports.figures.style import COLOURS, PAGE_WIDTH, Drawing, Plot, footnote, typeset
from mcsim.reports.names import quantity_name
from mcsim.reports.tables import notes

_LOOKS: dict[str, dict[str, Any]] = {
    "match": {"marker": "o", "color": COLOURS[0], "alpha": 0.55, "markeredgewidth": 0},
    "open": {"marker": "s", "color": "0.45", "markerfacecolor": "none", "markeredgewidth": 0.6},
    "erratum": {"marker": "^", "color": COLOURS[3], "markerfacecolor": "none", "markeredgewidth": 0.8},
    "miss": {"marker": "x", "color": COLOURS[1], "markersize": 5},
}
_EDGE = 5  # z-scores beyond it are drawn at it
_MOST_MEASURES = 11
_LEFT_OUT = "rates near 0 or 1, and numbers whose rounding outweighs their noise, have no normal z and are left out"


def z_scores(pairs: Iterable[Pair]) -> Floats:
    """Those that should follow the normal law: of the ok numbers, without the rates near 0 or 1."""
    return np.array([pair.z for pair in pairs if pair.status == "ok" and pair.is_normal])


def _histogram(ax: Axes, z: Floats) -> None:
    bins = np.linspace(-_EDGE, _EDGE, 41 if z.size > 1000 else 21).tolist()
    ax.hist(np.clip(z, -_EDGE, _EDGE), bins, density=bool(z.size), color=COLOURS[0], alpha=0.55, rwidth=0.92)
    x = np.linspace(-_EDGE, _EDGE, 201)
    ax.plot(x, np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi), color="black", linewidth=0.9)
    ax.set(xlabel="z of ours minus the paper's", ylabel="Density", xlim=(-_EDGE, _EDGE), xticks=range(-4, 5, 2))


def _scatter(ax: Axes, entries: Sequence[Entry]) -> None:
    for outcome, look in _LOOKS.items():
        points = [(float(e.pair.printed), e.row["value"]) for e in entries if e.pair and e.pair.outcome == outcome]
        if points:
            ax.plot(*np.array(points).T, linestyle="none", label=outcome, **look)
    ends = (*ax.get_xlim(), *ax.get_ylim())
    limits = min(ends), max(ends)
    ax.plot(limits, limits, color="0.35", linewidth=0.6, zorder=1.5)
    ax.set(xlim=limits, ylim=limits, xlabel="Paper", ylabel="Ours")
    ax.locator_params(nbins=5)


def _by_panel(summary: Summary, entries: list[Entry]) -> dict[str, list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        groups.setdefault("Rates" if entry.is_rate else quantity_name(summary, entry.row["measure"]), []).append(entry)
    return groups if len(groups) <= _MOST_MEASURES else {"All measures": entries}


def against_paper(summary: Summary, entries: Sequence[Entry]) -> Drawing:
    """A panel for the rates and one for each other measure, and the z-scores against the normal law."""
    groups = _by_panel(summary, [entry for entry in entries if entry.pair])
    pairs = [entry.pair for entry in entries if entry.pair]
    z = z_scores(pairs)
    count = len(groups) + bool(z.size)
    across = 2 if count in (2, 4) else min(count, 3)
    down = math.ceil(count / across)
    figure = Plot(figsize=(PAGE_WIDTH if across > 1 else 3.6, 0.3 + down * (2.1 if across > 2 else 3)))
    grid = [figure.add_subplot(down, across, index + 1) for index in range(count)]
    for ax, (name, group) in zip(grid, groups.items(), strict=False):
        _scatter(ax, group)
        ax.set_title(typeset(name))
    sentences = [f"{notes.title(summary).rstrip('.')}.", verdict(pairs), *summary.strays]
    if z.size:
        _histogram(grid[-1], z)
        grid[-1].set_title(f"{z.size} z-scores and N(0, 1)")
        if z.size < sum(pair.status == "ok" for pair in pairs):
            sentences.append(f"In the histogram, {_LEFT_OUT}.")
    handles = {line.get_label(): line for ax in grid for line in ax.get_legend_handles_labels()[0]}
    figure.legend(handles=list(handles.values()), loc="outside upper center", ncols=4, handletextpad=0.1)
    return Drawing(figure, sentences)


def against_normal(studies: Mapping[str, Sequence[Pair]]) -> Figure:
    """The z-scores of all studies as a histogram, and those of each against the normal quantiles."""
    figure = Figure(figsize=(PAGE_WIDTH, 3.1))
    left, right = figure.subplots(1, 2)
    pairs = [pair for study in studies.values() for pair in study]
    z, ok = z_scores(pairs), sum(pair.status == "ok" for pair in pairs)
    _histogram(left, z)
    left.set_title(f"{z.size:,} z-scores and N(0, 1)")
    for index, (name, study) in enumerate(studies.items()):
        own = np.clip(np.sort(z_scores(study)), -_EDGE, _EDGE)
        expected = ndtri((np.arange(own.size) + 0.5) / max(own.size, 1))
        right.plot(expected, own, ".", markersize=2.5, color=COLOURS[index % len(COLOURS)], label=name, clip_on=False)
    right.axline((0, 0), slope=1, color="black", linewidth=0.6)
    right.set(xlabel="Normal quantile", ylabel="z", xlim=(-_EDGE, _EDGE), ylim=(-_EDGE, _EDGE), title="By study")
    if studies:
        right.legend(loc="lower right", fontsize=8, markerscale=3, handletextpad=0, labelspacing=0.2, borderpad=0)
    sentences = [
        f"Of the {ok:,} ok numbers, {ok - z.size:,} are not shown: {_LEFT_OUT.removesuffix(' and are left out')}."
    ]
    if z.size > 1:
        sentences.insert(0, f"Mean {z.mean():z.2f}, standard deviation {z.std(ddof=1):.2f}.")
    if beyond := int((np.abs(z) > _EDGE).sum()):
        sentences.append(f"Drawn at ±{_EDGE} but beyond it: {beyond}.")
    footnote(figure, sentences)
    return figure
