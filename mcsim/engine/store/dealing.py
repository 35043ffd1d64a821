"""What each shard of a run is to do, kept so that a later shard need not plan the whole run or open all its parts."""

import json
from bisect import bisect
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import BinaryIO, NamedTuple

from mcsim.digest import digest
from mcsim.engine.files import parsed, write_atomically
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import LAWS, Parts, Scope
from mcsim.engine.store.ranges import Share


def parts_of(shares: Sequence[Share], parts: Parts) -> list[list[str]]:
    """The names of the parts that each share needs: those with its replications, and the first of each of its jobs."""
    ranges: dict[str, list[tuple[int, int, int]]] = {}
    for index, share in enumerate(shares):
        for job in filter(parts.has, share):
            ranges.setdefault(job, []).extend((stop, start, index) for start, stop in share[job])
    names = [set[str]() for _ in shares]
    for job, dealt in ranges.items():
        dealt.sort()
        copies = parts.copies(job)
        for *_, index in dealt:
            names[index].add(copies[0].path.name)
        for place in copies:
            for _, start, index in islice(dealt, bisect(dealt, place.start, key=lambda each: each[0]), None):
                if start >= place.stop:
                    break
                names[index].add(place.path.name)
    return [sorted(each) for each in names]


class Terms(NamedTuple):
    """What holds for all shards of a dealing."""

    settings: str  # a digest of those that the shards must have in common
    witness: list[list[str]]  # the keys of the jobs by which they check each other
    known: list[str]  # the parts that were there when the work was dealt


class Assignment(NamedTuple):
    """What one shard is to do."""

    share: Share
    cells: list[str]  # the `repr` of each cell that it plans
    record: str  # the id of the record of just these cells, which tells whether they still give the same jobs
    parts: list[str]  # those of the known parts that it needs


class Dealing:
    """The folder history/ID/shards-N. It has a line of JSON for the terms and each shard, and marks of their ends."""

    def __init__(self, folder: Folder, run: str, count: int) -> None:
        self.folder, self.run = folder, run
        self._count, self._tag = count, f"s{digest(run, count)[:8]}"
        self._path = folder.of_run(run) / f"shards-{count}"
        self.witness = self._path / "witness.json"

    def write(self, terms: Terms, assignments: Sequence[Assignment]) -> None:
        self._path.mkdir(exist_ok=True)
        text = "".join(f"{json.dumps(line)}\n" for line in (terms, *assignments))
        write_atomically(self._path / "dealing.jsonl", lambda hidden: hidden.write_text(text, encoding="ascii"))

    def read(self, number: int) -> tuple[Terms, Assignment] | None:
        """The terms, and the assignment of a shard, counted from 1. None if the work has not been dealt."""

        def parse(file: BinaryIO) -> tuple[Terms, Assignment]:
            terms, own = islice(file, 0, number + 1, number)
            return Terms(*json.loads(terms)), Assignment(*json.loads(own))

        with suppress(OSError, ValueError, TypeError):
            return parsed(self._path / "dealing.jsonl", parse)
        return None

    def scope(self, number: int, terms: Terms, assignment: Assignment) -> Scope:
        """A shard opens every part but those that are known to hold other work, or that another shard has written."""
        tag, needed, known = f"{self._tag}-{number}", set(assignment.parts), set(terms.known)

        def opens(name: str) -> bool:
            if name in needed or name.startswith((f"{tag}-", LAWS)):
                return True
            return name not in known and not name.startswith(self._tag)

        return Scope(tag, opens)

    def note_done(self, number: int) -> None:
        (self._path / f"{number}.done").touch()

    def is_done(self) -> bool:
        """Whether every shard has ended its work."""
        return len(list(self._path.glob("*.done"))) >= self._count
