"""A replication package: a zip with all that repeats a run, and the numbers that it should give."""

import json
import posixpath
import re
from pathlib import Path

import numpy as np

from mcsim.engine.experiment.grid import describe
from mcsim.engine.experiment.target_names import foreign_name
from mcsim.engine.experiment.yaml_file import as_yaml
from mcsim.engine.progress import duration, notice
from mcsim.engine.store.combined import check_single
from mcsim.engine.store.folder import MANIFEST, PUBLISHED, SUMMARY, Folder, as_json
from mcsim.engine.store.manifest import Manifest, functions_by_value
from mcsim.engine.store.packages.archive import Files, read_archive, unpack_files
from mcsim.engine.store.packages.sources import (
    REQUIREMENTS,
    critical_value_files,
    distant_process,
    sources_of,
)
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, quoted

MACHINE_KEYS = ("out", "n_jobs", "shard", "backend")  # keys that change no number
_ROUNDING = 1e-4  # of a number; another kind of CPU has moved some by 6e-5
_README = """\
# Replication package: {name}

Install mcsim {mcsim} from its source under Python {python}, with the versions in `requirements.txt`. Then, in a folder
that holds only the zip file:

    mcsim run {file}

This simulates everything anew, prints the table, and says whether the numbers agree with those stored here. It runs
the Python code in the archive, so read that first if you do not know its author.{more}

| file | content |
|---|---|
| `{name}.yaml` | the experiment, with its seed and every override |
| `*.py`, `dgp/`, `critical_values/`, `files:` | the author's own files, if any, as they were when the run was made |
| `summary.parquet`, `summary.csv` | the results, each with its Monte Carlo standard error `mcse` |
| `requirements.txt`, `manifest.json` | the versions of the packages, and the fingerprints of the code |
"""


def _remarks(manifest: Manifest, files: Files) -> str:
    foreign = {name: foreign_name(name, Path(manifest.folder)) for name in manifest.user_functions}
    modules = {name.rpartition(".")[0] for name in foreign if not foreign[name]}
    paths = {module: module.replace(".", "/") for module in sorted(modules)}
    remarks = (
        f"\nThe author's last `mcsim run`, which may have built on earlier ones, took {duration(manifest.seconds)}."
        if manifest.seconds
        else ""
    )
    if absent := [module for module, path in paths.items() if not {f"{path}.py", f"{path}/__init__.py"} & files.keys()]:
        lack = f"These modules did not lie beside the experiment, and must be installed: {', '.join(absent)}."
        notice(f"Note: the package is not complete. {lack}")
        remarks += f"\n{lack}"
    sources = {each.source for each in foreign.values() if each and not each.is_package}
    if outside := sorted(source for source in sources if posixpath.normpath(source) not in files):
        lack = f"These files lay outside the experiment's folder: {', '.join(Path(each).name for each in outside)}."
        notice(f"Note: the package is not complete. {lack}")
        remarks += f"\n{lack}"
    if manifest.interpreters:
        needed = ", ".join(f"{name} {number}" for name, number in manifest.interpreters.items())
        remarks += f"\nIt also runs code in other languages. Install what the author had: {needed}."
    return remarks


def _experiment(manifest: Manifest, files: Files) -> str:
    """The run's settings as YAML, which names the package's own copies of the `files`."""
    settings = {key: value for key, value in manifest.settings.as_dict().items() if key not in MACHINE_KEYS}
    if process := distant_process(manifest):  # the package has it in dgp/
        settings["dgp"]["name"] = process.stem
    for holder, key, place in critical_value_files(settings["methods"]):
        if place in files:
            holder[key] = place
    return as_yaml(settings)


def contents(folder: Folder, summary: Summary, file: str) -> Files:
    """The files of the package, which will be called `file`."""
    check_single(folder)
    own = folder.of_run(summary.run)
    if not (own / SUMMARY).is_file():
        raise InputError(f"a package needs the whole results folder, and {own} is missing. Run the experiment again.")
    manifest = Folder(own).latest()
    for function in functions_by_value(manifest.config):
        raise InputError(
            f"{function} was passed as a Python function, so its code is not stored. "
            "Put it in a module, name it by `_target_: MODULE.FUNCTION`, and run the experiment again."
        )
    files, versions = sources_of(folder, manifest), dict(manifest.versions)
    name = re.sub(r"[^\w-]+", "_", manifest.experiment.rpartition("/")[2]) or "experiment"
    about = {key: getattr(manifest, key) for key in ("format", "seed", "code", "versions")} | {"file": f"{name}.yaml"}
    ours = {key: versions.pop(key) for key in ("mcsim", "python")}
    pinned = [f"{package}=={number}" for package, number in versions.items()]
    pinned += files.get(REQUIREMENTS, b"").decode().split()
    texts = {
        "README.md": _README.format(name=name, file=quoted(file), more=_remarks(manifest, files), **ours),
        about["file"]: _experiment(manifest, files),
        REQUIREMENTS: "".join(f"{line}\n" for line in dict.fromkeys(pinned)),
        MANIFEST: as_json(about, indent=2) + "\n",
    }
    if (own / PUBLISHED).is_file() and not summary.about.departures:
        files[PUBLISHED] = (own / PUBLISHED).read_bytes()
    return files | {path: text.encode() for path, text in texts.items()} | {SUMMARY: (own / SUMMARY).read_bytes()}


def unpack(path: Path, out: Path) -> Path:
    """Put the package into out/package, and give its experiment's file.

    `out` must be empty, since stored replications would prove nothing, unless a rerun of this package was begun in it.
    """
    files, home = read_archive(path), out / "package"
    try:
        experiment = json.loads(files[MANIFEST])["file"]
        is_package = {experiment, SUMMARY} <= files.keys()
    except (KeyError, TypeError, ValueError):
        is_package = False
    if not is_package:
        raise InputError(f"{path} is no replication package. `mcsim export DIR FILE.zip` makes one.")
    with Folder(out).writing():
        if not out.exists() or (out.is_dir() and {each.resolve() for each in out.iterdir()} <= {path.resolve()}):
            unpack_files(files, home)
        elif not all((home / name).is_file() and (home / name).read_bytes() == text for name, text in files.items()):
            raise InputError(f"{out} holds other files. A package is rerun in an empty folder: name one with out=DIR.")
    return home / experiment


def agreement(stored: Summary, new: Summary) -> tuple[bool, str]:
    """Whether a rerun gave the numbers of its package, and that in words."""
    names = [*stored.about.axes, "method", "measure"]
    places = stored.table.select(names).to_pylist()
    if new.about.axes != stored.about.axes or new.table.select(names).to_pylist() != places:
        return False, "The numbers do not agree with the package's: the rerun has other cells, methods or measures."
    theirs, ours = (
        np.array([each.table[name].to_numpy() for name in ("value", "mcse", "reps")]) for each in (stored, new)
    )
    if np.array_equal(theirs, ours, equal_nan=True):
        return True, f"All {len(places):,} numbers agree with the package's, exactly."
    differs = ~np.isclose(ours, theirs, rtol=_ROUNDING, atol=1e-9, equal_nan=True).all(axis=0)
    if not differs.any():
        return True, f"All {len(places):,} numbers agree with the package's, to within rounding."
    with np.errstate(all="ignore"):
        gaps = np.nan_to_num(np.abs(ours[0] - theirs[0]) / theirs[1], nan=np.inf)
    worst = int(np.argmax(np.where(differs, gaps, -1)))
    return False, (
        f"{differs.sum():,} of {len(places):,} numbers do not agree with the package's. The furthest is at "
        f"{describe(places[worst])}: {ours[0, worst]:.6g} here and {theirs[0, worst]:.6g} there, "
        f"with a standard error of {theirs[1, worst]:.2g}."
    )
