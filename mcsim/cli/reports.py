"""`mcsim table`, `mcsim plot` and `mcsim compare`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.errors import InputError, located

if TYPE_CHECKING:
    from mcsim.engine.store.folder import Folder
    from mcsim.engine.store.summary import Summary
    from mcsim.reports.comparison import Pair
    from mcsim.reports.entries import Entry


def _listed(text: str) -> list[str]:
    return [word.strip(" '\"") for word in text.strip("[]").split(",") if word.strip()]


def _add_choice_of_numbers(command: ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR")
    several: dict[str, Any] = {"action": "append", "default": [], "metavar": "AXIS=VALUE"}
    command.add_argument("--where", help="only these values, as in T=500 or method=hv08,r08", **several)
    command.add_argument("--null", help="the null cells, as in b=0; by default the experiment's null_cell", **several)
    command.add_argument(
        "--alpha", type=_listed, action="extend", default=[], help="rates of rejection at these levels, as in 0.01,0.1"
    )
    command.add_argument("--adjusted", action="store_true", help="power adjusted to the size in the null cell")


def add_commands(commands: Any) -> None:
    table = commands.add_parser("table", help="print the table of a finished run")
    table.add_argument("--format", choices=["text", "markdown", "latex", "csv"], default="text")
    for side in ("rows", "columns"):
        table.add_argument(f"--{side}", type=_listed, metavar="AXES", help=f"the axes of the {side}, as in method,T")
    table.add_argument("--digits", type=int, metavar="N", help="the decimals of each number")
    table.add_argument("--no-paper", action="store_true", help="leave out the printed numbers")
    _add_choice_of_numbers(table)
    table.set_defaults(command=_table)

    plot = commands.add_parser("plot", help="draw power, size and ours against the paper's, as PNG and PDF")
    plot.add_argument("--x", metavar="AXIS", help="the axis along which the curves run")
    plot.add_argument("--out", type=Path, metavar="FOLDER", help="where the files go; by default DIR")
    _add_choice_of_numbers(plot)
    plot.set_defaults(command=_plot)

    compare = commands.add_parser("compare", help="set a run's numbers beside the paper's")
    compare.add_argument("folder", type=Path, metavar="DIR")
    compare.set_defaults(command=_compare)


def _departure(summary: "Summary") -> str:
    return f"the printed numbers do not apply, since this run changed {', '.join(summary.about['departures'])}"


def _pairs(folder: "Folder", summary: "Summary") -> list["Pair"]:
    from mcsim.engine.store.published import printed_rows
    from mcsim.reports.comparison import pairs

    printed = printed_rows(folder, summary)
    if printed and summary.about["departures"]:
        print(f"Note: {_departure(summary)}.", file=sys.stderr)
    return pairs(summary, printed)


def print_table(folder: "Folder", summary: "Summary") -> None:
    from mcsim.reports import entries
    from mcsim.reports.tables import layout, text

    print(text.table(summary, layout.lay_out(summary, entries.entries_of(summary, _pairs(folder, summary)))))


def _opened(path: Path) -> tuple["Folder", "Summary"]:
    from mcsim.engine.store.folder import Folder

    folder = Folder(path)
    summary, manifest = folder.summary(), folder.manifest()
    if manifest and manifest.get("run") != summary.about["run"]:
        print(
            f"Note: this is an earlier run. The latest is not finished: see `mcsim status {path}`.",
            file=sys.stderr,
        )
    return folder, summary


def _levels(words: list[str]) -> list[float]:
    from mcsim.engine.experiment.values import number_or_text

    levels = [number_or_text(word, "--alpha") for word in words]
    for word, level in zip(words, levels, strict=True):
        if not isinstance(level, float) or not 0 < level < 1:
            raise InputError(f"--alpha takes levels between 0 and 1, as in 0.01 or 0.01,0.1, not {word}.")
    return list(dict.fromkeys(levels))


def _chosen(options: Namespace, *, compared: bool = True) -> tuple["Folder", "Summary", list["Entry"]]:
    """The numbers that the flags ask for."""
    from mcsim.engine.store.rescoring import rescore
    from mcsim.reports.entries import entries_of, selection, with_null

    folder, summary = _opened(options.folder)
    with located("--null"):
        values = selection(summary, options.null)
        if any(len(each) > 1 or axis not in summary.about["axes"] for axis, each in values.items()):
            raise InputError("give one value for each of some axes of the grid, as in b=0.")
    null = {axis: each[0] for axis, each in values.items()}
    if null:
        summary = with_null(summary, null)
    if options.alpha or options.adjusted:
        summary = rescore(folder, summary, _levels(options.alpha), options.adjusted, null)
    with located("--where"):
        where = selection(summary, options.where)
    return folder, summary, entries_of(summary, _pairs(folder, summary) if compared else (), where)


def _table(options: Namespace) -> None:
    from mcsim.engine.experiment.measures import Digits
    from mcsim.options import checked
    from mcsim.reports.tables import latex, layout, markdown, notes, spreadsheet, text

    digits = None if options.digits is None else checked("--digits", options.digits, Digits)
    _, summary, entries = _chosen(options, compared=not options.no_paper)
    laid_out = layout.lay_out(summary, entries, options.rows, options.columns, digits)
    formats = {"text": text.table, "markdown": markdown.table, "latex": latex.table, "csv": spreadsheet.table}
    print(formats[options.format](summary, laid_out))
    if options.format == "csv":  # which has no place for sentences
        for line in [*notes.precision(summary, entries), *notes.failures(summary, laid_out)]:
            print(line, file=sys.stderr)


def _plot(options: Namespace) -> None:
    folder, summary, entries = _chosen(options)

    from mcsim.reports.figures.plots import write_plots

    for path in write_plots(summary, entries, options.x, (options.out or folder.path).expanduser()):
        print(path, flush=True)
    if not summary.about.get("null_axes") and any(entry.level for entry in entries):
        print("For a plot of the sizes too, name the null cells, as in `--null b=0`.", file=sys.stderr)


def _compare(options: Namespace) -> None:
    from mcsim.engine.store.published import printed_rows
    from mcsim.reports import comparison
    from mcsim.reports.tables import text

    folder, summary = _opened(options.folder)
    if not (printed := printed_rows(folder, summary)):
        raise InputError(f"{summary.about['experiment']} has no printed numbers. `mcsim table` shows its own.")
    if summary.about["departures"]:
        raise InputError(f"{_departure(summary)}. Run it without that to compare.")
    if not (pairs := comparison.pairs(summary, printed)):
        raise InputError("the paper prints none of this run's cells. Run it on the paper's grid to compare.")
    print(text.comparison(summary, pairs))
