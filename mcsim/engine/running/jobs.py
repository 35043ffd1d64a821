"""A job is one method with its options on the samples of one stream. This computes its replications."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.digest import digest
from mcsim.engine.experiment.reach import own_fingerprint
from mcsim.engine.experiment.user_code import Target
from mcsim.errors import InputError
from mcsim.inference.calibratable import Calibratable
from mcsim.inference.calibration import calibrated
from mcsim.inference.registry import described
from mcsim.methods.framework.method import Output, Remark
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.null_law import Simulation
from mcsim.sampling.streams import Stream

STREAMS = "mcsim.sampling.streams"
_CALIBRATION = "mcsim.inference.calibratable"


class Answer(NamedTuple):
    values: dict[str, Floats]  # a column for each
    failures: dict[int, str]  # by row
    warnings: dict[str, Integers]  # the rows of each message, among those that did not fail


def code_of(target: Target, caller: str) -> dict[str, str]:
    """The fingerprints that a function's numbers depend on. `caller` is the module that calls it, if it is a user's."""
    own = caller if target.version else target.name
    return {own: own_fingerprint(own)} | ({target.name: target.version} if target.version else {})


def code_of_samples(stream: Stream, process: Target) -> dict[str, str]:
    code = {STREAMS: own_fingerprint(STREAMS)} | code_of(process, "mcsim.processes.plain")
    for add, _, version in stream.additions:
        name = add.__name__ if version else f"{add.__module__}.{add.__name__}"
        code |= code_of(Target(name, version), "mcsim.processes.plain")
    return code


@lru_cache(maxsize=256)
def method_of(target: Target) -> Calibratable:
    return described(target.load())


def _one_line(message: str) -> str:
    return " ".join(message.split())[:300] or "no message"


def _flat(output: Output, reps: int, wanted: slice) -> Answer:
    """The wanted rows, with a vector's components as NAME1, NAME2, ... and a plain number repeated."""
    columns, count = {}, len(range(reps)[wanted])
    for name, value in output.values.items():
        if isinstance(value, int | float):
            columns[name] = np.full(count, float(value))
            continue
        array = value[wanted] if isinstance(value, np.ndarray) else np.asarray(value)[None].repeat(count, axis=0)
        if array.dtype.kind not in "biuf":
            continue
        array = array.astype(np.float64)
        if isinstance(array, np.ma.MaskedArray):
            array = array.filled(np.nan)
        if array.ndim == 1:
            columns[name] = array
        else:
            components = array.reshape(len(array), math.prod(array.shape[1:])).T
            columns |= {f"{name}{index}": column for index, column in enumerate(components, 1)}
    failures: dict[int, str] = {}
    for message, failed in output.failures.items():
        for row in failed[wanted].nonzero()[0]:
            failures.setdefault(int(row), _one_line(message))
    warnings: dict[str, Integers] = {}
    for message, applies in output.warnings.items():
        if not isinstance(message, Remark) and (rows := applies[wanted].nonzero()[0]).size:
            rows = np.setdiff1d(rows, list(failures)) if failures else rows
            warnings |= {_one_line(message): rows} if rows.size else {}
    return Answer(columns, failures, warnings)


def joined(answers: list[tuple[int, Answer]]) -> Answer:
    """Answers, each with its number of rows, one after another. A value that one of them lacks is NaN there."""
    names = {name: None for _, answer in answers for name in answer.values}
    columns = {
        name: np.concatenate([each.values[name] if name in each.values else np.full(n, np.nan) for n, each in answers])
        for name in names
    }
    failures, warned, offset = dict[int, str](), dict[str, list[Integers]](), 0
    for n, answer in answers:
        failures |= {offset + row: message for row, message in answer.failures.items()}
        for message, rows in answer.warnings.items():
            warned.setdefault(message, []).append(offset + rows)
        offset += n
    return Answer(columns, failures, {message: np.concatenate(rows) for message, rows in warned.items()})


@lru_cache(maxsize=256)
def _shared(*code: tuple[str, str]) -> tuple[dict[str, str], str]:
    """One mapping for all the jobs that have this code, and its digest."""
    return dict(code), digest(code)


@dataclass(frozen=True, eq=False)
class Job:
    """`source` is equal for jobs that see the same samples, and `key` for jobs that give the same numbers."""

    key: str
    source: str
    stream: Stream
    target: Target
    options: Mapping[str, Any]
    code: Mapping[str, str]  # the fingerprint of each piece of code that it depends on
    family: str  # equal for jobs with the same code
    label: str = "a null law"  # its method and cell, for messages
    timeout: float | None = None  # seconds for one replication of a user's method

    @classmethod
    def of(cls, stream: Stream, process: Target, target: Target, options: Mapping[str, Any], **about: Any) -> "Job":
        code = code_of_samples(stream, process)
        source = digest(stream.key, _shared(*code.items())[1])
        code |= code_of(target, "mcsim.methods.framework.plain")
        if "calibrate" in options:
            code[_CALIBRATION] = own_fingerprint(_CALIBRATION)
        code, family = _shared(*code.items())
        return cls(digest(source, family, options), source, stream, target, options, code, family, **about)

    @property
    def method(self) -> Calibratable:
        return method_of(self.target)

    @property
    def is_watched(self) -> bool:
        """Whether it is a user's method, which may crash or hang."""
        return self.method.is_users

    @property
    def is_divisible(self) -> bool:
        """Whether a part of a block costs less than the whole."""
        return (self.is_watched and self.method.by_sample) or "calibrate" in self.options

    @property
    def has_users_code(self) -> bool:
        return not all(name.startswith("mcsim.") for name in self.code)

    def check_code(self) -> None:
        """Refuse to store numbers under the name of other code than this process has."""
        if any(own_fingerprint(name) != known for name, known in self.code.items() if name.startswith("mcsim.")):
            raise InputError("mcsim itself was changed after the run began. Run the command again, in a new session.")

    def check(self, empty: Batch) -> list[str] | None:
        """Raise if the options do not suit such samples. Otherwise name the values, if they are known."""
        output = self.method.evaluate(empty, self.options)
        return None if self.method.is_users else list(_flat(output, 0, slice(0)).values)

    def answer(self, batch: Batch, wanted: slice) -> Answer:
        """The wanted rows of a block. A sample that the method refuses costs the others nothing."""
        if "calibrate" in self.options:
            return self._calibrated_alone(batch, wanted)
        if self.method.by_sample:
            batch, wanted = rows_of(batch, wanted.start, wanted.stop), slice(0, wanted.stop - wanted.start)
        return _flat(self.method.evaluate_what_fits(batch, self.options), batch.reps, wanted)

    def _calibrated_alone(self, batch: Batch, wanted: slice) -> Answer:
        try:
            return _calibrated([self], batch, wanted)[0]
        except InputError as error:
            if batch.reps == 1:
                return Answer({}, {0: str(error)}, {})
        if len(rows := range(wanted.start, wanted.stop)) > 1:  # as if the work had been cut so, which it may be
            return joined([(1, self.answer(batch, slice(row, row + 1))) for row in rows])
        return self.answer(rows_of(batch, wanted.start, wanted.stop), slice(0, 1))


def _calibrated(jobs: Sequence[Job], batch: Batch, wanted: slice) -> list[Answer]:
    outputs = calibrated([job.method.request(job.options) for job in jobs], batch, wanted)
    return [_flat(output, wanted.stop - wanted.start, slice(None)) for output in outputs]


def answers_of(jobs: Sequence[Job], batch: Batch, wanted: slice) -> list[Answer]:
    """The answer of each job. Those with the same calibration share its draws, which changes no number."""
    groups: dict[tuple[Any, ...], list[Job]] = {}
    for job in jobs:
        if "calibrate" in job.options:
            calibration = job.options["calibrate"], job.options.get("seed", 0), job.options.get("stop_early", False)
            groups.setdefault(calibration, []).append(job)
    together: dict[Job, Answer] = {}
    for group in groups.values():
        with suppress(InputError):  # then each finds by itself the samples that it refuses
            together |= zip(group, _calibrated(group, batch, wanted), strict=True)
    return [together.get(job) or job.answer(batch, wanted) for job in jobs]


@dataclass(frozen=True, eq=False)
class NullJob(Job):
    """The draws of a null law, which a run stores like any other replications."""

    @classmethod
    def simulating(cls, simulation: Simulation) -> "NullJob":
        stream, target = simulation.stream, Target(simulation.name, "", function=simulation.statistic)
        names = STREAMS, simulation.name, f"{stream.draw.__module__}.{stream.draw.__name__}"
        code, family = _shared(*((name, own_fingerprint(name)) for name in names))
        key = digest(stream.key, family, simulation.options)
        return cls(key, stream.key, stream, target, simulation.options, code, family)

    @property
    def is_watched(self) -> bool:
        return False

    def answer(self, batch: Batch, wanted: slice) -> Answer:
        statistic: Callable[..., Floats] = self.target.load()
        with np.errstate(all="ignore"):
            return Answer({"statistic": statistic(batch, **self.options)[wanted]}, {}, {})
