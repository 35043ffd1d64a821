"""The stored replications: Parquet files that appear atomically and are never changed, only merged."""

import json
import os
import sys
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.digest import digest
from mcsim.engine.files import with_retries, write_atomically
from mcsim.engine.store.ranges import Range, gaps
from mcsim.engine.store.row_groups import PART_NAME, WARNING, Footer, RowGroups
from mcsim.engine.store.segments import GROUP, Segment, group_table, grouped
from mcsim.errors import InputError

FORMAT = 3
LAWS = "laws"  # the tag of the parts that hold null laws, which any share may need
_MOST_SPOILT = 5  # new parts that may turn out damaged, before the fault is taken to persist


class Place(NamedTuple):
    """Where the replications start..stop-1 of a job lie: from the row `offset` of a part on. `names` are its values."""

    start: int
    stop: int
    path: Path
    offset: int
    names: tuple[str, ...]


class DamagedPart(Exception):
    """A part has wrong content, or is gone. It has been set aside, so its replications now count as missing."""


def _write_groups(tables: Iterable[pa.Table], schema: pa.Schema, path: Path, about: object, **options: Any) -> None:
    def write(hidden: Path) -> None:
        with hidden.open("wb") as file:
            options.update(compression="snappy", write_page_checksum=True, store_schema=False, write_statistics=False)
            with pq.ParquetWriter(file, schema, **options) as writer:
                for table in tables:
                    writer.write_table(table, row_group_size=GROUP)
                writer.add_key_value_metadata({"mcsim": json.dumps(about)})
            file.flush()
            os.fsync(file.fileno())

    write_atomically(path, write)


def write_table(table: pa.Table, path: Path, about: object) -> None:
    """A Parquet file with checksums, and with `about` as JSON under the key mcsim."""
    _write_groups([table], table.schema, path, about)


def write_indexed(
    folder: Path, index: list[Any], segments: Iterable[Segment], tag: str, *, warns: bool, **about: Any
) -> Path:
    """Store segments as they come. `index` lists them beforehand as [job, start, stop, values], joined or not."""
    text, names = pa.dictionary(pa.int32(), pa.string()), (name for *_, names in index for name in names)
    types = {"job": text, "replication": pa.int64(), "failure": text} | dict.fromkeys(names, pa.float64())
    schema = pa.schema(types | {WARNING: text} if warns else types)
    path = folder / f"{tag}-{digest(index)}.parquet".lstrip("-")
    tables = (group_table(group, schema) for group in grouped(segments))
    options = {"use_dictionary": ["job", "failure", WARNING], "column_encoding": {"replication": "DELTA_BINARY_PACKED"}}
    _write_groups(tables, schema, path, {"format": FORMAT, "segments": index} | about, **options)
    return path


def write_part(folder: Path, segments: Sequence[Segment], tag: str = "", **about: Any) -> Path:
    """Store segments as the columns job, replication, failure, one for each value, and any warnings.

    The file's name begins with `tag`. Replications that ran out of time have parts to themselves, with the limit as
    `timeout`.
    """
    index = [[segment.job, segment.start, segment.stop, list(segment.values)] for segment in segments]
    return write_indexed(folder, index, segments, tag, warns=any(each.warnings for each in segments), **about)


def _check_reading() -> None:
    """Raise InputError unless a part that is sound for certain can be read."""
    segment = Segment("job", 0, 3, {"value": np.arange(3.0)}, {1: "failure"}, {"warning": np.array([2])})
    with suppress(OSError), TemporaryDirectory() as scratch:  # with no room for it, nothing can be told
        path = write_part(Path(scratch), [segment])
        try:
            Footer.read(path)
            RowGroups().read(path, 0)
        except Exception as error:
            raise InputError(
                f"pyarrow {pa.__version__} cannot read even a new part ({type(error).__name__}: {error}). "
                "The stored ones are left as they are. Install another version of pyarrow, or a later mcsim."
            ) from error


@contextmanager
def _as_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):  # these say nothing of the content
        raise
    except Exception as error:
        if path.exists():
            _check_reading()
        if not isinstance(error, OSError | ValueError | LookupError | TypeError | pa.ArrowException):
            raise
        raise DamagedPart(path) from None


def _check_whole(path: Path) -> None:
    """Decode every row group of a part. Raises DamagedPart."""
    with _as_damage(path):
        footer, groups = Footer.read(path), RowGroups()
        names = {name for *_, names in footer.segments for name in names}
        if not all(groups.read(path, group).values.keys() >= names for group in range(len(footer.group_starts) - 1)):
            raise ValueError("a column is missing")


class Scope(NamedTuple):
    """What one share of a run has to do with a folder of parts."""

    tag: str = ""  # with which the names of the parts that it writes begin
    opens: Callable[[str], bool] | None = None  # whether a part of this name may hold its work; by default any may


class Parts:
    """What a folder of parts holds. Replications may be stored twice; the copies are equal.

    A part that has been merged meanwhile is read from its successor. With `repair`, a damaged part is renamed, and a
    sound one that was renamed comes back.
    """

    def __init__(self, folder: Path, *, repair: bool = False, scope: Scope | None = None) -> None:
        self.folder, self._repair, self.scope = folder.absolute(), repair, scope or Scope()
        self.damaged: list[Path] = []
        self._ignored = frozenset[Path]()  # the damaged parts that keep their names
        self.footers: dict[Path, Footer] = {}
        self._places: dict[str, list[Place]] = {}
        self._groups = RowGroups()
        for path in self._listed(".damaged") if repair else ():
            with suppress(DamagedPart, InputError, OSError):
                if not path.with_suffix(".parquet").exists():
                    _check_whole(path)
                    path.replace(path.with_suffix(".parquet"))
        self._earlier, self._spoilt = self._listed(".parquet") if repair else set(), 0
        self.refresh()

    def _listed(self, suffix: str) -> set[Path]:
        try:  # twice, since one listing can miss both the parts of a merge and their successor
            names = {name for _ in range(2) for name in with_retries(os.listdir, self.folder)}
        except OSError:  # there is no folder yet
            return set()
        own = (name for name in names if name.endswith(suffix) and PART_NAME.fullmatch(name.removesuffix(suffix)))
        return {self.folder / name for name in filter(self.scope.opens, own)}

    def refresh(self) -> None:
        """Take in the parts that have appeared since the last look, and forget those that have gone."""
        tried = set(self._ignored)
        while True:
            listed = self._listed(".parquet")
            self.forget(self.footers.keys() - listed)
            new = sorted(listed - self.footers.keys() - tried)
            tried.update(new)
            for path in new:
                self.add(path)
            if all(path in self.footers for path in new):  # or else one may have been merged since the listing
                return

    def add(self, path: Path) -> None:
        if path in self.footers:
            return
        try:
            with _as_damage(path):
                self.footers[path] = footer = Footer.read(path)
        except DamagedPart:
            self.set_aside(path)
            return
        offset, distinct = 0, dict[tuple[str, ...], tuple[str, ...]]()
        for job, start, stop, names in footer.segments:
            place = Place(start, stop, path, offset, distinct.setdefault(tuple(names), tuple(names)))
            self._places.setdefault(job, []).append(place)
            offset += stop - start

    def forget(self, paths: Iterable[Path]) -> None:
        gone = {path: self.footers.pop(path) for path in list(paths) if path in self.footers}
        for job in {job for footer in gone.values() for job, *_ in footer.segments} & self._places.keys():
            self._places[job] = [place for place in self._places[job] if place.path not in gone]

    def set_aside(self, path: Path) -> None:
        """Do without a part that cannot be decoded. One that is no longer there has been merged, and is no damage."""
        self.forget([path])
        self._groups = RowGroups()  # another part may come under the same name
        if path.exists():
            self.damaged.append(path)
            if self._repair:
                self._count_if_new(path)
                with suppress(OSError):
                    path.replace(path.with_suffix(".damaged"))
                    return
            self._ignored |= {path}

    def _count_if_new(self, damaged: Path) -> None:
        self._spoilt += damaged not in self._earlier
        self._earlier.discard(damaged)
        if self._spoilt > _MOST_SPOILT:
            raise InputError(
                f"{self._spoilt} parts were damaged as soon as they were written, the last {damaged}. "
                "Check that disk, or choose another `out`."
            )

    def reopen(self, limits: Mapping[str, float]) -> int:
        """Set aside the replications that were stopped sooner than the limit of their job is now, and count them."""
        stopped = {
            path: footer.group_starts[-1]
            for path, footer in self.footers.items()
            if footer.timeout and footer.timeout < limits.get(footer.segments[0][0], 0)
        }
        for path in stopped:
            with suppress(FileNotFoundError):  # another shard came first
                path.replace(path.with_suffix(".timeout"))
        self.forget(stopped)
        self._groups = RowGroups()
        return sum(stopped.values())

    def only(self, jobs: Iterable[str]) -> Self:
        """A small copy that knows just these jobs, for another process to read. It repairs nothing."""
        few = copy(self)
        few._places, few.footers = {job: list(self._places.get(job, ())) for job in jobs}, {}
        for job, places in few._places.items():
            for start, stop, path, _, names in places:
                if path not in few.footers:
                    few.footers[path] = self.footers[path]._replace(segments=[])
                few.footers[path].segments.append((job, start, stop, list(names)))
        few.damaged, few._repair, few._groups, few.scope = [], False, RowGroups(), Scope()
        few._earlier = set()
        return few

    def missing(self, job: str, start: int, stop: int) -> list[Range]:
        """The ranges of the replications start..stop-1 that are not stored."""
        return gaps((place[:2] for place in self._places.get(job, ())), start, stop)

    def formats(self) -> set[int]:
        """The format versions in which the parts were written."""
        return {footer.format for footer in self.footers.values()}

    def has(self, job: str) -> bool:
        return bool(self._places.get(job))

    def names(self, job: str, reps: int) -> list[str]:
        """The values that a job has stored."""
        places = sorted(place for place in self._places.get(job, ()) if place.start < reps)
        return list(dict.fromkeys(name for place in places for name in place.names))

    def copies(self, job: str) -> list[Place]:
        """All places of a job, in order. They overlap where replications are stored twice."""
        return sorted(self._places.get(job, ()))

    def places(self, job: str, start: int = 0, stop: int = sys.maxsize) -> list[Place]:
        """Where one copy of each stored replication among start..stop-1 lies, in order."""
        found = []
        for place in self.copies(job):
            if (first := max(start, place.start)) < (last := min(stop, place.stop)):
                found.append(Place(first, last, place.path, place.offset + first - place.start, place.names))
                start = last
        return found

    def segments(self, job: str, place: Place) -> Iterator[Segment]:
        """The replications in one place, a row group at a time. Raises DamagedPart."""
        footer, start = self.footers[place.path], place.start
        while start < place.stop:
            row = place.offset + start - place.start
            number = bisect(footer.group_starts, row) - 1
            first, end = footer.group_starts[number : number + 2]
            size = min(place.stop - start, end - row)
            rows = slice(row - first, row - first + size)
            with _as_damage(place.path):
                group = self._groups.read(place.path, number)
                values = {name: group.values[name][rows] for name in place.names}
            failures = group.failures.by_replication(rows, start) if group.failures.texts else {}
            warnings = group.warnings.by_line(rows, start) if group.warnings.texts else {}
            yield Segment(job, start, start + size, values, failures, warnings, footer.format > 1)
            start += size

    def read(self, job: str, reps: int, *, past_gaps: bool = False) -> Iterator[Segment]:
        """The first `reps` replications of a job, in order. A failed one has NaN for its values.

        Raises DamagedPart if one cannot be read, or without `past_gaps` if one is missing.
        """
        if not past_gaps and self.missing(job, 0, reps):  # another process has set its part aside
            raise DamagedPart(self.folder)
        start, names, places = 0, self.names(job, reps), self.places(job, 0, reps)[::-1]
        while places:
            place = places.pop()
            try:
                if place.path not in self.footers:
                    raise DamagedPart(place.path)
                for segment in self.segments(job, place):
                    start, absent = segment.stop, np.full(segment.stop - segment.start, np.nan)
                    yield segment._replace(values={name: segment.values.get(name, absent) for name in names})
            except DamagedPart:
                self.set_aside(place.path)
                self.refresh()
                if any(self.missing(job, max(start, each.start), each.stop) for each in (place, *places)):
                    raise
                places = self.places(job, start, reps)[::-1]
