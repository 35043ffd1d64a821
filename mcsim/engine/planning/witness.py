"""A few numbers of the user's code, which all machines of a run must repeat before they add anything.

A task has other cells than the tasks before it, so its own stored work would not show that a data file has changed.
"""

import json
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from mcsim.engine.files import parsed
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.preflight import blank_laws
from mcsim.engine.planning.recheck import (
    BEYOND_CHANCE,
    FAILED,
    ChangedFamily,
    Check,
    Compute,
    Numbers,
    Trials,
    changed_value,
    differing,
    numbers_of,
)
from mcsim.engine.planning.tasks import Interruption, Laws, Task, TaskResult, laws_for
from mcsim.engine.store.folder import write_json
from mcsim.sampling.streams import block_size

_CELLS, _REPS = 4, 64  # the most, for each family
_ROUNDING = 1e-3  # relative; nodes may have other CPUs than the login node, and those have moved a fit by 6e-5
_SECONDS = 2.0  # after which no further cell is begun


Outcome = TaskResult | Interruption | None


def _numbers_in(outcome: Outcome, key: str) -> Numbers:
    segments = outcome.segments if isinstance(outcome, TaskResult) else []
    return {row: values for each in segments if each.job == key for row, values in numbers_of(each).items()}


class Testimony(NamedTuple):
    """A witness's numbers, for a machine that has neither the folder nor the jobs. Both are by the keys of the jobs."""

    numbers: dict[str, Numbers]
    labels: dict[str, str]

    def contradiction(self, outcome: Outcome, in_another_process: Callable[[], Outcome]) -> str:
        """How the outcome of its task differs, in words. Empty if it does so only in values that are random."""
        again = None
        for key, noted in self.numbers.items():
            if not (changed := differing(noted, now := _numbers_in(outcome, key), _ROUNDING)):
                continue
            again = again or in_another_process()
            random = differing(now, _numbers_in(again, key))
            for name, (row, *others) in changed.items():
                if name in random or (random and len(others) + 1 < BEYOND_CHANCE):
                    continue
                what = changed_value(name, now[row], noted[row])
                if FAILED in now[row] and isinstance(outcome, TaskResult):
                    failures = (each.failures for each in outcome.segments if each.job == key and row in each.failures)
                    what = f"fails ({next(failures)[row]})"
                return f"{self.labels[key]}, in replication {row}, {what}"
        return ""


class Witness(NamedTuple):
    """Jobs that together run all of the user's functions. The first machine to compute them notes that in `path`."""

    cells: list[list[Job]]
    path: Path

    @classmethod
    def of(cls, pieces: list[Piece], path: Path) -> Self:
        families: dict[str, dict[Job, None]] = {}
        for job in sorted((job for piece in pieces for job in piece.jobs), key=lambda job: not job.has_users_method):
            families.setdefault(job.family, {})[job] = None
        covered, chosen = set[tuple[str, str]](), []
        for jobs in map(list, families.values()):
            if new := {(each.name, each.fingerprint) for each in jobs[0].code if not each.is_builtin} - covered:
                covered |= new
                chosen.append(jobs[:: -(-len(jobs) // _CELLS)])
        rounds = ([jobs[index] for jobs in chosen if index < len(jobs)] for index in range(_CELLS))
        return cls(list(filter(None, rounds)), path)

    def changed(self, compute: Compute, seconds: float) -> list[ChangedFamily]:
        """The families that give other numbers here than were noted. If none are noted yet, note them."""
        trials, noted = Trials(compute, blank_laws, seconds), self._noted()
        if noted:
            return Check(trials, lambda job: noted.get(job.key, {}), _ROUNDING).changed(self.cells)
        if noted := self._computed(trials):
            self.path.parent.mkdir(exist_ok=True)
            write_json(self.path, noted, indent=None)
        return []

    def testimony(self, compute: Compute, laws: Mapping[str, Laws], seconds: float) -> tuple[Task, Testimony] | None:
        """A task for other machines, and what it must give. None if this machine cannot compute it in time."""
        noted = self._computed(Trials(compute, lambda _: laws, seconds))
        jobs = [job for jobs in self.cells for job in jobs if job.key in noted]
        pieces = [piece for job in jobs for piece in _first_pieces(job) if piece.start in noted[job.key]]
        testimony = Testimony(noted, {job.key: job.label for job in jobs})
        return (Task(pieces, laws_for(pieces, laws)), testimony) if pieces else None

    def _computed(self, trials: Trials) -> dict[str, Numbers]:
        noted, began = {}, time.monotonic()
        for jobs in self.cells:
            for key, numbers in trials.sampled([_first_pieces(job) for job in jobs]).items():
                if sound := {row: values for row, values in numbers.items() if FAILED not in values}:
                    noted[key] = sound
            if time.monotonic() - began > _SECONDS:
                break
        return noted

    def _noted(self) -> dict[str, Numbers]:
        with suppress(OSError, ValueError):
            stored = parsed(self.path, json.load)
            return {key: {int(row): values for row, values in numbers.items()} for key, numbers in stored.items()}
        return {}


def _first_pieces(job: Job) -> list[Piece]:
    reps = min(_REPS, block_size(job.stream.T))
    return [Piece((job,), row, row + 1) for row in range(reps)] if job.is_divisible else [Piece((job,), 0, reps)]
