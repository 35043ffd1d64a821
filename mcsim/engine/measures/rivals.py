"""From two numbers of a summary back to their replications, in a run or in the runs of a multirun."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from mcsim.engine.measures.differences import Paired, paired
from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.so_far import summary_so_far
from mcsim.engine.store.combined import members_of
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.record import Record, Row, axis_column, cell_key
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError


class _StoredRun:
    def __init__(self, stored: Replications, record: Record) -> None:
        self._stored, self._record = stored, record
        self._axes = [axis for axis in record.about.axes if axis not in record.about.average_over]
        self._rows: dict[Any, dict[Any, Row]] = {}  # those behind each number: several if it is a mean over cells
        for row in record.rows:
            self._rows.setdefault(self._key(row.cell, row.method), {})[cell_key(row.cell)] = row

    def _key(self, cell: Mapping[str, Any], method: str) -> tuple[Any, ...]:
        return method, *(cell[axis] for axis in self._axes)

    def pair(self, number: Mapping[str, Any], rival: str) -> Paired | None:
        own, other = (self._rows.get(self._key(number, method), {}) for method in (number["method"], rival))
        if not own or own.keys() != other.keys():
            return None
        couples = [[own[cell], other[cell]] for cell in own]
        first, second = ({each.name: each for each in self._stored.observer(row).measures} for row in couples[0])
        if not (measure := first.get(number["measure"])) or measure != second.get(measure.name):
            return None
        with self._stored.reading():
            return paired(self._stored, self._record, couples, measure)


class Rivals:
    """`scored` gives a run's record with the measures of the summary. A run is opened when it is first needed."""

    def __init__(self, folder: Folder, summary: Summary, scored: Callable[[Replications], Record]) -> None:
        self._folder, self._summary, self._scored = folder, summary, scored
        members = members_of(folder)
        swept = [axis_column(values).to_pylist() for values in zip(*map(dict.values, members.values()), strict=True)]
        self._swept_axes = summary.about.axes[: len(swept)]
        self._members = dict(zip(zip(*swept, strict=True), members, strict=True))
        self._runs: dict[Any, _StoredRun | None] = {}

    def _opened(self, swept: tuple[Any, ...]) -> _StoredRun | None:
        folder, summary = self._folder, self._summary
        if swept:
            if swept not in self._members or not (own := summary_so_far(Folder(folder.path / self._members[swept]))):
                return None
            folder, summary = Folder(folder.path / self._members[swept]), own
        return _StoredRun(stored := Replications(folder, summary), self._scored(stored))

    def pair(self, number: Mapping[str, Any], rival: str) -> Paired | None:
        """A row of the summary and the same of another method. None if their replications are not at hand."""
        swept = tuple(number[axis] for axis in self._swept_axes)
        with suppress(InputError):
            if swept not in self._runs:
                self._runs[swept] = None
                self._runs[swept] = self._opened(swept)
            if run := self._runs[swept]:
                return run.pair(number, rival)
        return None
