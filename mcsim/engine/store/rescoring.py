"""A finished run with other measures, at other levels or adjusted for size. Nothing is simulated or written."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.measures import AGAINST_TRUTH, is_own, shorthand, truth_of
from mcsim.engine.store.estimates import Tally
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.observations import USUAL_LEVEL
from mcsim.engine.store.record import Record, Row, cell_key, settings_of
from mcsim.engine.store.replications import Replications
from mcsim.errors import InputError, located


def _rates(row: Row, names: list[str], levels: Sequence[float], adjusted: bool) -> list[dict[str, Any]]:
    """The new rates of each test that the row has. A method may have several, as in rejection:beta."""
    tests = [measure["of"] for measure in row.scores["measures"] or () if measure["kind"] == "rejection"]
    kind, measures = "adjusted_power" if adjusted else "rejection", []
    for test in dict.fromkeys(tests or [None]):
        pvalue = f"pvalue_{test}" if test else "pvalue"
        is_ranked = not test and "statistic" in names and ("reject" in names or "reject" in row.scores)
        if names and pvalue not in names and not (adjusted and is_ranked):  # with no names, every replication failed
            continue
        for level in levels or [USUAL_LEVEL]:
            name = kind + (f":{test}" if test else "") + (f"@{level:g}" if levels else "")
            of = f"-{pvalue}" if adjusted and test else test
            measures.append({"name": name, "kind": kind, "of": of, "level": level})
    return measures


def rescored(row: Row, **scores: Any) -> Row:
    return row._replace(scoring=json.dumps(row.scores | scores))


def with_a_null(rows: list[Row]) -> list[Row]:
    """The rows whose method also runs in their null cell."""
    if "null_cell" not in rows[0].scores:
        raise InputError("size-adjusted power needs the cell of the null. Name it, as in `--null b=0`.")
    nulls = {(cell_key(row.cell), row.method) for row in rows if row.is_null}
    found = [row for row in rows if (cell_key(row.cell | row.scores["null_cell"]), row.method) in nulls]
    if all(row.is_null for row in found):
        raise InputError(
            f"no cell differs from a null cell in {' and '.join(rows[0].scores['null_cell'])} alone. "
            "Name every axis that differs, as in `--null b=0,model=independent`, or add such cells to the grid."
        )
    return found


def _at_levels(stored: Replications, levels: Sequence[float], adjusted: bool) -> list[Row]:
    rows = []
    for row in stored.record.rows:
        if measures := _rates(row, stored.observer(row).names, levels, adjusted):
            rows.append(rescored(row, measures=measures))
    if not rows:
        needed = "a pvalue, or a statistic and a decision" if adjusted else "a pvalue"
        raise InputError(f"no method of this run gives {needed}. Add one that does, and run it again.")
    return rows


def _with_truth(stored: Replications) -> list[Row]:
    """A plan has the true values only where the run's own measures needed them. The manifest has the rest."""
    settings = settings_of(Folder(stored.folder.of_run(stored.record.id)).latest())
    entries = {entry["name"]: entry for entry in settings["methods"]}
    return [rescored(row, truth=truth_of(entries[row.method], settings, row.cell)) for row in stored.record.rows]


def _with_measures(stored: Replications, asked: Sequence[str]) -> tuple[list[Row], dict[str, list[str]]]:
    """Each row with those of the measures that its method can give, and the methods that lack each measure."""
    rows = stored.record.rows
    own = {each["name"] for row in rows for each in row.scores["measures"] or () if is_own(each)}
    built_in = {name: shorthand(name) for name in asked if name not in own}
    if "warned" in built_in and stored.record.about["format"] < 2:
        raise InputError("this run is from a release that stored no warnings. Run the experiment again.")
    if any(measure["kind"] in AGAINST_TRUTH for measure in built_in.values()):
        rows = _with_truth(stored)
    found, given, errors = [], set[str](), dict[str, dict[str, InputError]]()
    for row in rows:
        names, measures = stored.observer(row).names, []
        offered = built_in | {each["name"]: each for each in row.scores["measures"] or ()}
        for name in (name for name in asked if name in offered):
            try:
                if names:  # with none, every replication failed
                    trial = Tally(row.scores | {"measures": [offered[name]]}, row.cell, names)
                    trial.add(dict.fromkeys(names, np.empty(0)), 0)
                measures.append(offered[name])
                given.add(name)
            except InputError as error:
                errors.setdefault(name, {})[row.method] = error
        if measures:
            found.append(rescored(row, measures=measures))
    for name in (name for name in asked if name not in given):
        method, cause = next(iter(errors[name].items()))
        raise InputError(f"{method}: {cause}")
    return found, {f"no {name}": list(methods) for name, methods in errors.items()}


def rescore(
    stored: Replications, measures: Sequence[str], levels: Sequence[float], adjusted: bool, null: Cell
) -> Record:
    """The record with other measures, or with rates at `levels`, or with power adjusted against the null cell.

    `null` stands in for the experiment's null cell. `about["left_out"]` maps what some methods lack to their names.
    """
    if measures and (levels or adjusted):
        raise InputError("--measures takes no --alpha or --adjusted. List rejection@0.01 or adjusted_power in it.")
    rows, left_out = stored.record.rows, dict[str, list[str]]()
    if measures:
        with located("--measures"):
            rows, left_out = _with_measures(stored, measures)
    candidates = rows
    if levels or adjusted:
        rows = _at_levels(stored, levels, adjusted)
    if null:
        rows = [rescored(row, null_cell=null) for row in rows]
    if adjusted or any(name.startswith("adjusted_power") for name in measures):
        rows = with_a_null(rows)
    kept = {(cell_key(row.cell), row.method) for row in rows}
    lacking = dict.fromkeys(row.method for row in candidates if (cell_key(row.cell), row.method) not in kept)
    return Record(stored.record.about | {"left_out": left_out | {"no p-value or no null cell": list(lacking)}}, rows)
