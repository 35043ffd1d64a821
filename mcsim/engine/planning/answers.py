"""A method's answer for some replications, in the columns that are stored."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.engine.measures.estimands import TRUE
from mcsim.engine.privacy import Redaction
from mcsim.methods.framework.method import Output, Remark
from mcsim.methods.framework.returned import NotStored
from mcsim.sampling.batch import FORECAST, Batch

_OF_NO_STUDY = Redaction()


class Answer(NamedTuple):
    values: dict[str, Floats]  # a column for each
    failures: dict[int, str]  # by row
    warnings: dict[str, Integers]  # the rows of each message, among those that did not fail


def _one_line(message: str, redaction: Redaction) -> str:
    return " ".join(redaction.applied(message).split())[:300] or "no message"


def flattened(output: Output, reps: int, wanted: slice, redaction: Redaction = _OF_NO_STUDY) -> Answer:
    """The wanted rows, with a vector's components as NAME1, NAME2, ... and a plain number repeated."""
    failures: dict[int, str] = {}
    for message, failed in output.failures.items():
        if (rows := failed[wanted].nonzero()[0]).size:
            line = _one_line(message, redaction)
            for row in rows:
                failures.setdefault(int(row), line)
    warnings: dict[str, Integers] = {}
    for message, applies in output.warnings.items():
        if not isinstance(message, Remark) and (rows := applies[wanted].nonzero()[0]).size:
            rows = np.setdiff1d(rows, list(failures)) if failures else rows
            if rows.size:
                line = _one_line(message, redaction)
                warnings[line] = np.union1d(warnings[line], rows) if line in warnings else rows
    # What is not stored leaves an empty column, whose name says so.
    dropped = [f"({_one_line(each, redaction)})" for each in output.warnings if isinstance(each, NotStored)]
    empty = {name: np.full(len(range(reps)[wanted]), np.nan) for name in dropped}
    return Answer(_columns(output.values, reps, wanted) | empty, failures, warnings)


def with_truth(answer: Answer, batch: Batch, wanted: slice) -> Answer:
    """The answer with the true values of its replications. Held-out rows count as far as the method forecasts."""
    if not batch.truth or not answer.values:
        return answer
    truth = {name: rows[:, 0] if rows.shape[1:] == (1,) else rows for name, rows in batch.truth.items()}
    if FORECAST in truth and truth[FORECAST].ndim > 1:
        steps = sum(f"{FORECAST}{step}" in answer.values for step in range(2, truth[FORECAST].shape[1] + 1))
        truth[FORECAST] = truth[FORECAST][:, : steps + 1]
    columns = _columns(truth, batch.reps, wanted)
    return answer._replace(values=answer.values | {TRUE + name: column for name, column in columns.items()})


def _columns(values: Mapping[str, Any], reps: int, wanted: slice) -> dict[str, Floats]:
    columns, count = {}, len(range(reps)[wanted])
    for name, value in values.items():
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
    return columns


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
