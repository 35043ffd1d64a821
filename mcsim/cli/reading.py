"""`mcsim read FILE`, and the flags that say what to read from a user's file."""

import io
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from mcsim.decoding import no_formula

if TYPE_CHECKING:
    import pandas as pd

    from mcsim.reading.sample import Sample

_OPTIONS = ("sheet", "start", "end", "log", "drop_gaps", "missing", "date_order", "date_origin", "decimal")


def add_commands(commands: Any) -> None:
    read = commands.add_parser("read", help="show what is read from a file of your own, as clean CSV")
    read.set_defaults(command=_read)
    add_flags(read)


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="text, Excel, Stata or Parquet; or us-macro, the shipped example")
    add = parser.add_argument_group("what to read").add_argument
    add("--columns", metavar="Y,X", help="the series, y first: by name, part of a name or position; by default, all")
    add("--from", dest="start", metavar="DATE", help="the first date, as 2008, 2008Q3, 2008-09 or 2008-09-15")
    add("--to", dest="end", metavar="DATE", help="the last date; in a file without dates, both count rows from 1")
    add("--log", action="store_true", help="take the natural logarithm of each series")
    add("--drop-gaps", action="store_true", help="drop rows with a missing value, such as market holidays")
    add("--missing", action="append", metavar="CODE", help="a code for a missing value, as --missing=-99; repeatable")
    add("--sheet", metavar="NAME", help="the sheet of a workbook; by default, the first with data")
    add("--date-order", choices=["dmy", "mdy"], help="how to read 01/02/2020, if the file does not tell")
    add("--date-origin", choices=["excel", "excel1904", "stata", "unix"], help="whose count the dates are, if in doubt")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, if the file does not tell")


def keywords(options: Namespace) -> dict[str, Any]:
    """The flags, as the reader takes them."""
    from mcsim.reading.choice import split_names

    columns = None if options.columns is None else split_names(options.columns)
    return {"columns": columns} | {name: getattr(options, name) for name in _OPTIONS}


def sample_of(options: Namespace, *, independent: bool = True) -> "Sample":
    from mcsim.reading.sample import read

    return read(options.file, independent=independent, **keywords(options))


def as_csv(frame: "pd.DataFrame") -> str:
    """Some series of a sample, with any dates."""
    from mcsim.reading.dates import written

    frame, dated = frame.rename(columns=no_formula), frame.index.name == "date"
    if dated:
        frame.index = written(frame.index)  # type: ignore[arg-type]
    return frame.to_csv(index=dated, index_label="date", lineterminator="\n")


def _read(options: Namespace) -> None:
    sample = sample_of(options, independent=False)
    print("\n  ".join(sample.account), file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # whatever the console's code page, since this goes to a file
    sys.stdout.write(as_csv(sample.frame))
