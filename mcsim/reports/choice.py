"""Which numbers a table or a plot shows. Each keyword is a flag of the commands, and takes text or Python's values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.labels import checked_labels
from mcsim.engine.experiment.values import number_or_text
from mcsim.engine.measures.differences import versus
from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.rescoring import LeftOut, rescore
from mcsim.engine.measures.summarising import summarise
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.published import printed_rows
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, located, unknown
from mcsim.reports.comparison import pairs
from mcsim.reports.entries import Entry, entries_of, listed, names_of, selection, with_null, with_sizes_named
from mcsim.reports.strays import strays


def departure(summary: Summary) -> str:
    return f"the printed numbers do not apply, since this run changed {', '.join(summary.about.departures)}"


def words(value: Any) -> list[str]:
    """A list, from a list or from text such as `method,T`."""
    texts = (str(item).strip("[]") for item in listed(value))
    return [word.strip(" '\"") for text in texts for word in text.split(",") if word.strip()]


def rows_where(stored: Replications, where: Any) -> list[Row]:
    """The rows of a run's plan whose axes and method meet the conditions."""
    table = stored.record.to_table()
    with located("--where"):
        wanted = selection(table, [*stored.record.about.axes, "method"], where)
    places = zip(stored.record.rows, table.select(["method", *wanted.keys() - {"method"}]).to_pylist(), strict=True)
    rows = [row for row, place in places if all(place[axis] in values for axis, values in wanted.items())]
    if not rows:
        raise InputError("no cell meets all of --where. Leave a condition out.")
    return rows


@dataclass(frozen=True)
class Choice:
    where: Any = None
    null: Any = None
    alpha: Any = None
    adjusted: bool = False
    measures: Any = None
    versus: str | None = None
    labels: Any = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any], others: Iterable[str]) -> Self:
        """`others` are the caller's own keywords, which a misspelt one may have meant."""
        known = [field.name for field in fields(cls)]
        for keyword in keywords.keys() - set(known):
            raise unknown("keyword", keyword, [*others, *known])
        return cls(**keywords)

    def _levels(self) -> list[float]:
        levels = {word: number_or_text(word, "--alpha") for word in words(self.alpha)}
        for word, level in levels.items():
            if not isinstance(level, float) or not 0 < level < 1:
                raise InputError(f"--alpha takes levels between 0 and 1, as in 0.01 or 0.01,0.1, not {word}.")
        return list(dict.fromkeys(levels.values()))

    def null_cell(self, summary: Summary) -> Cell:
        with located("--null"):
            values = selection(summary.table, names_of(summary), self.null)
            if any(len(each) > 1 or axis not in summary.about.axes for axis, each in values.items()):
                raise InputError("give one value for each of some axes of the grid, as in b=0.")
        return {axis: each[0] for axis, each in values.items()}

    def labelled(self, summary: Summary) -> Summary:
        """The summary, with these labels over the experiment's."""
        labels = self.labels
        if not isinstance(labels, Mapping):
            labels = dict(str(text).partition("=")[::2] for text in listed(labels))
        known = [
            *summary.about.axes,
            *(name for key in ("method", "measure") for name in summary.table[key].unique().to_pylist()),
        ]
        labels = summary.about.labels | checked_labels(labels, known)
        return replace(summary, about=replace(summary.about, labels=labels))

    @property
    def rival(self) -> tuple[str, bool] | None:
        """The method that each is set against, and whether by their ratio."""
        return (str(self.versus), False) if self.versus else None

    @property
    def has_other_measures(self) -> bool:
        return bool(self._levels() or self.adjusted or words(self.measures))

    def scored(self, stored: Replications, null: Cell) -> tuple[Record, LeftOut]:
        """The run's record with the chosen measures, and the methods that cannot give them."""
        return rescore(stored, list(dict.fromkeys(words(self.measures))), self._levels(), self.adjusted, null)

    def _rescored(self, folder: Folder, summary: Summary, null: Cell) -> Summary:
        record, left_out = self.scored(stored := Replications(folder, summary), null)
        with stored.reading():
            if self.rival:
                found = versus(stored, record, self.rival[0], is_relative=self.rival[1])
                found = replace(found, failures=summary.failures, warnings=summary.warnings)
            else:
                found = summarise(record, stored.parts, {cell_key(row.cell): stored.reps(row) for row in record.rows})
        return replace(found, left_out=left_out | found.left_out, unfinished=summary.unfinished)

    def numbers(self, folder: Folder, summary: Summary, *, compared: bool = True) -> tuple[Summary, list[Entry]]:
        """The numbers, and the summary that they are from. Its `strays` name the printed rows without a cell."""
        printed = printed_rows(folder, summary) if compared and not self.rival else []
        if printed and summary.about.departures:
            notice(f"Note: {departure(summary)}.")
        unmatched = strays(summary, printed)
        if null := self.null_cell(summary):
            summary = with_null(summary, null)
        if self.has_other_measures or self.rival:
            summary = self._rescored(folder, summary, null)
            unmatched = unmatched if pairs(summary, printed) else []
        summary = self.labelled(replace(summary, strays=unmatched))
        with located("--where"):
            where = selection(summary.table, names_of(summary), self.where)
        entries = entries_of(summary, pairs(summary, printed), where)
        return with_sizes_named(summary, entries), entries
