"""From a config to its jobs, and the record of what is to be measured."""

import json
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from mcsim.digest import digest
from mcsim.engine.experiment import measures
from mcsim.engine.experiment.cells import designs_of, with_numeric_options
from mcsim.engine.experiment.config import Config
from mcsim.engine.experiment.critical_values import CriticalValues
from mcsim.engine.experiment.expressions import evaluate, holds, names_in, references, resolve
from mcsim.engine.experiment.grid import Cell, describe
from mcsim.engine.experiment.labels import checked_labels, checked_plots
from mcsim.engine.experiment.process import Process, parameters_of
from mcsim.engine.experiment.user_code import Target, begin_run, find_target
from mcsim.engine.progress import notice
from mcsim.engine.running.jobs import STREAMS, Job, method_of
from mcsim.engine.store.parts import FORMAT
from mcsim.engine.store.record import Record, Row
from mcsim.errors import InputError, located, unknown
from mcsim.inference.registry import find
from mcsim.options import checked
from mcsim.sampling.tails import Tail

_ENTRY_KEYS = ("name", "method", "_target_", "when", "measures", "keep", "reject", "truth")
_MOST_ROWS = 1_000_000


@dataclass(frozen=True)
class Plan:
    """`versions` names each piece of code or dgp/ file that the numbers depend on."""

    record: Record
    jobs: dict[str, Job]
    versions: dict[str, Any]

    def only(self, sources: Collection[str]) -> "Plan":
        """The part of the plan that uses these sources of samples."""
        jobs = {key: job for key, job in self.jobs.items() if job.source in sources}
        return Plan(Record(self.record.about, [row for row in self.record.rows if row.job in jobs]), jobs, {})

    def in_editions(self, editions: Mapping[str, int]) -> "Plan":
        """With other keys for the families that were begun anew, so that their earlier replications are not used."""
        if not editions:
            return self
        jobs = {
            key: replace(job, key=digest(key, editions[job.family])) if job.family in editions else job
            for key, job in self.jobs.items()
        }
        record = Record(self.record.about, [row._replace(job=jobs[row.job].key) for row in self.record.rows])
        return Plan(record, {job.key: job for job in jobs.values()}, self.versions)


def _target(entry: dict[str, Any], config: Config) -> Target:
    if "_target_" in entry and "method" in entry:
        raise InputError("give either `method` or `_target_`, not both.")
    if "_target_" in entry:
        return find_target(entry["_target_"], config.folder)
    method = find(entry.get("method", entry["name"]))
    return Target(f"{method.compute.__module__}.{method.name}", "")  # and so no other method's code counts


@lru_cache(maxsize=256)
def _tail_of(rule: str | None) -> Tail | None:
    """The side on which an entry's `reject` rejects, if the size of the statistic alone tells."""
    if not rule or "statistic" not in names_in(rule):
        return None
    sizes = np.logspace(-8, 15, 70)
    values = dict.fromkeys(names_in(rule) - {"pi"}, 1.0) | {"statistic": np.array([-sizes, sizes])}
    with suppress(InputError):
        below, above = np.broadcast_to(evaluate(rule, values), (2, sizes.size)).astype(bool)
        if below[-1] != above[-1]:
            return "lower" if below[-1] else "upper"
        if below[-1] and not below.all():
            return "both"
    return None


def _names(value: Any, key: str, known: Collection[str], kind: str = "axis") -> list[str]:
    names = [] if value is None else value if isinstance(value, list) else [value]
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"{key}: {unknown(kind, name, known)}")
    return names


def _layout(table: dict[str, Any], axes: list[str]) -> dict[str, Any]:
    _names(list(table), "table", ("rows", "columns", "digits"), "key")
    sides = [side for side in ("rows", "columns") if table.get(side) is not None]
    layout: dict[str, Any] = {
        side: _names(table[side], f"table.{side}", [*axes, "method", "measure"]) for side in sides
    }
    if "digits" in table:
        layout["digits"] = checked("table.digits", table["digits"], measures.Digits)
    return layout


def _labels(grid: Any, cells: list[Cell], table: dict[str, Any]) -> set[str]:
    """The axes that only name the designs of a union: each design gives them a text, which the table shows."""
    shown = {*table.get("rows", ()), *table.get("columns", ())}
    return {axis for axis in shown if axis not in grid and all(isinstance(cell.get(axis), str) for cell in cells)}


def _check_axes(
    axes: list[str], settings: dict[str, Any], processes: Collection[Process], targets: list[Target]
) -> None:
    """Every axis must reach a process, or be referred to."""
    referred = references([settings[key] for key in ("dgp", "grid", "methods", "measures", "truth", "null_cell")])
    referred |= references([process.defaults for process in processes])
    taken = {name for process in processes for name in process.options.names}
    for axis in axes:
        if axis == "T" or axis in referred:
            continue
        if axis in parameters_of(settings["dgp"]):
            raise InputError(f"dgp.{axis} and grid.{axis} both set {axis}. Change the axis: grid.{axis}=[...].")
        if any(process.options.takes(axis) for process in processes):
            continue
        if any(axis in method_of(target).options.names for target in targets):
            raise InputError(
                f"nothing uses grid.{axis}. A method sees an axis only if its entry says {axis}: ${{cell.{axis}}}."
            )
        raise unknown("axis", axis, sorted(taken | referred | {"T"}), prefix="grid.")
    if "T" not in axes:
        raise InputError("the grid needs the sample size. Add `T: [100, 500]` to it.")


def _tell_gained(axes: list[str], settings: dict[str, Any], processes: Collection[Process]) -> None:
    """Name an axis that once reached only the methods, and now reaches the process too."""
    for axis in sorted(references([settings[key] for key in ("grid", "methods", "measures", "truth")]) & set(axes)):
        if axis not in settings["dgp"] and any(axis in process.gained for process in processes):
            notice(
                f"grid.{axis} also sets the process's parameter {axis}, which is new. If it is not meant to, "
                f'rename the axis. If it is, say so with {axis}: "${{cell.{axis}}}" under dgp.'
            )


def build(config: Config) -> Plan:
    """Check the config, and plan its jobs. Nothing is simulated."""
    begin_run()
    settings, entries = config.settings, config.settings["methods"]
    if not entries:
        raise InputError("methods is empty. List at least one, as in `methods: [hv08]`; `mcsim list` shows them.")
    targets, options = [], []
    for entry in entries:
        with located(f"methods.{entry['name']}"):
            targets.append(_target(entry, config))
            options.append(method_of(targets[-1]).options)
    designs = designs_of(config, options)
    entries = list(map(with_numeric_options, entries, options))
    cells = [design.cell for design in designs]
    if len(cells) * len(entries) > _MOST_ROWS:
        raise InputError(
            f"cells times methods is {len(cells) * len(entries):,}; the limit is {_MOST_ROWS:,}. Split the grid."
        )
    axes = list(cells[0])
    distinct = list({id(design.process): design.process for design in designs}.values())
    table = _layout(settings["table"], axes)
    labels = _labels(settings["grid"], cells, table)
    _check_axes([axis for axis in axes if axis not in labels], settings, distinct, targets)
    _tell_gained(axes, settings, distinct)
    parameters = {*axes, *(name for process in distinct for name in process.options.names)} - {"T"}
    shared = tuple(_names(settings["share_shocks"], "share_shocks", sorted(parameters)))

    rows, jobs, critical_values = [], dict[str, Job](), CriticalValues(config.folder)
    for cell, process, null_cell in designs:
        place = describe(cell)
        with located(f"dgp at {place}"):
            stream = process.stream(parameters_of(settings["dgp"]), cell, settings["seed"], shared)
        for entry, target in zip(entries, targets, strict=True):
            with located(label := f"{entry['name']} at {place}"):
                if not holds(entry.get("when"), cell):
                    continue
                method = method_of(target)
                given = {key: resolve(value, cell) for key, value in entry.items() if key not in _ENTRY_KEYS}
                # An axis that this cell's design lacks leaves the option at its default.
                given = {key: value for key, value in given.items() if value is not None or entry[key] is None}
                scores = measures.scoring(entry, settings | {"null_cell": null_cell}, cell, method.estimate)
                given, scores = critical_values.applied(entry["name"], method, given, scores, cell)
                given = method.with_tail(method.check(given), _tail_of(scores.get("reject")))
                job = Job.of(stream, process.target, target, given, label=label, timeout=settings.get("timeout"))
                scoring = json.dumps(scores)
            rows.append(Row(cell, entry["name"], jobs.setdefault(job.key, job).key, sys.intern(scoring)))
    if not rows:
        raise InputError("no method runs in any cell. Loosen `when`, or change the grid.")

    # Additions leave the process's own sample as it is, so cells that differ only in them share their shocks.
    of_additions = references([process.added(settings["dgp"]) for process in distinct])
    about = {key: settings[key] for key in ("description", "seed", "reps", "mcse")} | {
        "format": FORMAT,
        "experiment": config.name,
        "axes": axes,
        "average_over": _names(settings["average_over"], "average_over", axes),
        "share_shocks": [*shared, *sorted(of_additions - set(shared))],
        "table": table,
        "departures": list(config.departures),
    }
    if settings.get("plot"):
        about["plot"] = checked_plots(settings["plot"])
    if settings.get("labels"):
        about["labels"] = checked_labels(settings["labels"], [*axes, *(entry["name"] for entry in entries)])
    record = Record(about, rows)
    for row in rows:
        record.null_row(row)
    families = {job.family: job.code for job in jobs.values()}
    own = {name: version for code in families.values() for name, version in code.items() if name.startswith("mcsim.")}
    versions: dict[str, Any] = {"mcsim's numerics": own.pop(STREAMS)}
    versions |= {f"the code of {name}": version for name, version in own.items()}
    versions |= {each.name: each.version for each in [*targets, *(p.target for p in distinct)] if each.version}
    added = (each.add for job in jobs.values() for each in job.stream.additions)
    functions = (getattr(add, "function", None) for add in added)
    versions |= {each.name: each.version for each in functions if isinstance(each, Target)}
    versions |= {f"the dgp/ file of {p.draw.__name__}": p.defaults for p in distinct}
    return Plan(record, jobs, versions)
