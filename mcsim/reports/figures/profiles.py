"""The measure along each searched axis, through the worst design of each method and cell."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.engine.progress import notice
from mcsim.questions.outcome import Outcome
from mcsim.questions.search import Span
from mcsim.questions.worst import Worst
from mcsim.reports.figures.style import COLOURS, PAGE_WIDTH, footnote, save, styled, typeset, wrapped
from mcsim.reports.names import GREEK, label

_MOST_ACROSS, _ROWS_A_PAGE, _MOST_PAGES = 4, 6, 5
_NOTE = (
    "Each curve moves one parameter, and holds the others at the worst design, which is ringed. The samples are "
    "fresh, and the bands are pointwise 95% intervals."
)


def _panel(ax: Axes, worst: Worst, span: Span, at: float) -> None:
    profile = worst.profiles[span.axis]
    values, errors = np.array([(reading.value, reading.mcse) for reading in profile.values()]).T
    ax.fill_between(list(profile), values - 1.96 * errors, values + 1.96 * errors, color=COLOURS[0], alpha=0.2, lw=0)
    ax.plot(list(profile), values, "o-", color=COLOURS[0])
    ax.plot(at, profile[at].value, "o", color=COLOURS[1], markersize=8, fillstyle="none")
    ax.set_xlabel(GREEK.get(span.axis, span.axis))
    if span.is_logarithmic:
        ax.set_xscale("log")
        ticks = list(profile)[::2]
        ax.set_xticks(ticks, [label(tick) for tick in ticks])
        ax.minorticks_off()


def _page(page: Sequence[tuple[str, Worst]], spans: Sequence[Span], measure: str, down: int) -> Figure:
    """A block of panels for each answer, with one scale for the measure."""
    figure = Figure((PAGE_WIDTH, len(page) * (0.3 + 1.5 * down)))
    for block, (place, worst) in zip(figure.subfigures(len(page), squeeze=False).flat, page, strict=True):
        block.suptitle(wrapped(label(place), 100, 1), fontsize=10)
        axes = block.subplots(down, math.ceil(len(spans) / down), sharey=True, squeeze=False)
        for ax, span, at in zip(axes.flat, spans, worst.first[0], strict=False):
            _panel(ax, worst, span, at)
        for ax in axes.flat[len(spans) :]:
            ax.remove()
        for ax in axes[:, 0]:
            ax.set_ylabel(typeset(label(measure)))
    footnote(figure, [_NOTE])
    return figure


def write_profiles(
    outcomes: Sequence[Outcome[Worst]], spans: Sequence[Span], measure: str, folder: Path, *, force: bool = False
) -> Iterator[Path]:
    """worst.png and worst.pdf, and worst-2 and so on if one page is not enough."""
    answers = [(outcome.place, outcome.answer) for outcome in outcomes if outcome.answer]
    down = math.ceil(len(spans) / _MOST_ACROSS)
    size = _ROWS_A_PAGE // down
    if len(answers) > size * _MOST_PAGES:
        notice(f"Only {size * _MOST_PAGES} of {len(answers)} answers are drawn. Choose others with methods= or grid.")
    for page, start in enumerate(range(0, len(answers), size)[:_MOST_PAGES], 1):
        name = "worst" if page == 1 else f"worst-{page}"
        with styled():
            figure = _page(answers[start : start + size], spans, measure, down)
            paths = [save(figure, folder / f"{name}.{kind}", force=force) for kind in ("png", "pdf")]
        yield from paths
