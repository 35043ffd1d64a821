"""From the keywords of a plot to its figures, and from figures to files."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from matplotlib.figure import Figure

from mcsim.engine.measures.replications import Replications
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.choice import Choice, rows_where
from mcsim.reports.entries import Condition, Entry, conditions_of, distinct, listed, names_of
from mcsim.reports.figures import curves, heat, paired, replicated, series
from mcsim.reports.figures.agreement import against_paper
from mcsim.reports.figures.style import Drawing, footnote, save, styled
from mcsim.reports.names import plain, quantity_name, value_name

Drawings = Iterator[tuple[str, Callable[[], Drawing]]]  # each by its name, and drawn only when it is called
Page = TypeVar("Page")
_MOST_MEASURES = 12
_OF_MEASURES = ("alpha", "adjusted", "measures", "versus")
_TAKES = {  # the keywords that suit only some kinds
    "curves": ("x", *_OF_MEASURES),
    "heat": ("x", *_OF_MEASURES),
    "paired": ("pair", *_OF_MEASURES),
    "density": ("value", "law"),
    "qq": ("value", "law"),
    "pvalues": ("value",),
    "size-power": ("value",),
}


@dataclass(frozen=True)
class PlotOptions(Choice):
    """The flags of `mcsim plot`."""

    kind: str | None = None
    x: str | None = None
    by: str | None = None
    pair: Any = None
    value: str | None = None
    law: str | None = None
    no_notes: bool = False
    most_pages: ClassVar[int] = 3  # of a figure

    def check(self, summary: Summary) -> None:
        kind = self.kind or "curves"
        if kind not in _TAKES:
            raise unknown("kind of plot", kind, _TAKES)
        for field in fields(self):
            suited = [each for each, keywords in _TAKES.items() if field.name in keywords]
            if suited and kind not in suited and any(listed(getattr(self, field.name))):
                raise InputError(f"--{field.name} is for --kind {', '.join(suited)}. Leave it out, or change the kind.")
        for axis in (self.x, self.by):
            if axis is not None and axis not in names_of(summary):
                raise unknown("axis", axis, names_of(summary))
        if self.by and self.by == (self.x or (kind in ("heat", "paired") and "method")):
            raise InputError(f"this plot shows {self.by} already. Give --by another axis.")

    def paged(self, name: str, pages: list[Page], draw: Callable[[Page], Drawing]) -> Drawings:
        if len(pages) > self.most_pages:
            drawn = f"{self.most_pages} of the {len(pages)} pages of {name} {'are' if self.most_pages > 1 else 'is'}"
            notice(f"Only {drawn} drawn. Choose others with --where.")
        for number, page in enumerate(pages[: self.most_pages], 1):
            yield name if number == 1 else f"{name}-{number}", partial(draw, page)


class _FirstPages(PlotOptions):
    most_pages = 1


def _quantity(summary: Summary, entry: Entry, *, with_shares: bool) -> tuple[str, str]:
    """The name of the figure that an entry belongs in, and what that shows."""
    measure = entry.row["measure"]
    if rival := summary.versus:
        less = f"{quantity_name(summary, measure)} less that of {value_name(summary, 'method', rival)}"
        return f"{measure}_versus_{rival}", less
    if entry.is_rate and measure.startswith("adjusted_power"):
        return "adjusted_power", "Size-adjusted power"
    if entry.level is not None or with_shares:
        return "power", quantity_name(summary, "rejection")
    return measure, quantity_name(summary, measure)


def _groups(summary: Summary, entries: list[Entry], *, with_shares: bool) -> list[tuple[str, str, list[Entry]]]:
    """The entries of each figure. `with_shares`, a method that decides by no test has its share among the tests'."""
    tests = {entry.row["method"] for entry in entries if entry.level}
    own = summary.rates if summary.own_measures is None else summary.own_measures
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        is_share = entry.is_rate and entry.row["measure"] in own and entry.row["method"] not in tests
        key = _quantity(summary, entry, with_shares=with_shares and is_share and bool(tests))
        groups.setdefault(key, []).append(entry)
    if len(groups) > _MOST_MEASURES:
        notice(f"Only {_MOST_MEASURES} of {len(groups)} measures are drawn. Choose others with --where measure=NAME.")
    return [(*key, group) for key, group in groups.items()][:_MOST_MEASURES]


def _curves(summary: Summary, entries: list[Entry], options: PlotOptions) -> Drawings:
    """Curves of each measure, the sizes if the null is known, and ours against the paper's."""
    charts = []
    for name, quantity, group in _groups(summary, entries, with_shares=False):
        for index, chart in enumerate(curves.charts(summary, group, quantity, options.x, options.by)):
            charts.append((f"{name}_by_{chart.x}" if index else name, chart))
    if sizes := [entry for entry in entries if entry.is_size]:
        along = options.x if options.x and len(distinct(sizes, [options.x])) > 1 else None
        charts.append(("size", curves.chart(summary, sizes, "Size", along, options.by, of_sizes=True)))
    for name, chart in charts:
        yield from options.paged(name, chart.pages(), partial(curves.draw, summary, chart))
    if any(entry.pair for entry in entries):
        yield "paper", partial(against_paper, summary, entries)
    if not summary.null_axes and any(entry.level for entry in entries):
        notice("For a plot of the sizes too, name the null cells, as in `--null b=0`.")


def _heat(summary: Summary, entries: list[Entry], options: PlotOptions) -> Drawings:
    groups = _groups(summary, [entry for entry in entries if not entry.is_size], with_shares=False)
    if sizes := [entry for entry in entries if entry.is_size]:
        groups.append(("size", "Size", sizes))
    for name, quantity, group in groups:
        draw = partial(heat.draw, summary, quantity=quantity, x=options.x, by=options.by)
        yield from options.paged(f"heat_{name}", heat.pages(summary, group, options.x, options.by), draw)


def _paired(summary: Summary, entries: list[Entry], options: PlotOptions) -> Drawings:
    axis, values = paired.pair_of(summary, entries, options.pair)
    if axis == options.by:
        raise InputError(f"this plot shows {axis} already. Give --by another axis.")
    groups = _groups(summary, [entry for entry in entries if entry.row["reps"]], with_shares=True)
    charts = {name: paired.scatter(summary, group, what, axis, values, options.by) for name, what, group in groups}
    if not any(chart.entries for chart in charts.values()):
        raise InputError(f"no two cells differ in these values of {axis} alone. Choose another --pair or --where.")
    for name, chart in charts.items():
        if chart.entries:
            yield from options.paged(f"paired_{name}", chart.pages(), partial(paired.draw, summary, chart))


def _of_replications(folder: Folder, summary: Summary, kind: str, options: PlotOptions) -> Drawings:
    stored = Replications(folder, summary)
    rows, null = rows_where(stored, options.where), options.null_cell(summary)
    found, left_out = series.chosen_series(stored, rows, kind, null, options.value, options.law)
    summary = options.labelled(replace(summary, left_out=left_out))
    for name, chart in series.charts(summary, found, kind, options.by):
        yield from options.paged(name, chart.pages(), partial(replicated.draw, summary, stored, kind, chart))


def _drawings(folder: Folder, summary: Summary, options: PlotOptions) -> Drawings:
    if options.kind in replicated.KINDS:
        return _of_replications(folder, summary, options.kind, options)
    draw = {"heat": _heat, "paired": _paired}.get(options.kind or "", _curves)
    summary, entries = options.numbers(folder, summary, compared=draw is _curves)
    if not any(entry.row["reps"] for entry in entries):
        raise InputError("there is nothing to draw, since no replication gave a number. `mcsim table` says why.")
    return draw(summary, entries, options)


def _own_drawings(folder: Folder, summary: Summary, options: PlotOptions) -> Drawings:
    """The first figure of each entry of the experiment's `plot`. The other keywords still apply."""
    given = {name: value for name, value in vars(options).items() if value}
    for own in summary.about.plot:
        try:
            chosen = replace(PlotOptions(**own | given), where=_narrowed(own.get("where"), options.where))
            chosen.check(summary)
            yield next(_drawings(folder, summary, chosen))
        except InputError as error:
            raise InputError(f"the experiment's `plot`: {error} `--kind curves` draws without it.") from None


def _narrowed(own: Any, given: Any) -> list[Condition]:
    """The conditions of both. On one axis, the `given` ones replace the experiment's."""
    conditions = list(conditions_of(given))
    axes = {condition.axis for condition in conditions}
    return conditions + [condition for condition in conditions_of(own) if condition.axis not in axes]


def figures(
    folder: Folder, summary: Summary, keywords: Mapping[str, Any], *, only_first_pages: bool = False
) -> Iterator[tuple[str, Figure]]:
    """Each figure that the keywords ask for, or else the experiment, with a name that suits a file."""
    options, taken = (_FirstPages if only_first_pages else PlotOptions).of(keywords, ["out", "force"]), set[str]()
    is_own = summary.about.plot and not any(getattr(options, name) for name in ("kind", "x", *_OF_MEASURES))
    if not is_own:
        options.check(summary)
    for title, draw in (_own_drawings if is_own else _drawings)(folder, summary, options):
        name = re.sub(r"[^\w.-]+", "_", title, flags=re.ASCII).strip("._-")[:80] or "figure"
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        with styled():
            figure, sentences = draw()
            if options.no_notes:
                notice(f"For the caption of {name}: {plain(' '.join(sentences))}")
            else:
                footnote(figure, sentences)
        yield name, figure


def write(named: Iterable[tuple[str, Figure]], folder: Path, *, force: bool = False) -> Iterator[Path]:
    """Each figure as PNG and PDF."""
    folder = folder.expanduser()
    if folder.is_file() or (folder.suffix.lower() in (".png", ".pdf") and not folder.is_dir()):
        raise InputError(f"--out {folder} is a file's name. Name a folder, since there are several figures.")
    for name, figure in named:
        yield from (save(figure, folder / f"{name}.{kind}", force=force) for kind in ("png", "pdf"))
