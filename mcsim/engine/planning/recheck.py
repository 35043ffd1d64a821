"""Compute a little of the stored work again. A data file, a library or mcsim can change it, unseen by any key."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Interruption, Task, TaskResult, laws_for
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.progress import notice
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.parts import DamagedPart, Parts, Segment
from mcsim.sampling.streams import block_size

_ROUNDING = 1e-6  # relative; a search for a minimum makes much of the last bits
_SECONDS = (5.0, 60.0)  # the least and the most for further cells, once each family has had one
_BEYOND_CHANCE = 8  # differences, in a method that has random values too
_FAILED = ""  # the name of a failure among the values
_Numbers = dict[int, dict[str, float]]  # by replication and name
Compute = Callable[[Task], TaskResult | Interruption | None]


class ChangedFamily(NamedTuple):
    """A family of jobs whose stored work cannot be repeated. `words` say where and how."""

    family: str
    words: str
    only_fails: bool  # every replication that was tried fails now, as when a file or a library is absent


def _numbers(segment: Segment) -> _Numbers:
    return {
        replication: {_FAILED: 1.0}
        if replication in segment.failures
        else {name: float(column[row]) for name, column in segment.values.items() if not np.isnan(column[row])}
        for row, replication in enumerate(range(segment.start, segment.stop))
    }


def _differing(first: _Numbers, second: _Numbers) -> dict[str, list[int]]:
    """For each value, the replications in which it differs by more than rounding."""
    found, both = {}, sorted(first.keys() & second.keys())
    for name in sorted({name for each in both for name in (*first[each], *second[each])}):
        a, b = (np.array([numbers[each].get(name, np.nan) for each in both]) for numbers in (first, second))
        scale = np.median(np.nan_to_num(np.abs(a)))
        is_same = np.isclose(a, b, rtol=_ROUNDING, atol=_ROUNDING * scale + 1e-12, equal_nan=True)
        if not is_same.all():
            found[name] = [each for each, same in zip(both, is_same, strict=True) if not same]
    return found


def _first_block(job: Job, parts: Parts, reps: int) -> list[Segment]:
    """What is stored of the first block that has anything."""
    size, found = block_size(job.stream.T), list[Segment]()
    for segment in parts.read(job.key, reps, past_gaps=True):
        end = ((found[0] if found else segment).start // size + 1) * size
        if segment.start >= end:
            break
        values = {name: column[: end - segment.start] for name, column in segment.values.items()}
        if not any(FailureKind.of_stored(message).ends_process for message in segment.failures.values()):
            found.append(segment._replace(stop=min(segment.stop, end), values=values))
    return found


def most_sensitive_replications(stored: _Numbers) -> Iterator[int]:
    """Replications in the order in which a change is likely to show.

    A new critical value moves only the decisions next to it, so those come first, and then a failure and the extremes.
    """
    sound = [each for each, values in stored.items() if _FAILED not in values]
    sound.sort(key=lambda each: stored[each].get("statistic", stored[each].get("pvalue", 0.0)))
    decisions: Floats = np.array([stored[each].get("reject", 0.0) for each in sound])
    for edge in np.flatnonzero(np.diff(decisions))[:2]:
        yield from sound[edge : edge + 2]
    yield from sound[-1:] + sorted(stored.keys() - set(sound))[:1] + sound[:1]
    yield from list(stored)[: len(stored) // 10]


class _Check:
    """Compares stored replications with fresh ones, and collects the families that differ in `found`."""

    def __init__(self, worklist: Worklist, compute: Compute) -> None:
        self._worklist, self._compute = worklist, compute
        self.seen: set[str] = set()  # the families that have been checked
        self.random: set[str] = set()  # those that give other values each time
        self.found: dict[str, ChangedFamily] = {}
        self._messages: dict[str, str] = {}  # a new failure of each job

    def _computed(self, pieces: list[Piece], seconds: float = np.inf) -> dict[str, _Numbers]:
        laws = laws_for(pieces, self._worklist.laws(pieces))
        outcome = self._compute(Task(pieces, laws, seconds=seconds)) if pieces else None
        if isinstance(outcome, Interruption):
            others = self._computed([piece for piece in pieces if piece.jobs[0].key != outcome.job], seconds)
            self._messages[outcome.job] = outcome.why
            has_crashed = outcome.kind is FailureKind.CRASH
            return others | ({outcome.job: {outcome.replication: {_FAILED: 1.0}}} if has_crashed else {})
        found: dict[str, _Numbers] = {}
        for segment in outcome.segments if outcome else ():
            found.setdefault(segment.job, {}).update(_numbers(segment))
            for message in segment.failures.values():
                self._messages[segment.job] = message
        return found

    def cell(self, jobs: list[Job]) -> None:
        """Check jobs that see the same samples."""
        stored, picks = dict[Job, _Numbers](), []
        for job in jobs:
            segments = _first_block(job, self._worklist.parts, self._worklist.plan.record.about.reps)
            if segments:
                stored[job] = {key: values for segment in segments for key, values in _numbers(segment).items()}
                rows = dict.fromkeys(most_sensitive_replications(stored[job]))
                whole = [Piece((job,), min(stored[job]), max(stored[job]) + 1)]
                picks.append([Piece((job,), row, row + 1) for row in rows] if job.is_divisible else whole)
        # Each job gets one replication whatever it costs, and more if they are quick.
        ranked, began = list(filter(None, chain(*zip_longest(*picks)))), time.monotonic()
        now = self._computed(ranked[: len(picks)])
        if (took := time.monotonic() - began) < _SECONDS[1] / 3:
            for key, numbers in self._computed(ranked[len(picks) :], max(2 * took, 0.3)).items():
                now.setdefault(key, {}).update(numbers)
        for job, numbers in stored.items():
            self.seen.add(job.family)
            if job.key in now and job.family not in self.found:
                self._judge(job, numbers, now[job.key])

    def _beyond_chance(self, job: Job, now: _Numbers, changed: dict[str, list[int]]) -> dict[str, list[int]]:
        """The changed values, less those that differ from call to call, such as the time that the method took."""
        pieces = [Piece((job,), row, row + 1) for row in now]
        random = {name for _ in range(2) for name in _differing(now, self._computed(pieces).get(job.key, {}))}
        if random and job.family not in self.random:
            self.random.add(job.family)
            notice(
                f"{job.label} gives another {', '.join(sorted(name or 'failure' for name in random))} each time, "
                "so mcsim cannot tell whether that has changed since it was stored."
            )
        least = _BEYOND_CHANCE if job.family in self.random else 1
        return {name: rows for name, rows in changed.items() if name not in random and len(rows) >= least}

    def _judge(self, job: Job, stored: _Numbers, now: _Numbers) -> None:
        changed = _differing(stored, now)
        if changed and job.has_users_method:
            changed = self._beyond_chance(job, now, changed)
        if changed:
            name, (row, *_) = next(iter(changed.items()))
            if name == _FAILED:
                what = f"fails now ({self._messages[job.key]})" if _FAILED in now[row] else "no longer fails"
            else:
                what = f"gives {name}={now[row].get(name, np.nan):.8g}, not {stored[row].get(name, np.nan):.8g}"
            only_fails = all(_FAILED in values for values in now.values())
            self.found[job.family] = ChangedFamily(job.family, f"{job.label}, in replication {row}, {what}", only_fails)


def _stored_cells(worklist: Worklist, adopted: Collection[str]) -> list[list[Job]]:
    """The jobs to check, grouped by their samples. Those that are about to get more replications come first."""
    growing = {piece.jobs[0].samples_key for piece in worklist.pieces()}
    cells: dict[str, list[Job]] = {}
    for job in worklist.plan.jobs.values():
        if (growing or job.has_users_code or job.key in adopted) and worklist.parts.has(job.key):
            cells.setdefault(job.samples_key, []).append(job)
    return [cells[key] for key in sorted(cells, key=lambda key: (key not in growing, key))]


def changed_families(worklist: Worklist, compute: Compute, adopted: Collection[str] = ()) -> list[ChangedFamily]:
    """The families whose stored work cannot be repeated. `adopted` are the keys of an earlier release's jobs.

    A user's code and adopted work are checked in as many cells as a few seconds allow. Built-in code is checked in
    one, and only if replications are to be added.
    """
    cells = _stored_cells(worklist, adopted)
    check, began, allowed = _Check(worklist, compute), time.monotonic(), 0.0
    for jobs in cells:
        has_time = time.monotonic() - began < allowed
        due = [
            job
            for job in jobs
            if job.family not in check.seen or (has_time and (job.has_users_code or job.key in adopted))
        ]
        with suppress(DamagedPart):  # it is set aside, and the run makes up for it
            check.cell([job for job in due if job.family not in check.found])
        allowed = allowed or float(np.clip(10 * (time.monotonic() - began), *_SECONDS))
    return list(check.found.values())
