"""A job is one method with its options on the samples of one stream. This computes its replications."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

import mcsim
from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.engine.experiment.user_code import Target
from mcsim.errors import InputError
from mcsim.inference.calibratable import Calibratable
from mcsim.inference.calibration import calibrated
from mcsim.inference.registry import described
from mcsim.methods.framework.method import Output
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.null_law import Simulation
from mcsim.sampling.streams import Stream

Answer = tuple[dict[str, Floats], dict[int, str]]  # a column for each value, and the failures by row


@cache
def numerics() -> str:
    """Changes with any edit to the code or the tables that a simulated number depends on."""
    package, running = Path(mcsim.__file__).parent, hashlib.sha256()
    for floor in ("kernels", "sampling", "processes", "methods", "inference"):
        for path in sorted((package / floor).rglob("*")):
            if path.suffix in (".py", ".csv"):
                running.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return running.hexdigest()[:24]


@lru_cache(maxsize=256)
def method_of(target: Target) -> Calibratable:
    return described(target.load())


def _flat(output: Output, reps: int, wanted: slice) -> Answer:
    """The wanted rows, with a vector's components as NAME1, NAME2, ... and a plain number repeated."""
    columns = {}
    for name, value in output.values.items():
        array = value if isinstance(value, np.ndarray) else np.broadcast_to(value, (reps, *np.shape(value)))
        if array.dtype.kind not in "biuf":
            continue
        array = array[wanted].astype(np.float64)
        if array.ndim == 1:
            columns[name] = array
        else:
            components = array.reshape(len(array), int(np.prod(array.shape[1:]))).T
            columns |= {f"{name}{index}": column for index, column in enumerate(components, 1)}
    failures: dict[int, str] = {}
    for message, failed in output.failures.items():
        for row in np.flatnonzero(failed[wanted]):
            failures.setdefault(int(row), " ".join(message.split())[:300])
    return columns, failures


def joined(answers: list[tuple[int, Answer]]) -> Answer:
    """Answers, each with its number of rows, one after another. A value that one of them lacks is NaN there."""
    names = {name: None for _, (values, _) in answers for name in values}
    columns = {
        name: np.concatenate([values[name] if name in values else np.full(n, np.nan) for n, (values, _) in answers])
        for name in names
    }
    failures, offset = dict[int, str](), 0
    for n, (_, failed) in answers:
        failures |= {offset + row: message for row, message in failed.items()}
        offset += n
    return columns, failures


@dataclass(frozen=True, eq=False)
class Job:
    """`source` is equal for jobs that see the same samples, and `key` for jobs that give the same numbers."""

    key: str
    source: str
    stream: Stream
    target: Target
    options: Mapping[str, Any]

    @classmethod
    def of(cls, stream: Stream, process_version: str, target: Target, options: Mapping[str, Any]) -> "Job":
        source = digest(stream.key, process_version)
        return cls(digest(source, numerics(), target.name, target.version, options), source, stream, target, options)

    @property
    def method(self) -> Calibratable:
        return method_of(self.target)

    def check(self, empty: Batch) -> list[str] | None:
        """Raise if the options do not suit such samples. Otherwise name the values, if they are known."""
        output = self.method.evaluate(empty, self.options)
        return None if self.method.by_sample else list(_flat(output, 0, slice(0))[0])

    def answer(self, batch: Batch, wanted: slice) -> Answer:
        """The wanted rows of a block. A sample that the method refuses costs the others nothing."""
        if self.method.by_sample and "calibrate" not in self.options:
            batch, wanted = rows_of(batch, wanted.start, wanted.stop), slice(0, wanted.stop - wanted.start)
        try:
            if "calibrate" in self.options:
                return _calibrated([self], batch, wanted)[0]
            return _flat(self.method.evaluate(batch, self.options), batch.reps, wanted)
        except InputError as error:
            if batch.reps == 1:
                return {}, {0: str(error)}
        rows = range(wanted.start, wanted.stop)
        return joined([(1, self.answer(rows_of(batch, row, row + 1), slice(0, 1))) for row in rows])


def _calibrated(jobs: Sequence[Job], batch: Batch, wanted: slice) -> list[Answer]:
    outputs = calibrated([job.method.request(job.options) for job in jobs], batch, wanted)
    return [_flat(output, wanted.stop - wanted.start, slice(None)) for output in outputs]


def answers_of(jobs: Sequence[Job], batch: Batch, wanted: slice) -> list[Answer]:
    """The answer of each job. Those with the same calibration share its draws, which changes no number."""
    groups: dict[tuple[int, int], list[Job]] = {}
    for job in jobs:
        if "calibrate" in job.options:
            groups.setdefault((job.options["calibrate"], job.options.get("seed", 0)), []).append(job)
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
        key = digest(stream.key, numerics(), simulation.name, simulation.options)
        return cls(key, stream.key, stream, target, simulation.options)

    def answer(self, batch: Batch, wanted: slice) -> Answer:
        statistic: Callable[..., Floats] = self.target.load()
        with np.errstate(all="ignore"):
            return {"statistic": statistic(batch, **self.options)[wanted]}, {}
