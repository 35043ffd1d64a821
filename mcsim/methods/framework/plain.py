"""A user's plain function, of one sample or of many, as a method."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.arrays import Floats, Mask
from mcsim.batching import is_batched
from mcsim.errors import is_resource_error
from mcsim.methods.framework.method import Method, Output, capture_nested_warnings
from mcsim.options import Options, PlainOptions
from mcsim.sampling.batch import Batch, rows_of

_MOST_COMPONENTS = 100
_RESERVED = ("job", "replication", "failure", "mcsim warning")  # columns of the stored replications


class _Unusable(Exception):
    """The function returned, but not with something that can be stored."""


def _as_mapping(returned: Any) -> Mapping[Any, Any]:
    if isinstance(returned, Mapping):
        return returned
    if not hasattr(returned, "to_dict"):
        raise _Unusable(f"returned a {type(returned).__name__}; return a dict such as {{'statistic': t, 'pvalue': p}}")
    return returned.to_dict()


def _numeric(returned: Mapping[Any, Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    """The numbers and arrays in what the function returned. Text and None are left out."""
    for name, value in returned.items():
        array = np.asarray(value)
        if name in ("statistic", "pvalue", "reject") and value is not None and array.dtype.kind not in "biuf":
            raise _Unusable(f"{name} is a {type(value).__name__}; return a real number, or for reject True or False")
        if array.dtype.kind in "biuf" and array.size:
            if name in _RESERVED:
                raise _Unusable(f"returned the key '{name}', which mcsim uses itself; rename it")
            yield str(name), array


def _numbers(returned: Mapping[Any, Any]) -> dict[str, Floats]:
    """The values for one sample."""
    values = {}
    for name, array in _numeric(returned):
        if array.size > _MOST_COMPONENTS:
            continue
        if not (np.isfinite(array).all() if array.ndim else math.isfinite(array)):
            raise _Unusable(f"{name} is {'NaN' if np.isnan(array).any() else 'infinite'}")
        values[name] = array.astype(np.float64).reshape(-1 if array.size > 1 else ())
    if not values:
        raise _Unusable("returned no number")
    if "pvalue" in values and not np.all((values["pvalue"] >= 0) & (values["pvalue"] <= 1)):
        raise _Unusable("pvalue is not between 0 and 1")
    return values


def _columns(returned: Mapping[Any, Any], reps: int) -> Output:
    """The values for a block, with a failure for each row that `_numbers` would refuse."""
    output = Output({})
    for name, array in _numeric(returned):
        if array.ndim and len(array) != reps:
            raise _Unusable(f"{name} must have a row for each sample, or be one number")
        rows = (array if array.ndim else np.full(reps, array)).reshape(reps, -1).astype(np.float64)
        if rows.shape[1] > _MOST_COMPONENTS:
            continue
        output.values[name] = rows if rows.shape[1] > 1 else rows[:, 0]
        if not np.isfinite(rows).all():
            _note(output.failures, f"{name} is NaN", np.isnan(rows).any(axis=1), reps)
            _note(output.failures, f"{name} is infinite", np.isinf(rows).any(axis=1), reps)
        if name == "pvalue":
            _note(output.failures, "pvalue is not between 0 and 1", ((rows < 0) | (rows > 1)).any(axis=1), reps)
    if not output.values:
        raise _Unusable("returned no number")
    return output


def _note(messages: dict[str, Mask], message: str, rows: Any, reps: int) -> None:
    messages.setdefault(message, np.zeros(reps, bool))[rows] = True


def _failure(error: BaseException) -> str:
    """The message of an exception, which is raised again if the machine caused it."""
    if is_resource_error(error):
        raise error
    return str(error) if isinstance(error, _Unusable) else f"{type(error).__name__}: {error}"


@dataclass(frozen=True)
class PlainMethod(Method):
    """`compute(data, **options) -> mapping`, called with its own copy of each sample (T, p), or of a whole block."""

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "PlainMethod":
        by_sample = not is_batched(function)
        if not hasattr(function, "__name__"):
            function, name = partial(function), type(function).__name__
            function.__dict__["__name__"] = name
        return cls(function, series=(1, 1000), estimate="", hypotheses=None, is_users=True, by_sample=by_sample)

    @cached_property
    def options(self) -> Options:
        return PlainOptions(self.compute, f"option of {self.name}", skipped=1, supplied="rng")

    @cached_property
    def _wants_rng(self) -> bool:
        """An `rng` that a partial has given is the user's own."""
        return "rng" in self.options.names and "rng" not in getattr(self.compute, "keywords", ())

    def _call(self, data: Floats, batch: Batch, row: int, options: Mapping[str, Any]) -> Mapping[Any, Any]:
        supplied = {"rng": batch.generator(row)} if self._wants_rng else {}
        return _as_mapping(self.compute(data, **supplied | deepcopy(dict(options))))

    def _of_sample(self, batch: Batch, row: int, options: Mapping[str, Any]) -> tuple[dict[str, Floats], list[str]]:
        """The values, and the warnings: those returned, those raised, and those of the methods that it applied."""
        with capture_nested_warnings() as heard, warnings.catch_warnings(record=True) as raised:
            if self.by_sample:
                returned = self._call(batch.sample(row), batch, row, options)
            else:
                output = self._of_block(rows_of(batch, row, row + 1), options)
                heard.append(output.warnings)
                returned = {name: value[0] for name, value in output.values.items()}
        given = returned.get("warnings")
        messages = [each for each in (given if isinstance(given, list | tuple) else [given]) if isinstance(each, str)]
        applied = {message: None for each in heard for message, applies in each.items() if applies.any()}
        messages = [*applied, *(message for message in messages if message and message not in applied)]
        return _numbers(returned), messages + [f"{each.category.__name__}: {each.message}" for each in raised]

    def _of_block(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        samples = np.stack([series.values for series in batch.series]).transpose(1, 2, 0)
        with capture_nested_warnings() as heard:
            returned = self._call(samples, batch, 0, options)
        output, given = _columns(returned, batch.reps), returned.get("warnings")
        for each in [*heard, given if isinstance(given, Mapping) else {}]:
            for message, applies in each.items():
                if np.shape(applies) == (batch.reps,):  # or else it is about other samples, such as a bootstrap's
                    _note(output.warnings, message, np.asarray(applies, bool), batch.reps)
        return output

    def evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        """The answer for every sample. An exception or a NaN is that sample's failure, unless the machine caused it."""
        if not self.by_sample and batch.reps:
            try:
                return self._of_block(batch, options)
            except (Exception, SystemExit) as error:
                if isinstance(error, _Unusable) or batch.reps == 1:
                    return Output({}, {_failure(error): np.ones(batch.reps, bool)})
                _failure(error)  # then each sample is tried alone, so that one costs the others nothing
        output = Output({})
        for row in range(batch.reps):
            try:
                numbers, messages = self._of_sample(batch, row, options)
                for name, value in numbers.items():
                    if name in output.values and output.values[name].shape[1:] != value.shape:
                        raise _Unusable(f"the length of {name} varies")
                    output.values.setdefault(name, np.full((batch.reps, *value.shape), np.nan))[row] = value
                for message in messages:
                    _note(output.warnings, message, row, batch.reps)
            except (Exception, SystemExit) as error:
                _note(output.failures, _failure(error), row, batch.reps)
        return output
