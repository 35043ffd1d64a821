"""A replication package: all that repeats some runs, with the numbers, tables and figures that they should give."""

import posixpath
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from typing import NamedTuple

import mcsim
from mcsim.engine.progress import notice
from mcsim.engine.store.combined import members_of
from mcsim.engine.store.folder import MANIFEST, MULTIRUN, SUMMARY, Folder, as_json
from mcsim.engine.store.packages.archive import Files
from mcsim.engine.store.packages.packed_run import PackedRun, packed_run, safe_name, summary_file
from mcsim.engine.store.packages.readme import readme
from mcsim.engine.store.packages.sources import REQUIREMENTS
from mcsim.engine.store.packages.wheel import WHEEL, wheel
from mcsim.engine.store.parts import FORMAT
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, quoted

WHOLE = "."  # the place of a package's only study


class PackedStudy(NamedTuple):
    """A finished run or multirun. It lies at `place` in the package, and likewise in the folder of a rerun."""

    name: str
    place: str
    folder: Folder
    summary: Summary


def within(place: str, name: str) -> str:
    return posixpath.normpath(f"{place}/{name}")


def studies_of(opened: Sequence[tuple[Folder, Summary]]) -> list[PackedStudy]:
    """Each is named after its folder, or else its experiment."""
    studies = list[PackedStudy]()
    for folder, summary in opened:
        if summary.unfinished:
            raise InputError("a package needs a finished run. With --partial, export the replications as FILE.csv.")
        if any(folder.path.samefile(each.folder.path) for each in studies):
            raise InputError(f"{folder.path} is named twice. Name each results folder once.")
        name = safe_name(folder.path.name.strip(".") or summary.about.experiment)
        while name.lower() in {each.name.lower() for each in studies}:
            name += "_"
        studies.append(PackedStudy(name, f"runs/{name}" if len(opened) > 1 else WHOLE, folder, summary))
    return studies


def _json(content: object) -> bytes:
    return f"{as_json(content, indent=2)}\n".encode()


def _requirements(runs: Iterable[PackedRun]) -> bytes:
    """Where runs were made with different versions of a library, that of the first counts."""
    pinned = dict[str, str]()
    for run in runs:
        versions = dict(run.manifest.versions) | dict(line.split("==") for line in run.libraries)
        if (made_by := versions.pop("mcsim")) != mcsim.__version__:
            notice(f"Note: {run.manifest.experiment} was begun with mcsim {made_by}. Check that its rerun agrees.")
        pinned = {name: number for name, number in versions.items() if name != "python"} | pinned
    pinned = {"matplotlib": version("matplotlib")} | pinned
    return "".join([f"./{WHEEL}\n", *(f"{name}=={number}\n" for name, number in sorted(pinned.items()))]).encode()


def _with_sources(files: Files, runs: dict[str, PackedRun]) -> Files:
    sources = {within(place, name): content for place, run in runs.items() for name, content in run.sources.items()}
    for name in sorted(sources.keys() & files.keys()):
        raise InputError(f"a package has a {name} of its own. Rename your file, and run the experiment again.")
    return files | sources


def contents(studies: Sequence[PackedStudy], exhibits: Files, file: str, as_csv: Callable[[Summary], bytes]) -> Files:
    """The files of the package, which will be called `file`."""
    files, runs = dict(exhibits), dict[str, PackedRun]()
    for _, place, folder, summary in studies:
        files[within(place, "summary.csv")] = as_csv(summary)
        if members := members_of(folder):
            files |= {within(place, MULTIRUN): _json(members), within(place, SUMMARY): summary_file(summary)}
            for member in members:
                runs[within(place, member)] = packed_run(own := Folder(folder.path / member), own.summary())
        else:
            runs[place] = packed_run(folder, summary)
    for place, run in runs.items():
        files |= {within(place, name): each for name, each in (run.made | {MANIFEST: _json(run.about())}).items()}
    for gap in dict.fromkeys(gap for run in runs.values() for gap in run.gaps):
        notice(f"Note: the package is not complete. {gap}")
    by_experiment = {within(place, run.experiment): run for place, run in runs.items()}
    files["README.md"] = readme(", ".join(each.name for each in studies), quoted(file), by_experiment).encode()
    files |= {REQUIREMENTS: _requirements(runs.values()), WHEEL: wheel(), MANIFEST: b""}
    files = _with_sources(files, runs)
    about = runs[WHOLE].about() if WHOLE in runs else {"format": FORMAT}
    files[MANIFEST] = _json(about | {"studies": [each.place for each in studies], "contents": sorted(files)})
    return dict(sorted(files.items()))
