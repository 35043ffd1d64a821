"""The flags that say what to read from a user's file."""

import csv
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.reading.sample import Sample

_MARKS = {"point": ".", "comma": ","}


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="text, Excel, Stata or Parquet; or us-macro, the shipped example")
    add = parser.add_argument_group("what to read").add_argument
    add("--columns", metavar="Y,X", help="the series by name, y first; by default, all columns of numbers")
    add("--from", dest="start", metavar="DATE", help="the first date, as 2008, 2008Q3, 2008-09 or 2008-09-15")
    add("--to", dest="end", metavar="DATE", help="the last date; in a file without dates, both count rows from 1")
    add("--log", action="store_true", help="take the natural logarithm of each series")
    add("--drop-gaps", action="store_true", help="drop rows with a missing value, such as market holidays")
    add("--sheet", metavar="NAME", help="the sheet of a workbook; by default, the first with data")
    add("--date-order", choices=["dmy", "mdy"], help="how to read 01/02/2020, if the file does not tell")
    add("--decimal", choices=list(_MARKS), help="the decimal mark, if the file does not tell")


def sample_of(options: Namespace) -> "Sample":
    from mcsim.reading.sample import read

    columns = None
    if options.columns is not None:
        columns = [
            name.strip() for name in next(csv.reader([" ".join(options.columns.split())], skipinitialspace=True))
        ]
        if not columns or not all(columns):
            raise InputError("--columns has an empty name. Write it as --columns y,x with no space after a comma.")
    reading = {name: getattr(options, name) for name in ("sheet", "start", "end", "log", "drop_gaps", "date_order")}
    return read(options.file, columns=columns, decimal=_MARKS.get(options.decimal), **reading)
