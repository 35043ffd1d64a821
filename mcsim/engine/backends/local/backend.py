"""backend=local."""

import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

from mcsim.engine.backends.interface import Backend
from mcsim.engine.backends.local.dispatch import Dispatch
from mcsim.engine.backends.local.pool import Pool, idle_workers, usable_cpus, why_not_sendable
from mcsim.engine.measures.summarising import summarise
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece, missing
from mcsim.engine.planning.recheck import ChangedFamily, changed_families
from mcsim.engine.planning.tasks import Laws
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.store.compaction import OwnParts
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.record import Record
from mcsim.engine.store.summary import Summary
from mcsim.locks import locked

WORTH_WORKERS = 3.0  # seconds of work; starting workers costs about as much
_MOST_STARTED = 8  # workers for a summary alone, which may be made on a login node
Store = Callable[[str, list[Piece], Mapping[str, Laws]], None]  # computes and stores pieces, given a title and the laws


def compute(
    title: str,
    pieces: list[Piece],
    own: OwnParts,
    workers: int,
    laws: Mapping[str, Laws] | None = None,
    needs_own_process: bool = False,
) -> None:
    """Compute and store pieces, given the null laws of each job."""
    with Pool(1 if needs_own_process else 0) as pool:
        Dispatch(title, pieces, own, workers, WORTH_WORKERS).run(pool, laws or {})


def _compute_laws(title: str, pieces: list[Piece], worklist: Worklist, store: Store) -> None:
    """Store the null laws that pieces need. A share first takes those that no other is at, and waits for the rest."""
    lacking, parts = worklist.null_pieces(pieces), worklist.parts
    if worklist.share is None:
        store(title, lacking, {})
        return
    by_samples: dict[str, dict[Job, int]] = {}
    for piece in lacking:
        by_samples.setdefault(piece.jobs[0].samples_key, {}).update(dict.fromkeys(piece.jobs, piece.stop))
    for patience in (0, math.inf):
        for key in list(by_samples):
            with locked(parts.folder / f".{key}.lock", patience) as is_ours:
                if is_ours:
                    parts.refresh()
                    store(title, missing(by_samples.pop(key), parts), {})


def store_all(worklist: Worklist, store: Store) -> None:
    """Compute what a worklist lacks, round after round if the cells stop at a precision."""
    name = worklist.plan.record.about.experiment
    while pieces := worklist.pieces():
        _compute_laws(f"{name}, null laws", pieces, worklist, store)
        try:
            laws = worklist.laws(pieces)
        except DamagedPart:
            continue
        store(name, pieces, laws)


def compute_all(worklist: Worklist, workers: int) -> None:
    """Compute what a worklist lacks on this machine."""

    def store(title: str, pieces: list[Piece], laws: Mapping[str, Laws]) -> None:
        is_isolated = worklist.needs_own_process and any(job.has_users_code for piece in pieces for job in piece.jobs)
        compute(title, pieces, worklist.own, workers, laws, is_isolated)

    store_all(worklist, store)


def _spread(calls: Iterable[Callable[[], Any]], seconds: float, workers: int) -> list[Any] | None:
    """Have workers make calls that take `seconds` in all, and return their results in any order.

    None if this process would do them as soon.
    """
    started = min(seconds / WORTH_WORKERS, _MOST_STARTED) if WORTH_WORKERS else workers
    size = min(workers, max(len(idle_workers(os.getpid())), int(started)))
    if size < 2 or seconds < WORTH_WORKERS / 20 or why_not_sendable([]):
        return None
    with Pool(size) as pool:
        return list(pool.results(calls))


def summary_of(record: Record, parts: Parts, reps: Mapping[Any, int], n_jobs: int | None) -> Summary:
    """As `summarise`, on this machine's workers."""
    return summarise(record, parts, reps, partial(_spread, workers=workers_for(n_jobs)))


def workers_for(n_jobs: int | None) -> int:
    return n_jobs if n_jobs and n_jobs > 0 else usable_cpus()


def trial_pool(worklist: Worklist) -> Pool:
    """A pool for trying a little of the work, one task at a time."""
    return Pool(1 if worklist.needs_own_process else 0)


def recheck(worklist: Worklist, adopted: Collection[str] = (), seconds: float = math.inf) -> list[ChangedFamily]:
    """The families whose stored work this machine cannot repeat, as far as it can tell within `seconds`."""
    with trial_pool(worklist) as pool:
        return changed_families(worklist, pool.do, adopted, seconds)


class LocalBackend(Backend):
    runs_here = True

    def complete(self, worklist: Worklist, *, may_wait: bool = True) -> bool:
        compute_all(worklist, workers_for(self.config.settings.n_jobs))
        return True
