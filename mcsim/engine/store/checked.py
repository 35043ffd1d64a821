"""Decode each part once to check it, and remember its failures. The notes go to the user's cache, not to the folder."""

import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from mcsim.digest import digest
from mcsim.engine.store.folder import write_json
from mcsim.engine.store.parts import DamagedPart, Parts, Place
from mcsim.engine.store.segments import Segment

_MOST_NOTED = 20  # different messages of one job in one part; with more, its failures are read each time


class Failures(NamedTuple):
    """The failures of one job that have one message."""

    first: int
    times: int
    message: str


class _Note(NamedTuple):
    stamp: list[int]  # the size and the time of the file that was checked
    failures: dict[str, list[Failures] | None]  # of each job that has any


def _counted(segments: Iterator[Segment], found: dict[str, Failures]) -> dict[str, Failures]:
    for segment in segments:
        for replication, message in segment.failures.items():
            first, times, _ = found.get(message, (replication, 0, message))
            found[message] = Failures(min(first, replication), times + 1, message)
    return found


def _decoded(parts: Parts, path: Path) -> dict[str, list[Failures] | None]:
    jobs, offset = dict[str, dict[str, Failures]](), 0
    for job, start, stop, names in parts.footers[path].segments:
        _counted(parts.segments(job, Place(start, stop, path, offset, tuple(names))), jobs.setdefault(job, {}))
        offset += stop - start
    return {job: list(found.values()) if len(found) <= _MOST_NOTED else None for job, found in jobs.items() if found}


class CheckedParts:
    """Checks the parts that hold some jobs. One that is damaged is left out of `parts`."""

    def __init__(self, parts: Parts, jobs: Collection[str]) -> None:
        self._parts, self._notes = parts, dict[str, _Note]()
        cache = platformdirs.user_cache_path("mcsim", appauthor=False) / "checked" / f"{digest(str(parts.folder))}.json"
        earlier: dict[str, _Note] = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):  # then all is checked again
            earlier = {name: _Note(*note) for name, note in json.loads(cache.read_bytes()).items()}
        while due := [path for path in self._holding(jobs) if path.name not in self._notes]:
            for path in due:
                self._check(path, earlier.get(path.name))
            if not all(path.name in self._notes for path in due):  # one may have been merged meanwhile
                parts.refresh()
        if cache.is_absolute() and any(note is not earlier.get(name) for name, note in self._notes.items()):
            with suppress(OSError):
                cache.parent.mkdir(parents=True, exist_ok=True)
                write_json(cache, self._notes, indent=None)

    def _holding(self, jobs: Collection[str]) -> list[Path]:
        footers = self._parts.footers.items()
        return [path for path, footer in footers if any(job in jobs for job, *_ in footer.segments)]

    def _check(self, path: Path, note: _Note | None) -> None:
        try:
            status = path.stat()
            stamp = [status.st_size, status.st_mtime_ns]
            self._notes[path.name] = note if note and note.stamp == stamp else _Note(stamp, _decoded(self._parts, path))
        except (FileNotFoundError, DamagedPart):
            self._parts.set_aside(path)

    def _noted(self, job: str, reps: int) -> list[Failures] | None:
        """The failures by the notes. None if they would count one twice, or one beyond `reps`, or are lacking."""
        copies, found = self._parts.copies(job), list[Failures]()
        for name in {place.path.name for place in copies}:
            if name not in self._notes or (noted := self._notes[name].failures.get(job, [])) is None:
                return None
            found += (Failures(*each) for each in noted)
        return found if not found or copies == self._parts.places(job, 0, reps) else None

    def failures(self, job: str, reps: int) -> list[Failures]:
        """Those among the first `reps` replications of a job, the earliest first. Raises DamagedPart."""
        noted = self._noted(job, reps)
        return sorted(_counted(self._parts.read(job, reps, past_gaps=True), {}).values() if noted is None else noted)
