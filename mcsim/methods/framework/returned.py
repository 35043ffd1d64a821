"""What a user's function returned, as the numbers that can be stored, or else the reason why it is of no use."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.arrays import Floats, Mask
from mcsim.methods.framework.method import Output, Remark
from mcsim.methods.framework.result import Result

_MOST_COMPONENTS = 100
_RESERVED = ("job", "replication", "failure", "mcsim warning")  # columns of the stored replications
_NUMBER = (float, int, np.bool_, np.integer)
_LIMIT = re.compile(r"(forecast_)?(lower|upper)(\d*|_\w+)")  # of an interval, which may be unbounded


class NotStored(Remark):
    """Names something that a function returned, and that a run cannot store. The table repeats it."""


class Unusable(Exception):
    """The function returned, but not with something that can be stored."""


class Returned(NamedTuple):
    """What a function gave for one sample. If it failed, it has no values."""

    values: dict[Any, Any]  # numbers, and vectors of several
    warnings: Sequence[str] = ()
    failure: str | None = None


def as_mapping(returned: Any) -> Mapping[Any, Any]:
    if isinstance(returned, dict | Mapping):  # the first is far quicker to tell
        return returned
    if not hasattr(returned, "to_dict"):
        raise Unusable(f"returned a {type(returned).__name__}; return a dict such as {{'statistic': t, 'pvalue': p}}")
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
                raise Unusable(f"{name} is a {type(value).__name__}; return a real number, or for reject True or False")
            remarks.append(NotStored(f"The value {name} is not stored, since it is no real number"))
        elif array.size > _MOST_COMPONENTS * reps:
            remarks.append(NotStored(f"The value {name} is not stored, since it has over {_MOST_COMPONENTS} elements"))
        elif name in _RESERVED:
            raise Unusable(f"returned the key '{name}', which mcsim uses itself; rename it")
        elif array.size:
            arrays[str(name)] = array
    if not arrays:
        raise Unusable("returned no number")
    return arrays, remarks


def _swapped_limits(values: Mapping[str, Floats]) -> Iterator[tuple[str, Mask]]:
    """A message for each interval whose limits are in the wrong order, and the rows in which they are."""
    for name, lower in values.items():
        if (limit := _LIMIT.fullmatch(name)) and limit[2] == "lower":
            other = name.replace("lower", "upper", 1)
            if other in values and values[other].shape == lower.shape:
                swapped = np.count_nonzero((lower > values[other]).reshape(len(lower), -1), axis=1) > 0
                if swapped.any():
                    yield f"{name} is above {other}: the limits are in the wrong order", swapped


def _is_plain(returned: Mapping[Any, Any]) -> bool:
    """Whether it holds only single, valid numbers. That is the usual case, and needs no array for each."""
    for name, value in returned.items():
        if not isinstance(value, _NUMBER) or not math.isfinite(value) or name in _RESERVED:
            return False
    return bool(returned) and 0 <= returned.get("pvalue", 0) <= 1


def of_sample(returned: Mapping[Any, Any]) -> tuple[dict[Any, Any], list[str]]:
    """A copy of the values for one sample, and a remark on each that is not stored."""
    if _is_plain(returned):
        return dict(returned), []
    values, (arrays, remarks) = {}, _numeric(returned, 1)
    for name, array in arrays.items():
        is_finite = np.isfinite(array).all() if array.ndim else math.isfinite(array)
        if not is_finite and (np.isnan(array).any() or not _LIMIT.fullmatch(name)):
            raise Unusable(f"{name} is {'NaN' if np.isnan(array).any() else 'infinite'}")
        values[name] = array.astype(np.float64).ravel() if array.size > 1 else float(array.item())
    if "pvalue" in values and not np.all((values["pvalue"] >= 0) & (values["pvalue"] <= 1)):
        raise Unusable("pvalue is not between 0 and 1")
    return values, remarks


def of_block(returned: Mapping[Any, Any], reps: int) -> Output:
    """The values for a block, with a failure for each row that `of_sample` would refuse."""
    arrays, remarks = _numeric(returned, reps)
    output = Output({}, warnings={remark: np.ones(reps, bool) for remark in remarks})
    for name, array in arrays.items():
        if array.ndim and len(array) != reps:
            raise Unusable(f"{name} must have a row for each sample, or be one number")
        rows = (array if array.ndim else np.full(reps, array)).reshape(reps, -1).astype(np.float64)
        output.values[name] = rows if rows.shape[1] > 1 else rows[:, 0]
        if not np.isfinite(rows).all():
            note(output.failures, f"{name} is NaN", np.isnan(rows).any(axis=1), reps)
            if not _LIMIT.fullmatch(name):
                note(output.failures, f"{name} is infinite", np.isinf(rows).any(axis=1), reps)
        if name == "pvalue":
            note(output.failures, "pvalue is not between 0 and 1", ((rows < 0) | (rows > 1)).any(axis=1), reps)
    output.warnings |= _swapped_limits(output.values)
    return output


def _layout(returned: Returned) -> list[tuple[Any, int]]:
    return [(name, len(value) if type(value) is np.ndarray else 1) for name, value in returned.values.items()]


def in_groups(samples: Sequence[Returned]) -> Iterator[tuple[int, Output]]:
    """Each group of successive samples whose values have the same names and lengths, with its number of samples."""
    for layout, members in groupby(samples, _layout):
        group = list(members)
        output = Output({str(name): np.array([each.values[name] for each in group], float) for name, _ in layout})
        for row, (_, warnings, failure) in enumerate(group):
            if failure is not None:
                note(output.failures, failure, row, len(group))
            for message in warnings:
                note(output.warnings, message, row, len(group))
        output.warnings |= _swapped_limits(output.values)
        yield len(group), output


def stacked(groups: Sequence[tuple[int, Output]]) -> Output:
    """The groups as one output. A row is NaN where its sample lacks the value, or has a shorter vector."""
    whole, reps, widths, start = Output({}), sum(count for count, _ in groups), dict[str, int](), 0
    for count, output in groups:
        widths |= {name: max(widths.get(name, 1), value.size // count) for name, value in output.values.items()}
    columns = {name: np.full((reps, width), np.nan) for name, width in widths.items()}
    for count, output in groups:
        for name, value in output.values.items():
            columns[name][start : start + count, : value.size // count] = value.reshape(count, -1)
        for messages, of_group in ((whole.failures, output.failures), (whole.warnings, output.warnings)):
            for message, applies in of_group.items():
                note(messages, message, start + np.flatnonzero(applies), reps)
        start += count
    whole.values = {name: rows if rows.shape[1] > 1 else rows[:, 0] for name, rows in columns.items()}
    return whole


def note(messages: dict[str, Mask], message: str, rows: Any, reps: int) -> None:
    messages.setdefault(message, np.zeros(reps, bool))[rows] = True
