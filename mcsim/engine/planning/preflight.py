"""Try jobs on a batch of no samples. This finds bad options before any work, and tells which null laws they need."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.engine.experiment.grid import describe
from mcsim.engine.measures.estimates import check_measures
from mcsim.engine.planning.jobs import Job, NullJob
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Laws
from mcsim.engine.store.record import Row
from mcsim.errors import located
from mcsim.sampling.batch import Batch
from mcsim.sampling.null_law import Simulation, supplied_by


@dataclass
class Preflight:
    """`laws` holds, for each job that has been tried, the jobs of the null laws that its p-values need."""

    laws: dict[str, list[NullJob]] = field(default_factory=dict)
    _samples: dict[str, tuple[int, dict[str, Floats]]] = field(default_factory=dict)  # their series and truth
    _tried: dict[str, tuple[list[NullJob], list[str] | None]] = field(default_factory=dict)
    _scored: set[tuple[str, str]] = field(default_factory=set)

    def check(self, rows: Iterable[Row], jobs: dict[str, Job]) -> None:
        for row in rows:
            job = jobs[row.job]
            if job.samples_key not in self._samples:
                with located(f"dgp at {describe(row.cell)}"):
                    empty = job.stream.empty()
                self._samples[job.samples_key] = empty.p, empty.truth
            p, truth = self._samples[job.samples_key]
            shape = p, job.stream.T, {name: rows.shape for name, rows in truth.items()}
            kind = digest(job.target.name, job.target.fingerprint, job.keyed_options, shape)
            if (kind, row.scoring) not in self._scored:
                with located(f"{row.method} at {describe(row.cell)}"):
                    if kind not in self._tried:
                        self._tried[kind] = _try(job, p, truth)
                    if names := self._tried[kind][1]:
                        check_measures(row.scores, row.cell, names)
                self._scored.add((kind, row.scoring))
            self.laws[job.key] = self._tried[kind][0]


def blank_laws(pieces: Iterable[Piece]) -> dict[str, Laws]:
    """Zeros in place of the null laws of each job, for a trial that is not worth simulating them."""
    found: dict[str, Laws] = {}
    for job in {job for piece in pieces for job in piece.jobs if not isinstance(job, NullJob)}:
        empty = job.stream.empty()
        laws = _try(job, empty.p, empty.truth)[0]
        found[job.key] = {law.simulation.key: np.zeros(law.simulation.draws) for law in laws}
    return found


def _try(job: Job, p: int, truth: dict[str, Floats]) -> tuple[list[NullJob], list[str] | None]:
    empty = Batch(np.empty((p, 0, job.stream.T)))
    empty.truth = truth
    asked: dict[str, Simulation] = {}

    def note(simulation: Simulation) -> Floats:
        asked[simulation.key] = simulation
        return np.zeros(simulation.draws)

    with supplied_by(note):
        names = job.check(empty)
    return [NullJob.simulating(simulation, job.target) for simulation in asked.values()], names
