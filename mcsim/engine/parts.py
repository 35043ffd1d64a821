"""The stored replications: Parquet files that appear atomically and are never changed."""

import json
import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.arrays import Floats
from mcsim.digest import digest

FORMAT = 1


class Segment(NamedTuple):
    """Consecutive replications of one job: a method with its options, on the samples of one stream."""

    job: str
    start: int
    stop: int
    values: dict[str, Floats]
    failures: dict[int, str]  # by replication


class _Place(NamedTuple):
    start: int
    stop: int
    path: Path
    offset: int
    names: tuple[str, ...]


class DamagedPart(Exception):
    """A part could not be read. It has been set aside, so its replications now count as missing."""


def write_atomically(path: Path, write: Callable[[Path], object]) -> None:
    """Let `write` fill a hidden file, which takes the name `path` only when it is whole."""
    hidden = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        write(hidden)
        hidden.replace(path)
    finally:
        with suppress(OSError):
            hidden.unlink(missing_ok=True)


def write_table(table: pa.Table, path: Path, about: object, dictionary: Sequence[str] | bool = True) -> None:
    """A Parquet file with checksums, and with `about` as JSON under the key mcsim."""

    def write(hidden: Path) -> None:
        with hidden.open("wb") as file:
            options = {"compression": "zstd", "write_page_checksum": True, "use_dictionary": dictionary}
            with pq.ParquetWriter(file, table.schema, store_schema=False, **options) as writer:
                writer.write_table(table)
                writer.add_key_value_metadata({"mcsim": json.dumps(about)})
            file.flush()
            os.fsync(file.fileno())

    write_atomically(path, write)


def write_part(folder: Path, segments: Sequence[Segment]) -> Path:
    """Store segments as the columns job, replication, failure and one for each value."""
    sizes = [segment.stop - segment.start for segment in segments]
    offsets = np.cumsum([0, *sizes])
    values = {name: np.full(offsets[-1], np.nan) for segment in segments for name in segment.values}
    messages = {message: None for segment in segments for message in segment.failures.values()}
    codes, failure = (
        {message: code for code, message in enumerate(messages)},
        np.full(offsets[-1], -1, np.int32),
    )
    for segment, offset, size in zip(segments, offsets, sizes, strict=False):
        for name, column in segment.values.items():
            values[name][offset : offset + size] = column
        for replication, message in segment.failures.items():
            failure[offset + replication - segment.start] = codes[message]
    columns = {
        "job": pa.array([segment.job for segment in segments]).take(np.repeat(np.arange(len(sizes)), sizes)),
        "replication": np.concatenate([np.arange(segment.start, segment.stop) for segment in segments]),
        "failure": pa.array(list(codes), pa.string()).take(pa.array(failure, mask=failure < 0)),
    } | {name: pa.array(column, mask=np.isnan(column) | (failure >= 0)) for name, column in values.items()}
    index = [[segment.job, segment.start, segment.stop, list(segment.values)] for segment in segments]
    path = folder / f"{digest(index)}.parquet"
    write_table(pa.table(columns), path, {"format": FORMAT, "segments": index}, dictionary=["job", "failure"])
    return path


class Parts:
    """What a folder of parts holds. Replications may be stored twice; the copies are equal."""

    def __init__(self, folder: Path, *, repair: bool = False) -> None:
        self.folder, self._repair = folder, repair
        self.damaged: list[Path] = []
        self._seen: set[Path] = set()
        self._places: dict[str, list[_Place]] = {}
        self._table = lru_cache(maxsize=2)(self._read)
        self.refresh()

    def refresh(self) -> None:
        """Take in the parts that have appeared since the last look."""
        for path in sorted(set(self.folder.glob("*.parquet")) - self._seen):
            self.add(path)

    def add(self, path: Path) -> None:
        if path in self._seen:
            return
        self._seen.add(path)
        try:
            with path.open("rb") as file:
                metadata = pq.read_metadata(file)
            index = json.loads(metadata.metadata[b"mcsim"])["segments"]
            is_whole = path.stem == digest(index) and metadata.num_rows == sum(s[2] - s[1] for s in index)
        except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
            is_whole = False
        if not is_whole:
            self._set_aside(path)
            return
        offset, distinct = 0, dict[tuple[str, ...], tuple[str, ...]]()
        for job, start, stop, names in index:
            place = _Place(start, stop, path, offset, distinct.setdefault(tuple(names), tuple(names)))
            self._places.setdefault(job, []).append(place)
            offset += stop - start

    def _set_aside(self, path: Path) -> None:
        self.damaged.append(path)
        for places in self._places.values():
            places[:] = [place for place in places if place.path != path]
        if self._repair:
            self._seen.discard(path)
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))

    def missing(self, job: str, start: int, stop: int) -> list[tuple[int, int]]:
        """The stretches of the replications start..stop-1 that are not stored."""
        gaps = []
        for place in sorted(self._places.get(job, ())):
            if start < min(place.start, stop):
                gaps.append((start, min(place.start, stop)))
            start = max(start, place.stop)
        return [*gaps, (start, stop)] if start < stop else gaps

    def names(self, job: str, reps: int) -> list[str]:
        """The values that a job has stored."""
        places = sorted(place for place in self._places.get(job, ()) if place.start < reps)
        return list(dict.fromkeys(name for place in places for name in place.names))

    def _read(self, path: Path) -> pa.Table:
        with path.open("rb") as file:
            parquet = pq.ParquetFile(file, page_checksum_verification=True, read_dictionary=["job"])
            return parquet.read(use_threads=False)

    def read(self, job: str, reps: int) -> Iterator[Segment]:
        """The first `reps` replications of a job, in order. A failed one has NaN for its values."""
        start, names = 0, self.names(job, reps)
        for place in sorted(self._places.get(job, ())):
            stop = min(place.stop, reps)
            if not place.start <= start < stop:
                continue
            try:
                rows = self._table(place.path).slice(place.offset + start - place.start, stop - start)
                values = {
                    name: rows[name].to_numpy() if name in place.names else np.full(stop - start, np.nan)
                    for name in names
                }
                messages = rows["failure"].to_pylist() if rows["failure"].null_count < len(rows) else []
            except (OSError, ValueError, KeyError, pa.ArrowException):
                self._set_aside(place.path)
                raise DamagedPart(place.path) from None
            failures = {start + row: message for row, message in enumerate(messages) if message is not None}
            yield Segment(job, start, stop, values, failures)
            start = stop
