"""What a results folder has and lacks, from its stored plan alone. No code of the experiment is run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mcsim.engine.running.slurm import queue
from mcsim.engine.running.slurm.queue import Task
from mcsim.engine.store.folder import SUMMARY, Folder
from mcsim.engine.store.parts import DamagedPart, Parts, Share, Unclaimed
from mcsim.engine.store.precision import Targets
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.engine.store.summary import Messages, summarise
from mcsim.errors import InputError


@dataclass
class Status:
    """`wanted` counts the replications of each method in each cell, and `missing` has the gaps in them."""

    record: Record
    wanted: int
    missing: list[tuple[Row, list[tuple[int, int]]]]
    failures: list[dict[str, Any]]  # as in a summary
    damaged: int
    shards: dict[int, list[int]] = field(default_factory=dict)  # by their number, those that have work left
    live: list[Task] = field(default_factory=list)
    lost: list[Task] = field(default_factory=list)
    unasked: str = ""  # why Slurm could not be asked
    advice: str = ""


def _lacks(share: Share, wanted: Mapping[str, int], stored: Parts | Unclaimed) -> bool:
    return any(
        stored.missing(job, start, min(stop, wanted.get(job, 0)))
        for job, stretches in share.items()
        for start, stop in stretches
    )


def lost(tasks: list[Task], wanted: Mapping[str, int], parts: Parts) -> list[Task]:
    """The tasks that ended short of their work, unless one before them in the list has taken it over."""
    stored, found = Unclaimed(parts, [task.share for task in tasks if task.is_live]), []
    for task in tasks:
        if not task.is_live and _lacks(task.share, wanted, stored):
            found.append(task)
            stored.claim(task.share)
    return found


def too_short(tasks: list[Task], parts: Parts) -> str:
    """What is needed, if the time limit ended one of these tasks before it had stored anything."""
    for task in tasks:
        stretches = [(job, start, stop) for job, each in task.share.items() for start, stop in each]
        if task.is_out_of_time and all(parts.missing(job, *ends) == [tuple(ends)] for job, *ends in stretches):
            return (
                f"Task {task.id} stored nothing within its time limit, which must hold its start and two replications. "
                "Raise backend.time at least fourfold, or give timeout=SECONDS if a method hangs."
            )
    return ""


def _failures_so_far(record: Record, parts: Parts, reps: Mapping[Any, int]) -> list[dict[str, Any]]:
    failures = Messages()
    for row in record.rows:
        for segment in parts.read(row.job, reps[cell_key(row.cell)], past_gaps=True):
            for replication, message in segment.failures.items():
                failures.add(row, message, replication)
    return failures.by_count()


def _is_summarised(folder: Folder, manifest: dict[str, Any]) -> bool:
    try:
        return bool(manifest.get("finished")) and folder.summary().about["run"] == manifest["run"]
    except InputError:
        return False


def survey(folder: Folder) -> Status:
    """Look at every stored replication of the latest run. If all are there, write the summary."""
    manifest = folder.latest()
    record, tasks, unasked = folder.record(manifest["run"]), queue.submitted(folder.root), ""
    if not (folder.path / SUMMARY).exists() or not manifest.get("finished"):
        try:
            tasks = queue.updated(tasks)  # before the parts are listed, or a task that ends would seem lost
        except InputError as error:
            tasks, unasked = [], str(error)
    parts = folder.parts(repair=True)
    while True:
        targets = Targets(record)
        wanted = targets.of_jobs(parts)
        reps = [targets.reps[cell_key(row.cell)] for row in record.rows]
        gaps = [(row, parts.missing(row.job, 0, n)) for row, n in zip(record.rows, reps, strict=True)]
        missing = [(row, stretches) for row, stretches in gaps if stretches]
        try:
            if not missing:
                summary = summarise(record, parts, targets.reps)
                break
            failures = _failures_so_far(record, parts, targets.reps)
        except DamagedPart:
            continue
        shards = {
            len(dealt): [index for index, share in enumerate(dealt, 1) if _lacks(share, wanted, parts)]
            for dealt in folder.shards(record.id)
        }
        live, ended = [task for task in tasks if task.is_live], lost(tasks, wanted, parts)
        advice = too_short(ended, parts)
        return Status(record, sum(reps), missing, failures, len(parts.damaged), shards, live, ended, unasked, advice)
    if not _is_summarised(folder, manifest):
        with folder.writing():
            folder.finish(summary, manifest)
    return Status(record, sum(reps), [], summary.about["failures"], len(parts.damaged))
