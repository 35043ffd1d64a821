"""From the keywords of a table to its sheet."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from mcsim.engine.experiment.labels import Best
from mcsim.engine.experiment.scores import Digits, shorthand
from mcsim.engine.measures.rivals import Rivals
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, located, unknown
from mcsim.options import checked
from mcsim.reports.choice import Choice, words
from mcsim.reports.entries import Entry, conditions_of, names_of
from mcsim.reports.tables.best import Standings, ranked
from mcsim.reports.tables.filling import sheet_of
from mcsim.reports.tables.layout import Arrangement, Layout, lay_out
from mcsim.reports.tables.sheet import Sheet
from mcsim.reports.tables.template import Template


class Tabulated(NamedTuple):
    summary: Summary
    layout: Layout
    sheet: Sheet


@dataclass(frozen=True)
class TableOptions(Choice):
    """The flags of `mcsim table` that hold for every format. None leaves a choice to the experiment's `table`."""

    relative: str | None = None
    rows: Any = None
    columns: Any = None
    panels: Any = None
    cell: str | None = None
    best: str | None = None
    digits: int | None = None
    no_marks: bool | None = None
    no_paper: bool = False

    @property
    def rival(self) -> tuple[str, bool] | None:
        if self.relative and self.versus:
            raise InputError("a table shows differences or ratios. Leave out --versus or --relative.")
        return (str(self.relative), True) if self.relative else super().rival

    def completed(self, summary: Summary) -> Self:
        """With the experiment's choices. Its `cell` gives way to other measures, chosen here or for the run."""
        open_keys = [key for key in ("cell", "best", "no_marks") if getattr(self, key) is None]
        own = {key: value for key, value in summary.about.table.items() if key in open_keys}
        named = set(Template.of(own["cell"]).measures if "cell" in own else ())
        is_absent = named and named.isdisjoint(summary.table["measure"].unique().to_pylist())
        is_chosen = self.has_other_measures or any(each.axis == "measure" for each in conditions_of(self.where))
        if is_absent or (named and is_chosen):
            del own["cell"]
        return replace(self, **own)

    def arrangement(self) -> Arrangement:
        sides = (self.rows, self.columns, self.panels)
        rows, columns, panels = (None if side is None else words(side) for side in sides)
        digits = None if self.digits is None else checked("--digits", self.digits, Digits)
        with located("--cell"):
            return Arrangement(rows, columns, panels, digits, Template.of(self.cell) if self.cell else None)


def _with_measures(options: TableOptions, summary: Summary, wanted: list[str]) -> TableOptions:
    """The options, which also compute any measure of the cell that the summary lacks."""
    present = summary.table["measure"].unique().to_pylist()
    if options.has_other_measures or not (absent := [name for name in wanted if name not in present]):
        return options
    for name in absent:
        try:
            shorthand(name)
        except InputError:
            raise InputError(f"--cell: {unknown('measure', name, [*present, 'value', 'mcse'])}") from None
    return replace(options, measures=wanted)


def _in_cell(entries: list[Entry], wanted: list[str]) -> list[Entry]:
    present = dict.fromkeys(entry.row["measure"] for entry in entries)
    for name in wanted:
        if name not in present:
            raise InputError(f"--cell: {unknown('measure', name, present)}")
    return [entry for entry in entries if entry.row["measure"] in wanted]


def _standings(
    folder: Folder, stored: Summary, options: TableOptions, summary: Summary, shown: list[Entry]
) -> Standings:
    """`stored` is the run's own summary. Differences and ratios are ranked by the numbers that they are made of."""
    best = checked("--best", options.best, Best)
    if options.rival:
        keys = {entry.key(names_of(summary)) for entry in shown}
        summary, entries = replace(options, versus=None, relative=None).numbers(folder, stored, compared=False)
        shown = [entry for entry in entries if entry.key(names_of(summary)) in keys]
    if best == "min" and any("bias" in entry.row["measure"] and entry.row["value"] < 0 for entry in shown):
        notice("Note: --best min takes the most negative bias for the best. --best nearest takes the nearest to 0.")
    null = options.null_cell(stored) if options.has_other_measures else {}
    rivals = Rivals(folder, stored, lambda replications: options.scored(replications, null)[0])
    return ranked(summary, shown, best, rivals.pair, has_marks=not options.no_marks)


def tabulated(
    folder: Folder, stored: Summary, options: TableOptions, *, for_print: bool = True, most: int | None = None
) -> Tabulated:
    """The table of a run's summary. With `most`, it has only the first cells, up to about so many numbers."""
    options = options.completed(stored)
    asked = options.arrangement()
    wanted = asked.template.measures if asked.template else []
    options = _with_measures(options, stored, wanted)
    summary, entries = options.numbers(folder, stored, compared=not options.no_paper)
    if wanted:
        entries = _in_cell(entries, wanted)
    if options.adjusted:  # a null cell shows its size instead
        entries = [entry for entry in entries if not (entry.is_null and entry.is_adjusted)] or entries
    if most and len(entries) > most:
        cells = {entry.key(summary.about.axes) for entry in entries[:most]}
        entries = [entry for entry in entries if entry.key(summary.about.axes) in cells]
    layout, standings = lay_out(summary, entries, asked), Standings()
    if options.best:  # of several measures in a cell, the first is compared
        compared = [entry for entry in entries if not wanted or entry.row["measure"] == wanted[0]]
        standings = _standings(folder, stored, options, summary, compared)
    sheet = sheet_of(summary, layout, standings, for_print=for_print, has_marks=not options.no_marks)
    return Tabulated(summary, layout, sheet)
