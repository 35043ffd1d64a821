"""A finished run with other measures, at other levels or adjusted for size. Nothing is simulated or written."""

from collections.abc import Sequence
from dataclasses import replace

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import AGAINST_TRUTH, Measure, Scores, fixed_parameters, shorthand, truth_of
from mcsim.engine.measures.estimates import check_measures
from mcsim.engine.measures.observations import Observer
from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.summarising import user_defined_measures
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.errors import InputError, located

LeftOut = dict[str, list[str]]  # the methods that are left out, by the cause
_Errors = dict[str, dict[str, InputError]]  # by measure and method


def _can_rate(row: Row, names: list[str], test: str | None, adjusted: bool) -> bool:
    """Whether a method's values tell its decisions at any level. With no values, every replication failed."""
    if not names or (f"pvalue_{test}" if test else "pvalue") in names:
        return True
    return adjusted and not test and "statistic" in names


def _rate(test: str | None, level: float | None, adjusted: bool) -> Measure:
    kind = "adjusted_power" if adjusted else "rejection"
    name = kind + (f":{test}" if test else "") + (f"@{level:g}" if level else "")
    return Measure(name, kind, f"-pvalue_{test}" if adjusted and test else test, level or None)


def _size(row: Row, names: list[str], test: str | None, level: float) -> list[Measure]:
    """The actual size of a test at a level, or at its own, if the row is a null cell and its values tell it."""
    decides = f"reject_{test}" in names if test else "reject" in names or bool(row.scores.reject)
    is_known = _can_rate(row, names, test, adjusted=False) or (decides and not level)
    return [_rate(test, level, adjusted=False)] if row.is_null and is_known else []


def _rates(row: Row, names: list[str], levels: Sequence[float], adjusted: bool) -> list[Measure]:
    """The new rates of each test that the row has. A method may have several, as in rejection:beta.

    Adjusted power comes with the actual size, in a null cell.
    """
    tests = [measure.of for measure in row.scores.measures or () if measure.kind == "rejection"]
    rated = [test for test in dict.fromkeys(tests or [None]) if _can_rate(row, names, test, adjusted)]
    asked = [(test, level) for test in rated for level in levels or [0]]
    sizes = [size for test, level in asked for size in _size(row, names, test, level)] if adjusted else []
    has_draws = row.scores.has("warp_speed") and not adjusted
    at_warp_speed = [shorthand(f"warp_speed@{level:g}") for level in levels] if has_draws else []
    return [*sizes, *(_rate(test, level, adjusted) for test, level in asked), *at_warp_speed]


def with_a_null(rows: list[Row]) -> list[Row]:
    """The rows whose method also runs in their null cell."""
    if not rows[0].scores.null_cell:
        raise InputError("size-adjusted power needs the cell of the null. Name it, as in `--null b=0`.")
    nulls = {(cell_key(row.cell), row.method) for row in rows if row.is_null}
    found = [row for row in rows if (cell_key(row.cell | row.scores.null_cell), row.method) in nulls]
    if all(row.is_null for row in found):
        raise InputError(
            f"no cell differs from a null cell in {' and '.join(rows[0].scores.null_cell)} alone. "
            "Name every axis that differs, as in `--null b=0,model=independent`, or add such cells to the grid."
        )
    return found


def _at_levels(stored: Replications, own: list[Row], levels: Sequence[float], adjusted: bool) -> list[Row]:
    rows = []
    for row in own:
        if measures := _rates(row, stored.observer(row).names, levels, adjusted):
            rows.append(row.with_scores(measures=measures))
    if not rows:
        needed = "a pvalue or a statistic" if adjusted else "a pvalue"
        raise InputError(f"no method of this run gives {needed}. Add one that does, and run it again.")
    return rows


def _with_truth(stored: Replications, rows: list[Row]) -> list[Row]:
    """The rows with their true values from the manifest. A plan has them only where its own measures needed them."""
    settings = stored.folder.of_history(stored.record.id).latest().settings
    entries = {entry["name"]: entry for entry in settings.methods}
    return [
        row.with_scores(
            truth=truth_of(entries[row.method], settings, row.cell), fixed=fixed_parameters(settings.dgp, row.cell)
        )
        for row in rows
    ]


def _alone(row: Row, measure: Measure, names: list[str]) -> Scores:
    """The row's scores with this measure alone. If several values could serve it, one stands in for now."""
    scores = replace(row.scores, measures=[measure], doubt="")
    lacks = Observer(scores, row.cell, names).estimands.lacks([measure]) if measure.is_plain else {}
    return replace(scores, main=next((name for name, lack in lacks.items() if not lack), scores.main))


def _servable(stored: Replications, row: Row, measures: list[Measure], errors: _Errors) -> list[Measure]:
    """The measures that a row's method can give. Why it cannot give the others is added to `errors`."""
    names, found = stored.observer(row).stored, []
    for measure in measures:
        try:
            if names:  # with none, every replication failed
                check_measures(_alone(row, measure, names), row.cell, names)
            found.append(measure)
        except InputError as error:
            errors.setdefault(measure.name, {})[row.method] = error
    return found


def _asked_of(row: Row, asked: Sequence[str], built_in: dict[str, Measure]) -> list[Measure]:
    offered = {name: each.of_estimate(row.scores.chosen_estimate) for name, each in built_in.items()}
    offered |= {each.name: each for each in row.scores.measures or ()}
    return [offered[name] for name in asked if name in offered]


def _with_measures(stored: Replications, rows: list[Row], asked: Sequence[str]) -> tuple[list[Row], LeftOut]:
    """Each row with those of the measures that its method can give, and the methods that lack each measure."""
    user_defined = user_defined_measures(stored.record.rows)
    built_in = {name: shorthand(name) for name in asked if name not in user_defined}
    if "warned" in built_in and stored.record.about.format < 2:
        raise InputError("this run is from a release that stored no warnings. Run the experiment again.")
    needs_truth = any(measure.kind in AGAINST_TRUTH for measure in built_in.values())
    found, given, errors = [], set[str](), _Errors()
    for row in _with_truth(stored, rows) if needs_truth else rows:
        if measures := _servable(stored, row, _asked_of(row, asked, built_in), errors):
            found.append(row.with_scores(measures=measures))
            given.update(measure.name for measure in measures)
    for name in asked:
        if name not in given:
            method, cause = next(iter(errors[name].items()))
            raise InputError(f"{method}: {cause}")
    return found, {f"no {name}": list(methods) for name, methods in errors.items()}


def rescore(
    stored: Replications, measures: Sequence[str], levels: Sequence[float], adjusted: bool, null: Cell
) -> tuple[Record, LeftOut]:
    """The record with other measures, or with rates at `levels`, or with power adjusted against the null cell.

    `null` stands in for the experiment's null cell. The methods that are left out are returned too.
    """
    if measures and (levels or adjusted):
        raise InputError("--measures takes no --alpha or --adjusted. List rejection@0.01 or adjusted_power in it.")
    rows, left_out = stored.settled(stored.record.rows), dict[str, list[str]]()
    if null:
        rows = [row.with_scores(null_cell=null) for row in rows]
    if measures:
        with located("--measures"):
            rows, left_out = _with_measures(stored, rows, measures)
    candidates = rows
    if levels or adjusted:
        rows = _at_levels(stored, rows, levels, adjusted)
    rows = stored.settled(rows)  # for the new measures, and before any cell is left out
    if adjusted or any(name.startswith("adjusted_power") for name in measures):
        rows = with_a_null(rows)
    kept = {(cell_key(row.cell), row.method) for row in rows}
    lacking = dict.fromkeys(row.method for row in candidates if (cell_key(row.cell), row.method) not in kept)
    return Record(stored.record.about, rows), left_out | {"no p-value or no null cell": list(lacking)}
