"""Merge parts into fewer, without a lock.

A merge writes its successor under a name that no file has had, and only then deletes the parts. So whenever it is
killed, and whatever merges run beside it, each replication is in some file. A reader takes one copy of each.
"""

import os
import sys
import uuid
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.engine.store.parts import LAWS, DamagedPart, Parts, Place, Scope, write_indexed
from mcsim.engine.store.ranges import gaps

COMPACTED = "compact"  # the tag of the parts that `compact` leaves, which may hold any share's work
MOST_PARTS = 12  # that a run keeps of its own
_MOST_MERGED = 200  # parts that `compact` merges at once
_LARGE = 2**30  # bytes, beyond which `compact` lets no part grow


def _index(places: list[tuple[str, Place]]) -> list[list[Any]]:
    """The index of these places, in which neighbours that have the same values are one segment."""
    index: list[list[Any]] = []
    for job, place in places:
        if index and index[-1][0] == job and index[-1][2:] == [place.start, list(place.names)]:
            index[-1][2] = place.stop
        else:
            index.append([job, place.start, place.stop, list(place.names)])
    return index


def _sync(folder: Path) -> None:
    """Put the folder's names on the disk, so that a power cut cannot keep a deletion and lose an earlier new name."""
    with suppress(OSError):  # Windows cannot open a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _replace(paths: Sequence[Path], parts: Parts, places: list[tuple[str, Place]], tag: str) -> Path:
    """Write these places of the parts as one new part, and then delete them."""
    footers = [parts.footers[path] for path in paths]
    segments = (segment for job, place in places for segment in parts.segments(job, place))
    about = {"format": footers[0].format, "timeout": footers[0].timeout}
    tag, warns = f"{tag}-{uuid.uuid4().hex[:12]}", any(footer.warns for footer in footers)
    successor = write_indexed(parts.folder, _index(places), segments, tag, warns=warns, **about)
    _sync(parts.folder)
    for path in paths:
        with suppress(OSError):  # another merge came first, or on Windows it is open; a copy does no harm
            path.unlink()
    return successor


class Merge(NamedTuple):
    """Parts of one kind that are to become one, whose name begins with `tag`. Any process can do it."""

    paths: Sequence[Path]
    tag: str

    def do(self) -> Path:
        """Return the successor. Raises DamagedPart if a part is damaged or gone, or OSError, and then deletes none."""
        folder, names = self.paths[0].parent, {path.name for path in self.paths}
        parts = Parts(folder, scope=Scope(opens=names.__contains__))
        if absent := [path for path in self.paths if path not in parts.footers]:
            raise DamagedPart(absent[0])
        jobs = dict.fromkeys(job for path in self.paths for job, *_ in parts.footers[path].segments)
        return _replace(self.paths, parts, [(job, place) for job in jobs for place in parts.places(job)], self.tag)

    def attempt(self) -> Path | None:
        """As `do`, but None if it fails. The parts then stay as they are, for whoever reads them to judge."""
        with suppress(DamagedPart, OSError):
            return self.do()
        return None


def _kind(path: Path, parts: Parts) -> Hashable:
    """A key that is equal for parts that may be merged. Those of timeouts are set aside whole, for one job."""
    footer = parts.footers[path]
    timeout = footer.timeout and (footer.timeout, footer.segments[0][0])
    return path.name.startswith(LAWS), footer.format, timeout


def remove(parts: Parts, unwanted: Mapping[str, Collection[int]]) -> None:
    """Write each part that holds these replications of these jobs again without them, so that they are missing."""
    for path in [path for path, footer in parts.footers.items() if any(job in unwanted for job, *_ in footer.segments)]:
        one = Parts(path.parent, scope=Scope(opens=path.name.__eq__))
        if not (footer := one.footers.get(path)):  # it has been merged meanwhile
            continue
        jobs = dict.fromkeys(job for job, *_ in footer.segments)
        left = {job: gaps(((each, each + 1) for each in unwanted.get(job, ())), 0, sys.maxsize) for job in jobs}
        places = [(job, place) for job in jobs for stretch in left[job] for place in one.places(job, *stretch)]
        if not places:
            path.unlink(missing_ok=True)
        elif sum(place.stop - place.start for _, place in places) < footer.group_starts[-1]:
            with suppress(DamagedPart):
                _replace([path], one, places, COMPACTED)
    parts.refresh()


class OwnParts:
    """The parts that one run has written, and the merges that keep them to `MOST_PARTS` of a kind.

    Whoever stores a part tells `add`. It then has each merge that is `due` done, anywhere, and tells `merged`.
    """

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self._rows: dict[Hashable, dict[Path, int]] = {}  # of each part that no merge has taken, by its kind

    def add(self, path: Path) -> None:
        self.parts.add(path)
        if footer := self.parts.footers.get(path):
            self._rows.setdefault(_kind(path, self.parts), {})[path] = footer.group_starts[-1]

    def due(self) -> Merge | None:
        """The next merge, if there are too many parts.

        It takes the smallest, and each further part that is no larger than those together. So a row is rewritten about
        twice among 400 parts of one size, and six times among 50,000.
        """
        for rows in self._rows.values():
            if len(rows) > MOST_PARTS:
                taken, total = set[Path](), 0
                for path in sorted(rows, key=rows.__getitem__):
                    if len(taken) > 1 and rows[path] > total:
                        break
                    taken.add(path)
                    total += rows[path]
                paths = [path for path in rows if path in taken]
                for path in paths:
                    del rows[path]
                return Merge(paths, LAWS if paths[0].name.startswith(LAWS) else self.parts.scope.tag)
        return None

    def merged(self, merge: Merge, successor: Path | None) -> None:
        if successor:
            self.parts.forget(merge.paths)
            self.add(successor)


def _merges(sizes: dict[Path, int], parts: Parts) -> Iterator[Merge]:
    """One round of merges of the parts that have these sizes."""
    batches: dict[Hashable, list[list[Path]]] = {}
    for path in sorted(path for path, size in sizes.items() if size < _LARGE / 2):
        own = batches.setdefault(_kind(path, parts), [[]])
        if len(own[-1]) == _MOST_MERGED or sum(sizes[each] for each in (*own[-1], path)) > _LARGE:
            own.append([])
        own[-1].append(path)
    for paths in (paths for own in batches.values() for paths in own if len(paths) > 1):
        yield Merge(paths, LAWS if paths[0].name.startswith(LAWS) else COMPACTED)


def _sizes(paths: set[Path]) -> dict[Path, int]:
    sizes = {}
    for path in paths:
        with suppress(FileNotFoundError):  # a running task has merged it
            sizes[path] = path.stat().st_size
    return sizes


def compact(parts: Parts) -> None:
    """Merge the parts that are there now, of all runs and releases, into few. Damaged ones are set aside."""
    left = set(parts.footers)
    while merges := list(_merges(_sizes(left), parts)):
        for merge in merges:
            try:
                successor = merge.do()
            except DamagedPart as damage:
                parts.set_aside(damage.args[0])
            else:
                parts.forget(merge.paths)
                parts.add(successor)
                left.add(successor)
        left &= parts.footers.keys()
    parts.refresh()
