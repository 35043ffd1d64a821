"""The replications of one run. Its folder may hold more, from longer runs and from other designs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from mcsim.arrays import Floats
from mcsim.engine.experiment.scores import Measure
from mcsim.engine.measures.observations import Observer
from mcsim.engine.measures.precision import RepsNeeded
from mcsim.engine.measures.settling import settled
from mcsim.engine.measures.so_far import PartsSoFar, begun, stored_reps
from mcsim.engine.measures.summarising import with_warned
from mcsim.engine.store.combined import check_single
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import DamagedPart
from mcsim.engine.store.record import Record, Row, axis_column, cell_key
from mcsim.engine.store.segments import Segment, warning_column
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def _distinct(names: list[str]) -> list[str]:
    """The names, each with _value added while an earlier one is the same."""
    found: list[str] = []
    for name in names:
        while name in found:
            name += "_value"
        found.append(name)
    return found


class Replications:
    """Reads the stored replications of a run, for one row of its record at a time.

    Of an unfinished run it has the rows that can be measured already, with gaps in their replications.
    """

    def __init__(self, folder: Folder, summary: Summary) -> None:
        self.folder, run = folder, summary.run
        check_single(folder)
        if not folder.of_run(run).is_dir():
            raise self._lost()
        self.record = folder.record(run)
        self.parts = PartsSoFar(folder.replications) if summary.unfinished else folder.parts()
        self._reps: dict[Any, int] = {}
        if summary.unfinished:
            needed = RepsNeeded(self.record)
            needed.of_jobs(self.parts)
            self.record, self._reps = begun(self.record, self.parts, needed.reps), needed.reps

    def _lost(self) -> InputError:
        return InputError(
            f"these numbers need the stored replications, which in {self.folder.path} are missing or damaged. "
            "Run the experiment's command again with this folder as its out."
        )

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except DamagedPart:
            raise self._lost() from None

    def reps(self, row: Row) -> int:
        """The replications of a row, which a finished run has all stored. With `mcse` they differ from cell to cell."""
        key = cell_key(row.cell)
        if key not in self._reps:
            needed = RepsNeeded(Record(self.record.about, self.record.cells[key]))
            if any(self.parts.missing(job, 0, reps) for job, reps in needed.of_jobs(self.parts).items()):
                raise self._lost()
            self._reps[key] = needed.reps[key]
        return self._reps[key]

    def settled(self, rows: Sequence[Row]) -> list[Row]:
        """The rows, with what their methods' answers mean."""
        with self.reading():
            return settled(rows, self.parts, self.reps)

    def observer(self, row: Row) -> Observer:
        return Observer(row.scores, row.cell, self.parts.names(row.job, self.reps(row)))

    def _segments(self, row: Row) -> Iterator[Segment]:
        observer = self.observer(row)
        with self.reading():
            for segment in self.parts.read(row.job, self.reps(row)):
                yield segment._replace(values=dict(observer.completed(segment.values, segment.stop - segment.start)))

    def observed(self, row: Row, measure: Measure) -> Floats:
        """As `Observer.observe`, with a column for each replication: NaN if it failed, is missing or is not kept."""
        observer = self.observer(row)
        if not observer.names:  # every replication failed
            return np.full((1, self.reps(row)), np.nan)
        pieces, stop = [], 0
        for segment in self._segments(row):
            size = segment.stop - segment.start
            keeps = observer.keeps(segment.values, size)
            if measure.kind == "kept":
                x = keeps[None]
            else:
                x = np.where(keeps == 1, observer.observe(measure, with_warned(segment), size), np.nan)
            x[:, [replication - segment.start for replication in segment.failures]] = np.nan
            pieces += [np.full((len(x), segment.start - stop), np.nan), x]
            stop = segment.stop
        return np.hstack([*pieces, np.full((len(x), self.reps(row) - stop), np.nan)])

    def values(self, row: Row, name: str) -> Floats:
        """One value, from the replications that count."""
        x = self.observed(row, Measure(name, "mean", name))[0]
        return x[np.isfinite(x)]

    def tables(self, rows: Sequence[Row], summary: Summary) -> Iterator[pa.Table]:
        """The axes, method, replication, the values and any messages, in pieces that have the same columns.

        The summary tells whether there are any.
        """
        has_failures, has_warnings = bool(summary.failures), bool(summary.warnings)
        axes = self.record.about.axes
        places = {axis: axis_column([row.cell[axis] for row in self.record.rows]) for axis in axes}
        places["method"] = pa.array([row.method for row in self.record.rows], pa.string())
        index_of = {id(row): index for index, row in enumerate(self.record.rows)}
        names = list(dict.fromkeys(name for each in map(self.observer, rows) for name in (*each.names, *each.truths)))
        messages = [name for name, is_needed in (("failure", has_failures), ("warning", has_warnings)) if is_needed]
        headings = _distinct([*places, "replication", *names, *messages])
        for row, unmeasured in zip(rows, self.settled([row.with_scores(measures=[]) for row in rows]), strict=True):
            for segment in self._segments(unmeasured):
                numbers = np.arange(segment.start, segment.stop)
                columns = [pa.repeat(place[index_of[id(row)]], numbers.size) for place in places.values()]
                columns.append(pa.array(numbers))
                absent = np.full(numbers.size, np.nan)
                columns += [pa.array(segment.values.get(name, absent), from_pandas=True) for name in names]
                if has_failures:
                    columns.append(pa.array(map(segment.failures.get, numbers.tolist()), pa.string()))
                if has_warnings:
                    columns.append(warning_column([segment]))
                yield pa.table(columns, headings)

    def frame(self, rows: Sequence[Row], summary: Summary) -> "pd.DataFrame":
        """The `tables` as one. Floats, which are most of it, go straight to their place and so are held only once."""
        import pandas as pd

        total, start = sum(stored_reps(self.parts, row.job, self.reps(row)) for row in rows), 0
        floats, others = dict[str, Floats](), []
        for table in self.tables(rows, summary):
            floats = floats or {field.name: np.empty(total) for field in table.schema if field.type == pa.float64()}
            if start + len(table) > total:  # an unfinished run has stored more meanwhile
                total = 2 * (start + len(table))
                floats = {name: np.resize(column, total) for name, column in floats.items()}
            for name, column in floats.items():
                column[start : start + len(table)] = table[name].to_numpy()
            others.append(table.drop_columns(list(floats)))
            start += len(table)
        rest = pa.concat_tables(others).to_pandas()
        rest = rest.astype(dict.fromkeys(rest.select_dtypes("category"), object))  # the rows share each warning's text
        columns = {name: floats[name][:start] if name in floats else rest[name] for name in table.column_names}
        return pd.DataFrame(columns, copy=False)
