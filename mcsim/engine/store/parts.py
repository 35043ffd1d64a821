"""The stored replications: Parquet files that appear atomically and are never changed."""

import json
import os
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.arrays import Floats, Integers, Mask
from mcsim.digest import digest
from mcsim.engine.files import parsed, with_retries, write_atomically
from mcsim.engine.store.ranges import Range, gaps
from mcsim.errors import InputError

FORMAT = 3
WARNING = "mcsim warning"  # the column of a replication's warnings, one a line; no value of a user's has this name
_GROUP = 8192  # rows that are read at once
_KEPT_GROUPS = 32  # neighbouring cells may lie in the parts of many shards


class Segment(NamedTuple):
    """Consecutive replications of one job: a method with its options, on the samples of one stream."""

    job: str
    start: int
    stop: int
    values: dict[str, Floats]
    failures: dict[int, str]  # by replication
    warnings: Mapping[str, Integers] = {}  # the replications of each message
    has_warnings_stored: bool = True  # format 1 kept none


class _Place(NamedTuple):
    """Where a segment lies: from the row `offset` of a part on. `names` are its values."""

    start: int
    stop: int
    path: Path
    offset: int
    names: tuple[str, ...]
    format: int


class DamagedPart(Exception):
    """A part has wrong content, or is gone. It has been set aside, so its replications now count as missing."""


def open_table(file: BinaryIO, **options: Any) -> pq.ParquetFile:
    """Open a Parquet file and verify its checksums. Nothing is read ahead, or Arrow can abort Python as it exits."""
    return pq.ParquetFile(file, page_checksum_verification=True, pre_buffer=False, **options)


def write_table(table: pa.Table, path: Path, about: object, dictionary: Sequence[str] | bool = True) -> None:
    """A Parquet file with checksums, and with `about` as JSON under the key mcsim."""

    def write(hidden: Path) -> None:
        with hidden.open("wb") as file:
            options = {"compression": "snappy", "write_page_checksum": True, "use_dictionary": dictionary}
            with pq.ParquetWriter(file, table.schema, store_schema=False, write_statistics=False, **options) as writer:
                writer.write_table(table, row_group_size=_GROUP)
                writer.add_key_value_metadata({"mcsim": json.dumps(about)})
            file.flush()
            os.fsync(file.fileno())

    write_atomically(path, write)


def _with_nulls(column: Floats, is_null: Mask) -> pa.Array:
    """An Arrow array with nulls, made several times faster than by pa.array with a mask."""
    validity = pa.py_buffer(np.packbits(~is_null, bitorder="little"))
    return pa.Array.from_buffers(pa.float64(), column.size, [validity, pa.py_buffer(column)])


def warning_column(segments: Sequence[Segment]) -> pa.DictionaryArray:
    """The warnings of each replication as one text, or null."""
    texts, known = {"": 0}, [""]  # the code of each text, and the reverse
    codes, offset = np.zeros(sum(segment.stop - segment.start for segment in segments), np.int32), 0
    for segment in segments:
        for message, replications in sorted(segment.warnings.items()):
            rows = offset + replications - segment.start
            before = codes[rows]
            for code in np.unique(before):
                text = f"{known[code]}\n{message}".lstrip("\n")
                if text not in texts:
                    texts[text] = len(known)
                    known.append(text)
                codes[rows[before == code]] = texts[text]
        offset += segment.stop - segment.start
    dictionary = pa.array([text.encode(errors="backslashreplace") for text in texts], pa.string())
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes == 0), dictionary)


def _by_message(codes: Integers, texts: list[str], start: int) -> dict[str, Integers]:
    """The inverse of `warning_column`, for replications from `start` on. The code -1 is for none."""
    order = np.argsort(codes, kind="stable")
    found: dict[str, list[Integers]] = {}
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        for message in texts[codes[rows[0]]].split("\n") if codes[rows[0]] >= 0 else ():
            found.setdefault(message, []).append(start + rows)
    return {message: np.sort(np.concatenate(rows)) for message, rows in found.items()}


def _value_columns(segments: Sequence[Segment], offsets: Integers) -> dict[str, Floats]:
    """Each value in the rows of all segments, which begin at `offsets`. It is NaN where a segment lacks it."""
    values: dict[str, Floats] = {}
    for segment, offset in zip(segments, offsets, strict=False):
        for name, column in segment.values.items():
            if name not in values:
                values[name] = np.full(offsets[-1], np.nan)
            values[name][offset : offset + len(column)] = column
    return values


def _failure_column(segments: Sequence[Segment], offsets: Integers) -> tuple[pa.Array, Mask]:
    """The message of each row, and the rows that have one."""
    codes, rows = dict[str, int](), np.full(offsets[-1], -1, np.int32)
    for segment, offset in zip(segments, offsets, strict=False):
        for replication, message in segment.failures.items():
            rows[offset + replication - segment.start] = codes.setdefault(message, len(codes))
    texts = [message.encode(errors="backslashreplace") for message in codes]  # it may quote any file name
    return pa.array(texts, pa.string()).take(pa.array(rows, mask=rows < 0)), rows >= 0


def write_part(folder: Path, segments: Sequence[Segment], **about: Any) -> Path:
    """Store segments as the columns job, replication, failure, one for each value, and any warnings.

    A replication that ran out of time has a part to itself, with the limit as `timeout`.
    """
    sizes = [segment.stop - segment.start for segment in segments]
    offsets = np.cumsum([0, *sizes])
    failure, has_failed = _failure_column(segments, offsets)
    jobs: dict[str, int] = {}
    numbers = np.array([jobs.setdefault(segment.job, len(jobs)) for segment in segments], np.int32)
    columns = {
        "job": pa.DictionaryArray.from_arrays(np.repeat(numbers, sizes), list(jobs)),
        "replication": np.concatenate([np.arange(segment.start, segment.stop) for segment in segments]),
        "failure": failure,
    }
    for name, column in _value_columns(segments, offsets).items():
        columns[name] = _with_nulls(column, np.isnan(column) | has_failed)
    if any(segment.warnings for segment in segments):
        columns[WARNING] = warning_column(segments)
    index = [[segment.job, segment.start, segment.stop, list(segment.values)] for segment in segments]
    path = folder / f"{digest(index)}.parquet"
    about |= {"format": FORMAT, "segments": index}
    write_table(pa.table(columns), path, about, dictionary=["job", "failure", WARNING])
    return path


@contextmanager
def _as_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):  # these say nothing of the content
        raise
    except (OSError, ValueError, LookupError, TypeError, pa.ArrowException):
        raise DamagedPart(path) from None


def _index_of(name: str, file: BinaryIO) -> tuple[dict[str, Any], list[int]]:
    """What a part says of itself, and the rows at which its groups start."""
    metadata = pq.read_metadata(file)
    about = json.loads(metadata.metadata[b"mcsim"])
    rows = sum(stop - start for _, start, stop, _ in about["segments"])
    if name != digest(about["segments"]) or metadata.num_rows != rows:
        raise ValueError("not the part that it is named as")
    sizes = (metadata.row_group(group).num_rows for group in range(metadata.num_row_groups))
    return about, [0, *accumulate(sizes)]


class _RowGroup(NamedTuple):
    values: dict[str, pa.ChunkedArray]  # most belong to other jobs than the one that is read
    failures: dict[int, str]  # by row
    warning_codes: Integers  # for each row a place in `warning_texts`, or -1
    warning_texts: list[str]


def _group_of(group: int, file: BinaryIO) -> _RowGroup:
    table = open_table(file, read_dictionary=["job", "failure"]).read_row_group(group, use_threads=False)
    failed = table["failure"]
    rows = np.flatnonzero(failed.is_valid()).tolist() if failed.null_count < len(table) else []
    failures = dict(zip(rows, failed.drop_null().to_pylist(), strict=True)) if rows else {}
    values = dict(zip(table.column_names[3:], table.columns[3:], strict=True))
    values.pop(WARNING, None)
    if WARNING not in table.column_names:
        return _RowGroup(values, failures, np.empty(0, np.int64), [])
    warnings = table[WARNING].cast(pa.string()).combine_chunks().dictionary_encode()
    return _RowGroup(values, failures, warnings.indices.fill_null(-1).to_numpy(), warnings.dictionary.to_pylist())


def _is_sound(path: Path) -> bool:
    with suppress(DamagedPart, InputError), _as_damage(path):
        about, starts = parsed(path, partial(_index_of, path.stem))
        names = {name for *_, names in about["segments"] for name in names}
        return all(parsed(path, partial(_group_of, group))[0].keys() >= names for group in range(len(starts) - 1))
    return False


class Parts:
    """What a folder of parts holds. Replications may be stored twice; the copies are equal.

    With `repair`, a damaged part is renamed, and a sound one that was renamed comes back.
    """

    def __init__(self, folder: Path, *, repair: bool = False) -> None:
        self.folder, self._repair = folder.absolute(), repair
        self.damaged: list[Path] = []
        self._seen: set[Path] = set()
        self._places: dict[str, list[_Place]] = {}
        self._group_starts: dict[Path, list[int]] = {}
        self._timeouts: dict[Path, tuple[str, float]] = {}  # the job, and the limit that it met
        self._group = lru_cache(maxsize=_KEPT_GROUPS)(self._read)
        for path in self._listed(".damaged") if repair else ():
            if not path.with_suffix(".parquet").exists() and _is_sound(path):
                with suppress(OSError):
                    path.replace(path.with_suffix(".parquet"))
        self.refresh()

    def _listed(self, suffix: str) -> set[Path]:
        with suppress(OSError):  # there is no folder yet
            return {self.folder / name for name in with_retries(os.listdir, self.folder) if name.endswith(suffix)}
        return set()

    def refresh(self) -> None:
        """Take in the parts that have appeared since the last look."""
        for path in sorted(self._listed(".parquet") - self._seen):
            self.add(path)

    def add(self, path: Path) -> None:
        if path in self._seen:
            return
        self._seen.add(path)
        try:
            with _as_damage(path):
                about, self._group_starts[path] = parsed(path, partial(_index_of, path.stem))
        except DamagedPart:
            self._set_aside(path)
            return
        offset, distinct = 0, dict[tuple[str, ...], tuple[str, ...]]()
        for job, start, stop, names in about["segments"]:
            place = _Place(start, stop, path, offset, distinct.setdefault(tuple(names), tuple(names)), about["format"])
            self._places.setdefault(job, []).append(place)
            offset += stop - start
            if "timeout" in about:
                self._timeouts[path] = job, about["timeout"]

    def _forget(self, path: Path) -> None:
        for places in self._places.values():
            places[:] = [place for place in places if place.path != path]

    def _set_aside(self, path: Path) -> None:
        self.damaged.append(path)
        self._forget(path)
        if self._repair:
            self._seen.discard(path)
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))

    def reopen(self, limits: Mapping[str, float]) -> int:
        """Set aside the replications that were stopped sooner than the limit of their job is now, and count them."""
        paths = [path for path, (job, limit) in self._timeouts.items() if limit < limits.get(job, limit)]
        for path in paths:
            with suppress(FileNotFoundError):  # another shard came first
                path.replace(path.with_suffix(".timeout"))
            self._forget(path)
            self._seen.discard(path)
            del self._timeouts[path]
        self._group.cache_clear()
        return len(paths)

    def missing(self, job: str, start: int, stop: int) -> list[Range]:
        """The ranges of the replications start..stop-1 that are not stored."""
        return gaps((place[:2] for place in self._places.get(job, ())), start, stop)

    def formats(self) -> set[int]:
        """The format versions in which the parts were written."""
        return {place.format for places in self._places.values() for place in places}

    def has(self, job: str) -> bool:
        return bool(self._places.get(job))

    def names(self, job: str, reps: int) -> list[str]:
        """The values that a job has stored."""
        places = sorted(place for place in self._places.get(job, ()) if place.start < reps)
        return list(dict.fromkeys(name for place in places for name in place.names))

    def _read(self, path: Path, group: int) -> _RowGroup:
        try:
            with _as_damage(path):
                return parsed(path, partial(_group_of, group))
        except DamagedPart:
            self._set_aside(path)
            raise

    def read(self, job: str, reps: int, *, past_gaps: bool = False) -> Iterator[Segment]:
        """The first `reps` replications of a job, in order. A failed one has NaN for its values."""
        start, names = 0, self.names(job, reps)
        for place in sorted(self._places.get(job, ())):
            start, starts = max(start, place.start) if past_gaps else start, self._group_starts[place.path]
            while place.start <= start < min(place.stop, reps):
                row = place.offset + start - place.start
                group = bisect(starts, row) - 1
                size, first = min(place.stop - start, reps - start, starts[group + 1] - row), row - starts[group]
                columns, failed, codes, texts = self._group(place.path, group)
                if not columns.keys() >= set(place.names):
                    self._set_aside(place.path)
                    raise DamagedPart(place.path)
                values = {
                    name: columns[name].slice(first, size).to_numpy() if name in place.names else np.full(size, np.nan)
                    for name in names
                }
                rows = range(size) if failed else ()
                failures = {start + each: failed[first + each] for each in rows if first + each in failed}
                warnings = _by_message(codes[first : first + size], texts, start) if texts else {}
                yield Segment(job, start, start + size, values, failures, warnings, place.format > 1)
                start += size
