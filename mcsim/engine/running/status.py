"""What a results folder has and lacks, from its stored plan alone. No code of the experiment is run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mcsim.engine.backends.interface import Queue, QueueReport
from mcsim.engine.backends.local.backend import summary_of
from mcsim.engine.backends.registry import BACKENDS
from mcsim.engine.measures.precision import RepsNeeded
from mcsim.engine.measures.summarising import MessageCounter
from mcsim.engine.store.checked import CheckedParts
from mcsim.engine.store.failures import CountedMessage
from mcsim.engine.store.folder import SUMMARY, Folder
from mcsim.engine.store.manifest import Manifest
from mcsim.engine.store.ownership import check_summary
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.ranges import Range, is_unfinished
from mcsim.engine.store.record import Record, Row, cell_key


@dataclass
class Status:
    record: Record
    wanted: int  # the replications of each method in each cell, summed
    missing: list[tuple[Row, list[Range]]]
    failures: list[CountedMessage]
    damaged: int  # parts
    shards: dict[int, list[int]] = field(default_factory=dict)  # for each number of shards, those with work left
    queues: list[QueueReport] = field(default_factory=list)


def _failures_so_far(record: Record, checked: CheckedParts, reps: Mapping[Any, int]) -> list[CountedMessage]:
    failures = MessageCounter()
    for row in record.rows:
        for first, times, message in checked.failures(row.job, reps[cell_key(row.cell)]):
            failures.add(row, message, first, times)
    return failures.by_count()


def _status(folder: Folder, manifest: Manifest, record: Record, parts: Parts, queues: list[Queue]) -> Status:
    """Raises DamagedPart if it meets one, which then counts as missing."""
    needed, is_summarised = RepsNeeded(record), folder.is_summarised()
    wanted = needed.of_jobs(parts)
    reps = [needed.reps[cell_key(row.cell)] for row in record.rows]
    if not is_summarised and not any(parts.missing(job, 0, n) for job, n in wanted.items()):
        summary = summary_of(record, parts, needed.reps, manifest.settings.n_jobs)
        check_summary(folder)
        with folder.writing():
            folder.finish(summary, manifest)
        return Status(record, sum(reps), [], summary.failures, len(parts.damaged))
    checked = CheckedParts(parts, wanted)
    missing = [(row, gaps) for row, n in zip(record.rows, reps, strict=True) if (gaps := parts.missing(row.job, 0, n))]
    if not missing and is_summarised:
        return Status(record, sum(reps), [], folder.summary().failures, len(parts.damaged))
    if not missing:  # the last parts came meanwhile
        return _status(folder, manifest, record, parts, queues)
    failures = _failures_so_far(record, checked, needed.reps)
    shards = {
        len(dealt): [index for index, share in enumerate(dealt, 1) if is_unfinished(share, wanted, parts)]
        for dealt in folder.shards(record.id)
    }
    reports = [queue.report(wanted, parts) for queue in queues]
    return Status(record, sum(reps), missing, failures, len(parts.damaged), shards, reports)


def survey(folder: Folder) -> Status:
    """Check the stored replications of the latest run. Nothing is written, but a summary that a whole run lacks."""
    manifest = folder.latest()
    record, queues = folder.record(manifest.run), []
    if not (folder.path / SUMMARY).exists() or not manifest.finished:
        # They are asked before the parts are listed, or a task that ends in between would seem lost.
        queues = [queue for backend in BACKENDS.values() if (queue := backend.queue(folder))]
    parts = folder.parts()
    while True:
        try:
            return _status(folder, manifest, record, parts, queues)
        except DamagedPart:
            continue
