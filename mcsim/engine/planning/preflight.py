"""Try jobs on a batch of no samples. This finds bad options before any work, and tells which null laws they need."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.engine.experiment.grid import describe
from mcsim.engine.measures.estimates import check_measures
from mcsim.engine.planning.jobs import Job, NullJob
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
            with located(f"{row.method} at {describe(row.cell)}"):
                if kind not in self._tried:
                    empty = Batch(np.empty((p, 0, job.stream.T)))
                    empty.truth = truth
                    self._tried[kind] = _try(job, empty)
                self.laws[job.key], names = self._tried[kind]
                if names and (kind, row.scoring) not in self._scored:
                    self._scored.add((kind, row.scoring))
                    check_measures(row.scores, row.cell, names)


def _try(job: Job, empty: Batch) -> tuple[list[NullJob], list[str] | None]:
    asked: dict[str, Simulation] = {}

    def note(simulation: Simulation) -> Floats:
        asked[simulation.key] = simulation
        return np.zeros(simulation.draws)

    with supplied_by(note):
        names = job.check(empty)
    return [NullJob.simulating(simulation, job.target) for simulation in asked.values()], names
