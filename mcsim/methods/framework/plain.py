"""A user's plain function of one sample, as a method."""

import math
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import is_of_the_machine
from mcsim.methods.framework.method import Method, Output
from mcsim.options import Options, PlainOptions
from mcsim.sampling.batch import Batch

_MOST_COMPONENTS = 100
_RESERVED = ("job", "replication", "failure")  # columns of the stored replications


class _Unusable(Exception):
    """The function returned, but not with something that can be stored."""


def _numbers(returned: Any) -> dict[str, Floats]:
    """The numbers and vectors in what the function returned. Text and None are left out."""
    if not isinstance(returned, Mapping):
        if not hasattr(returned, "to_dict"):
            kind = type(returned).__name__
            raise _Unusable(f"returned a {kind}; return a dict such as {{'statistic': t, 'pvalue': p}}")
        returned = returned.to_dict()
    values = {}
    for name, value in returned.items():
        array = np.asarray(value)
        if name in ("statistic", "pvalue", "reject") and value is not None and array.dtype.kind not in "biuf":
            raise _Unusable(f"{name} is a {type(value).__name__}; return a real number, or for reject True or False")
        if array.dtype.kind not in "biuf" or not 0 < array.size <= _MOST_COMPONENTS:
            continue
        if name in _RESERVED:
            raise _Unusable(f"returned the key '{name}', which mcsim uses itself; rename it")
        if not (np.isfinite(array).all() if array.ndim else math.isfinite(array)):
            raise _Unusable(f"{name} is {'NaN' if np.isnan(array).any() else 'infinite'}")
        values[str(name)] = array.astype(np.float64).reshape(-1 if array.size > 1 else ())
    if not values:
        raise _Unusable("returned no number")
    if "pvalue" in values and not np.all((values["pvalue"] >= 0) & (values["pvalue"] <= 1)):
        raise _Unusable("pvalue is not between 0 and 1")
    return values


@dataclass(frozen=True)
class PlainMethod(Method):
    """`compute(data, **options) -> mapping`, called with its own copy of each sample (T, p)."""

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "PlainMethod":
        if not hasattr(function, "__name__"):
            function, name = partial(function), type(function).__name__
            function.__dict__["__name__"] = name
        return cls(function, series=(1, 1000), estimate="", hypotheses=None, by_sample=True)

    @cached_property
    def options(self) -> Options:
        return PlainOptions(self.compute, f"option of {self.name}", skipped=1)

    def evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        """The answer for every sample. An exception or a NaN is that sample's failure, unless the machine caused it."""
        values: dict[str, Any] = {}
        failures: dict[str, Mask] = {}
        for row in range(batch.reps):
            try:
                numbers = _numbers(self.compute(batch.sample(row), **deepcopy(dict(options))))
                for name, value in numbers.items():
                    if name in values and values[name].shape[1:] != value.shape:
                        raise _Unusable(f"the length of {name} varies")
                    values.setdefault(name, np.full((batch.reps, *value.shape), np.nan))[row] = value
            except (Exception, SystemExit) as error:
                if is_of_the_machine(error):
                    raise
                message = str(error) if isinstance(error, _Unusable) else f"{type(error).__name__}: {error}"
                failures.setdefault(message, np.zeros(batch.reps, bool))[row] = True
        return Output(values, failures)
