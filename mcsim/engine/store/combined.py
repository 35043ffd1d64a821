"""The folder of a multirun: a run in each subfolder, and one summary of them all."""

import json
from typing import Any

import pyarrow as pa

from mcsim.digest import digest
from mcsim.engine.store.folder import MULTIRUN, SUMMARY, Folder, write_json
from mcsim.engine.store.parts import write_table
from mcsim.engine.store.record import axis_column
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError

Members = dict[str, dict[str, Any]]  # the values of the swept keys, by subfolder


def members_of(folder: Folder) -> Members:
    """The runs of a multirun. Any other folder has none."""
    path = folder.path / MULTIRUN
    if not path.is_file():
        return {}
    try:
        return {name: dict(values) for name, values in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged. Give the multirun's command again to remake it.") from None


def begin(folder: Folder, members: Members) -> None:
    with folder.writing():
        folder.check_writable()
        if (folder.path / "history").is_dir():
            raise InputError(f"{folder.path} holds a single run. Choose another `out` for a multirun.")
        folder.path.mkdir(parents=True, exist_ok=True)
        (folder.path / SUMMARY).unlink(missing_ok=True)  # it follows from the subfolders, and is now out of date
        write_json(folder.path / MULTIRUN, members)


def _joined(summaries: list[Summary], swept: list[dict[str, Any]]) -> Summary:
    own_axes = list(dict.fromkeys(axis for summary in summaries for axis in summary.about["axes"]))
    measured = [name for name in summaries[0].table.column_names if name not in own_axes]
    columns = {key: f"{key}_value" if key in (*own_axes, *measured) else key for key in swept[0]}
    about: dict[str, Any] = summaries[0].about | {"rates": [], "null_rows": [], "levels": {}}
    about |= {"failures": [], "warnings": [], "warned_rows": []}
    cells: list[dict[str, Any]] = []
    for summary, values in zip(summaries, swept, strict=True):
        labels, first = {columns[key]: value for key, value in values.items()}, len(cells)
        cells += [labels | row for row in summary.table.to_pylist()]
        for key in ("rates", "own_measures"):
            about[key] = sorted({*about.get(key, ()), *summary.about.get(key, ())})
        for key in ("failures", "warnings"):
            about[key] += [each | {"cell": labels | each["cell"]} for each in summary.about[key]]
        about["warned_rows"] += [[first + row, count] for row, count in summary.about["warned_rows"]]
        about["null_rows"] += [first + row for row in summary.about["null_rows"]]
        for level, rows in summary.about["levels"].items():
            about["levels"].setdefault(level, []).extend(first + row for row in rows)
    about["axes"] = [*columns.values(), *own_axes]
    about["departures"] = list(dict.fromkeys([*about["departures"], *columns]))
    about["seed"] = ", ".join(dict.fromkeys(str(summary.about["seed"]) for summary in summaries))
    about["run"] = digest([summary.about["run"] for summary in summaries])[:12]
    table = {axis: axis_column([cell.get(axis) for cell in cells]) for axis in about["axes"]}
    table |= {name: pa.concat_arrays([each.table[name].combine_chunks() for each in summaries]) for name in measured}
    return Summary(pa.table(table), about)


def finish(folder: Folder, members: Members, summaries: list[Summary]) -> Summary:
    """Store the summaries of all members as one, with a column for each swept key."""
    summary = _joined(summaries, list(members.values()))
    with folder.writing():
        write_table(summary.table, folder.path / SUMMARY, summary.about)
    return summary
