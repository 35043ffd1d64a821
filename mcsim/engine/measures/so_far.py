"""The summary of a run that is not finished, from all that it has stored. Nothing is written."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mcsim.engine.measures.precision import RepsNeeded
from mcsim.engine.measures.summarising import summarise
from mcsim.engine.store import combined
from mcsim.engine.store.folder import SUMMARY, Folder
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.engine.store.segments import Segment
from mcsim.engine.store.summary import Completion, Summary


class PartsSoFar(Parts):
    """The parts of an unfinished run, in which reading passes over what is missing."""

    def read(self, job: str, reps: int, *, past_gaps: bool = True) -> Iterator[Segment]:
        return super().read(job, reps, past_gaps=past_gaps)


def stored_reps(parts: Parts, job: str, reps: int) -> int:
    """How many of the first `reps` replications of a job are stored."""
    return reps - sum(stop - start for start, stop in parts.missing(job, 0, reps))


def begun(record: Record, parts: Parts, reps: Mapping[Any, int]) -> Record:
    """The rows of a record that can be measured already, given the `reps` that each cell is known to need.

    Such a row has replications, and so have its null row and all rows that it is averaged with.
    """

    def line(row: Row) -> tuple[Any, ...]:
        return cell_key(row.cell | dict.fromkeys(record.about.average_over)), row.method

    lacking = {line(row) for row in record.rows if not stored_reps(parts, row.job, reps[cell_key(row.cell)])}
    lacking |= {line(row) for row in record.rows if (null := record.null_row(row)) and line(null) in lacking}
    return record.with_rows([row for row in record.rows if line(row) not in lacking])


def _of_run(folder: Folder) -> Summary | None:
    record, parts = folder.record(folder.latest().run), PartsSoFar(folder.replications)
    while True:
        needed = RepsNeeded(record)
        needed.of_jobs(parts)
        if not (shown := begun(record, parts, needed.reps)).rows:
            return None
        wanted = [(row.job, needed.reps[cell_key(row.cell)]) for row in record.rows]
        stored = sum(stored_reps(parts, *each) for each in wanted)
        completion = Completion(stored, sum(reps for _, reps in wanted), len(record.rows) - len(shown.rows))
        with suppress(DamagedPart):  # it is left out from now on
            return replace(summarise(shown, parts, needed.reps), unfinished=completion)


def _of_multirun(folder: Folder, members: combined.Members) -> Summary | None:
    runs = {name: Folder(folder.path / name) for name in members if combined.has_begun(folder, name)}
    found = {name: summary for name, run in runs.items() if (summary := _of_run(run))}
    if not found:
        return None
    counts = [each.unfinished for each in found.values() if each.unfinished]
    stored, wanted, left_out, _ = map(sum, zip(*counts, strict=True))
    whole = combined.joined(list(found.values()), [members[name] for name in found])
    return replace(whole, unfinished=Completion(stored, wanted, left_out, len(members) - len(found)))


def summary_so_far(folder: Folder) -> Summary | None:
    """The summary of what a folder's latest run or multirun has stored. None if there is nothing to measure yet."""
    if members := combined.members_of(folder):
        summary = folder.summary() if (folder.path / SUMMARY).is_file() else _of_multirun(folder, members)
    else:
        summary = folder.summary() if folder.is_summarised() else _of_run(folder)
    done = summary.unfinished if summary else None
    if summary and done and done.stored == done.wanted and not done.absent_runs:  # only its summary is lacking
        return replace(summary, unfinished=None)
    return summary
