"""`mcsim test FILE`."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli import reading
from mcsim.cli.flags import add_force
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.methods.framework.result import Result
    from mcsim.reading.sample import Sample


def add_commands(commands: Any) -> None:
    test = commands.add_parser("test", help="estimate memory and test for cointegration in a file of your own")
    test.set_defaults(command=_test)

    reading.add_flags(test)

    add = test.add_argument_group("what to compute").add_argument
    add(
        "--method", action="append", metavar="ID", help="a method from `mcsim list`, in place of the report; repeatable"
    )
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="an option, or ID.KEY=VALUE for one method")
    add(
        "--calibrate",
        type=int,
        metavar="N",
        help="bootstrap draws for the tests of no cointegration, by default 99 to 999; 0 gives the published p-values",
    )
    add("--json", action="store_true", help="print the results as a JSON list")
    add("--plot", type=Path, metavar="FILE", help="draw the results in a .png or .pdf file")
    add_force(test)


def _settings(texts: list[str]) -> dict[str, Any]:
    if not texts:
        return {}
    from mcsim.engine.experiment.overrides import parse

    settings: dict[str, Any] = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals or not key:
            raise InputError(f"--set takes KEY=VALUE, as in --set delta_m=0.7, not '{text}'.")
        if key.rpartition(".")[2] == "column" and not value.isdecimal():  # a name may hold any character
            settings[key] = value
        elif value == "None":
            settings[key] = None
        elif "," in value and not value.startswith(("[", "'", '"')):
            raise InputError(f"--set {text}: write a number as 0.4, and a list as {key}=[{value}].")
        else:
            settings[key] = parse(text)[1]
    return settings


def _chosen(options: Namespace, sample: "Sample", given: dict[str, Any]) -> list[tuple[str, "Result"]]:
    """The results of the methods named, each with a title for its plot."""
    from mcsim.inference.analysis import share_out
    from mcsim.inference.registry import find
    from mcsim.methods.framework.data import as_batch

    methods = [find(name) for name in dict.fromkeys(options.method)]
    if options.plot and not any(method.draw for method in methods):
        raise InputError(f"there is no plot of {' or '.join(options.method)}. Leave out --plot.")
    names, titled = list(sample.frame.columns), []
    settings = share_out(given, [method.name for method in methods])
    for method in methods:
        own = settings[method.name]
        if options.calibrate or (options.calibrate == 0 and method.can_calibrate):
            own["calibrate"] = options.calibrate
        if str(own.get("column")) in names:  # a name such as 10
            own["column"] = str(own["column"])
        if len(names) > method.series[1] and not method.options.takes("column"):
            raise InputError(f"{method.name} takes at most {method.series[1]} series, not {len(names)}. Use --columns.")
        result = method.apply(sample.frame, own)
        used = [names[column] for column in method.columns(as_batch(sample.frame), own)]
        titled.append((f"{method.name}: {', '.join(used)}", result))
    return titled


def _test(options: Namespace) -> None:
    if options.calibrate is not None and options.calibrate < 0:
        raise InputError(f"--calibrate must be a number of draws, such as 999, or 0, not {options.calibrate}.")
    if options.plot:
        from mcsim.reports.figures import drawings, overview

        drawings.check_destination(options.plot, Path(options.file).expanduser(), force=options.force)
    given, sample = _settings(options.set), reading.sample_of(options)

    from mcsim.inference import analysis
    from mcsim.inference.registry import find
    from mcsim.reports import findings

    account = "\n".join(findings.wrapped(sample.account[:1]) + findings.wrapped(sample.account[1:], "  "))
    if options.json:
        print(account, file=sys.stderr)
    if options.method:
        titled = _chosen(options, sample, given)
        results = [result for _, result in titled]
        text = "\n\n".join(map(repr, results))
        if options.plot:
            drawn = [(title, result) for title, result in titled if find(result.method).draw]
            drawings.draw(drawn, options.plot, force=options.force)
    else:
        found = analysis.analyse(sample.frame.to_numpy(), list(sample.frame.columns), given, options.calibrate)
        results, text = found.results(), findings.report(found)
        if options.plot:
            overview.draw(
                found,
                sample.frame,
                options.plot,
                headline=findings.headline(found),
                relation=findings.relation(found),
                force=options.force,
            )
    print(json.dumps([result.to_dict() for result in results], indent=1) if options.json else f"{account}\n\n{text}")
