"""Segments, and their form as the row groups of a part."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from mcsim.arrays import Floats, Integers, Mask
from mcsim.engine.store.row_groups import WARNING

GROUP = 32_768  # the most rows that are read at once
_FULL_GROUP = 4096  # a group with so many rows takes no further job


class Segment(NamedTuple):
    """Consecutive replications of one job: a method with its options, on the samples of one stream."""

    job: str
    start: int
    stop: int
    values: dict[str, Floats]
    failures: dict[int, str]  # by replication
    warnings: Mapping[str, Integers] = {}  # the replications of each message
    has_warnings_stored: bool = True  # format 1 kept none

    def cut(self, start: int, stop: int) -> Self:
        """The replications start..stop-1 of it."""
        if (start, stop) == (self.start, self.stop):
            return self
        warnings = {message: each[(start <= each) & (each < stop)] for message, each in self.warnings.items()}
        return self._replace(
            start=start,
            stop=stop,
            values={name: column[start - self.start : stop - self.start] for name, column in self.values.items()},
            failures={each: message for each, message in self.failures.items() if start <= each < stop},
            warnings={message: each for message, each in warnings.items() if each.size},
        )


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


def _value_columns(segments: Sequence[Segment], offsets: Integers) -> dict[str, Floats]:
    """Each value in the rows of all segments, which begin at `offsets`. It is NaN where a segment lacks it."""
    values: dict[str, Floats] = {}
    for segment, offset in zip(segments, offsets, strict=False):
        for name, column in segment.values.items():
            if name not in values:
                values[name] = np.full(offsets[-1], np.nan)
            values[name][offset : offset + len(column)] = column
    return values


def _texts(codes: Any, texts: list[bytes]) -> pa.DictionaryArray:
    """The text of each code, or null for -1."""
    validity = pa.py_buffer(np.packbits(codes >= 0, bitorder="little"))
    indices = pa.Array.from_buffers(pa.int32(), codes.size, [validity, pa.py_buffer(codes)])
    return pa.DictionaryArray.from_arrays(indices, pa.array(texts, pa.string()), safe=False)


def _failure_column(segments: Sequence[Segment], offsets: Integers) -> tuple[pa.Array, Mask]:
    """The message of each row, and the rows that have one."""
    codes, rows = dict[str, int](), np.full(offsets[-1], -1, np.int32)
    for segment, offset in zip(segments, offsets, strict=False):
        for replication, message in segment.failures.items():
            rows[offset + replication - segment.start] = codes.setdefault(message, len(codes))
    texts = [message.encode(errors="backslashreplace") for message in codes]  # it may quote any file name
    return _texts(rows, texts), rows >= 0


def grouped(segments: Iterable[Segment]) -> Iterator[list[Segment]]:
    """The segments of each row group. A large job has its groups to itself, so that no other job decodes them."""
    group, rows = list[Segment](), 0
    for whole in segments:
        for start in range(whole.start, whole.stop, GROUP):
            segment = whole.cut(start, min(start + GROUP, whole.stop))
            size = segment.stop - start
            if group and rows + size > (GROUP if group[0].job == segment.job else _FULL_GROUP):
                yield group
                group, rows = [], 0
            group.append(segment)
            rows += size
    if group:
        yield group


def group_table(segments: Sequence[Segment], schema: pa.Schema) -> pa.Table:
    sizes = [segment.stop - segment.start for segment in segments]
    offsets = np.cumsum([0, *sizes])
    failure, has_failed = _failure_column(segments, offsets)
    jobs: dict[bytes, int] = {}
    numbers = np.array([jobs.setdefault(segment.job.encode(), len(jobs)) for segment in segments], np.int32)
    columns = {
        "job": _texts(np.repeat(numbers, sizes), list(jobs)),
        "replication": np.concatenate([np.arange(segment.start, segment.stop) for segment in segments]),
        "failure": failure,
    }
    for name, column in _value_columns(segments, offsets).items():
        columns[name] = _with_nulls(column, np.isnan(column) | has_failed)
    if any(segment.warnings for segment in segments):
        columns[WARNING] = warning_column(segments)
    absent = {field.name: pa.nulls(offsets[-1], field.type) for field in schema if field.name not in columns}
    return pa.table(columns | absent, schema)
