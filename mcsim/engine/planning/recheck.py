"""Compute a little of the stored work again. A data file, a library or mcsim can change it, unseen by any key."""

import math
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Interruption, Laws, Task, TaskResult, laws_for
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.progress import notice
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.segments import Segment
from mcsim.sampling.streams import block_size

_ROUNDING = 1e-6  # relative; a search for a minimum makes much of the last bits
_SECONDS = (5.0, 60.0)  # the least and the most for further cells, once each family has had one
BEYOND_CHANCE = 8  # differences, in a method that has random values too
FAILED = ""  # the name of a failure among the values
Numbers = dict[int, dict[str, float]]  # by replication and name
Compute = Callable[[Task, float], TaskResult | Interruption | None]  # None if it took over so many seconds


class ChangedFamily(NamedTuple):
    """A family of jobs whose stored work cannot be repeated. `words` say where and how."""

    family: str
    words: str
    only_fails: bool  # every replication that was tried fails now, as when a file or a library is absent


def numbers_of(segment: Segment) -> Numbers:
    return {
        replication: {FAILED: 1.0}
        if replication in segment.failures
        else {name: float(column[row]) for name, column in segment.values.items() if not np.isnan(column[row])}
        for row, replication in enumerate(range(segment.start, segment.stop))
    }


def differing(first: Numbers, second: Numbers, rounding: float = _ROUNDING) -> dict[str, list[int]]:
    """For each value, the replications in which it differs by more than rounding."""
    found, both = {}, sorted(first.keys() & second.keys())
    for name in sorted({name for each in both for name in (*first[each], *second[each])}):
        a, b = (np.array([numbers[each].get(name, np.nan) for each in both]) for numbers in (first, second))
        scale = np.median(np.nan_to_num(np.abs(a), posinf=0))
        is_same = np.isclose(a, b, rtol=rounding, atol=rounding * scale + 1e-12, equal_nan=True)
        if not is_same.all():
            found[name] = [each for each, same in zip(both, is_same, strict=True) if not same]
    return found


def changed_value(name: str, now: Mapping[str, float], before: Mapping[str, float]) -> str:
    """How one value of a replication differs, in words."""
    return f"gives {name}={now.get(name, math.nan):.8g}, not {before.get(name, math.nan):.8g}"


def _first_block(job: Job, parts: Parts, reps: int) -> Numbers:
    """What is stored of the first block that has anything."""
    size, found = block_size(job.stream.T), list[Segment]()
    for segment in parts.read(job.key, reps, past_gaps=True):
        end = ((found[0] if found else segment).start // size + 1) * size
        if segment.start >= end:
            break
        values = {name: column[: end - segment.start] for name, column in segment.values.items()}
        if not any(FailureKind.of_stored(message).ends_process for message in segment.failures.values()):
            found.append(segment._replace(stop=min(segment.stop, end), values=values))
    return {row: values for segment in found for row, values in numbers_of(segment).items()}


def most_sensitive_replications(stored: Numbers) -> Iterator[int]:
    """Replications in the order in which a change is likely to show.

    A new critical value moves only the decisions next to it, so those come first, and then a failure and the extremes.
    """
    sound = [each for each, values in stored.items() if FAILED not in values]
    sound.sort(key=lambda each: stored[each].get("statistic", stored[each].get("pvalue", 0.0)))
    decisions: Floats = np.array([stored[each].get("reject", 0.0) for each in sound])
    for edge in np.flatnonzero(np.diff(decisions))[:2]:
        yield from sound[edge : edge + 2]
    yield from sound[-1:] + sorted(stored.keys() - set(sound))[:1] + sound[:1]
    yield from list(stored)[: len(stored) // 10]


class Trials:
    """Computes replications that are not stored, within `seconds` in all. `laws` gives those that pieces need."""

    def __init__(self, compute: Compute, laws: Callable[[list[Piece]], Mapping[str, Laws]], seconds: float) -> None:
        self._compute, self._laws, self.seconds, self._left = compute, laws, seconds, seconds
        self.messages: dict[str, str] = {}  # a failure of each job

    def computed(self, pieces: list[Piece], soon: float = math.inf, most: float = math.inf) -> dict[str, Numbers]:
        """The numbers of each job. The work ends as soon as it can after `soon` seconds, and is lost after `most`."""
        if not pieces or most <= 0:
            return {}
        outcome = self._compute(Task(pieces, laws_for(pieces, self._laws(pieces)), seconds=soon), most)
        if isinstance(outcome, Interruption):
            others = self.computed([piece for piece in pieces if piece.jobs[0].key != outcome.job], soon, most)
            self.messages[outcome.job] = outcome.why
            has_crashed = outcome.kind is FailureKind.CRASH
            return others | ({outcome.job: {outcome.replication: {FAILED: 1.0}}} if has_crashed else {})
        found: dict[str, Numbers] = {}
        for segment in outcome.segments if outcome else ():
            found.setdefault(segment.job, {}).update(numbers_of(segment))
            for message in segment.failures.values():
                self.messages[segment.job] = message
        return found

    def sampled(self, queues: list[list[Piece]]) -> dict[str, Numbers]:
        """The numbers of the first piece of each queue, and of further ones if they are quick."""
        ranked, began = list(filter(None, chain(*zip_longest(*queues)))), time.monotonic()
        found = self.computed(ranked[: len(queues)], most=self._left)
        if found and (took := time.monotonic() - began) < min(_SECONDS[1], self._left) / 3:
            for key, numbers in self.computed(ranked[len(queues) :], max(2 * took, 0.3), self._left - took).items():
                found.setdefault(key, {}).update(numbers)
        self._left -= time.monotonic() - began
        return found


class Check:
    """Compares the replications that `stored` gives of a job with fresh ones."""

    def __init__(self, trials: Trials, stored: Callable[[Job], Numbers], rounding: float = _ROUNDING) -> None:
        self._trials, self._stored, self._rounding = trials, stored, rounding
        self._seen: set[str] = set()  # the families that have been checked
        self._random: set[str] = set()  # those that give other values each time
        self._found: dict[str, ChangedFamily] = {}

    def changed(self, cells: list[list[Job]], adopted: Collection[str] = ()) -> list[ChangedFamily]:
        """The families that differ. A user's code and adopted work get as many cells as a few seconds allow."""
        began, allowed = time.monotonic(), 0.0
        for jobs in cells:
            has_time = time.monotonic() - began < allowed
            due = [
                job
                for job in jobs
                if job.family not in self._seen or (has_time and (job.has_users_code or job.key in adopted))
            ]
            with suppress(DamagedPart):  # it is set aside, and the run makes up for it
                self._cell([job for job in due if job.family not in self._found])
            allowed = allowed or float(np.clip(10 * (time.monotonic() - began), *_SECONDS))
        return list(self._found.values())

    def _cell(self, jobs: list[Job]) -> None:
        stored = {job: numbers for job in jobs if (numbers := self._stored(job))}
        now = self._trials.sampled([_picks(job, numbers) for job, numbers in stored.items()])
        for job, numbers in stored.items():
            if job.key in now and job.family not in self._found:
                self._judge(job, numbers, now[job.key])
            elif job.family not in self._seen and self._trials.seconds < math.inf:
                notice(f"{job.label} is not checked against earlier work: that takes over {self._trials.seconds:g} s.")
            self._seen.add(job.family)

    def _beyond_chance(self, job: Job, now: Numbers, changed: dict[str, list[int]]) -> dict[str, list[int]]:
        """The changed values, less those that differ from call to call, such as the time that the method took."""
        pieces = [Piece((job,), row, row + 1) for row in now]
        random = {name for _ in range(2) for name in differing(now, self._trials.computed(pieces).get(job.key, {}))}
        if random and job.family not in self._random:
            self._random.add(job.family)
            notice(
                f"{job.label} gives another {', '.join(sorted(name or 'failure' for name in random))} each time, "
                "so mcsim cannot tell whether that has changed since it was stored."
            )
        least = BEYOND_CHANCE if job.family in self._random else 1
        return {name: rows for name, rows in changed.items() if name not in random and len(rows) >= least}

    def _judge(self, job: Job, stored: Numbers, now: Numbers) -> None:
        only_fails = all(FAILED in values for values in now.values())
        if job.has_users_method:  # a failure that has passed says nothing of the other replications
            now = {row: values for row, values in now.items() if FAILED in values or FAILED not in stored.get(row, ())}
        changed = differing(stored, now, self._rounding)
        if changed and job.has_users_method:
            changed = self._beyond_chance(job, now, changed)
        if changed:
            name, (row, *_) = next(iter(changed.items()))
            if name == FAILED:
                what = f"fails now ({self._trials.messages[job.key]})" if FAILED in now[row] else "no longer fails"
            else:
                what = changed_value(name, now[row], stored[row])
            self._found[job.family] = ChangedFamily(
                job.family, f"{job.label}, in replication {row}, {what}", only_fails
            )


def _picks(job: Job, stored: Numbers) -> list[Piece]:
    if job.is_divisible:
        return [Piece((job,), row, row + 1) for row in dict.fromkeys(most_sensitive_replications(stored))]
    return [Piece((job,), min(stored), max(stored) + 1)]


def _stored_cells(worklist: Worklist, adopted: Collection[str]) -> list[list[Job]]:
    """The jobs to check, grouped by their samples. Those that are about to get more replications come first."""
    growing = {piece.jobs[0].samples_key for piece in worklist.pieces()}
    cells: dict[str, list[Job]] = {}
    for job in worklist.plan.jobs.values():
        if (growing or job.has_users_code or job.key in adopted) and worklist.parts.has(job.key):
            cells.setdefault(job.samples_key, []).append(job)
    return [cells[key] for key in sorted(cells, key=lambda key: (key not in growing, key))]


def changed_families(
    worklist: Worklist, compute: Compute, adopted: Collection[str] = (), seconds: float = math.inf
) -> list[ChangedFamily]:
    """The families whose stored work cannot be repeated. `adopted` are the keys of an earlier release's jobs.

    Built-in code is checked in one cell, and only if replications are to be added. What takes over `seconds` is not.
    """
    stored = partial(_first_block, parts=worklist.parts, reps=worklist.plan.record.about.reps)
    return Check(Trials(compute, worklist.laws, seconds), stored).changed(_stored_cells(worklist, adopted), adopted)
