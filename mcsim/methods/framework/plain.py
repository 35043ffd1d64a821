"""A user's plain function, of one sample or of many, as a method."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.batching import is_batched
from mcsim.caller_state import default_warnings, numpy_defaults, recorded_warnings
from mcsim.errors import is_resource_error
from mcsim.methods.framework.forecasts import of_first_series
from mcsim.methods.framework.method import Method, Output, capture_nested_warnings, pass_on
from mcsim.methods.framework.returned import (
    Returned,
    Unusable,
    as_mapping,
    in_groups,
    note,
    of_block,
    of_sample,
    stacked,
)
from mcsim.options import Options, PlainOptions
from mcsim.sampling.batch import Batch, rows_of

# Gets a row and the call for it, which it makes. So a run knows the replication at work, and seeds `np.random` for it.
Watch = Callable[[int, Callable[[], Returned]], Returned]
_UNCHANGEABLE = (int, float, str, type(None))


def unwatched(row: int, call: Callable[[], Returned]) -> Returned:
    return call()


def _copied(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value if isinstance(value, _UNCHANGEABLE) else deepcopy(value) for name, value in options.items()}


def _messages(given: Any, heard: list[dict[str, Mask]]) -> list[str]:
    """The warnings of the methods that a function applied, and those that it returned."""
    applied = [message for each in heard for message, applies in each.items() if applies.any()]
    returned = given if isinstance(given, list | tuple) else [given]
    return applied + [each for each in returned if isinstance(each, str) and each]


def _failure(error: BaseException) -> str:
    """The message of an exception, which is raised again if the machine caused it."""
    if is_resource_error(error):
        raise error
    return str(error) if isinstance(error, Unusable) else f"{type(error).__name__}: {error}"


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
        returned = as_mapping(self.compute(data, **supplied | _copied(options)))
        return of_first_series(returned, batch, data.ndim)

    def _of_block(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        samples = np.stack([series.values for series in batch.series]).transpose(1, 2, 0)
        with capture_nested_warnings() as heard:
            returned = self._call(samples, batch, 0, options)
        output, given = of_block(returned, batch.reps), returned.get("warnings")
        for each in [*heard, given if isinstance(given, Mapping) else {}]:
            for message, applies in each.items():
                if np.shape(applies) == (batch.reps,):  # or else it is about other samples, such as a bootstrap's
                    note(output.warnings, message, np.asarray(applies, bool), batch.reps)
        return output

    def _of_block_of_one(self, batch: Batch, row: int, options: Mapping[str, Any]) -> Mapping[Any, Any]:
        """What a batched function gives for one sample, as if a plain one had returned it."""
        output = self._of_block(rows_of(batch, row, row + 1), options)
        pass_on(output.warnings)
        return {name: value[0] for name, value in output.values.items()}

    def evaluate_each(
        self, batch: Batch, options: Mapping[str, Any], watch: Watch = unwatched
    ) -> list[tuple[int, Output]]:
        """Call the function for each sample. Its answers are converted a group at a time, as by `in_groups`."""
        samples = np.stack([series.values for series in batch.series], axis=-1)

        def call(row: int) -> Returned:
            heard.clear()
            try:
                with numpy_defaults():
                    if self.by_sample:
                        returned = self._call(samples[row].copy(), batch, row, options)
                    else:
                        returned = self._of_block_of_one(batch, row, options)
                values, remarks = of_sample(returned)
            except (Exception, SystemExit) as error:
                take_raised()
                return Returned({}, failure=_failure(error))
            messages = _messages(returned.get("warnings"), heard) if heard or "warnings" in returned else []
            return Returned(values, messages + remarks + take_raised())

        with capture_nested_warnings() as heard, recorded_warnings() as take_raised:
            answers = [watch(row, partial(call, row)) for row in range(batch.reps)]
        return list(in_groups(answers))

    def evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        """The answer for every sample. An exception or a NaN is that sample's failure, unless the machine caused it."""
        if not self.by_sample and batch.reps:
            try:
                with default_warnings():
                    return self._of_block(batch, options)
            except (Exception, SystemExit) as error:
                if isinstance(error, Unusable) or batch.reps == 1:
                    return Output({}, {_failure(error): np.ones(batch.reps, bool)})
                _failure(error)  # then each sample is tried alone, so that one costs the others nothing
        return stacked(self.evaluate_each(batch, options))
