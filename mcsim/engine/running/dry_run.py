"""`--dry-run`: what a run lacks, and what that would take. Nothing is written."""

from collections.abc import Iterator
from typing import NamedTuple

from mcsim.engine.backends.local.backend import LocalBackend
from mcsim.engine.backends.local.pilot import Costs, measured
from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.adoption import adoptable
from mcsim.engine.planning.pieces import Piece, missing
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.progress import duration
from mcsim.engine.running.runner import apart_from_caller, needs_own_process, variants_to_redo
from mcsim.engine.running.shards import shares_of
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.ownership import check_free
from mcsim.engine.store.record import Record
from mcsim.errors import counted

_BYTES_OF_A_ROW = 200  # in the plan, the summary and the index of a part


class Need(NamedTuple):
    """What some work would take."""

    cells: int = 0
    replications: int = 0  # summed over the methods
    seconds: float = 0.0  # on one core
    bytes: int = 0

    @classmethod
    def of(cls, pieces: list[Piece], laws: list[Piece], costs: Costs, record: Record) -> "Need":
        jobs, both = {job.key for piece in pieces for job in piece.jobs}, laws + pieces
        return cls(
            cells=sum(any(row.job in jobs for row in rows) for rows in record.cells.values()),
            replications=sum(piece.reps * len(piece.jobs) for piece in pieces),
            seconds=sum(map(costs.seconds, both)),
            bytes=round(sum(costs.nbytes(piece) + _BYTES_OF_A_ROW * len(piece.jobs) for piece in both)),
        )

    def __str__(self) -> str:
        size = f"{self.bytes / 1e9:,.1f} GB" if self.bytes >= 1e9 else f"{max(self.bytes / 1e6, 0.1):.1f} MB"
        return f"{duration(max(self.seconds, 1))} of CPU time and {size} on disk"


class Outlook(NamedTuple):
    lines: list[str]
    need: Need  # with `mcse`, the most


def _worklist(config: Config) -> Worklist:
    plan, folder = build(config), Folder(config.out)
    check_free(folder, run_of=config.name)
    parts, editions = folder.parts(), folder.editions()
    editions |= {variant: editions.get(variant, 0) + 1 for variant in variants_to_redo(plan, config)}
    stored = plan.as_stored(editions, folder.adopted() | adoptable(plan, folder, parts))
    share = shares_of(stored, config.shard[1])[config.shard[0] - 1] if config.shard else None
    return Worklist(stored, parts, share, needs_own_process=needs_own_process(plan, LocalBackend(config, folder)))


def _what_is_missing(pieces: list[Piece], laws: list[Piece], cells: int, record: Record) -> Iterator[str]:
    lacking = dict[str, int]()
    for piece in pieces:
        for job in piece.jobs:
            lacking[job.key] = lacking.get(job.key, 0) + piece.reps
    yield f"{record.about.experiment} has work left in {cells:,} of {counted(len(record.cells), 'cell')}:"
    by_method: dict[str, int] = {}
    for row in record.rows:
        if row.job in lacking:  # cells that share a job count it once
            by_method[row.method] = by_method.get(row.method, 0) + lacking.pop(row.job)
    more = " or more" if record.about.mcse else ""
    yield from (f"  {method}: {counted(reps, 'replication')}{more}" for method, reps in by_method.items())
    if laws:
        yield f"  and {counted(len({job.key for piece in laws for job in piece.jobs}), 'null law')}"


def outlook(config: Config) -> Outlook:
    """Try a little of what a run lacks. Its stored work is taken as it is, unchecked."""
    with apart_from_caller():
        worklist = _worklist(config)
        about = (record := worklist.plan.record).about
        if not (pieces := worklist.pieces()):
            return Outlook([f"{about.experiment} has no work left in {config.out}."], Need())
        laws = worklist.null_pieces(pieces)
        costs = measured(laws + pieces, worklist)
    need = Need.of(pieces, laws, costs, record)
    lines = list(_what_is_missing(pieces, laws, need.cells, record))
    about_or_over = "more than" if costs.is_least else "about"
    if about.mcse:
        cells = worklist.plan.only({piece.jobs[0].samples_key for piece in pieces})
        all_reps = missing(dict.fromkeys(cells.jobs.values(), about.reps), worklist.parts, worklist.share)
        lines.append(f"The next round takes {about_or_over} {need}. It shows how many more mcse={about.mcse:g} needs.")
        need = Need.of(all_reps, laws, costs, record)
        lines.append(f"With all {about.reps:,} replications, these cells take {about_or_over} {need}.")
    else:
        lines.append(f"By a short trial on this machine, that takes {about_or_over} {need}.")
    return Outlook(lines, need)
