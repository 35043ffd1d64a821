"""A user's plain function, of one sample or of many, as a method."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.arrays import Floats, Mask
from mcsim.batching import is_batched
from mcsim.caller_state import default_warnings
from mcsim.errors import is_resource_error
from mcsim.methods.framework.forecasts import of_first_series
from mcsim.methods.framework.method import Method, Output, Remark, capture_nested_warnings
from mcsim.methods.framework.result import Result
from mcsim.options import Options, PlainOptions
from mcsim.sampling.batch import Batch, rows_of

_MOST_COMPONENTS = 100
_RESERVED = ("job", "replication", "failure", "mcsim warning")  # columns of the stored replications
_LIMIT = re.compile(r"(forecast_)?(lower|upper)(\d*|_\w+)")  # of an interval, which may be unbounded


class NotStored(Remark):
    """Names something that a function returned, and that a run cannot store. The table repeats it."""


class _Unusable(Exception):
    """The function returned, but not with something that can be stored."""


def _as_mapping(returned: Any) -> Mapping[Any, Any]:
    if isinstance(returned, Mapping):
        return returned
    if not hasattr(returned, "to_dict"):
        raise _Unusable(f"returned a {type(returned).__name__}; return a dict such as {{'statistic': t, 'pvalue': p}}")
    if isinstance(returned, Result):  # whose texts are mcsim's own
        return {name: value for name, value in returned.to_dict().items() if not isinstance(value, str)}
    return returned.to_dict()


def _numeric(returned: Mapping[Any, Any], reps: int) -> tuple[dict[str, NDArray[Any]], list[str]]:
    """The numbers and arrays that the function returned for `reps` samples, and a remark on each other thing."""
    arrays, remarks = {}, list[str]()
    for name, value in returned.items():
        array = np.asarray(value)
        if value is None or (name == "warnings" and array.dtype.kind not in "biuf"):
            continue
        if array.dtype.kind not in "biuf":
            if name in ("statistic", "pvalue", "reject"):
                raise _Unusable(
                    f"{name} is a {type(value).__name__}; return a real number, or for reject True or False"
                )
            remarks.append(NotStored(f"The value {name} is not stored, since it is no real number"))
        elif array.size > _MOST_COMPONENTS * reps:
            remarks.append(NotStored(f"The value {name} is not stored, since it has over {_MOST_COMPONENTS} elements"))
        elif name in _RESERVED:
            raise _Unusable(f"returned the key '{name}', which mcsim uses itself; rename it")
        elif array.size:
            arrays[str(name)] = array
    if not arrays:
        raise _Unusable("returned no number")
    return arrays, remarks


def _swapped_limits(values: Mapping[str, Floats]) -> Iterator[tuple[str, Mask]]:
    """A message for each interval, and where its limits are in the wrong order."""
    for name, lower in values.items():
        if (limit := _LIMIT.fullmatch(name)) and limit[2] == "lower":
            other = name.replace("lower", "upper", 1)
            if other in values and values[other].shape == lower.shape:
                yield f"{name} is above {other}: the limits are in the wrong order", lower > values[other]


def _numbers(returned: Mapping[Any, Any]) -> tuple[dict[str, Floats], list[str]]:
    """The values for one sample, and the messages about them."""
    values, (arrays, remarks) = {}, _numeric(returned, 1)
    for name, array in arrays.items():
        is_finite = np.isfinite(array).all() if array.ndim else math.isfinite(array)
        if not is_finite and (np.isnan(array).any() or not _LIMIT.fullmatch(name)):
            raise _Unusable(f"{name} is {'NaN' if np.isnan(array).any() else 'infinite'}")
        values[name] = array.astype(np.float64).reshape(-1 if array.size > 1 else ())
    if "pvalue" in values and not np.all((values["pvalue"] >= 0) & (values["pvalue"] <= 1)):
        raise _Unusable("pvalue is not between 0 and 1")
    return values, remarks + [message for message, swapped in _swapped_limits(values) if swapped.any()]


def _columns(returned: Mapping[Any, Any], reps: int) -> Output:
    """The values for a block, with a failure for each row that `_numbers` would refuse."""
    arrays, remarks = _numeric(returned, reps)
    output = Output({}, warnings={remark: np.ones(reps, bool) for remark in remarks})
    for name, array in arrays.items():
        if array.ndim and len(array) != reps:
            raise _Unusable(f"{name} must have a row for each sample, or be one number")
        rows = (array if array.ndim else np.full(reps, array)).reshape(reps, -1).astype(np.float64)
        output.values[name] = rows if rows.shape[1] > 1 else rows[:, 0]
        if not np.isfinite(rows).all():
            _note(output.failures, f"{name} is NaN", np.isnan(rows).any(axis=1), reps)
            if not _LIMIT.fullmatch(name):
                _note(output.failures, f"{name} is infinite", np.isinf(rows).any(axis=1), reps)
        if name == "pvalue":
            _note(output.failures, "pvalue is not between 0 and 1", ((rows < 0) | (rows > 1)).any(axis=1), reps)
    for message, swapped in _swapped_limits(output.values):
        _note(output.warnings, message, swapped.reshape(reps, -1).any(axis=1), reps)
    return output


def _stacked(rows: Mapping[int, Floats], reps: int) -> Floats:
    """One value of several samples. A row is NaN where its sample lacks the value, or has a shorter vector."""
    stacked = np.full((reps, max(value.size for value in rows.values())), np.nan)
    for row, value in rows.items():
        stacked[row, : value.size] = value
    return stacked if stacked.shape[1] > 1 else stacked[:, 0]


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
        returned = _as_mapping(self.compute(data, **supplied | deepcopy(dict(options))))
        return of_first_series(returned, batch, data.ndim)

    def _of_sample(self, batch: Batch, row: int, options: Mapping[str, Any]) -> tuple[dict[str, Floats], list[str]]:
        """The values, and the warnings: those returned, those raised, and those of the methods that it applied."""
        with capture_nested_warnings() as heard, default_warnings(record=True) as raised:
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
        values, remarks = _numbers(returned)
        return values, messages + remarks + [f"{each.category.__name__}: {each.message}" for each in raised]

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
                with default_warnings():
                    return self._of_block(batch, options)
            except (Exception, SystemExit) as error:
                if isinstance(error, _Unusable) or batch.reps == 1:
                    return Output({}, {_failure(error): np.ones(batch.reps, bool)})
                _failure(error)  # then each sample is tried alone, so that one costs the others nothing
        output, rows = Output({}), dict[str, dict[int, Floats]]()
        for row in range(batch.reps):
            try:
                numbers, messages = self._of_sample(batch, row, options)
                for name, value in numbers.items():
                    rows.setdefault(name, {})[row] = value
                for message in messages:
                    _note(output.warnings, message, row, batch.reps)
            except (Exception, SystemExit) as error:
                _note(output.failures, _failure(error), row, batch.reps)
        output.values = {name: _stacked(found, batch.reps) for name, found in rows.items()}
        return output
