"""`mcsim run PACKAGE`, which repeats what `mcsim export` packed."""

from argparse import Namespace
from collections.abc import Sequence
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

from mcsim.cli.exhibits import FOLDER, remade_exhibits
from mcsim.cli.reports import print_table
from mcsim.engine.experiment.config import load
from mcsim.engine.experiment.overrides import parse
from mcsim.engine.outputs import Destination, FileKind
from mcsim.engine.progress import notice
from mcsim.engine.running.runner import execute
from mcsim.engine.store import combined
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.manifest import MACHINE_KEYS
from mcsim.engine.store.packages.package import within
from mcsim.engine.store.packages.unpacking import Package, agreement
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, counted

_TABLES = (".tex", ".md", ".txt", ".csv")  # the bytes of a figure depend on the machine's fonts and libraries


class _Rerun:
    """A package that is unpacked in `out`, where its results go too."""

    def __init__(self, package: Package, out: Path, overrides: Sequence[str]) -> None:
        self._package, self._out, self._overrides = package, out, overrides
        self._home = package.unpack(out).absolute()

    def _run(self, place: str) -> Summary | None:
        run, home = self._package.runs[place], self._home / place
        about = Folder(home).summary().about
        config = load(str(home / run.file), self._overrides, {"out": str((self._out / place).absolute())})
        with chdir(home if run.has_files else Path.cwd()):  # its code may open them by a relative path
            return execute(replace(config, name=about.experiment, departures=tuple(about.departures)))

    def study(self, place: str) -> Summary | None:
        """Compute a run or a multirun. None if work elsewhere has yet to end."""
        if not (members := combined.members_of(Folder(self._home / place))):
            return self._run(place)
        combined.begin(folder := Folder(self._out / place), members)
        summaries = []
        for member in members:
            combined.note_begun(folder, member)
            summaries.append(self._run(within(place, member)))
        finished = [summary for summary in summaries if summary]
        return combined.finish(folder, members, finished) if len(finished) == len(members) else None

    def remake_exhibits(self) -> None:
        if not (files := remade_exhibits(self._package.files, self._out)):
            return
        for name, content in files.items():
            try:
                Destination(self._out / name, FileKind("exhibit")).write_bytes(content)
            except InputError:
                raise InputError(f"cannot replace {self._out / name}. Move it, and give the command again.") from None
        tables = [name for name in files if name.endswith(_TABLES)]
        print(f"The exhibits are remade in {self._out / FOLDER}: {counted(len(files), 'file')}.")
        if other := [name for name in tables if files[name] != self._package.files.get(name)]:
            print(f"These tables differ from the package's: {', '.join(other)}.")
        elif tables:
            print("Every table is the same as the package's.")

    def compare(self, place: str, summary: Summary) -> bool:
        """Print whether the numbers of a study agree, and return that."""
        agrees, words = agreement(Folder(self._home / place).summary(), summary)
        print(f"{Path(place).name}: {words}" if len(self._package.studies) > 1 else words)
        if not agrees:
            first = next(each for each in self._package.runs if Path(each).is_relative_to(place))
            then, now = self._package.runs[first].versions, Folder(self._out / first).latest().versions
            other = [
                f"{name} {now[name]} (there {then[name]})" for name in now if then.get(name, now[name]) != now[name]
            ]
            print(f"These versions differ: {', '.join(other)}." if other else "The libraries' versions are the same.")
        return agrees


def rerun(options: Namespace) -> int:
    """Run a package anew. The exit code is 1 if its numbers do not agree."""
    path, given = Path(options.experiment).expanduser(), dict(map(parse, options.overrides))
    refused = [key for key in given if key.partition(".")[0] not in MACHINE_KEYS]
    flags = [value for name, value in vars(options).items() if name not in ("command", "experiment", "overrides")]
    if refused or any(flags):
        wish = f"change {refused[0]}" if refused else "use that flag"
        raise InputError(f"a package is rerun as it is. To {wish}, unzip it and run its YAML file.")
    out = Path(str(given.get("out") or (path / "rerun" if path.is_dir() else f"{path.stem}-rerun"))).expanduser()
    package = Package(path)
    package.check_environment()
    repeated = _Rerun(package, out, options.overrides)
    summaries = {place: summary for place in package.studies if (summary := repeated.study(place))}
    if len(summaries) < len(package.studies):
        notice("Other work has yet to end. The same command then compares the numbers.")
        return 0
    notice(f"The results are in {out}")
    for place, summary in summaries.items():
        print_table(Folder(out / place), summary)
        print()
    repeated.remake_exhibits()
    verdicts = [repeated.compare(place, summary) for place, summary in summaries.items()]
    return 0 if all(verdicts) else 1
