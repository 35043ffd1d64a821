"""Compute a plan, or a share of it, on this machine."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.running.dispatch import Dispatch, Needs
from mcsim.engine.running.jobs import Job, NullJob
from mcsim.engine.running.pieces import Piece, missing
from mcsim.engine.running.plan import Plan
from mcsim.engine.running.preflight import Preflight
from mcsim.engine.store.parts import DamagedPart, Parts, Share
from mcsim.engine.store.precision import Targets
from mcsim.sampling.null_law import Simulation

WORTH_WORKERS = 3.0  # seconds of work; starting workers costs about as much


def compute(
    title: str, pieces: list[Piece], parts: Parts, workers: int, needs: Needs | None = None, apart: bool = False
) -> None:
    """Compute and store pieces, given the null laws that each job `needs`."""
    Dispatch(title, pieces, parts, workers, WORTH_WORKERS).run(needs or {}, apart)


class Worklist:
    """What a share of a plan still lacks in a folder of parts. With `apart`, only workers compute it."""

    def __init__(self, plan: Plan, parts: Parts, share: Share | None = None, *, apart: bool = False) -> None:
        self.plan, self.parts, self._share, self.apart = plan, parts, share, apart
        self._preflight, self.targets = Preflight(), Targets(plan.record)

    def pieces(self) -> list[Piece]:
        """The missing pieces. Their jobs have been tried, so a bad option has raised."""
        jobs = self.plan.jobs
        wanted = {jobs[key]: reps for key, reps in self.targets.of_jobs(self.parts).items()}
        pieces = missing(wanted, self.parts, self._share)
        self._try(pieces)
        return pieces

    def _try(self, pieces: list[Piece]) -> None:
        if untried := {job.key for piece in pieces for job in piece.jobs} - self._preflight.laws.keys():
            self._preflight.check((row for row in self.plan.record.rows if row.job in untried), self.plan.jobs)

    def simulations(self, pieces: list[Piece]) -> dict[str, Simulation]:
        """The null laws that these pieces need."""
        self._try(pieces)
        return {s.key: s for piece in pieces for job in piece.jobs for s in self._preflight.laws[job.key]}

    def null_pieces(self, pieces: list[Piece]) -> list[Piece]:
        """What is missing of the null laws that these pieces need."""
        jobs, draws = dict[str, Job](), dict[Job, int]()
        for simulation in self.simulations(pieces).values():
            job = NullJob.simulating(simulation)
            known = jobs.setdefault(job.key, job)
            draws[known] = max(draws.get(known, 0), simulation.draws)
        return missing(draws, self.parts)

    def _ordered(self, simulation: Simulation) -> Floats:
        segments = self.parts.read(NullJob.simulating(simulation).key, simulation.draws)
        return np.sort(np.concatenate([segment.values["statistic"] for segment in segments]))

    def needs(self, pieces: list[Piece]) -> Needs:
        """The null laws of each job, which must be stored."""
        laws = {key: self._ordered(simulation) for key, simulation in self.simulations(pieces).items()}
        asked = {job.key: self._preflight.laws[job.key] for piece in pieces for job in piece.jobs}
        return {job: {s.key: laws[s.key] for s in simulations} for job, simulations in asked.items() if simulations}

    def complete(self, workers: int) -> None:
        """Compute what is missing, round after round if the cells stop at a precision."""
        name = self.plan.record.about["experiment"]
        while pieces := self.pieces():
            compute(f"{name}, null laws", self.null_pieces(pieces), self.parts, workers)
            try:
                needs = self.needs(pieces)
            except DamagedPart:
                continue
            compute(name, pieces, self.parts, workers, needs, self.apart)
