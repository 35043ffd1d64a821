"""`mcsim table` and `mcsim compare`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.engine.folder import Folder
    from mcsim.engine.summary import Summary


def add_commands(commands: Any) -> None:
    table = commands.add_parser("table", help="print the table of a finished run")
    table.add_argument("folder", type=Path, metavar="DIR")
    table.add_argument("--format", choices=["text"], default="text")
    table.set_defaults(command=_table)

    compare = commands.add_parser("compare", help="set a run's numbers beside the paper's")
    compare.add_argument("folder", type=Path, metavar="DIR")
    compare.set_defaults(command=_compare)


def _departure(summary: "Summary") -> str:
    return f"the printed numbers do not apply, since this run changed {', '.join(summary.about['departures'])}"


def print_table(folder: "Folder", summary: "Summary") -> None:
    from mcsim.engine.published import printed_rows
    from mcsim.reports import comparison, layout, text

    printed = printed_rows(folder, summary)
    if printed and summary.about["departures"]:
        print(f"Note: {_departure(summary)}.", file=sys.stderr)
    print(text.table(summary, layout.lay_out(summary, comparison.pairs(summary, printed))))


def _opened(path: Path) -> tuple["Folder", "Summary"]:
    from mcsim.engine.folder import Folder

    folder = Folder(path)
    summary, manifest = folder.summary(), folder.manifest()
    if manifest and manifest.get("run") != summary.about["run"]:
        print(
            f"Note: this is an earlier run. The latest is not finished: see `mcsim status {path}`.",
            file=sys.stderr,
        )
    return folder, summary


def _table(options: Namespace) -> None:
    print_table(*_opened(options.folder))


def _compare(options: Namespace) -> None:
    from mcsim.engine.published import printed_rows
    from mcsim.reports import comparison, text

    folder, summary = _opened(options.folder)
    if not (printed := printed_rows(folder, summary)):
        raise InputError(f"{summary.about['experiment']} has no printed numbers. `mcsim table` shows its own.")
    if summary.about["departures"]:
        raise InputError(f"{_departure(summary)}. Run it without that to compare.")
    if not (pairs := comparison.pairs(summary, printed)):
        raise InputError("the paper prints none of this run's cells. Run it on the paper's grid to compare.")
    print(text.comparison(summary, pairs))
