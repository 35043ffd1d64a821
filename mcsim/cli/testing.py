"""`mcsim test FILE`."""

import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext, redirect_stdout
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli import reading
from mcsim.cli.flags import add_force
from mcsim.engine.progress import Progress, notice, short_list
from mcsim.errors import InputError, counted, located

if TYPE_CHECKING:
    from mcsim.engine.outputs import Destination
    from mcsim.inference.analysis import Settings
    from mcsim.inference.calibratable import Calibratable
    from mcsim.inference.screening import Screened
    from mcsim.methods.framework.result import Result
    from mcsim.reading.sample import Sample

_CLASHES = {
    "each": ("pairs", "details", "plot", "residuals"),
    "pairs": ("details", "plot", "residuals"),
    "method": ("details", "residuals"),
    "json": ("format",),
}


def add_commands(commands: Any) -> None:
    test = commands.add_parser("test", help="estimate memory and test for cointegration in a file of your own")
    test.set_defaults(command=_test)

    reading.add_flags(test)

    add = test.add_argument_group("what to compute").add_argument
    add("--details", action="store_true", help="add the single estimates and tests to the report")
    about = "in place of the report, a method from `mcsim list methods`, or MODULE.FUNCTION of your own; repeatable"
    add("--method", action="append", metavar="ID", help=about)
    add("--each", action="store_true", help="a table with a row for each series; a list in --set gives columns")
    add("--pairs", action="store_true", help="the same with a row for each pair")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="an option, or ID.KEY=VALUE for one method")
    add(
        "--calibrate",
        type=int,
        metavar="N",
        help="bootstrap draws for the tests of no cointegration, by default 99 to 999; 0 gives the published p-values",
    )

    add = test.add_argument_group("what to write").add_argument
    add("--format", choices=["text", "markdown", "latex", "csv", "html"], help="that of the table")
    add("--residuals", type=Path, metavar="FILE", help="save the residual of the report's relation in a .csv file")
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


def _check_flags(options: Namespace) -> None:
    if options.calibrate is not None and options.calibrate < 0:
        raise InputError(f"--calibrate must be a number of draws, such as 999, or 0, not {options.calibrate}.")
    for flag, others in _CLASHES.items():
        for other in others:
            if getattr(options, flag) and getattr(options, other):
                raise InputError(f"--{flag} and --{other} do not go together. Leave out one of them.")
    if options.format and not (options.each or options.pairs):
        raise InputError("--format is for the table of --each or --pairs. Add one of them, or leave it out.")


def _methods(names: Sequence[str]) -> dict[str, "Calibratable"]:
    """Each by its id, or as an experiment in this folder would name a user's function."""
    from mcsim.inference.registry import described, find

    def one(name: str) -> "Calibratable":
        if "." not in name and "::" not in name:
            return find(name)
        from mcsim.engine.user_code.finding import find_target

        with located(f"--method {name}"):
            return described(find_target(name, Path.cwd()).load())

    return {name: one(name) for name in names}


def _options_of(methods: dict[str, "Calibratable"], given: dict[str, Any], draws: int | None) -> "Settings":
    from mcsim.inference.analysis import share_out

    settings = share_out(given, methods)
    for name, method in methods.items():
        if draws or (draws == 0 and method.can_calibrate):
            settings[name]["calibrate"] = draws
    return settings


def _wrapped_account(account: list[str]) -> str:
    from mcsim.reports.findings import wrapped

    return "\n".join(wrapped(account[:1]) + wrapped(account[1:], "  "))


def _chosen(options: Namespace, sample: "Sample", given: dict[str, Any]) -> tuple[list["Result"], str]:
    """The results of the methods named, and their text."""
    from mcsim.methods.framework.data import as_batch

    methods = _methods(options.method)
    if options.plot and not any(method.draw for method in methods.values()):
        raise InputError(f"there is no plot of {' or '.join(options.method)}. Leave out --plot.")
    names, results, titled = list(sample.frame.columns), [], []
    for name, own in _options_of(methods, given, options.calibrate).items():
        method = methods[name]
        if str(own.get("column")) in names and not method.is_users:  # a name such as 10
            own["column"] = str(own["column"])
        if len(names) > method.series[1] and not method.options.takes("column"):
            raise InputError(f"{name} takes at most {method.series[1]} series, not {len(names)}. Use --columns.")
        with located(name) if method.is_users else nullcontext():
            results.append(method.apply(sample.frame, own))
        if method.draw:
            used = [names[column] for column in method.columns(as_batch(sample.frame), own)]
            titled.append((f"{name}: {', '.join(used)}", results[-1]))
    if options.plot:
        from mcsim.reports.figures import drawings

        drawings.draw(titled, options.plot, force=options.force)
    return results, "\n\n".join(map(repr, results))


def _residuals_file(options: Namespace) -> "Destination":
    from mcsim.engine.outputs import Destination, FileKind

    if options.residuals.suffix.lower() != ".csv":
        raise InputError(f"--residuals {options.residuals}: the name must end in .csv.")
    return Destination(options.residuals, FileKind("residual"), options.force, [Path(options.file).expanduser()])


def _report(options: Namespace, sample: "Sample", given: dict[str, Any]) -> tuple[list["Result"], str]:
    """The results of the default report, and its text."""
    from mcsim.inference.analysis import analyse
    from mcsim.reports import findings

    frame = sample.frame
    if options.residuals and frame.shape[1] < 2:
        raise InputError("--residuals is for a relation, which needs two series. Name another with --columns.")
    single_tests = options.details or options.json
    found = analyse(frame.to_numpy(), list(frame.columns), given, options.calibrate, single_tests=single_tests)
    if options.plot:
        from mcsim.reports.figures import overview

        overview.draw(found, frame, options.plot, headline=findings.headline(found), force=options.force)
    if options.residuals and found.relation:
        residuals = frame.iloc[:, :0].assign(residual=found.relation.residuals)
        _residuals_file(options).write_bytes(reading.as_csv(residuals).encode())
    return found.results(), findings.report(found, details=options.details)


def _together(options: Namespace, given: dict[str, Any]) -> str:
    """The output for all the series at once."""
    if options.plot:
        from mcsim.reports.figures import drawings

        drawings.check_destination(options.plot, Path(options.file).expanduser(), force=options.force)
    if options.residuals:
        _residuals_file(options).check()
    for key, value in given.items():
        if isinstance(value, list) and key.rpartition(".")[2] in ("m", "delta_m") and not options.method:
            raise InputError(f"--set {key}: a list gives the columns of a table. Add --each or --pairs.")
    sample = reading.sample_of(options)
    account = _wrapped_account(sample.account)
    if options.json:
        notice(account)
    results, text = (_chosen if options.method else _report)(options, sample, given)
    return json.dumps([result.to_dict() for result in results], indent=1) if options.json else f"{account}\n\n{text}"


def _apart(options: Namespace, given: dict[str, Any]) -> str:
    """The output of --each or --pairs."""
    from mcsim.inference.screening import screened, variants
    from mcsim.reading.sample import read_columns
    from mcsim.reports import screening
    from mcsim.reports.names import plain
    from mcsim.reports.tables.formats import FORMATS

    width, usual = (2, ["verdict", "relation"]) if options.pairs else (1, ["memory"])
    methods = _methods(options.method or usual)
    chosen = variants(methods, _options_of(methods, given, options.calibrate), width)
    columns = read_columns(options.file, **reading.keywords(options))
    if not (groups := list(combinations(columns.names, width))):
        raise InputError("--pairs needs two series or more. Name them with --columns.")
    notes = dict.fromkeys(columns.cells.notes)

    def frame_of(names: list[str]) -> Any:
        sample = columns.sample(names)
        notes.update(dict.fromkeys(sample.account[1:]))
        return sample.frame

    rows = list(_with_progress(screened(groups, frame_of, chosen), len(groups)))
    if all(isinstance(each, InputError) for row in rows for each in row.outcomes):
        raise InputError(f"every row failed. For {' and '.join(rows[0].names)}: {rows[0].outcomes[0]}")
    (what,) = columns.account(columns.names, columns.timeline, [])
    notice("\n".join(short_list(what, list(notes)) or [what]))
    if options.json:
        return json.dumps(list(screening.objects(chosen, rows)), indent=1)
    sheet = screening.sheet(Path(options.file).name, chosen, rows)
    if options.format == "csv":  # which has no place for sentences
        notice(plain("\n".join(sheet.footer())))
    return FORMATS[options.format or "text"](sheet)


def _with_progress(rows: Iterable["Screened"], count: int) -> Iterator["Screened"]:
    progress, began = Progress(counted(count, "row")), time.monotonic()
    for done, row in enumerate(rows, 1):
        progress.show(done / count, (time.monotonic() - began) * (count / done - 1))
        yield row
    progress.close("done")


def _test(options: Namespace) -> None:
    _check_flags(options)
    with redirect_stdout(sys.stderr):  # what a user's function prints is no result
        output = (_apart if options.each or options.pairs else _together)(options, _settings(options.set))
    print(output)
