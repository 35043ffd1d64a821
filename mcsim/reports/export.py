"""A run for other programs and people: its replications as CSV, or a replication package."""

import io
from collections.abc import Iterable, Sequence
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
from mcsim.engine.store.packages.archive import Files, check_size, zipped
from mcsim.engine.store.packages.package import PackedStudy, contents
from mcsim.engine.store.summary import Summary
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


def export_replications(folder: Folder, summary: Summary, path: Path, where: Any, *, force: bool) -> None:
    """Write a CSV with a row for each replication of each method in each cell."""
    stored = Replications(folder, summary)
    tables = stored.tables(rows_where(stored, where), summary)

    def write(hidden: Path) -> None:
        with hidden.open("wb") as file:
            _write_csv(tables, file)

    Destination(path, FileKind("export"), force, stored_paths(folder)).write(write)
    for sentence in unfinished(summary):
        notice(sentence)


def _summary_csv(summary: Summary) -> bytes:
    _write_csv([summary.table], numbers := io.BytesIO())
    return numbers.getvalue()


def export_package(studies: Sequence[PackedStudy], exhibits: Files, destination: Destination) -> None:
    """Write the zip file, and list what is in it."""
    files = contents(studies, exhibits, destination.path.name, _summary_csv)
    check_size(list(map(len, files.values())), "the package", "Export fewer runs, or name less in `files`.")
    destination.write_bytes(zipped(files))
    notice("\n".join(["The package holds, in bytes:", *(f"{len(each):>12,}  {name}" for name, each in files.items())]))
