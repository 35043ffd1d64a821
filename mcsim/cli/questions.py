"""`mcsim solve`, `mcsim worst` and `mcsim surface`."""

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli.flags import add_force
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.engine.experiment.config import Config
    from mcsim.questions.outcome import A, Outcome
    from mcsim.questions.search import Search, Span


def _add_search(commands: Any, name: str, help: str) -> ArgumentParser:
    command: ArgumentParser = commands.add_parser(name, help=help)
    command.add_argument("experiment", help="an id from `mcsim list`, or the path of a YAML file")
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
    surface.add_argument("--format", choices=["text", "markdown", "latex", "csv"], default="text")
    add_force(surface)
    surface.set_defaults(command=_surface)
    for command in (solve, worst, surface):
        command.add_argument("--json", action="store_true", help="print a list with an object for each answer")


def _number(flag: str, text: str, annotation: Any = float) -> float:
    from mcsim.engine.experiment.values import number_or_text
    from mcsim.options import checked
    from mcsim.written import rounded

    return rounded(checked(flag, number_or_text(text, flag), annotation))


def _span(flag: str, axis: str, text: str) -> "Span":
    from mcsim.questions.search import Span

    axis = re.sub(r"^(grid|dgp)\.", "", axis.strip())
    ends = text.strip("[] ").split(":" if ":" in text else ",")
    if len(ends) != 2 or not axis.isidentifier():
        example = "--over rho=-0.9:0.9" if flag == "--over" else "--for T --between 50,5000"
        raise InputError(f"{flag} needs an axis and the two ends of its range, as in {example}.")
    low, high = (_number(flag, end) for end in ends)
    if low >= high:
        raise InputError(f"{flag}: the range of {axis} from {low} to {high} is empty. Give its lower end first.")
    if axis == "T" and (low % 1 or high % 1 or low < 1):
        raise InputError(f"{flag}: the ends of T must be whole numbers of at least 1, not {low} and {high}.")
    return Span(axis, low, high, is_whole=axis == "T")


def _config(options: Namespace, question: str) -> "Config":
    """Unless the command names a folder, the runs keep out of the way of the experiment's own."""
    from mcsim.engine.experiment.config import load

    config = load(options.experiment, options.overrides)
    if any(override.lstrip("+").startswith("out=") for override in options.overrides):
        return config
    return config.with_settings(out=str(config.out / question))


def _searched(
    config: "Config", spans: list["Span"], measure: str, search: Callable[[Sequence["Span"]], "Search[A]"]
) -> list["Outcome[A]"]:
    """No outcomes while work that runs elsewhere has yet to end."""
    from mcsim.questions.study import Study, Waiting

    try:
        outcomes = Study(config, spans, measure).answer(search)
    except Waiting as folder:
        print(f"Other work has yet to end: see `mcsim status {folder}`. Then give this command again.", file=sys.stderr)
        return []
    print(f"The runs are in {config.out}", file=sys.stderr)
    return _with_problems_told(outcomes)


def _with_problems_told(outcomes: list["Outcome[A]"]) -> list["Outcome[A]"]:
    """It is an error only if nothing has an answer, since a grid may well hold cells that have none."""
    problems = [f"{outcome.place}: {outcome.problem}" for outcome in outcomes if outcome.problem]
    if len(problems) == len(outcomes):
        raise InputError("\n".join(problems) or "no method has this measure in any cell. Loosen `when`.")
    for problem in problems:
        print(f"No answer for {problem}", file=sys.stderr)
    return outcomes


def _solve(options: Namespace) -> None:
    span, target = _span("--between", options.axis, options.between), _number("--target", options.target)
    config = _config(options, "solve")

    from mcsim.questions.solve import solve
    from mcsim.reports.answers import root_object, root_sheet
    from mcsim.reports.tables.formats import FORMATS

    outcomes = _searched(config, [span], options.measure, partial(solve, target=target))
    if options.json:
        print(json.dumps([root_object(outcome) for outcome in outcomes], indent=2))
    elif outcomes:
        print(FORMATS["text"](root_sheet(config.name, outcomes, span.axis, options.measure, target)))


def _worst(options: Namespace) -> None:
    from mcsim.questions.worst import MOST_AXES, worst
    from mcsim.reports.answers import worst_object, worst_sheet
    from mcsim.reports.figures.profiles import write_profiles
    from mcsim.reports.tables.formats import FORMATS

    spans = [_span("--over", *side.partition("=")[::2]) for side in options.over]
    axes = [span.axis for span in spans]
    if len(set(axes)) < len(axes) or len(axes) > MOST_AXES:
        raise InputError(f"--over takes up to {MOST_AXES} different axes, not {', '.join(axes)}. Leave some out.")
    config = _config(options, "worst")
    outcomes = _searched(config, spans, options.measure, partial(worst, lowest=options.lowest))
    if options.json:
        print(json.dumps([worst_object(outcome, axes) for outcome in outcomes], indent=2))
    elif outcomes:
        print(FORMATS["text"](worst_sheet(config.name, outcomes, axes, options.measure, options.lowest)))
    for path in write_profiles(outcomes, spans, options.measure, config.out, force=options.force):
        print(f"The plot is in {path}", file=sys.stderr)


def _surface(options: Namespace) -> None:
    from mcsim.engine.experiment.surfaces import Power
    from mcsim.engine.outputs import Destination
    from mcsim.engine.store.folder import Folder
    from mcsim.engine.store.ownership import stored_paths
    from mcsim.questions.surface import SURFACES, fit_all, write_surfaces
    from mcsim.reports.answers import fit_object, fit_sheet
    from mcsim.reports.tables.formats import FORMATS

    power, folder = _number("--power", options.power, Power), Folder(options.folder)
    outcomes = _with_problems_told(fit_all(folder, power))
    path = (options.out or folder.path / "critical_values.json").expanduser()
    write_surfaces(outcomes, power, Destination(path, SURFACES, options.force, stored_paths(folder)))
    print(f"The surfaces are in {path}, for `critical_values` in a method entry.", file=sys.stderr)
    if options.json:
        print(json.dumps([fit_object(outcome) for outcome in outcomes], indent=2))
    else:
        print(FORMATS[options.format](fit_sheet(folder.summary().about.experiment, outcomes, power)))
