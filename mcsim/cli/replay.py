"""`mcsim replay`."""

import traceback
from argparse import Namespace
from pathlib import Path
from typing import Any

from mcsim.cli.flags import add_force


def add_commands(commands: Any) -> None:
    replay = commands.add_parser(
        "replay",
        help="compute one replication again, to debug it",
        description="Compute one replication of a run again. Like `mcsim run`, this runs the experiment's code.",
    )
    replay.add_argument("folder", type=Path, metavar="DIR")
    replay.add_argument("cell", nargs="*", default=[], metavar="AXIS=VALUE", help="the cell, such as T=100 b=0.2")
    replay.add_argument("--replication", type=int, metavar="N", help="from 0; by default the first that failed")
    replay.add_argument("--method", metavar="NAME", help="only this method")
    replay.add_argument(
        "--save", type=Path, metavar="FILE", help="write the sample: FILE.rds for R, FILE.mat for Octave, or else CSV"
    )
    replay.add_argument("--pdb", action="store_true", help="enter the debugger where your function raises")
    add_force(replay)
    replay.set_defaults(command=_replay)


def _replay(options: Namespace) -> None:
    from mcsim.engine.experiment.grid import describe
    from mcsim.engine.running.replay import prepare
    from mcsim.engine.store.folder import Folder
    from mcsim.engine.user_code.foreign.languages import ForeignError
    from mcsim.reports.samples import write_sample

    # A cell may be pasted as a table prints it, with its commas.
    cell = [each.rstrip(",") for each in options.cell]
    replay = prepare(Folder(options.folder), cell, options.method, options.replication)
    print(f"Replication {replay.replication} of {describe(replay.cell)}", flush=True)
    if options.save:
        write_sample(replay.sample, options.save, force=options.force, inputs=replay.inputs)
        print(f"The sample is in {options.save}")
    for method in replay.jobs:
        values, failure, error, warnings = replay.outcome(method)
        if failure is None:
            print(f"{method}: {', '.join(f'{name}={value:.10g}' for name, value in values.items())}")
            for warning in warnings:
                print(f"{method} warned: {warning}")
            continue
        print(f"{method} failed: {failure}")
        if isinstance(error, ForeignError):
            print(error.trace, end="\n" if error.trace else "")
            if options.pdb:
                print("--pdb is Python's debugger. Write the sample with --save, and debug it in its own language.")
        elif error:
            print(*traceback.format_exception(error), sep="", end="")
            if options.pdb and error.__traceback__:
                import pdb

                pdb.post_mortem(error.__traceback__)
