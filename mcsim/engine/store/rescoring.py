"""A finished run at other levels, or adjusted for size, from its stored replications. Nothing is written."""

import json
from collections.abc import Sequence
from typing import Any

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.store.estimates import USUAL_LEVEL
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import DamagedPart
from mcsim.engine.store.precision import Targets
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.engine.store.summary import Summary, summarise
from mcsim.errors import InputError


def _measures(row: Row, names: list[str], levels: Sequence[float], adjusted: bool) -> list[dict[str, Any]]:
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


def _with_a_null(rows: list[Row]) -> list[Row]:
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


def rescore(folder: Folder, summary: Summary, levels: Sequence[float], adjusted: bool, null: Cell) -> Summary:
    """The rates of rejection at `levels`, or the power adjusted against `null` or else the experiment's null cell.

    `about["left_out"]` names the methods that have no such rate, in some cells or in all.
    """
    lost = InputError(
        f"other levels and adjusted power need the stored replications, which in {folder.path} are missing or "
        "damaged. Run the experiment's command again with this folder as its out."
    )
    if not folder.of_run(summary.about["run"]).is_dir():
        raise lost
    record, parts = folder.record(summary.about["run"]), folder.parts()
    targets = Targets(record)
    wanted, rows = targets.of_jobs(parts), []
    if any(parts.missing(job, 0, reps) for job, reps in wanted.items()):
        raise lost
    for row in record.rows:
        if measures := _measures(row, parts.names(row.job, wanted[row.job]), levels, adjusted):
            scores = row.scores | {"measures": measures} | ({"null_cell": null} if null else {})
            rows.append(row._replace(scoring=json.dumps(scores)))
    if not rows:
        needed = "a pvalue, or a statistic and a decision" if adjusted else "a pvalue"
        raise InputError(f"no method of this run gives {needed}. Add one that does, and run it again.")
    rows = _with_a_null(rows) if adjusted else rows
    try:
        new = summarise(Record(record.about, rows), parts, targets.reps)
    except DamagedPart:
        raise lost from None
    kept = {(cell_key(row.cell), row.method) for row in rows}
    left_out = dict.fromkeys(row.method for row in record.rows if (cell_key(row.cell), row.method) not in kept)
    return Summary(new.table, new.about | {"run": record.id, "left_out": list(left_out)})
