"""The printed numbers that lie beside an experiment, in published.csv."""

import csv
import io
from difflib import get_close_matches
from pathlib import Path

from mcsim.engine.experiment import catalog
from mcsim.engine.experiment.yaml_file import text_of
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import PUBLISHED, Folder
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError

NOT_AXES = ("table", "method", "measure", "value", "reps", "status", "note")


def _reader(path: Path) -> "csv.DictReader[str]":
    return csv.DictReader(io.StringIO(text_of(path), newline=""), restval="")


def _rows(path: Path, experiment: str) -> list[dict[str, str]]:
    reader = _reader(path)
    if not set(NOT_AXES[:5]) <= set(reader.fieldnames or ()):
        raise InputError(f"{path} needs the columns {', '.join(NOT_AXES[:5])}, separated by commas.")
    rows = []
    for row in reader:
        if row["table"] == experiment.rpartition("/")[2]:
            try:
                float(row["value"]), 1 / int(row["reps"])
            except (ValueError, ZeroDivisionError):
                raise InputError(f"{path}, line {reader.line_num}: value and reps must be numbers.") from None
            rows.append({key: value for key, value in row.items() if key})
    return rows


def excerpt(path: Path, experiment: str) -> str | None:
    """The rows whose `table` is the experiment's name, as CSV, for the run to keep."""
    rows, files = _rows(path, experiment), [file.stem for file in path.parent.glob("*.y*ml")]
    for table in sorted({row["table"] for row in _reader(path)} - {"", *files}):
        if get_close_matches(table.lower(), files, n=1) == [own := experiment.rpartition("/")[2]]:
            notice(f"Note: {path.name} has rows for the table '{table}', which has no file. Did you mean '{own}'?")
    if not rows:
        return None
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def shipped_rows(experiment: str) -> list[dict[str, str]]:
    """The printed numbers of a shipped experiment, if it is one and has any."""
    path = catalog.experiments().get(experiment)
    return _rows(path.with_name(PUBLISHED), experiment) if path and path.with_name(PUBLISHED).is_file() else []


def printed_tables() -> list[str]:
    """The shipped experiments that have printed numbers."""
    return [name for name in catalog.experiments() if shipped_rows(name)]


def printed_rows(folder: Folder, summary: Summary) -> list[dict[str, str]]:
    """The printed numbers of a summary: the run's own copy, or else the shipped ones."""
    name, own = summary.about.experiment, folder.of_run(summary.run) / PUBLISHED
    return _rows(own, name) if own.is_file() else shipped_rows(name)
