"""Choose the figures that suit a summary, and write them."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from mcsim.engine.progress import notice
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.entries import Entry, distinct, names_of
from mcsim.reports.figures import curves
from mcsim.reports.figures.agreement import against_paper
from mcsim.reports.figures.style import save, styled

_MOST_PAGES, _MOST_MEASURES = 3, 12


def _file_name(text: str) -> str:
    return re.sub(r"[^\w.]+", "_", text, flags=re.ASCII).strip("._")[:60] or "figure"


def _quantity(entry: Entry) -> tuple[str, str]:
    """The name of the figure that an entry belongs in, and what that shows."""
    measure = entry.row["measure"]
    if entry.is_rate and measure.startswith("adjusted_power"):
        return "adjusted_power", "Size-adjusted power"
    if entry.level is not None:
        return "power", "Rejection rate"
    return _file_name(measure), measure


def _charts(summary: Summary, entries: Sequence[Entry], x: str | None) -> Iterator[tuple[str, curves.Chart]]:
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        groups.setdefault(_quantity(entry), []).append(entry)
    if len(groups) > _MOST_MEASURES:
        notice(f"Only {_MOST_MEASURES} of {len(groups)} measures are drawn. Choose others with --where measure=NAME.")
    for (name, quantity), group in list(groups.items())[:_MOST_MEASURES]:
        for index, chart in enumerate(curves.charts(summary, group, quantity, x)):
            yield f"{name}_by_{_file_name(chart.x)}" if index else name, chart
    if sizes := [entry for entry in entries if entry.is_size]:
        along = x if x and len(distinct(sizes, [x])) > 1 else None
        yield "size", curves.chart(summary, sizes, "Size", along, of_sizes=True)


def _figures(summary: Summary, entries: Sequence[Entry], x: str | None) -> Iterator[tuple[str, Callable[[], Figure]]]:
    for name, chart in _charts(summary, entries, x):
        pages = chart.pages()
        if len(pages) > _MOST_PAGES:
            notice(f"Only {_MOST_PAGES} of the {len(pages)} pages of {name} are drawn. Choose others with --where.")
        for number, panels in enumerate(pages[:_MOST_PAGES], 1):
            yield name if number == 1 else f"{name}-{number}", partial(curves.draw, summary, chart, panels)
    if any(entry.pair for entry in entries):
        yield "paper", partial(against_paper, summary, entries)


def write_plots(summary: Summary, entries: Sequence[Entry], x: str | None, folder: Path) -> Iterator[Path]:
    """Curves of each measure, the sizes if the null is known, and ours against the paper's, as PNG and PDF."""
    if x is not None and x not in names_of(summary):
        raise unknown("axis", x, names_of(summary))
    if folder.is_file() or (folder.suffix.lower() in (".png", ".pdf") and not folder.is_dir()):
        raise InputError(f"--out {folder} is a file's name. Name a folder, since there are several figures.")
    if not any(entry.row["reps"] for entry in entries):
        raise InputError("there is nothing to draw, since no replication gave a number. `mcsim table` says why.")
    taken = set[str]()
    for name, draw in _figures(summary, entries, x):
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        with styled():
            figure = draw()
            paths = [save(figure, folder / f"{name}.{kind}") for kind in ("png", "pdf")]
        yield from paths
