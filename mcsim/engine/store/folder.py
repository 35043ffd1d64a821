"""The results folder of a run. Reading one runs no code from it: only JSON, CSV and Parquet are read."""

import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from mcsim.engine.files import parsed, with_retries, write_atomically
from mcsim.engine.progress import notice
from mcsim.engine.store.manifest import Manifest
from mcsim.engine.store.parts import FORMAT, Parts, Scope, write_table
from mcsim.engine.store.ranges import Share
from mcsim.engine.store.record import About, Record
from mcsim.engine.store.row_groups import open_table
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, quoted

MANIFEST, PLAN, PUBLISHED, SUMMARY = "manifest.json", "plan.parquet", "published.csv", "summary.parquet"
MULTIRUN, ADOPTED = "multirun.json", "adopted.json"
PRIVATE = "PRIVATE-use-mcsim-load-or-export.txt"  # a program that takes the parts for one data set stops at this name
_WHY_PRIVATE = """\
These files are mcsim's own, and are not one data set: they differ in their columns, may hold a replication twice or
those of other runs, and are merged while a run goes on. For the replications of a run, beside their cells, use
    mcsim.load(FOLDER).replications()      in Python, or
    mcsim export FOLDER FILE.csv
"""


def _check_format(about: Any, path: Path) -> dict[str, Any]:
    if not isinstance(about, dict) or not isinstance(about.get("format"), int):
        raise InputError(f"{path} was not written by mcsim. Choose another folder.")
    if about["format"] > FORMAT:
        raise InputError(f"{path} has format {about['format']}, from a later mcsim. Upgrade mcsim to use it.")
    return about


def _read_table(path: Path) -> tuple[pa.Table, dict[str, Any]]:
    def parse(file: BinaryIO) -> tuple[pa.Table, dict[str, Any]]:
        parquet = open_table(file)
        about = json.loads((parquet.metadata.metadata or {}).get(b"mcsim", "null"))
        return parquet.read(use_threads=False).replace_schema_metadata(), _check_format(about, path)

    try:
        return parsed(path, parse)
    except InputError:
        raise
    except (OSError, ValueError, pa.ArrowException):
        raise InputError(f"{path} is missing or damaged. Run the experiment's command again to remake it.") from None


def _read_summary(path: Path) -> Summary:
    return Summary.from_json(*_read_table(path))


def as_json(content: Any, indent: int | None = None) -> str:
    """JSON in which a function stands as its name."""
    return json.dumps(content, indent=indent, default=lambda function: {"function": getattr(function, "__name__", "")})


def write_json(path: Path, content: Any, indent: int | None = 2) -> None:
    write_atomically(path, lambda hidden: hidden.write_text(as_json(content, indent) + "\n", encoding="utf-8"))


def _copy(source: Path, target: Path) -> None:
    try:
        write_atomically(target, lambda hidden: shutil.copyfile(source, hidden))
    except PermissionError:  # Windows cannot replace a file that is open elsewhere, but may let it be written
        try:
            shutil.copyfile(source, target)
        except PermissionError:
            notice(f"{target} is open elsewhere, and still holds an earlier run. The new one is {source}.")


class Folder:
    """Each distinct run has its own history/ID, so none overwrites another. The top has copies of the latest."""

    def __init__(self, path: Path) -> None:
        self.path = path.parent if path.name in (MANIFEST, SUMMARY) and path.is_file() else path
        is_earlier = self.path.absolute().parent.name == "history" and (self.path / PLAN).is_file()
        self.root = self.path.absolute().parent.parent if is_earlier else self.path
        self.replications = self.root / "replications"

    def __str__(self) -> str:
        """The path as it must be typed in a command."""
        return quoted(self.path)

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot write to {self.path}: {error.strerror or error}. What is finished is kept. "
                "Make room or choose another `out`, and run the command again."
            ) from error

    def of_run(self, run: str) -> Path:
        if not re.fullmatch("[0-9a-f]+", str(run)):
            raise InputError(f"{self.path} names no run of mcsim. Choose another folder.")
        return self.root / "history" / run

    def parts(self, *, repair: bool = False, scope: Scope | None = None) -> Parts:
        return Parts(self.replications, repair=repair, scope=scope)

    def manifest(self) -> Manifest | None:
        """The manifest of the latest run, finished or not. None if there is none that can be read."""
        path = self.path / MANIFEST
        try:
            return Manifest.from_json(_check_format(parsed(path, json.load), path))
        except InputError:
            raise
        except (OSError, ValueError, TypeError):
            return None

    def of_history(self, run: str) -> "Folder":
        return Folder(self.of_run(run))

    def history(self) -> list[Manifest]:
        """The manifest of each run that the folder has held, the latest first."""
        manifests = (Folder(path.parent).manifest() for path in self.root.glob(f"history/*/{MANIFEST}"))
        return sorted(filter(None, manifests), key=lambda manifest: manifest.started, reverse=True)

    def latest(self) -> Manifest:
        """The manifest of the latest run, which must be there."""
        if manifest := self.manifest():
            return manifest
        if (self.path / MULTIRUN).is_file():
            raise InputError(f"{self.path} holds a multirun, whose runs lie in its subfolders. Name one of those.")
        if (self.path / SUMMARY).is_file() or (self.path / "history").is_dir():
            raise InputError(f"{self.path / MANIFEST} is missing or damaged. Run the experiment again to remake it.")
        raise self.no_run()

    def summary(self) -> Summary:
        if not (self.path / SUMMARY).is_file():
            if self.manifest() or (self.path / MULTIRUN).is_file():
                raise InputError(
                    f"the run in {self.path} is not finished. See `mcsim status {self}`. "
                    "--partial, or partial=True in Python, shows what it has so far."
                )
            raise self.no_run()
        summary, manifest = _read_summary(self.path / SUMMARY), self.manifest()
        if manifest and manifest.finished and manifest.run != summary.run:
            return _read_summary(self.of_run(manifest.run) / SUMMARY)  # its copy could not be replaced
        return summary

    def is_summarised(self) -> bool:
        """Whether the latest run has its summary."""
        with suppress(InputError):
            manifest = self.latest()
            return bool(manifest.finished) and self.summary().run == manifest.run
        return False

    def summary_to_show(self) -> Summary:
        """The summary, with a notice if a later run has begun."""
        summary, manifest = self.summary(), self.manifest()
        if manifest and manifest.run != summary.run:
            notice(f"Note: this is an earlier run. The latest is not finished: see `mcsim status {self}` or --partial.")
        return summary

    def no_run(self) -> InputError:
        nearby = [self.path, Path("results", "runs") / self.path]
        found = [path.parent for base in nearby for depth in ("", "*/", "*/*/") for path in base.glob(depth + SUMMARY)]
        found = [path for path in found if path != self.path]
        remedy = f"Did you mean {found[0]}?" if found else "Give the folder that `mcsim run` named as its out."
        return InputError(f"there are no results in {self.path}. {remedy}")

    def record(self, run: str) -> Record:
        table, about = _read_table(self.of_run(run) / PLAN)
        record = Record.from_table(About.from_json(about), table)
        record.__dict__["id"] = run  # reading back may turn 1 into 1.0, which must not rename the run
        return record

    def begin(self, record: Record, manifest: Manifest, published: str | None) -> None:
        own = self.of_run(record.id)
        own.mkdir(parents=True, exist_ok=True)
        self.replications.mkdir(exist_ok=True)
        if not (self.replications / PRIVATE).exists():
            (self.replications / PRIVATE).write_text(_WHY_PRIVATE, encoding="ascii")
        write_table(record.to_table(), own / PLAN, record.about.to_json())
        if published:
            write_atomically(own / PUBLISHED, lambda hidden: hidden.write_text(published, encoding="utf-8"))
        self.note(manifest)

    def note_shards(self, run: str, dealt: list[Share]) -> None:
        """Keep what each shard is to do, so that one that never began can be named."""
        if not (path := self.of_run(run) / f"shards-{len(dealt)}.json").exists():
            write_json(path, dealt, indent=None)

    def shards(self, run: str) -> list[list[Share]]:
        """The shares for each number of shards that a run has been cut into."""
        found = []
        for path in sorted(self.of_run(run).glob("shards-*.json")):
            with suppress(OSError, ValueError):
                found.append(json.loads(path.read_bytes()))
        return found

    def editions(self) -> dict[str, int]:
        """How often each family of jobs has been begun anew, because its stored work could not be repeated."""
        editions: dict[str, int] = {}
        with suppress(OSError):  # none has
            for name in with_retries(os.listdir, self.root / "editions"):
                if match := re.fullmatch(r"(\w+)-(\d+)", name):
                    editions[match[1]] = max(int(match[2]), editions.get(match[1], 0))
        return editions

    def note_editions(self, editions: Iterable[tuple[str, int]]) -> None:
        """Store each edition as an empty file, so that shards which find the same change agree without a lock."""
        (self.root / "editions").mkdir(exist_ok=True)
        for family, edition in editions:
            (self.root / "editions" / f"{family}-{edition}").touch()

    def adopted(self) -> dict[str, str]:
        """For each job whose work an earlier release stored, the key that it has there."""
        with suppress(OSError, ValueError):  # then the work is adopted again
            return dict(parsed(self.root / ADOPTED, json.load))
        return {}

    def note_adopted(self, keys: dict[str, str]) -> None:
        write_json(self.root / ADOPTED, self.adopted() | keys, indent=None)

    def note(self, manifest: Manifest) -> None:
        for folder in (self.of_run(manifest.run), self.path):
            write_json(folder / MANIFEST, manifest.to_json())

    def finish(self, summary: Summary, manifest: Manifest) -> None:
        own = self.of_run(manifest.run)
        write_table(summary.table, own / SUMMARY, summary.to_json())
        if own != self.path.absolute():
            _copy(own / SUMMARY, self.path / SUMMARY)
        self.note(replace(manifest, finished=time.strftime("%Y-%m-%dT%H:%M:%S%z"), **summary.messages()))
        self.sweep()

    def sweep(self) -> None:
        """Delete the unfinished parts that killed processes have left."""
        for hidden in self.replications.glob(f".{'?' * 32}.tmp"):
            with suppress(OSError):
                if time.time() - hidden.stat().st_mtime > 3600:
                    hidden.unlink()
