"""`mcsim export`, and `mcsim run FILE.zip`, which reruns what it wrote."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from mcsim.cli.flags import add_force
from mcsim.cli.reports import add_selection, print_table
from mcsim.errors import InputError


def add_commands(commands: Any) -> None:
    export = commands.add_parser("export", help="write a run's replications as CSV, or a replication package")
    add_selection(export)
    export.add_argument("file", type=Path, metavar="FILE", help="FILE.csv, or FILE.zip for a package")
    add_force(export)
    export.set_defaults(command=_export)


def _export(options: Namespace) -> None:
    from mcsim.reports.export import export
    from mcsim.reports.run import opened

    path = options.file.expanduser()
    export(*opened(options.folder), path, options.where, force=options.force)
    print(path)


def rerun(options: Namespace) -> int:
    """Run a package anew. The exit code is 1 if its numbers do not agree."""
    from mcsim.engine.experiment.config import load
    from mcsim.engine.experiment.overrides import parse
    from mcsim.engine.progress import notice
    from mcsim.engine.running.runner import execute
    from mcsim.engine.store.folder import MANIFEST, Folder
    from mcsim.engine.store.packages.package import MACHINE_KEYS, agreement, unpack

    path, overrides = Path(options.experiment), options.overrides
    given = dict(map(parse, overrides))
    refused = [key for key in given if key.partition(".")[0] not in MACHINE_KEYS]
    if refused or options.multirun or options.cfg or options.config_dir or options.redo:
        wish = f"change {refused[0]}" if refused else "use that flag"
        raise InputError(f"a package is rerun as it is. To {wish}, unzip it and run its YAML file.")
    out = Path(given.get("out") or f"{path.stem}-rerun").expanduser()
    experiment = unpack(path.expanduser(), out)
    stored, folder = Folder(out / "package").summary(), Folder(out)
    summary = execute(load(str(experiment.absolute()), [*overrides, f"out={out}"]))
    if summary is None:
        notice("Other work has yet to end. The same command then compares the numbers.")
        return 0
    notice(f"The results are in {out}")
    print_table(folder, summary)
    agrees, words = agreement(stored, summary)
    print(f"\n{words}")
    if not agrees:
        then, now = (
            json.loads((out / "package" / MANIFEST).read_bytes()).get("versions", {}),
            folder.latest().versions,
        )
        others = [f"{name} {now[name]} (there {then[name]})" for name in now if then.get(name, now[name]) != now[name]]
        print(
            f"These versions differ: {', '.join(others)}." if others else "The versions of the packages are the same."
        )
    return 0 if agrees else 1
