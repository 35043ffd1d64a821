"""Serve the searches of all methods and cells with ordinary runs in one folder."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from mcsim.engine.backends.interface import one_command
from mcsim.engine.experiment.config import Config
from mcsim.engine.experiment.expressions import references
from mcsim.engine.experiment.grid import Cell, derived
from mcsim.engine.experiment.settings import Settings
from mcsim.engine.experiment.values import as_numbers
from mcsim.engine.progress import notice
from mcsim.engine.running.one_version import OneVersion
from mcsim.engine.running.runner import execute
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError
from mcsim.questions.designs import Group, as_grid, groups_of, with_null_cells
from mcsim.questions.outcome import A, Outcome, Unanswered
from mcsim.questions.search import Ask, Point, Reading, Search, Span
from mcsim.sampling.tails import Tail
from mcsim.written import canonical, rounded

_FRESH = 2**32  # added to the seed
_FEWEST_REPS, _TRIAL_REPS = 20, 5
Case = tuple[str, int]  # a method, and the number of its remaining cell
Places = tuple[tuple[int, Point], ...]  # such numbers, each with a point


class Waiting(Exception):
    """Shards, or tasks on a cluster, have yet to end in this folder."""


def _only(measure: str, listed: Any) -> list[Any]:
    """The measure as the experiment defines it, or else as a shorthand."""
    entries = listed if isinstance(listed, list) else [listed]
    return [each for each in entries if isinstance(each, dict) and each.get("name") == measure] or [measure]


def _key(cell: Cell, axes: Iterable[pa.Field]) -> tuple[str, ...]:
    """Equal for a cell and its row in a summary, where 1 may have become 1.0 or text, and "1" a number."""
    key = []
    for axis in axes:
        value = cell[axis.name] if axis.type == pa.string() else as_numbers(cell[axis.name], axis.name)
        value = canonical(value)
        key.append(value if isinstance(value, str) else json.dumps(value))
    return tuple(key)


def _middle(span: Span) -> float:
    """A value inside the range, above its low end, and whole if the ends are."""
    return span.at(0.5) if span.low % 1 or span.high % 1 else math.ceil(span.exactly_at(0.5))


class Study:
    """An experiment with one measure, and with some axes left free."""

    def __init__(self, config: Config, spans: Sequence[Span], measure: str) -> None:
        self._config, self._measure = config, measure
        self._axes = [span.axis for span in spans]
        self._is_adjusted = measure.startswith("adjusted_power")
        self._messages, self._version = Counter[str](), OneVersion()
        self._tails: dict[str, Tail] = {}  # as the first run that showed one did, which scans the whole range
        self._settings = self._freed(config.settings)
        self._methods = [entry["name"] for entry in self._settings.methods]
        self._middle = {span.axis: _middle(span) for span in spans}
        self._groups = groups_of(self._settings, self._middle, self._is_adjusted)
        self._spans = [replace(span, is_whole=True) if self._refuses_fractions(span) else span for span in spans]

    def _freed(self, settings: Settings) -> Settings:
        """The settings without what would fix a searched axis, and with no other measure."""
        fixed = {axis for axis in self._axes if axis not in references(settings.dgp.get(axis))}
        averaged = settings.average_over or []
        averaged = averaged if isinstance(averaged, list) else [averaged]
        return replace(
            settings,
            dgp={key: value for key, value in settings.dgp.items() if key not in fixed},
            measures=_only(self._measure, settings.measures),
            methods=[
                entry | {"measures": _only(self._measure, entry["measures"])} if "measures" in entry else entry
                for entry in settings.methods
            ],
            average_over=[axis for axis in averaged if axis not in self._axes],
            table={key: value for key, value in settings.table.items() if key != "cell"},
        )

    def _designs(self, group: Group, point: Point) -> list[Cell]:
        return [design | dict(zip(self._axes, point, strict=True)) for design in group.designs]

    def _execute(
        self, methods: Sequence[str], designs: list[Cell], tails: dict[str, Tail], **changes: Any
    ) -> Summary | None:
        entries = [entry for entry in self._settings.methods if entry["name"] in methods]
        grid = with_null_cells(designs, self._settings) if self._is_adjusted else designs
        settings = replace(self._settings, methods=entries, grid=as_grid(grid), **changes)
        return execute(replace(self._config, settings=settings, published=None, tails=tails), self._version)

    def _refusals(self, point: Iterable[float]) -> float:
        """The methods and cells that fail throughout a short trial on this machine; infinite if it cannot run."""
        designs = [design for group in self._groups for design in self._designs(group, tuple(point))]
        try:
            tails: dict[str, Tail] = dict.fromkeys(self._methods, "upper")  # a trial is too short to show them
            summary = self._execute(
                self._methods, designs, tails, reps=_TRIAL_REPS, shard=None, backend={"name": "local"}
            )
        except InputError:
            return math.inf
        return sum(failed >= _TRIAL_REPS for failed in summary.table["failed"].to_pylist()) if summary else 0

    def _refuses_fractions(self, span: Span) -> bool:
        """Whole ends do not make an axis whole, as b from 0 to 1 shows. So ask the process and the methods."""
        if span.is_whole or span.low % 1 or span.high % 1:
            return False
        fraction = self._middle | {span.axis: rounded(self._middle[span.axis] - 0.37)}
        return self._refusals(fraction.values()) > self._refusals(self._middle.values())

    def _works_somewhere(self) -> bool:
        points = ([span.at(position) for span in self._spans] for position in (0.5, 0, 1))
        return any(self._refusals(point) < math.inf for point in points)

    def _run(self, methods: Sequence[str], designs: list[Cell], effort: float, fresh: bool) -> Summary | None:
        changes: dict[str, Any] = {"reps": max(math.ceil(effort * self._settings.reps), _FEWEST_REPS)}
        if fresh:  # in a folder of their own, so that the seed of neither folder ever changes
            changes |= {"seed": self._settings.seed + _FRESH, "out": str(self._folder(fresh))}
        try:
            return self._execute(methods, designs, self._tails, **changes)
        except InputError as error:
            if any(f"{axis}=" in str(error) for axis in self._axes) and self._works_somewhere():
                raise InputError(
                    f"the range leaves the domain of the process or of a method, so narrow it. {error}"
                ) from None
            raise

    def _folder(self, fresh: bool) -> Path:
        return self._config.out / "fresh" if fresh else self._config.out

    def _readings(self, summary: Summary, methods: list[str], places: Places) -> dict[Case, dict[Point, Reading]]:
        axes = [field for field in summary.table.schema if field.name in summary.about.axes]
        axes = [field for field in axes if field.name not in self._settings.average_over]
        rows = {(row["method"], _key(row, axes)): row for row in summary.table.to_pylist()}
        readings: dict[Case, dict[Point, Reading]] = {}
        for group, point in places:
            key = _key(derived(self._designs(self._groups[group], point)[0]), axes)
            for method in methods:
                if row := rows.get((method, key)):
                    reading = Reading(row["value"], row["mcse"], row["reps"], bool(summary.rates))
                    readings.setdefault((method, group), {})[point] = reading
        return readings

    def _typed(self, point: Point) -> Point:
        """On an axis that takes fractions, a function gets 0.0 and not 0."""
        return tuple(value if span.is_whole else float(value) for span, value in zip(self._spans, point, strict=True))

    def _serve(self, asks: dict[Case, Ask]) -> dict[Case, dict[Point, Reading]]:
        """One round. Methods that ask for the same designs share a run, and so their samples and fits."""
        wishes: dict[tuple[str, float, bool], list[tuple[int, Point]]] = {}
        for (method, group), ask in asks.items():
            wishes.setdefault((method, ask.effort, ask.fresh), []).extend((group, point) for point in ask.points)
        runs: dict[tuple[Places, float, bool], list[str]] = {}
        for (method, effort, fresh), wished in wishes.items():
            runs.setdefault((tuple(wished), effort, fresh), []).append(method)

        readings, unfinished = dict[Case, dict[Point, Reading]](), list[Path]()
        for (places, effort, fresh), methods in runs.items():
            designs = [
                design for group, point in places for design in self._designs(self._groups[group], self._typed(point))
            ]
            summary = self._run(methods, designs, effort, fresh)
            if summary is None:
                unfinished.append(self._folder(fresh))
                continue
            for found, outcome in (
                (summary.failures, "failed, and are left out"),
                (summary.warnings, "gave a warning"),
            ):
                for each in found:
                    message = f"Some replications of {each.method} {outcome}: {each.message}"
                    self._messages[message] += each.count
            self._tails = summary.tails | self._tails
            readings |= self._readings(summary, methods, places)
        if unfinished:
            raise Waiting(Folder(unfinished[0]))
        return readings

    @one_command()
    def answer(self, search: Callable[[Sequence[Span]], Search[A]]) -> list[Outcome[A]]:
        """Lead a search for each method and remaining cell to its end, all of them round by round."""
        if not self._methods:
            raise InputError("methods is empty. List at least one, as in `methods: [hv08]`.")
        cases = [(method, group) for method in self._methods for group in range(len(self._groups))]
        searches = {case: search(self._spans) for case in cases}
        asks = {case: next(searches[case]) for case in cases}
        ends: dict[Case, tuple[A | None, str]] = {}
        while asks:
            served, asks = self._serve(asks), {}
            for case in filter(served.get, cases):  # a method that has no reading does not run in that cell
                try:
                    asks[case] = searches[case].send(served[case])
                except StopIteration as end:
                    ends[case] = end.value, ""
                except Unanswered as problem:
                    ends[case] = None, str(problem)
        self._version.confirm()
        for message, _ in self._messages.most_common(8):
            notice(message)
        return [Outcome(case[0], self._groups[case[1]].cell, *ends[case]) for case in cases if case in ends]
