"""One random table, written in every layout, separator and encoding, reads back as the same frame."""

import bz2
import csv
import gzip
import io
import lzma
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.reading.sample import read

NAMES = ["Öl", "Gas"]


def rows_of(frame, *before):
    return [[str(date), *before, *values] for date, values in zip(frame.index, frame.to_numpy().tolist(), strict=True)]


def plain(frame):
    return [["date", *NAMES], *rows_of(frame)]


def with_times(frame, header, times):
    return [
        [*header, *NAMES],
        *([*times(date), *row[1:]] for date, row in zip(frame.index, rows_of(frame), strict=True)),
    ]


def stacked(frame, top):
    return [top, ["Date", *NAMES, *NAMES], *rows_of(pd.concat([frame + 1, frame], axis=1))]


def wide(frame, dates=str):
    rows = [[name, name[0], *values] for name, values in {"Coal": frame.sum(axis=1), **frame}.items()]
    return [["Name", "Code", *map(dates, frame.index)], *rows]


def long(frame):
    return [["date", "fuel", "price"], *([str(date), name, value] for (date, name), value in frame.stack().items())]


def coarse(frame):
    """Rows for the years and the quarters."""
    years, quarters = (frame.index.asfreq(frequency).unique() for frequency in "YQ")
    return [[str(date), 1.5, 2.5 + count] for count, date in enumerate([*years, *quarters])]


def paged(frame):
    header, *rows = plain(frame)
    return [row for at in range(0, len(rows), 12) for row in [[], ["Prices"], header, *rows[at : at + 12]]]


def ragged(frame, mark):
    return [*plain(frame), [str(frame.index[-1] + 1), mark, 1.5], [str(frame.index[-1] + 2), mark, mark]]


# Each gives the rows, or the rows and the options that read them.
LAYOUTS = {
    "plain": plain,
    "stacked": lambda f: (stacked(f, ["", "Open", "Open", "Close", "Close"]), {"columns": ["Close Öl", "Close Gas"]}),
    "spanning": lambda f: (stacked(f, ["", "Open", "", "Close", ""]), {"columns": ["Close Öl", "Close Gas"]}),
    "lowest level": lambda f: ([["", "Gas", "Öl"], *plain(f)], {"columns": NAMES}),
    "wide": lambda f: (wide(f), {"columns": NAMES}),
    "wide, by code": lambda f: (wide(f[::-1], lambda date: date.strftime("%YM%m")), {"columns": ["Ö", "G"]}),
    "wide, compact": lambda f: (wide(f, lambda date: date.strftime("%Y%m")), {"columns": NAMES}),
    "long": long,
    "long, by name": lambda f: ([long(f)[0], *sorted(long(f)[1:], key=lambda row: row[1])], {"columns": NAMES}),
    "comments": lambda f: [["# Made up"], ["% prices per month"], *plain(f)[:9], ["# revised"], *plain(f)[9:]],
    "block comment": lambda f: [["/* Prices"], ["2001", 1.5, 2.5], ["*/"], *plain(f)],
    "header as a comment": lambda f: [["# a b c"], ["#date", *NAMES], *rows_of(f)],
    "year and month": lambda f: with_times(f, ["Year", "Month"], lambda date: [date.year, date.month]),
    "year, month, decimal": lambda f: with_times(
        f, ["a", "b", "c"], lambda date: [date.year, date.month, round(date.year + (date.month - 0.5) / 12, 3)]
    ),
    "year and period": lambda f: with_times(f, ["Year", "Period"], lambda date: [date.year, f"M{date.month:02}"]),
    "year and name": lambda f: with_times(f, ["Jahr", "Monat"], lambda date: [date.year, date.strftime("%B")]),
    "year point month": lambda f: with_times(f, ["Date"], lambda date: [round(date.year + date.month / 100, 2)]),
    "decimal date": lambda f: with_times(f, ["time"], lambda date: [round(date.year + (date.month - 1) / 12, 3)]),
    "two tables": lambda f: [["First"], *plain(f), [], ["Second"], *plain(2 * f)],
    "two tables, untitled": lambda f: [*plain(f), *plain(2 * f)],
    "two tables, other names": lambda f: [*plain(f), [], ["year", "total"], *([1900 + k, k / 2] for k in range(200))],
    "three frequencies": lambda f: [plain(f)[0], *coarse(f), *rows_of(f)],
    "pages": paged,
    "stars": lambda f: ragged(f, "***"),
    "ellipsis": lambda f: ragged(f, "…"),
    "colon": lambda f: ragged(f, ":"),
    "code": lambda f: (ragged(f, -77.7), {"missing": ["-77.70"]}),
    "text code": lambda f: (ragged(f, "k.A."), {"missing": ["k.A."]}),
    "flags": lambda f: [*plain(f)[:-1], [str(f.index[-1]), (f.iloc[-1, 0], " p"), (f.iloc[-1, 1], " (e)")]],
    "constant code": lambda f: [["date", "power", *NAMES], *rows_of(f, 3)],
    "stray cell": lambda f: [[*row, 3.5 if at == 5 else "NA" if at else "x"] for at, row in enumerate(plain(f))],
    "part of a name": lambda f: ([["date", "Price (Öl)", "Price (Gas)"], *rows_of(f)], {"columns": NAMES}),
    "position": lambda f: ([["date", "x", *NAMES], *rows_of(f, 3)], {"columns": ["3", "4"]}),
}


def as_text(rows, separator, mark):
    def written(cell):
        if isinstance(cell, tuple):
            return written(cell[0]) + cell[1]
        return str(cell).replace(".", mark) if isinstance(cell, float) else str(cell)

    if separator == " ":  # a name with a blank is quoted, a title or comment is not
        is_bare = [
            [len(row) == 1 or not isinstance(cell, str) or cell.split() == [cell] for cell in row] for row in rows
        ]
        return "".join(
            "  ".join(written(cell) if bare else f'"{cell}"' for cell, bare in zip(*pair, strict=True)) + "\n"
            for pair in zip(rows, is_bare, strict=True)
        )
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows([map(written, row) for row in rows])
    return file.getvalue()


def zipped(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("folder/data.csv", content)
        archive.writestr("__MACOSX/folder/._data.csv", b"\0")
    return file.getvalue()


@st.composite
def frames(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    months = pd.period_range(
        f"{rng.integers(1871, 2015)}-{rng.integers(1, 13):02}", periods=rng.integers(24, 90), freq="M"
    )
    walks = rng.choice([0, 50, 2000]) + rng.standard_normal((len(months), 2)).cumsum(axis=0)
    return pd.DataFrame(walks.round(rng.choice([1, 2, 4])), months, NAMES)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=6)
@given(
    frame=frames(),
    dialect=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", " .", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    packed=st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress, zipped]),
)
def test_every_layout_gives_the_same_frame(layout, frame, dialect, encoding, packed):
    made = LAYOUTS[layout](frame)
    rows, options = made if isinstance(made, tuple) else (made, {})
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data")).write_bytes(packed(as_text(rows, *dialect).encode(encoding)))
        found = read(str(path), **options).frame
    np.testing.assert_array_equal(found, frame)
    assert found.index.equals(frame.index)
    assert all(name in (own, own[0], f"Close {own}") for name, own in zip(found, NAMES, strict=True))
