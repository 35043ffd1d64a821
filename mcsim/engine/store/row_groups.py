"""Read one part: its index from the footer, and its rows a group at a time."""

import json
import re
from collections import OrderedDict
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.arrays import Floats, Integers
from mcsim.digest import digest
from mcsim.engine.files import parsed

WARNING = "mcsim warning"  # the column of a replication's warnings, one a line; no value of a user's has this name
PART_NAME = re.compile(r"(?:[0-9a-z]+-)*([0-9a-f]{24})")  # any tags, and the digest of the index
_KEPT_BYTES = 2**26
_KEPT_FOOTERS = 32


def open_table(file: BinaryIO, **options: Any) -> pq.ParquetFile:
    """Open a Parquet file and verify its checksums. Nothing is read ahead, or Arrow can abort Python as it exits."""
    return pq.ParquetFile(file, page_checksum_verification=True, pre_buffer=False, **options)


class Footer(NamedTuple):
    """What a part says of itself."""

    segments: list[tuple[str, int, int, list[str]]]  # the job, start, stop and values of each, in the order of the rows
    format: int
    timeout: float | None  # the limit, if all its replications ran out of time
    warns: bool  # whether it has a column of warnings
    group_starts: list[int]  # the first row of each group, and then the number of rows

    @classmethod
    def read(cls, path: Path) -> "Footer":
        """Raises ValueError if the file is not the part that it is named as."""
        metadata = parsed(path, pq.read_metadata)
        about = json.loads(metadata.metadata[b"mcsim"])
        rows = sum(stop - start for _, start, stop, _ in about["segments"])
        if not path.stem.endswith(digest(about["segments"])) or metadata.num_rows != rows:
            raise ValueError("not the part that it is named as")
        sizes = (metadata.row_group(group).num_rows for group in range(metadata.num_row_groups))
        warns = metadata.schema.column(metadata.num_columns - 1).name == WARNING
        return cls(about["segments"], about["format"], about.get("timeout"), warns, [0, *accumulate(sizes)])


class Messages(NamedTuple):
    """A column of texts. Each row has a place in `texts`, or -1 for none. With no texts there are no codes."""

    codes: Integers
    texts: list[str]

    @classmethod
    def of(cls, table: pa.Table, name: str) -> "Messages":
        if name not in table.column_names or table[name].null_count == len(table):
            return cls(np.empty(0, np.int64), [])
        coded = table[name].cast(pa.string()).combine_chunks().dictionary_encode()
        return cls(coded.indices.fill_null(-1).to_numpy(), coded.dictionary.to_pylist())

    def by_replication(self, rows: slice, start: int) -> dict[int, str]:
        """The text of each of these rows that has one. The first row is the replication `start`."""
        codes = self.codes[rows]
        return {start + row: self.texts[codes[row]] for row in np.flatnonzero(codes >= 0).tolist()}

    def by_line(self, rows: slice, start: int) -> dict[str, Integers]:
        """The replications that have each line of text. The first row is the replication `start`."""
        codes, found = self.codes[rows], dict[str, list[Integers]]()
        order = np.argsort(codes, kind="stable")
        for same in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
            for line in self.texts[codes[same[0]]].split("\n") if codes[same[0]] >= 0 else ():
                found.setdefault(line, []).append(start + same)
        return {line: np.sort(np.concatenate(replications)) for line, replications in found.items()}


class RowGroup(NamedTuple):
    values: dict[str, Floats]  # each value of the part. NaN stands for a null
    failures: Messages
    warnings: Messages
    nbytes: int


def _decoded(group: int, metadata: pq.FileMetaData, file: BinaryIO) -> RowGroup:
    parquet = open_table(file, metadata=metadata)
    names = parquet.schema_arrow.names[2:]  # the index already tells the job and the replication
    table = parquet.read_row_group(group, names, use_threads=False)
    absent = np.full(len(table), np.nan)
    values = {
        name: table[name].to_numpy() if table[name].null_count < len(table) else absent
        for name in names[1:]
        if name != WARNING
    }
    nbytes = absent.nbytes * (2 + sum(column is not absent for column in values.values()))
    return RowGroup(values, Messages.of(table, "failure"), Messages.of(table, WARNING), nbytes)


class RowGroups:
    """Decodes row groups, and keeps the latest ones, since a group may hold many jobs."""

    def __init__(self) -> None:
        self._footers = OrderedDict[Path, pq.FileMetaData]()
        self._groups, self._nbytes = OrderedDict[tuple[Path, int], RowGroup](), 0

    def __reduce__(self) -> tuple[Any, ...]:
        return RowGroups, ()

    def read(self, path: Path, group: int) -> RowGroup:
        if (path, group) not in self._groups:
            self._groups[path, group] = found = parsed(path, partial(_decoded, group, self._metadata(path)))
            self._nbytes += found.nbytes
            while self._nbytes > max(_KEPT_BYTES, found.nbytes):
                self._nbytes -= self._groups.popitem(last=False)[1].nbytes
        self._groups.move_to_end((path, group))
        return self._groups[path, group]

    def _metadata(self, path: Path) -> pq.FileMetaData:
        if path not in self._footers:
            self._footers[path] = parsed(path, pq.read_metadata)
            if len(self._footers) > _KEPT_FOOTERS:
                self._footers.popitem(last=False)
        return self._footers[path]
