"""A run for other programs and people: its replications as CSV, or a replication package."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.csv

from mcsim.engine.measures.replications import Replications
from mcsim.engine.outputs import Destination, FileKind
from mcsim.engine.privacy import without_paths
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.ownership import stored_paths
from mcsim.engine.store.packages.archive import write_archive
from mcsim.engine.store.packages.package import contents
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError
from mcsim.reports.choice import rows_where
from mcsim.reports.tables.notes import unfinished
from mcsim.reports.tables.spreadsheet import as_field


def _guarded(column: pa.ChunkedArray, name: str) -> Any:
    """Text that stays text in a spreadsheet. Messages lose the paths that earlier releases stored."""
    if column.type != pa.string() and not pa.types.is_dictionary(column.type):
        return column
    coded = column.combine_chunks().dictionary_encode()
    texts = coded.dictionary.to_pylist()
    if name in ("failure", "warning"):
        texts = map(without_paths, texts)
    return pa.array(map(as_field, texts), pa.string()).take(coded.indices)


def _write_csv(tables: Iterable[pa.Table], file: BinaryIO) -> None:
    for index, table in enumerate(tables):
        guarded = pa.table(
            list(map(_guarded, table.columns, table.column_names)), list(map(as_field, table.column_names))
        )
        pyarrow.csv.write_csv(guarded, file, pyarrow.csv.WriteOptions(include_header=not index))


def _replications(folder: Folder, summary: Summary, destination: Destination, where: Any) -> None:
    stored = Replications(folder, summary)
    tables = stored.tables(rows_where(stored, where), summary)

    def write(hidden: Path) -> None:
        with hidden.open("wb") as file:
            _write_csv(tables, file)

    destination.write(write)
    for sentence in unfinished(summary):
        notice(sentence)


def _package(folder: Folder, summary: Summary, destination: Destination, where: Any) -> None:
    if where:
        raise InputError("a package repeats the whole run. Leave out --where.")
    if summary.unfinished:
        raise InputError("a package needs a finished run. With --partial, export the replications as FILE.csv.")
    _write_csv([summary.table], numbers := io.BytesIO())
    files = contents(folder, summary, destination.path.name) | {"summary.csv": numbers.getvalue()}
    destination.write(lambda hidden: write_archive(hidden, files))


def export(folder: Folder, summary: Summary, path: Path, where: Any = None, *, force: bool = False) -> None:
    """The suffix of `path` says what is written."""
    if path.suffix.lower() == ".csv":
        _replications(folder, summary, Destination(path, FileKind("export"), force, stored_paths(folder)), where)
    elif path.suffix.lower() == ".zip":
        _package(folder, summary, Destination(path, FileKind("package"), force, stored_paths(folder)), where)
    else:
        raise InputError(f"cannot export to {path}. Name a FILE.csv for the replications, or a FILE.zip for a package.")
