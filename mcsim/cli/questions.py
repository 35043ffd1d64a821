"""`mcsim solve`, `mcsim worst` and `mcsim surface`."""

import json
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli.flags import add_force

if TYPE_CHECKING:
    from mcsim.reports.asking import Answers


def _add_search(commands: Any, name: str, help: str) -> ArgumentParser:
    command: ArgumentParser = commands.add_parser(name, help=help)
    command.add_argument("experiment", help="an id from `mcsim list experiments`, or the path of a YAML file")
    command.add_argument(
        "overrides", nargs="*", default=[], metavar="KEY=VALUE", help="as for `mcsim run`; reps scales the effort"
    )
    command.add_argument("--measure", default="rejection", help="by default rejection; adjusted_power, or any other")
    return command


def add_commands(commands: Any) -> None:
    solve = _add_search(commands, "solve", "find the value of an axis at which a measure reaches a target")
    solve.add_argument("--for", dest="axis", required=True, help="an axis, or a parameter of the process")
    solve.add_argument("--between", required=True, metavar="LOW,HIGH", help="its range, as in 50,5000")
    solve.add_argument("--target", required=True, metavar="VALUE", help="as in 0.8")
    solve._negative_number_matcher = re.compile(r"-[\d.]")  # or -0.9,0 would be taken for a flag
    solve.set_defaults(command=_solve)

    worst = _add_search(commands, "worst", "search a box for the design at which a test rejects most often")
    worst.add_argument(
        "--over", action="append", required=True, metavar="AXIS=LOW:HIGH", help="once for each side, as in rho=-0.9:0.9"
    )
    worst.add_argument("--lowest", action="store_true", help="where the measure is lowest, as for power")
    add_force(worst)
    worst.set_defaults(command=_worst)

    surface = commands.add_parser("surface", help="fit response surfaces in 1/T to the quantiles of a run")
    surface.add_argument("folder", type=Path, metavar="DIR")
    surface.add_argument("--out", type=Path, metavar="FILE", help="by default DIR/critical_values.json")
    surface.add_argument("--power", default="1", help="the terms are powers of 1/T^POWER, as in 0.5")
    surface.add_argument("--format", choices=["text", "markdown", "latex", "csv", "html"], default="text")
    add_force(surface)
    surface.set_defaults(command=_surface)
    for command in (solve, worst, surface):
        command.add_argument("--json", action="store_true", help="print a list with an object for each answer")


def _print(answers: "Answers", options: Namespace, format: str = "text") -> None:
    from mcsim.reports.tables.formats import FORMATS

    if options.json:
        print(json.dumps(answers.objects, indent=2))
    elif answers.sheet:
        print(FORMATS[format](answers.sheet))


def _solve(options: Namespace) -> None:
    from mcsim.reports.asking import Question, solve

    question = Question(options.experiment, options.overrides, {}, options.measure)
    _print(solve(question, options.axis, options.between, options.target), options)


def _worst(options: Namespace) -> None:
    from mcsim.reports.asking import Question, worst

    question = Question(options.experiment, options.overrides, {}, options.measure)
    _print(worst(question, options.over, lowest=options.lowest, force=options.force), options)


def _surface(options: Namespace) -> None:
    from mcsim.reports.asking import surface

    _print(surface(options.folder, options.power, options.out, force=options.force), options, options.format)
