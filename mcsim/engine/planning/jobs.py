"""A job is one method with its options on the samples of one stream. This computes its replications."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from mcsim.digest import digest
from mcsim.engine.planning.answers import Answer, flattened, joined, with_truth
from mcsim.engine.planning.process import CellSamples
from mcsim.engine.planning.views import View
from mcsim.engine.privacy import Redaction
from mcsim.engine.user_code.builtin import BuiltinTarget
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError
from mcsim.inference.calibratable import Calibratable, Calibration, calibration_of
from mcsim.inference.calibration import calibrated
from mcsim.inference.registry import described
from mcsim.methods.framework.forecasts import of_first_series
from mcsim.methods.framework.method import Output
from mcsim.methods.framework.plain import PlainMethod
from mcsim.methods.framework.returned import Returned
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.global_generators import Seeder
from mcsim.sampling.null_law import Simulation
from mcsim.sampling.streams import Stream
from mcsim.written import spelt_out


@lru_cache(maxsize=256)
def method_of(target: Target) -> Calibratable:
    return described(target.load())


@lru_cache(maxsize=256)
def _code(*targets: Target) -> tuple[tuple[Target, ...], str]:
    """The targets as one tuple that many jobs can share, and the digest of their fingerprints."""
    return targets, digest([(target.name, target.version) for target in targets])


def _keyed(target: Target, options: Mapping[str, Any], view: View) -> Mapping[str, Any]:
    keyed = options if target.is_builtin else spelt_out(options)
    return {**keyed, "the view": view} if any(view) else keyed


@dataclass(frozen=True, eq=False)
class Job:
    key: str  # equal for jobs that give the same numbers; their replications are stored under it
    samples_key: str  # equal for jobs that see the same samples
    family: str  # equal for jobs that run the same code
    stream: Stream
    target: Target  # the method
    options: Mapping[str, Any]
    code: tuple[Target, ...]  # the process, its additions, the method, and the calibration if there is one
    label: str  # its method and cell, for messages
    calibration: Calibration | None = None
    timeout: float | None = None  # seconds for one replication of a user's method
    redaction: Redaction = field(default_factory=Redaction)  # of its failures and warnings
    view: View = field(default_factory=View)  # what the method sees of each sample

    @classmethod
    def of(
        cls,
        samples: CellSamples,
        target: Target,
        options: Mapping[str, Any],
        view: View,
        label: str,
        timeout: float | None,
        redaction: Redaction,
    ) -> Self:
        samples_key, calibration = digest(samples.stream.key, _code(*samples.targets)[1]), calibration_of(options)
        methods = (target, BuiltinTarget.of(calibrated)) if calibration else (target,)
        code, family = _code(*samples.targets, *methods)
        key, stream = digest(samples_key, family, _keyed(target, options, view)), samples.stream
        return cls(
            key, samples_key, family, stream, target, options, code, label, calibration, timeout, redaction, view
        )

    @property
    def keyed_options(self) -> Mapping[str, Any]:
        """Its options and its view as they enter a key. A user's function may tell an array from a list."""
        return _keyed(self.target, self.options, self.view)

    @property
    def variant(self) -> str:
        """Equal for the jobs of a family that have the same options, whatever their entries are called."""
        return digest(self.family, self.keyed_options)

    @property
    def method(self) -> Calibratable:
        return method_of(self.target)

    @property
    def has_users_method(self) -> bool:
        """Whether its method is a user's, which may crash or hang."""
        return self.method.is_users

    @property
    def has_users_code(self) -> bool:
        return not all(target.is_builtin for target in self.code)

    @property
    def is_divisible(self) -> bool:
        """Whether a part of a block costs less than the whole."""
        return (self.has_users_method and self.method.by_sample) or self.calibration is not None

    def check_code(self) -> None:
        """Raise if this process has another revision of a built-in function, or other files, than were planned."""
        for target in self.code:
            if target.is_builtin:
                target.load()
            target.check()

    def check(self, empty: Batch) -> list[str] | None:
        """Raise if the options do not suit such samples. Otherwise name the values, if they are known."""
        seen = self.view.of(empty)
        answer = self._flattened(self.method.evaluate(seen, self.options), seen, slice(0))
        return None if self.method.is_users else list(with_truth(answer, seen, slice(0)).values)

    def answer(self, batch: Batch, wanted: slice) -> Answer:
        """The wanted rows of a block. A sample that the method refuses costs the others nothing."""
        seen = self.view.of(batch)
        return with_truth(self._answer(seen, wanted), seen, wanted)

    def _flattened(self, output: Output, seen: Batch, wanted: slice) -> Answer:
        if self.view.holdout:
            output = replace(output, values=dict(of_first_series(output.values, seen, ndim=3)))
        return flattened(output, seen.reps, wanted, self.redaction)

    def _answer(self, batch: Batch, wanted: slice) -> Answer:
        if self.calibration:
            return self._calibrated_alone(batch, wanted)
        if self.method.by_sample:
            batch, wanted = rows_of(batch, wanted.start, wanted.stop), slice(0, wanted.stop - wanted.start)
        return self._flattened(self.method.evaluate_what_fits(batch, self.options), batch, wanted)

    def seeded_answer(
        self, batch: Batch, wanted: slice, seeder: Seeder, begin: Callable[[int], None] = lambda row: None
    ) -> Answer:
        """`answer`, with `np.random` and `random` seeded for each replication, or for a batched method's block.

        A plain function may get several rows, and `begin` hears of each before its call. A calibration gets one.
        """
        own = self.method.own
        if self.calibration or not (isinstance(own, PlainMethod) and own.by_sample):
            row = wanted.start if self.is_divisible else 0
            return seeder.call(self.family, lambda: batch.generator(row), lambda: self.answer(batch, wanted))
        seen, start, answers = self.view.of(batch), wanted.start, []
        rows = rows_of(seen, wanted.start, wanted.stop)

        def watch(row: int, call: Callable[[], Returned]) -> Returned:
            begin(wanted.start + row)
            return seeder.call(self.family, lambda: rows.generator(row), call)

        for count, output in own.evaluate_each(rows, self.options, watch):
            answer = flattened(output, count, slice(None), self.redaction)
            answers.append((count, with_truth(answer, seen, slice(start, start + count))))
            start += count
        return joined(answers)

    def begin_calibration(self, batch: Batch) -> None:
        """Do the part of a calibration that is for the whole block, so that it can be timed apart from the rows."""
        with suppress(InputError):  # `answer` finds the samples that it refuses
            _calibrated([self], self.view.of(batch), slice(0, 0))

    def _calibrated_alone(self, batch: Batch, wanted: slice) -> Answer:
        try:
            return _calibrated([self], batch, wanted)[0]
        except InputError as error:
            if batch.reps == 1:
                return Answer({}, {0: str(error)}, {})
        if len(rows := range(wanted.start, wanted.stop)) > 1:  # as if the work had been cut so, which it may be
            return joined([(1, self._answer(batch, slice(row, row + 1))) for row in rows])
        return self._answer(rows_of(batch, wanted.start, wanted.stop), slice(0, 1))


def _calibrated(jobs: Sequence[Job], batch: Batch, wanted: slice) -> list[Answer]:
    outputs = calibrated([job.method.request(job.options) for job in jobs], batch, wanted)
    return [flattened(output, wanted.stop - wanted.start, slice(None), jobs[0].redaction) for output in outputs]


def answers_of(jobs: Sequence[Job], batch: Batch, wanted: slice) -> list[Answer]:
    """The answer of each job. Those with the same calibration and view share its draws, which changes no number."""
    groups: dict[tuple[Calibration, View], list[Job]] = {}
    for job in jobs:
        if job.calibration:
            groups.setdefault((job.calibration, job.view), []).append(job)
    together: dict[Job, Answer] = {}
    for (_, view), group in groups.items():
        seen = view.of(batch)
        with suppress(InputError):  # then each finds by itself the samples that it refuses
            for job, answer in zip(group, _calibrated(group, seen, wanted), strict=True):
                together[job] = with_truth(answer, seen, wanted)
    return [together.get(job) or job.answer(batch, wanted) for job in jobs]


@dataclass(frozen=True, eq=False)
class NullJob(Job):
    """The draws of a null law, which a run stores like any other replications."""

    simulation: Simulation = field(kw_only=True)

    @classmethod
    def simulating(cls, simulation: Simulation, method: Target) -> Self:
        """The job of a law that `method` asks for. A new revision of the method also simulates its laws anew."""
        stream, target = simulation.stream, BuiltinTarget.of(simulation.statistic)
        code, family = _code(BuiltinTarget.of(stream.draw), target)
        key = digest(stream.key, family, target.module, method.fingerprint, simulation.options)
        return cls(
            key, stream.key, family, stream, target, simulation.options, code, "a null law", simulation=simulation
        )

    @property
    def has_users_method(self) -> bool:
        return False

    def answer(self, batch: Batch, wanted: slice) -> Answer:
        with np.errstate(all="ignore"):
            return Answer({"statistic": self.simulation.statistic(batch, **self.options)[wanted]}, {}, {})
