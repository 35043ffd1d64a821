"""`mcsim run` and `mcsim simulate`."""

import json
import os
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli.flags import add_force
from mcsim.cli.reports import print_table
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.engine.experiment.config import Config

_MOST_PRINTED = 5000


def add_commands(commands: Any) -> None:
    run = commands.add_parser("run", help="run an experiment, or go on with it, and print its table")
    run.add_argument("experiment", help="an id from `mcsim list experiments`, or the path of a YAML file or a package")
    run.add_argument(
        "overrides",
        nargs="*",
        default=[],
        metavar="KEY=VALUE",
        help="such as reps=500 seed=2 n_jobs=4 out=DIR grid.T=[100,500] mcse=0.002 shard=3/16 backend=slurm",
    )
    run.add_argument("-m", "--multirun", action="store_true", help="a run for each combination, as of seed=1,2")
    run.add_argument("-c", "--cfg", choices=["job"], help="print the composed config, and run nothing")
    run.add_argument(
        "-cd", "--config-dir", action="append", default=[], type=Path, metavar="DIR", help="more config groups"
    )
    run.add_argument(
        "--redo", action="append", default=[], metavar="NAME", help="compute this method anew, whatever is stored"
    )
    run.add_argument("--dry-run", action="store_true", help="say what is missing, its time and its size; store nothing")
    run.add_argument("--json", action="store_true", help="with --dry-run: print cells, replications, seconds and bytes")
    run.set_defaults(command=_run)

    simulate = commands.add_parser("simulate", help="write one sample of a process as CSV")
    simulate.add_argument(
        "settings",
        nargs="*",
        metavar="KEY=VALUE",
        help="dgp=NAME and T=N; then any of seed=1, out=FILE (else standard output) and parameters such as dgp.d=0.7",
    )
    add_force(simulate)
    simulate.set_defaults(command=_simulate)


def _is_package(name: str) -> bool:
    """Whether it names a zip file, or the folder into which a package was unzipped."""
    is_unzipped = all(os.path.isfile(Path(name, each)) for each in ("manifest.json", "exhibits.txt"))  # noqa: PTH113
    return name.lower().endswith(".zip") or is_unzipped


def _dry_run(configs: list["Config"], as_json: bool) -> None:
    from mcsim.engine.running.dry_run import Need, outlook

    needs = []
    for config in configs:
        lines, need = outlook(config)
        if not as_json:
            print(f"{config.out.name}: " * (len(configs) > 1) + "\n".join(lines), flush=True)
        needs.append(need)
    total = Need(*map(sum, zip(*needs, strict=True)))
    if as_json:
        print(json.dumps(total._asdict()))
    elif len(configs) > 1:
        print(f"All {len(configs)} runs together: {total}.")


def _run(options: Namespace) -> int | None:
    if options.json and not options.dry_run:
        raise InputError("--json goes with --dry-run. For a run's numbers, use `mcsim table DIR --format csv`.")
    if _is_package(options.experiment):
        from mcsim.cli.rerun import rerun

        if options.dry_run:
            raise InputError("--dry-run is for one experiment. Unzip the package, and name its YAML file.")
        return rerun(options)

    from mcsim.engine.experiment.config import load
    from mcsim.engine.experiment.yaml_file import as_yaml

    if options.multirun:
        from mcsim.engine.running.multirun import Multirun

        multirun = Multirun.of(options.experiment, options.overrides, options.config_dir)
        configs, out = multirun.configs, multirun.out
    else:
        configs = [load(options.experiment, options.overrides, config_dirs=options.config_dir)]
        out = configs[0].out
    configs[:] = [replace(config, redo=tuple(options.redo)) for config in configs]
    if options.cfg:
        print("---\n".join(as_yaml(config.settings.as_dict()) for config in configs), end="")
        return None
    if options.dry_run:
        _dry_run(configs, options.json)
        return None

    from mcsim.engine.running.runner import execute
    from mcsim.engine.store.folder import Folder

    summary, folder = multirun.execute() if options.multirun else execute(configs[0]), Folder(out)
    if summary is None:
        print(f"Other work has yet to end. `mcsim status {folder}` shows it, and merges.", file=sys.stderr)
        return None
    print(f"The results are in {out}", file=sys.stderr)
    if summary.failures and not options.multirun:
        print(f"Some replications failed. `mcsim replay {folder}` repeats the first.", file=sys.stderr)
    if len(summary.table) > _MOST_PRINTED:
        print(f"The summary has {len(summary.table):,} rows. `mcsim table {folder}` prints them.")
    else:
        print_table(folder, summary)
    return None


def _simulate(options: Namespace) -> None:
    from mcsim.engine.experiment.overrides import parse
    from mcsim.engine.planning.simulate import inputs_of, sample
    from mcsim.reports.samples import write_csv, write_sample

    settings = {key.removeprefix("dgp."): value for key, value in map(parse, options.settings)}
    if "dgp" not in settings or "T" not in settings:
        raise InputError("simulate needs dgp and T, as in `mcsim simulate dgp=triangular T=500 out=sample.csv`.")
    dgp, T, out = settings.pop("dgp"), settings.pop("T"), settings.pop("out", None)
    data = sample(dgp, T, settings.pop("seed", 1), settings)
    if out:
        write_sample(data, Path(str(out)), force=options.force, inputs=inputs_of(dgp, T, settings))
    else:
        write_csv(data, sys.stdout)
