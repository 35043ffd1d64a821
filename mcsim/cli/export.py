"""`mcsim export`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from mcsim.cli.flags import add_force
from mcsim.cli.reports import add_selection
from mcsim.errors import InputError


def add_commands(commands: Any) -> None:
    export = commands.add_parser("export", help="write a run's replications as CSV, or a replication package")
    add_selection(export)
    export.add_argument("others", nargs="*", default=[], type=Path, metavar="DIR", help="more runs for a package")
    export.add_argument("file", type=Path, metavar="FILE", help="FILE.csv, or FILE.zip for a package")
    about = "the `mcsim table` and `mcsim plot` commands of the paper, one a line"
    export.add_argument("--exhibits", type=Path, metavar="FILE", help=about)
    add_force(export)
    export.set_defaults(command=_export)


def _replications(options: Namespace) -> None:
    from mcsim.reports.export import export_replications
    from mcsim.reports.run import opened

    if options.others or options.exhibits:
        raise InputError("a CSV holds one run, and no exhibits. Name one folder, or a FILE.zip for a package.")
    export_replications(*opened(options.folder, options.partial), options.file, options.where, force=options.force)


def _package(options: Namespace) -> None:
    from mcsim.cli.exhibits import listed_exhibits, usual_exhibits
    from mcsim.engine.outputs import Destination, FileKind
    from mcsim.engine.store.ownership import stored_paths
    from mcsim.engine.store.packages.package import studies_of
    from mcsim.reports.export import export_package
    from mcsim.reports.run import opened

    if options.where:
        raise InputError("a package repeats the whole run. Leave out --where.")
    if options.partial:
        raise InputError("a package needs a finished run. Leave out --partial, or export a FILE.csv.")
    studies = studies_of([opened(folder) for folder in (options.folder, *options.others)])
    inputs = [path for study in studies for path in stored_paths(study.folder)]
    if options.exhibits:
        inputs.append(commands := options.exhibits.expanduser())
        exhibits = listed_exhibits(commands, studies)
    else:
        exhibits = usual_exhibits(studies)
    export_package(studies, exhibits, Destination(options.file, FileKind("package"), options.force, inputs))


def _export(options: Namespace) -> None:
    path = options.file.expanduser()
    if not (write := {".csv": _replications, ".zip": _package}.get(path.suffix.lower())):
        raise InputError(f"cannot export to {path}. Name a FILE.csv for the replications, or a FILE.zip for a package.")
    write(options)
    print(path)
