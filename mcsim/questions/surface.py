"""Fit response surfaces in 1/T to the quantiles of a run (MacKinnon 2010).

Cells of different T have independent samples. So weighted least squares, with the Monte Carlo errors as known,
gives the coefficients' errors, and its sum of squares is a chi-square test of the fit.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc

from mcsim.arrays import Floats
from mcsim.engine.experiment.grid import Cell, following, written_cells
from mcsim.engine.experiment.scores import shorthand
from mcsim.engine.experiment.surfaces import Surface, as_document, holds_surfaces
from mcsim.engine.outputs import Destination, FileKind
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder, write_json
from mcsim.errors import InputError
from mcsim.questions.outcome import Outcome, Unanswered
from mcsim.sampling.tails import Tail

SURFACES = FileKind("file of surfaces", holds_surfaces)
_FEWEST_T, _HIGHEST_ORDER = 4, 3
_GOOD, _REFUSED = 0.1, 0.001  # p-values of the fit
_FEWEST_BEYOND = 10  # replications beyond a quantile, without which its error is not known
Row = dict[str, Any]


class SurfaceFit(NamedTuple):
    coefficients: list[float]
    se: list[float]
    pvalue: float
    least_T: int
    tail: Tail | None = None  # where a user's test rejects, if its answers show that


def _of_order(T: Floats, values: Floats, errors: Floats, power: float, order: int) -> SurfaceFit:
    powers = power * np.arange(order + 1)
    weighted = (T.min() / T[:, None]) ** powers / errors[:, None]  # scaled, so that the columns are of one size
    inverse = np.linalg.pinv(weighted)
    scaled = inverse @ (values / errors)
    misfit = np.sum((values / errors - weighted @ scaled) ** 2)
    coefficients, se = T.min() ** powers * [scaled, np.linalg.norm(inverse, axis=1)]
    return SurfaceFit(coefficients.tolist(), se.tolist(), float(chdtrc(T.size - order - 1, misfit)), int(T.min()))


def fit(T: Floats, values: Floats, errors: Floats, power: float) -> SurfaceFit:
    """The lowest order that fits well, or else the one that fits best. A degree of freedom is left for the test."""
    fits = [_of_order(T, values, errors, power, order) for order in range(1, min(_HIGHEST_ORDER, T.size - 2) + 1)]
    return next((each for each in fits if each.pvalue >= _GOOD), max(fits, key=lambda each: each.pvalue))


def _check(rows: list[Row]) -> None:
    if len(rows) < _FEWEST_T:
        raise Unanswered(
            f"too few values of T ({', '.join(str(row['T']) for row in rows)}): a surface and the test of its fit "
            f"need at least {_FEWEST_T}. Run it with more, as in grid.T=[25,50,100,200,500,1000]."
        )
    for row in rows:
        probability = shorthand(row["measure"]).probability or 0
        if row["reps"] * min(probability, 1 - probability) < _FEWEST_BEYOND - 1e-9:
            raise Unanswered(f"{row['reps']} replications at T={row['T']} are too few for this quantile. Raise reps.")
        if not row["mcse"] > 0:
            raise Unanswered(f"at T={row['T']} the statistic is tied at this quantile, so it follows no smooth curve.")


def _outcome(method: str, cell: Cell, rows: list[Row], power: float, tail: Tail | None) -> Outcome[SurfaceFit]:
    try:
        _check(rows)
    except Unanswered as error:
        return Outcome(method, cell, None, str(error))
    T, values, errors = (np.array([row[key] for row in rows], float) for key in ("T", "value", "mcse"))
    found, slower = fit(T, values, errors, power), fit(T, values, errors, power / 2)
    if found.pvalue < _REFUSED:
        problem = (
            f"the surface does not fit (p = {found.pvalue:.1g} at best). Leave out the smallest T, or if the "
            f"quantile converges more slowly, try --power {power / 2:g}. It may also have no limit."
        )
        return Outcome(method, cell, None, problem)
    outcome = Outcome(method, cell, found._replace(tail=tail))
    # Further terms can mimic a slower rate over the simulated T, and still miss the limit.
    is_simpler = slower.pvalue >= _GOOD and (len(slower.se) < len(found.se) or found.pvalue < 0.01)
    if is_simpler and abs(slower.coefficients[0] - found.coefficients[0]) > 3 * found.se[0]:
        notice(
            f"Warning: {outcome.place}: --power {power / 2:g} fits better, and moves the limit from "
            f"{found.coefficients[0]:.4g} to {slower.coefficients[0]:.4g}. Simulate larger T to tell."
        )
    return outcome


def fit_all(folder: Folder, power: float) -> list[Outcome[SurfaceFit]]:
    """A surface for each method, remaining cell and quantile. Here the cell of an outcome includes the measure."""
    summary = folder.summary_to_show()
    manifest = folder.of_history(summary.run).manifest()
    written = written_cells(manifest.config["grid"] if manifest else {})
    hidden = following(written, ["T"]) | set(summary.about.average_over)
    axes = [*(axis for axis in summary.about.axes if axis not in hidden), "measure"]
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in summary.table.to_pylist():
        if re.fullmatch(r"q\d[\d.]*(:\w+)?", row["measure"]) and row["measure"] not in summary.rates:
            if ":" not in row["measure"] and row["method"] in summary.estimates:
                row["measure"] += f":{summary.estimates[row['method']]}"
            groups.setdefault(tuple(row[key] for key in ("method", *axes)), []).append(row)
    if not groups:
        raise InputError("the run has no quantiles. Run it again with such measures as measures=[q1,q5,q10].")
    for method in dict.fromkeys(row["method"] for rows in groups.values() for row in rows if row["failed"]):
        notice(f"Some replications of {method} failed, and are left out. `mcsim table` gives the messages.")
    for each in summary.warnings[:8]:
        notice(f"Some replications of {each.method} gave a warning: {each.message}")
    return [
        _outcome(method, dict(zip(axes, values, strict=True)), rows, power, summary.tails.get(method))
        for (method, *values), rows in groups.items()
    ]


def write_surfaces(outcomes: Sequence[Outcome[SurfaceFit]], power: float, destination: Destination) -> None:
    """Write those that fit, for `critical_values` in a method entry."""
    surfaces = []
    for outcome in outcomes:
        if found := outcome.answer:
            cell = dict(outcome.cell)
            measure = cell.pop("measure")
            surfaces.append(
                Surface(outcome.method, cell, measure, found.coefficients, power, found.least_T, found.tail)
            )
    destination.write(lambda hidden: write_json(hidden, as_document(surfaces)))
