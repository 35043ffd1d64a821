"""Find the stored failures of users' methods that have passed, as when a program that a method starts was killed."""

import re
from contextlib import suppress
from typing import NamedTuple

from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.recheck import FAILED, Compute, Trials
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.parts import DamagedPart

_MOST_KINDS, _MOST_TRIED = 5, 20  # kinds of failure in each family, and failures of each kind


class _Failure(NamedTuple):
    job: Job
    replication: int
    message: str


def _stored_failures(worklist: Worklist) -> list[_Failure]:
    found = []
    for job in (job for job in worklist.plan.jobs.values() if worklist.parts.has(job.key) and job.has_users_method):
        with suppress(DamagedPart):
            for segment in worklist.parts.read(job.key, worklist.plan.record.about.reps, past_gaps=True):
                found += [_Failure(job, *failure) for failure in segment.failures.items()]
    return [each for each in found if not FailureKind.of_stored(each.message).ends_process]


def passed_failures(worklist: Worklist, compute: Compute, seconds: float) -> dict[str, set[int]]:
    """The replications of each job that are worth computing again.

    A few failures of each kind are tried, the rarest kinds first. If one passes, so may all that have its message.
    """
    failures, families = _stored_failures(worklist), dict[str, dict[str, list[_Failure]]]()
    for each in failures:
        families.setdefault(each.job.family, {}).setdefault(re.sub(r"\d+", "", each.message), []).append(each)
    kinds = [kind[:_MOST_TRIED] for own in families.values() for kind in sorted(own.values(), key=len)[:_MOST_KINDS]]
    queues = [[Piece((each.job,), each.replication, each.replication + 1) for each in kind] for kind in kinds]
    now = Trials(compute, worklist.laws, seconds).sampled(queues)
    passed = {
        (job.family, message)
        for kind in kinds
        for job, replication, message in kind
        if FAILED not in now.get(job.key, {}).get(replication, [FAILED])
    }
    found: dict[str, set[int]] = {}
    for job, replication, message in failures:
        if (job.family, message) in passed:
            found.setdefault(job.key, set()).add(replication)
    return found
