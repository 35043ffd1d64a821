"""From a config to its jobs, and the record of what is to be measured."""

import sys
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.digest import digest
from mcsim.engine.experiment.catalog import parameters_of
from mcsim.engine.experiment.config import Config
from mcsim.engine.experiment.critical_values import CriticalValues
from mcsim.engine.experiment.expressions import holds, references, resolve
from mcsim.engine.experiment.grid import Cell, describe, labelling_axes
from mcsim.engine.experiment.labels import OF_A_ROW, Best, cell_pieces, checked_labels, checked_plots
from mcsim.engine.experiment.scores import AGAINST_TRUTH, Digits, Scores, fixed_parameters, scores_of, shorthand
from mcsim.engine.experiment.settings import Entry, Settings
from mcsim.engine.planning.cells import Design, designs_of, with_numeric_options
from mcsim.engine.planning.jobs import Job, method_of
from mcsim.engine.planning.meanings import declared, with_known_tail
from mcsim.engine.planning.process import Process
from mcsim.engine.planning.views import View, keys_of_view, view_of
from mcsim.engine.privacy import Redaction
from mcsim.engine.store.parts import FORMAT
from mcsim.engine.store.record import About, Record, Row
from mcsim.engine.user_code.builtin import BuiltinTarget
from mcsim.engine.user_code.finding import find_target
from mcsim.engine.user_code.inputs import with_files, with_functions
from mcsim.engine.user_code.modules import begin_run
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, located, unknown
from mcsim.inference.registry import find
from mcsim.options import checked

_ENTRY_KEYS = ("name", "method", "_target_", "when", "measures", "keep", "reject", "truth")
_TABLE_KEYS = ("rows", "columns", "panels", "cell", "best", "digits", "no_marks")
_MOST_ROWS = 1_000_000


@dataclass(frozen=True)
class Plan:
    """The record of a run, and the job of each of its rows by its key."""

    record: Record
    jobs: dict[str, Job]
    defaults: dict[str, dict[str, Any]]  # the parameters in the dgp/ file of each process, by its function's name

    @cached_property
    def targets(self) -> list[Target]:
        """Every function that the numbers depend on."""
        families = {job.family: job.code for job in self.jobs.values()}
        return list(dict.fromkeys(target for code in families.values() for target in code))

    @cached_property
    def _rows_by_samples(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, row in enumerate(self.record.rows):
            found.setdefault(self.jobs[row.job].samples_key, []).append(index)
        return found

    def only(self, samples_keys: Collection[str]) -> "Plan":
        """The part of the plan whose jobs see these samples."""
        indices = sorted(index for key in samples_keys for index in self._rows_by_samples[key])
        rows = [self.record.rows[index] for index in indices]
        return Plan(Record(self.record.about, rows), {row.job: self.jobs[row.job] for row in rows}, {})

    def as_stored(self, editions: Mapping[str, int], adopted: Mapping[str, str]) -> "Plan":
        """The plan with the keys that its jobs have in a folder.

        A family or a variant in a new edition gets new keys, so that its earlier work is not used. An adopted job
        keeps the key that an earlier release gave it.
        """
        if not editions and not adopted:
            return self
        jobs = {}
        for key, job in self.jobs.items():
            stored_key = digest(key, editions[job.family]) if job.family in editions else adopted.get(key, key)
            if editions and job.variant in editions:
                stored_key = digest(stored_key, job.variant, editions[job.variant])
            jobs[key] = replace(job, key=stored_key)
        record = Record(self.record.about, [row._replace(job=jobs[row.job].key) for row in self.record.rows])
        return Plan(record, {job.key: job for job in jobs.values()}, self.defaults)


class _Listed(NamedTuple):
    """An entry of `methods`, and its function."""

    entry: Entry
    target: Target


def _listed(entry: Entry, folder: Path) -> _Listed:
    with located(f"methods.{entry['name']}"):
        if "_target_" in entry and "method" in entry:
            raise InputError("give either `method` or `_target_`, not both.")
        if "_target_" in entry:
            target = find_target(entry["_target_"], folder)
        else:
            target = BuiltinTarget.of(find(str(entry.get("method", entry["name"]))).compute)
        options = method_of(target).options
    return _Listed(with_numeric_options(entry, options), target)


def _names(value: Any, key: str, known: Collection[str], kind: str = "axis") -> list[str]:
    names = [] if value is None else value if isinstance(value, list) else [value]
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"{key}: {unknown(kind, name, known)}")
    return names


def _layout(table: dict[str, Any], axes: list[str]) -> dict[str, Any]:
    _names(list(table), "table", _TABLE_KEYS, "key")
    sides = [side for side in ("rows", "columns", "panels") if table.get(side) is not None]
    layout: dict[str, Any] = {
        side: _names(table[side], f"table.{side}", [*axes, "method", "measure"]) for side in sides
    }
    if "digits" in table:
        layout["digits"] = checked("table.digits", table["digits"], Digits)
    for key, annotation in (("best", Best), ("no_marks", bool)):
        if table.get(key) is not None:
            layout[key] = checked(f"table.{key}", table[key], annotation)
    return layout | ({"cell": table["cell"]} if table.get("cell") else {})


def _check_cell(cell: Any, rows: list[Row]) -> None:
    """A misspelt measure in `table.cell` would otherwise show only once the run has ended."""
    known = {*OF_A_ROW, *(measure.name for row in rows for measure in row.scores.measures or ())}
    with located("table.cell"):
        for name in set(cell_pieces(cell)[0]) - known:
            shorthand(name)


def _naming_axes(grid: Any, cells: list[Cell], table: dict[str, Any]) -> set[str]:
    """The axes that only name the designs of a union: it has their name, or the table shows their texts."""
    shown = {*table.get("rows", ()), *table.get("columns", ()), *table.get("panels", ())}
    texts = {axis for axis in shown if axis not in grid and all(isinstance(cell.get(axis), str) for cell in cells)}
    return texts | labelling_axes(grid) - {"T"}


def _check_axes(axes: list[str], settings: Settings, processes: Collection[Process], methods: list[_Listed]) -> None:
    """Raise unless every axis reaches a process, or is referred to."""
    referred = references(
        [settings.dgp, settings.grid, settings.methods, settings.measures, settings.truth, settings.null_cell]
    )
    referred |= references([process.defaults for process in processes])
    taken = {name for process in processes for name in process.options.names}
    for axis in axes:
        if axis == "T" or axis in referred:
            continue
        if axis in parameters_of(settings.dgp):
            raise InputError(f"dgp.{axis} and grid.{axis} both set {axis}. Change the axis: grid.{axis}=[...].")
        if any(process.options.takes(axis) for process in processes):
            continue
        if axis == "alpha" or any(axis in method_of(target).options.names for _, target in methods):
            raise InputError(
                f"nothing uses grid.{axis}. A method sees an axis only if its entry says {axis}: ${{cell.{axis}}}."
            )
        raise unknown("axis", axis, sorted(taken | referred | {"T"}), prefix="grid.")
    if "T" not in axes:
        raise InputError("the grid needs the sample size. Add `T: [100, 500]` to it.")


def _in_cell(
    listed: _Listed, design: Design, config: Config, critical_values: CriticalValues
) -> tuple[Target, dict[str, Any], View, Scores]:
    """The function, checked options and view of a method entry in a cell, and what is to be measured of it there."""
    entry, method, cell, settings = listed.entry, method_of(listed.target), design.cell, config.settings
    scores = scores_of(entry, settings, cell, design.null_cell, method.estimate)
    if scores.has(*AGAINST_TRUTH):  # the plan stores these, so none may come from the environment
        stated = {key: value for key, value in settings.dgp.items() if ("dgp", key) not in config.references.written}
        scores = replace(scores, fixed=fixed_parameters(stated, cell))
    of_view = keys_of_view(entry, method.options, scores, cell)
    view = view_of({key: entry[key] for key in of_view}, cell)
    given = {key: resolve(value, design.written) for key, value in entry.items() if key not in (*_ENTRY_KEYS, *of_view)}
    # An axis that this cell's design lacks leaves the option at its default.
    given = {key: value for key, value in given.items() if value is not None or entry[key] is None}
    target, given = with_files(listed.target, method.options, given, config.folder)
    given, scores = declared(method, given, scores)
    given, scores = critical_values.applied(entry["name"], method, given, scores, cell)
    options = method.check(given)
    scores = with_known_tail(method, options, scores, config.tails.get(entry["name"]))
    options = method.with_tail(options, scores.tail if scores.tail_basis == "entry" else None)
    return *with_functions(target, options), view, view.noted_in(scores)


def _rows_and_jobs(
    config: Config, designs: list[Design], methods: list[_Listed], share_shocks: tuple[str, ...]
) -> tuple[list[Row], dict[str, Job]]:
    """A row for each method in each cell, and the distinct jobs that the rows need."""
    settings, critical_values = config.settings, CriticalValues(config.folder)
    redaction = Redaction(config.folder, config.references.variables)
    rows, jobs = [], dict[str, Job]()
    for design in designs:
        place = describe(design.cell)
        with located(f"dgp at {place}"):
            samples = design.process.samples(parameters_of(settings.dgp), design.written, settings.seed, share_shocks)
        for listed in methods:
            name = listed.entry["name"]
            with located(label := f"{name} at {place}"):
                if holds(listed.entry.get("when"), design.cell):
                    target, options, view, scores = _in_cell(listed, design, config, critical_values)
                    job = Job.of(samples, target, options, view, label, settings.timeout, redaction)
                    rows.append(Row(design.cell, name, jobs.setdefault(job.key, job).key, sys.intern(scores.to_json())))
    if not rows:
        raise InputError("no method runs in any cell. Loosen `when`, or change the grid.")
    return rows, jobs


def _about(config: Config, axes: list[str], table: dict[str, Any], share_shocks: list[str]) -> About:
    settings = config.settings
    labelled = [*axes, *(entry["name"] for entry in settings.methods)]
    return About(
        format=FORMAT,
        experiment=config.name,
        description=settings.description,
        seed=settings.seed,
        reps=settings.reps,
        mcse=settings.mcse,
        axes=axes,
        average_over=_names(settings.average_over, "average_over", axes),
        share_shocks=share_shocks,
        table=table,
        departures=list(config.departures),
        plot=checked_plots(settings.plot) if settings.plot else [],
        labels=checked_labels(settings.labels or {}, labelled),
    )


def _methods_and_designs(config: Config) -> tuple[list[_Listed], list[Design]]:
    """Raises if there is no method, or if there would be too many rows."""
    if not config.settings.methods:
        raise InputError("methods is empty. Name at least one from `mcsim list methods`, as in `methods: [hv08]`.")
    methods = [_listed(entry, config.folder) for entry in config.settings.methods]
    designs = designs_of(config, [method_of(target).options for _, target in methods])
    if (count := len(designs) * len(methods)) > _MOST_ROWS:
        raise InputError(f"cells times methods is {count:,}; the limit is {_MOST_ROWS:,}. Split the grid.")
    return methods, designs


def build(config: Config, cells: Collection[str] | None = None) -> Plan:
    """Check the config, and plan its jobs, or only those of the `cells` with these reprs. Nothing is simulated."""
    begin_run()
    settings = config.settings
    methods, designs = _methods_and_designs(config)
    axes = list(designs[0].cell)
    processes = list({id(design.process): design.process for design in designs}.values())
    table = _layout(settings.table, axes)
    naming = _naming_axes(settings.grid, [design.cell for design in designs], table)
    _check_axes([axis for axis in axes if axis not in naming], settings, processes, methods)
    parameters = set(axes).union(*(process.options.names for process in processes)) - {"T"}
    shared = _names(settings.share_shocks, "share_shocks", sorted(parameters))
    if cells is not None:
        designs = [design for design in designs if repr(design.cell) in cells]
    rows, jobs = _rows_and_jobs(config, designs, methods, tuple(shared))
    if "cell" in table and cells is None:
        _check_cell(table["cell"], rows)

    # Additions leave the process's own sample as it is, so cells that differ only in them share their shocks.
    of_additions = references([process.added(settings.dgp) for process in processes])
    record = Record(_about(config, axes, table, [*shared, *sorted(of_additions - set(shared))]), rows)
    for row in rows if cells is None else ():
        record.null_row(row)  # raises if it needs one that is not there
    return Plan(record, jobs, {process.draw.__name__: process.defaults for process in processes})
