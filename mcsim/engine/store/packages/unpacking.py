"""A package as its reader has it: unpacked into a folder of its own, and compared with its rerun."""

import json
import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.engine.experiment.grid import describe
from mcsim.engine.privacy import variable_digest
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import MANIFEST, MULTIRUN, SUMMARY, Folder
from mcsim.engine.store.packages.archive import Files, leads_outside, read_archive, unpack_files
from mcsim.engine.store.packages.package import WHOLE, within
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError

_ROUNDING = 1e-4  # of a number; another kind of CPU has moved some by 6e-5


@dataclass(frozen=True)
class RunInPackage:
    """What `PackedRun.about` wrote. Packages of earlier releases have only the first two."""

    file: str
    versions: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str | None] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    has_files: bool = False


def _inside(name: str) -> str:
    if name != WHOLE and leads_outside(name):
        raise ValueError(name)
    return name


def _read_folder(folder: Path) -> Files:
    """The files of a package that was unzipped, without any that have been put beside them."""
    try:
        names = json.loads((folder / MANIFEST).read_bytes())["contents"]
        return {name: (folder / _inside(name)).read_bytes() for name in names}
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}. Unzip the package again.") from None


class Package:
    """A zip file or its unzipped folder. `studies` are the places of its runs and multiruns."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self.files = _read_folder(path) if path.is_dir() else read_archive(path)
            self.studies = [_inside(place) for place in self._json(MANIFEST).get("studies", [WHOLE])]
            self.runs = {place: self._run(place) for study in self.studies for place in self._places(study)}
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(f"{path} is no replication package. `mcsim export DIR FILE.zip` makes one.") from None

    def _json(self, name: str) -> Any:
        return json.loads(self.files[name])

    def _places(self, study: str) -> list[str]:
        if (name := within(study, MULTIRUN)) in self.files:
            return [within(study, _inside(member)) for member in self._json(name)]
        return [study]

    def _run(self, place: str) -> RunInPackage:
        about = self._json(within(place, MANIFEST))
        run = RunInPackage(**{each.name: about[each.name] for each in fields(RunInPackage) if each.name in about})
        if not {within(place, run.file), within(place, SUMMARY)} <= self.files.keys():
            raise KeyError(run.file)
        return run

    def check_environment(self) -> None:
        """Raise InputError if a variable is not set, and name those that differ from the author's."""
        runs = self.runs.values()
        if unset := {name: what for run in runs for name, what in run.variables.items() if name not in os.environ}:
            listed = "".join(f"\n  {name}: {what}" for name, what in unset.items())
            raise InputError(f"the package does not hold the values of these environment variables. Set them:{listed}")
        theirs = dict.fromkeys(each for run in runs for each in run.environment.items())
        if other := sorted({name for name, digest in theirs if variable_digest(name) != digest}):
            notice(f"Note: these environment variables are not as the author had them: {', '.join(other)}.")

    def unpack(self, out: Path) -> Path:
        """Put the files into out/package, and return that folder.

        `out` must be empty, since stored replications would prove nothing, unless this package's rerun began in it.
        """
        home, files = out / "package", self.files
        with Folder(out).writing():
            if not out.exists() or (
                out.is_dir() and {each.resolve() for each in out.iterdir()} <= {self._path.resolve()}
            ):
                unpack_files(files, home)
            elif not all((home / name).is_file() and (home / name).read_bytes() == files[name] for name in files):
                raise InputError(
                    f"{out} holds other files. A package is rerun in an empty folder: name one with out=DIR."
                )
        return home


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
