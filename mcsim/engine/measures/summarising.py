"""The tidy summary of a run, from its stored replications."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from mcsim.engine.experiment.grid import Cell, describe
from mcsim.engine.measures.estimates import Estimate, Tally
from mcsim.engine.measures.observations import USUAL_LEVEL, WARNED, Values
from mcsim.engine.measures.settling import settled
from mcsim.engine.store.failures import CountedMessage
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.record import Record, Row, axis_column, cell_key
from mcsim.engine.store.segments import Segment
from mcsim.engine.store.summary import Summary
from mcsim.errors import located

_MOST_MESSAGES = 1000
_FEW_MESSAGES = 20  # a row that has more different ones is read again for them, so that they are not all held
_FEW_REPS = 4096  # a job with no more shares its row groups with others
_KEPT_REPS = 2**22  # of null cells
_BATCH_SECONDS = 0.25


class SummaryLine(NamedTuple):
    """One measure of one method in one cell."""

    cell: Cell
    method: str
    estimate: Estimate
    failed: int
    warned: int
    level: float
    is_null: bool


class MessageCounter:
    """Failures or warnings, counted by method and message, each with the first replication that had it."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], CountedMessage] = {}

    def add(self, row: Row, message: str, replication: int, count: int = 1) -> None:
        if (row.method, message) not in self._found and len(self._found) >= _MOST_MESSAGES:
            message = "other messages"
        first = CountedMessage(row.method, message, row.cell, replication, 0)
        self._found.setdefault((row.method, message), first).count += count

    def in_order(self) -> list[CountedMessage]:
        """As they first came."""
        return list(self._found.values())

    def by_count(self) -> list[CountedMessage]:
        return sorted(self._found.values(), key=lambda each: (-each.count, each.replication, each.message))


class Tallied(NamedTuple):
    """A row's measures, the replications that failed, and those of the others that have a warning."""

    tally: Tally
    failed: int
    warned: int


def with_warned(segment: Segment) -> Values:
    """The values, and what the measure `warned` reads."""
    warned = np.full(segment.stop - segment.start, 0.0 if segment.has_warnings_stored else np.nan)
    for replications in segment.warnings.values():
        warned[replications - segment.start] = 1
    return segment.values | {WARNED: warned}


def tally(
    row: Row, parts: Parts, reps: int, failures: MessageCounter | None = None, warnings: MessageCounter | None = None
) -> Tallied:
    """The first `reps` replications of a row. Their messages are added to `failures` and `warnings`."""
    failed = warned = 0
    with located(f"{row.method} at {describe(row.cell)}"):
        result = Tally(row.scores, row.cell, parts.names(row.job, reps))
        for segment in parts.read(row.job, reps):
            values = with_warned(segment) if segment.warnings or not segment.has_warnings_stored else segment.values
            sound = np.ones(segment.stop - segment.start, bool)
            for replication, message in segment.failures.items():
                sound[replication - segment.start] = False
                if failures:
                    failures.add(row, message, replication)
            for message, replications in segment.warnings.items():
                if warnings:
                    warnings.add(row, message, int(replications[0]), replications.size)
            if segment.failures:
                values = {name: column[sound] for name, column in values.items()}
            if sound.any():
                result.add(values, int(sound.sum()))
            failed += len(segment.failures)
            warned += int(values[WARNED].sum()) if segment.warnings else 0
    return Tallied(result, failed, warned)


def _averaged(lines: list[SummaryLine], axes: list[str], is_paired: bool) -> Iterator[SummaryLine]:
    """The mean over some axes. `reps` stays the number for one of their values."""
    groups: dict[Any, list[SummaryLine]] = {}
    for line in lines:
        line = line._replace(cell=line.cell | dict.fromkeys(axes))
        groups.setdefault((cell_key(line.cell), line.method, line.estimate.measure), []).append(line)
    for group in groups.values():
        values, errors, reps = zip(*(line.estimate[1:4] for line in group), strict=True)
        # Cells that share their shocks are correlated, and the mean of their errors bounds that of the mean.
        mcse = (sum(errors) if is_paired else math.hypot(*errors)) / len(group)
        estimate = group[0].estimate._replace(value=sum(values) / len(group), mcse=mcse, reps=sum(reps) // len(group))
        remarks = dict.fromkeys(remark for line in group for remark in line.estimate.remarks)
        estimate = estimate._replace(lacking=sum(line.estimate.lacking for line in group), remarks=tuple(remarks))
        failed, is_null = sum(line.failed for line in group), all(line.is_null for line in group)
        yield group[0]._replace(
            estimate=estimate, failed=failed, warned=sum(line.warned for line in group), is_null=is_null
        )


class _Wanted(NamedTuple):
    """A row that is to be measured, by its place in the summary."""

    number: int
    row: Row
    reps: int
    null: "_Wanted | None" = None

    @property
    def seconds(self) -> float:
        """Roughly, for measuring it."""
        return 3e-4 + 1e-7 * self.reps


class _Measured(NamedTuple):
    number: int
    lines: list[SummaryLine]
    failures: list[CountedMessage] | None  # None if they are too many to pass on
    warnings: list[CountedMessage] | None


# Given calls and their seconds in all, it has other processes make them. It returns None if that is not worth while.
Spread = Callable[[Iterable[Callable[[], Any]], float], list[Any] | None]


def _measured(batch: list[_Wanted], parts: Parts) -> list[_Measured]:
    found, nulls = [], dict[tuple[Any, ...], Tally]()
    for number, row, reps, null in batch:
        failures, warnings = MessageCounter(), MessageCounter()
        result, failed, warned = tally(row, parts, reps, failures, warnings)
        key = (null.row.job, null.row.scoring, *cell_key(null.row.cell)) if null else ()
        if null and key not in nulls:
            if len(nulls) * null.reps > _KEPT_REPS:
                nulls.clear()
            nulls[key] = result if null.row == row else tally(null.row, parts, null.reps).tally
        with located(row.method):
            estimates = result.estimates(nulls.get(key))
        lines = [
            SummaryLine(row.cell, row.method, each, failed, warned, result.level, row.is_null) for each in estimates
        ]
        messages = (counter.in_order() for counter in (failures, warnings))
        found.append(_Measured(number, lines, *(each if len(each) <= _FEW_MESSAGES else None for each in messages)))
    return found


def _as_stored(wanted: list[_Wanted], parts: Parts) -> list[_Wanted]:
    """The rows in an order in which each row group is decoded once: as they lie, or if they are large by null cell."""

    def place(each: _Wanted) -> tuple[str, int]:
        if each.null and each.reps > _FEW_REPS:
            return each.null.row.job, int(not each.row.is_null)
        first = parts.copies(each.row.job)[:1]
        return (first[0].path.name, first[0].offset) if first else ("", 0)

    return sorted(wanted, key=place)


def _batches(wanted: list[_Wanted], parts: Parts) -> Iterator[Callable[[], list[_Measured]]]:
    start, seconds = 0, 0.0
    for stop, each in enumerate(wanted, 1):
        seconds += each.seconds
        if seconds > _BATCH_SECONDS or stop == len(wanted):
            batch, start, seconds = wanted[start:stop], stop, 0.0
            jobs = {row.row.job for own in batch for row in (own, own.null) if row}
            yield partial(_measured, batch, parts.only(jobs))


def _all_measured(wanted: list[_Wanted], parts: Parts, spread: Spread | None) -> list[_Measured]:
    ordered = _as_stored(wanted, parts)
    try:
        found = spread(_batches(ordered, parts), sum(each.seconds for each in wanted)) if spread else None
        return sorted(chain(*found) if found else _measured(ordered, parts), key=lambda each: each.number)
    except DamagedPart as damage:
        if damage.args[0] in parts.footers:  # another process met it
            parts.set_aside(damage.args[0])
        parts.refresh()
        raise


def summarise(record: Record, parts: Parts, reps: Mapping[Any, int], spread: Spread | None = None) -> Summary:
    """The summary of the first `reps` replications of each cell, all of which must be stored. Raises DamagedPart.

    `spread` may have other processes measure the rows. Each row is measured in one piece, so that changes no bit.
    """
    record = record.with_rows(settled(record.rows, parts, lambda row: reps[cell_key(row.cell)]))
    wanted: list[_Wanted] = []
    for key, rows in record.cells.items():
        for row in rows:
            null = _Wanted(-1, other, reps[cell_key(other.cell)]) if (other := record.null_row(row)) else None
            wanted.append(_Wanted(len(wanted), row, reps[key], null))
    lines, failures, warnings = [], MessageCounter(), MessageCounter()
    for own, measured in zip(wanted, _all_measured(wanted, parts, spread), strict=True):
        lines += measured.lines
        if measured.failures is None or measured.warnings is None:
            tally(own.row, parts, own.reps, failures, warnings)
            continue
        for counter, messages in ((failures, measured.failures), (warnings, measured.warnings)):
            for each in messages:
                counter.add(own.row, each.message, each.replication, each.count)
    return replace(assembled(record, lines), failures=failures.by_count(), warnings=warnings.by_count())


def _table(lines: list[SummaryLine], axes: list[str]) -> pa.Table:
    columns = {axis: axis_column([line.cell[axis] for line in lines]) for axis in axes} | {
        "method": pa.array([line.method for line in lines], pa.string()),
        "measure": pa.array([line.estimate.measure for line in lines], pa.string()),
        "value": pa.array([line.estimate.value for line in lines], pa.float64()),
        "mcse": pa.array([line.estimate.mcse for line in lines], pa.float64()),
        "reps": pa.array([line.estimate.reps for line in lines], pa.int64()),
        "failed": pa.array([line.failed + line.estimate.lacking for line in lines], pa.int64()),
    }
    return pa.table(columns)


def user_defined_measures(rows: list[Row]) -> set[str]:
    return {each.name for row in rows for each in row.scores.measures or () if each.is_user_defined}


def assembled(record: Record, lines: list[SummaryLine]) -> Summary:
    """The summary of these lines, averaged as the experiment asks, without the run's failures and warnings."""
    about = record.about
    if about.average_over:
        is_paired = bool(set(about.average_over) & set(about.share_shocks))
        lines = list(_averaged(lines, about.average_over, is_paired))
    levels: dict[str, list[int]] = {}
    remarks: dict[str, list[int]] = {}
    for index, line in enumerate(lines):
        for remark in line.estimate.remarks:
            remarks.setdefault(remark, []).append(index)
        if line.level != USUAL_LEVEL:
            levels.setdefault(repr(line.level), []).append(index)
    return Summary(
        _table(lines, about.axes),
        about,
        record.id,
        rates=sorted({line.estimate.measure for line in lines if line.estimate.is_rate}),
        own_measures=sorted(user_defined_measures(record.rows)),
        null_axes=list(record.rows[0].scores.null_cell),
        null_rows=[index for index, line in enumerate(lines) if line.is_null],
        levels=levels,
        remarks=remarks,
        tails={
            row.method: row.scores.tail for row in record.rows if row.scores.tail_basis == "answers" and row.scores.tail
        },
        estimates={row.method: row.scores.chosen_estimate for row in record.rows if row.scores.chosen_estimate},
        warned_rows=[[index, line.warned] for index, line in enumerate(lines) if line.warned],
    )
