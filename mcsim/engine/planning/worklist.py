"""What a plan, or a share of it, still lacks in a folder of parts."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.measures.precision import RepsNeeded
from mcsim.engine.planning.jobs import Job, NullJob
from mcsim.engine.planning.pieces import Piece, missing
from mcsim.engine.planning.plan import Plan
from mcsim.engine.planning.preflight import Preflight
from mcsim.engine.planning.tasks import Laws
from mcsim.engine.store.compaction import OwnParts
from mcsim.engine.store.parts import Parts
from mcsim.engine.store.ranges import Share


class Worklist:
    """The work that a backend is given. With `needs_own_process`, none of it may run in the caller's process."""

    def __init__(
        self, plan: Plan, parts: Parts, share: Share | None = None, *, needs_own_process: bool = False
    ) -> None:
        self.plan, self.parts, self.share, self.needs_own_process = plan, parts, share, needs_own_process
        self._preflight, self.needed = Preflight(), RepsNeeded(plan.record)
        self.own = OwnParts(parts)  # to be told of each part that is stored for this worklist

    def wanted(self) -> dict[str, int]:
        """The replications that each job needs, as far as is known. With `mcse` they grow as results are stored."""
        return self.needed.of_jobs(self.parts)

    def pieces(self) -> list[Piece]:
        """The missing pieces. Raises InputError if one of their jobs has a bad option."""
        pieces = missing({self.plan.jobs[key]: reps for key, reps in self.wanted().items()}, self.parts, self.share)
        self._try(pieces)
        return pieces

    def is_all_stored(self) -> bool:
        """Whether the whole plan is stored, also beyond the share."""
        return not any(self.parts.missing(job, 0, reps) for job, reps in self.wanted().items())

    def _try(self, pieces: list[Piece]) -> None:
        if untried := {job.key for piece in pieces for job in piece.jobs} - self._preflight.laws.keys():
            self._preflight.check((row for row in self.plan.record.rows if row.job in untried), self.plan.jobs)

    def null_jobs(self, pieces: list[Piece]) -> list[NullJob]:
        """The jobs of the null laws that these pieces need."""
        self._try(pieces)
        return list(
            dict.fromkeys(law for piece in pieces for job in piece.jobs for law in self._preflight.laws[job.key])
        )

    def null_pieces(self, pieces: list[Piece]) -> list[Piece]:
        """What is missing of the null laws that these pieces need."""
        jobs, draws = dict[str, Job](), dict[Job, int]()
        for job in self.null_jobs(pieces):
            known = jobs.setdefault(job.key, job)
            draws[known] = max(draws.get(known, 0), job.simulation.draws)
        return missing(draws, self.parts)

    def _ordered(self, job: NullJob) -> Floats:
        segments = self.parts.read(job.key, job.simulation.draws)
        return np.sort(np.concatenate([segment.values["statistic"] for segment in segments]))

    def laws(self, pieces: list[Piece]) -> dict[str, Laws]:
        """The stored null laws that each job of these pieces needs. Raises DamagedPart if one cannot be read."""
        stored = {
            job.simulation.key: job
            for job in self.null_jobs(pieces)
            if not self.parts.missing(job.key, 0, job.simulation.draws)
        }
        ordered = {key: self._ordered(job) for key, job in stored.items()}
        asked = {
            job.key: [law.simulation.key for law in self._preflight.laws[job.key]]
            for piece in pieces
            for job in piece.jobs
        }
        return {job: {key: ordered[key] for key in keys if key in ordered} for job, keys in asked.items()}
