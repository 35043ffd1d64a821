"""`mcsim table`, `mcsim plot`, `mcsim report` and `mcsim compare`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli.flags import add_force
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.engine.store.folder import Folder
    from mcsim.engine.store.summary import Summary


def _add_partial(command: ArgumentParser) -> None:
    command.add_argument("--partial", action="store_true", help="of an unfinished run, from what it has stored so far")


def add_selection(command: ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR")
    about = "only these values, as in T=500 or method=hv08,r08"
    command.add_argument("--where", action="append", metavar="AXIS=VALUE", help=about)
    _add_partial(command)


def _add_choice_of_numbers(command: ArgumentParser) -> None:
    add_selection(command)
    for flag, value, about in (
        ("--null", "AXIS=VALUE", "the null cells, as in b=0; by default the experiment's null_cell"),
        ("--alpha", "LEVELS", "rates of rejection at these levels, as in 0.01,0.1"),
        ("--measures", "NAMES", "these measures in place of the experiment's, as in median_bias,coverage@0.9"),
        ("--labels", "NAME=TEXT", r"what to show for a method, an axis or a measure, as in 'lw=$\hat d$'"),
    ):
        command.add_argument(flag, action="append", metavar=value, help=about)
    command.add_argument("--adjusted", action="store_true", help="power adjusted to the size in the null cell")
    command.add_argument("--versus", metavar="METHOD", help="each method less this one, on the same samples")


def add_commands(commands: Any) -> None:
    table = commands.add_parser("table", help="print the table of a run")
    table.add_argument("--format", choices=["text", "markdown", "latex", "csv", "html", "xlsx"])
    for side in ("rows", "columns", "panels"):
        table.add_argument(f"--{side}", metavar="AXES", help=f"the axes of the {side}, as in method,T")
    table.add_argument("--cell", metavar="TEXT", help="what a cell shows, as in '{bias} ({sd})' or '{value} ({mcse})'")
    table.add_argument("--best", metavar="min|max|nearest", help="set the best method of each design in bold")
    table.add_argument("--relative", metavar="METHOD", help="each method over this one, on the same samples")
    table.add_argument("--no-marks", action="store_true", default=None, help="leave out the marks beside the numbers")
    table.add_argument("--digits", type=int, metavar="N", help="the decimals of each number")
    table.add_argument("--no-paper", action="store_true", help="leave out the printed numbers")
    table.add_argument("--bare", action="store_true", help="in LaTeX, the tabular alone")
    table.add_argument("--label", metavar="TEXT", help=r"in LaTeX, the \label of the table")
    table.add_argument("--out", type=Path, metavar="FILE", help="write it here; the suffix tells the format")
    add_force(table)
    _add_choice_of_numbers(table)
    table.set_defaults(command=_table)

    plot = commands.add_parser("plot", help="draw a run's measures or replications, as PNG and PDF")
    plot.add_argument("--kind", help="curves (the default), heat, paired, density, qq, pvalues or size-power")
    plot.add_argument("--x", metavar="AXIS", help="the axis along which the curves run, or across a heat map")
    plot.add_argument("--by", metavar="AXIS", help="the axis with a line, a shade or a heat map for each value")
    plot.add_argument("--pair", metavar="AXIS=X,Y", help="for paired: the values on x and on y, as in rho=0.99,0")
    plot.add_argument("--value", metavar="NAME", help="the stored value; by default the statistic or the estimate")
    plot.add_argument("--law", help="for density and qq: normal, chi2:K or none; by default that of the p-values")
    plot.add_argument("--no-notes", action="store_true", help="keep the notes out of the figures")
    plot.add_argument("--out", type=Path, metavar="FOLDER", help="where the files go; by default DIR")
    add_force(plot)
    _add_choice_of_numbers(plot)
    plot.set_defaults(command=_plot)

    report = commands.add_parser("report", help="write a run's design, tables and figures as one web page")
    report.add_argument("folder", type=Path, metavar="DIR")
    report.add_argument("--out", type=Path, metavar="FILE", help="by default DIR/report.html")
    _add_partial(report)
    add_force(report)
    report.set_defaults(command=_report)

    compare = commands.add_parser("compare", help="set a run's numbers beside the paper's")
    compare.add_argument("folder", type=Path, metavar="DIR")
    compare.set_defaults(command=_compare)


def _keywords(options: Namespace) -> dict[str, Any]:
    others = ("command", "folder", "partial", "out", "force")
    return {name: value for name, value in vars(options).items() if name not in others}


def print_table(folder: "Folder", summary: "Summary") -> None:
    from mcsim.reports.tables import text
    from mcsim.reports.tabulating import TableOptions, tabulated

    print(text.table(tabulated(folder, summary, TableOptions(), for_print=False).sheet))


def _table(options: Namespace) -> None:
    from mcsim.reports.run import Run

    run = Run(options.folder, partial=options.partial)
    table = run.table(out=options.out, force=options.force, **_keywords(options))
    print(options.out or table)


def _plot(options: Namespace) -> None:
    from mcsim.reports.run import opened

    folder, summary = opened(options.folder, options.partial)

    from mcsim.reports.plotting import figures, write

    for path in write(figures(folder, summary, _keywords(options)), options.out or folder.path, force=options.force):
        print(path, flush=True)


def _report(options: Namespace) -> None:
    from mcsim.reports.report import write
    from mcsim.reports.run import opened

    print(write(*opened(options.folder, options.partial), options.out, force=options.force))


def _compare(options: Namespace) -> None:
    from mcsim.engine.store.published import printed_rows
    from mcsim.reports import comparison
    from mcsim.reports.choice import departure
    from mcsim.reports.run import opened
    from mcsim.reports.strays import strays
    from mcsim.reports.tables import text

    folder, summary = opened(options.folder)
    if not (printed := printed_rows(folder, summary)):
        raise InputError(f"{summary.about.experiment} has no printed numbers. `mcsim table` shows its own.")
    if summary.about.departures:
        raise InputError(f"{departure(summary)}. Run it without that to compare.")
    unmatched = strays(summary, printed, most=len(printed))
    if not (pairs := comparison.pairs(summary, printed)):
        raise InputError(" ".join([*unmatched, "Run it on the paper's grid to compare, or correct published.csv."]))
    print(text.comparison(summary, pairs, unmatched))
