"""One real pair of series, saved in many ways, reads the same; an unfit file is refused with its line or column."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.reading import files
from mcsim.reading.sample import read

PAIR = pd.read_csv(files.EXAMPLES / "us-macro.csv", nrows=203)[["realcons", "realdpi"]].set_axis(["y", "x"], axis=1)
MONTHS = pd.date_range("1985-01-31", periods=len(PAIR), freq="ME", name="date")
DATED = PAIR.set_index(MONTHS)
CLEAN = DATED.to_csv()
LINES = CLEAN.splitlines(keepends=True)
TITLES = "Consumption and income in €\nExported:,2024-03-05\nDecimals,1\n\n"


def dated(labels, name="date", **options):
    return PAIR.set_index(pd.Index(labels, name=name)).to_csv(**options)


def grouped(thousands, decimal, **options):
    marks = str.maketrans({",": thousands, ".": decimal})
    return DATED.map(lambda value: f"{value:,.1f}".translate(marks)).to_csv(**options)


def with_line(number, text, lines=LINES):
    return "".join([*lines[: number - 1], text, *lines[number:]])


def ragged(mark):
    return f"date,y,x\n1984-11-30,{mark},1.5\n1984-12-31,{mark},2.5\n" + "".join(LINES[1:]) + f"2001-12-31,3.5,{mark}\n"


def workbook(path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame({"About": ["Sources", 2024]}).to_excel(book, sheet_name="Notes")
        DATED.to_excel(book, sheet_name="Data", startrow=3, startcol=1)
        book.sheets["Data"]["A1"] = "Consumption and income"
        (2 * DATED).to_excel(book, sheet_name="Doubled")


SAVED = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": DATED.to_csv(sep="\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252": (TITLES + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": DATED.to_csv(sep=";", decimal=","),
    "decimal commas, quoted": DATED.to_csv(decimal=","),
    "decimal commas between blanks": PAIR.to_csv(sep=" ", decimal=",", index=False),
    "thousands": grouped(",", "."),
    "thousands, German": grouped(".", ",", sep=";"),
    "thousands, French": grouped("\u202f", ",", sep=";"),
    "thousands, blank": grouped(" ", ",", sep="\t"),
    "aligned": "Consumption and income\n" + DATED.reset_index().to_string(index=False),
    "aligned, month names": "date y x\n" + DATED.set_index(MONTHS.strftime("%b %Y")).to_string(header=False),
    "savetxt": "# y x\n" + PAIR.to_csv(sep=" ", header=False, index=False, float_format="%.18e"),
    "units and notes": with_line(2, ",bn USD,in dollars\n" + LINES[1]) + "\nSource: FRED, 2009\nRevised,2010\n",
    "titles, undated": TITLES + with_line(2, "$,%\n1707.4,1886.9\n", PAIR.to_csv(index=False).splitlines(True)),
    "odd units": with_line(2, "month,spending,earnings\n" + LINES[1]),
    "trailing commas": "y,x\n" + PAIR.to_csv(header=False, index=False, lineterminator="\n").replace("\n", ",\n"),
    "numbered, newest first": PAIR.rename_axis("t")[::-1].to_csv(),
    "total, undated": PAIR.to_csv() + "Total,1.5,2.5\n",
    "empty rows and columns": "".join(f",{line.strip().replace(',', ',,')},\n,,\n" for line in LINES),
    "row names, write.csv": PAIR.set_index(1 + PAIR.index).to_csv(quoting=2),
    "row names, write.table": PAIR.set_index(1 + PAIR.index).to_csv(sep=" ", index_label=False),
    "row names and dates": DATED.reset_index().to_csv(index_label=False),
    "text column": DATED.assign(area="US, total").to_csv(),
    "dates last": PAIR.assign(when=MONTHS).to_csv(index=False),
    "newest first": DATED[::-1].to_csv(),
    "shuffled": DATED.sample(frac=1, random_state=1).to_csv(),
    "year and quarter": PAIR.assign(year=1959 + PAIR.index // 4, quarter=1 + PAIR.index % 4)[::-1].to_csv(index=False),
    "years": dated(range(1800, 2003), ""),
    "decimal years": dated(1959 + np.arange(203) / 12, "", float_format="%.4f"),
    "serials": dated((MONTHS - pd.Timestamp("1899-12-30")).days),
    "weeks": dated(pd.date_range("1990", periods=203, freq="W-MON").strftime("%G-W%V")),
    **{f"missing as {mark}": ragged(mark) for mark in (".", "NA", "#N/A", "")},
    "table.xlsx": workbook,
    "table.dta": lambda path: DATED.to_stata(path, convert_dates={"date": "tm"}),
    "new.dta": lambda path: PAIR.to_stata(path, version=118),
    "table.parquet": DATED.to_parquet,
    "periods.parquet": DATED.to_period("M")[::-1].to_parquet,
}


def saved(content, name="data.csv"):
    if callable(content):
        content(name)
    else:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_one_statistic(here, way):
    frame = read(saved(SAVED[way], way if callable(SAVED[way]) else "data.csv")).frame
    assert list(frame.columns) == ["y", "x"]
    np.testing.assert_array_equal(frame, PAIR)
    assert mcsim.srfb18(frame).statistic == mcsim.srfb18(PAIR).statistic


@pytest.mark.parametrize(
    "form",
    [
        *("%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%YM%m", "%Y%m", "%Y%m%d", "%b %Y", "%b-%y", "%Y%b", "%Y-%m"),
        *("%d%b%Y", "%B %d, %Y", "%Y-%m-%d 00:00:00-05:00", "%m/%d/%Y 04:00 PM", "01/%m/%Y", "%m/01/%Y"),
    ],
)
def test_dates_are_no_series_and_set_the_order_even_without_a_header(here, form):
    frame = read(saved(PAIR.set_index(MONTHS.strftime(form))[::-1].to_csv(header=False))).frame
    np.testing.assert_array_equal(frame, PAIR)
    assert list(frame.columns) == ["V1", "V2"]
    assert list(frame.index.strftime("%Y-%m")) == list(MONTHS.strftime("%Y-%m"))


@pytest.mark.parametrize(
    "content",
    [
        PAIR.to_csv(header=False, index=False),
        pd.DataFrame(PAIR.to_numpy()).to_csv(),
        PAIR.to_string(header=False, index=False),
        PAIR.set_index([MONTHS.year, MONTHS.month]).to_csv(header=False),
    ],
    ids=["no header", "pandas' numbers", "blanks", "year and month"],
)
def test_without_names_no_row_is_lost_or_gained(here, content):
    np.testing.assert_array_equal(read(saved(content)).frame, PAIR)


def test_one_column_with_decimal_commas_is_not_two(here):
    np.testing.assert_array_equal(read(saved("y\n" + "\n".join(map(str, PAIR.y)).replace(".", ","))).frame.y, PAIR.y)
    np.testing.assert_array_equal(read(saved("".join(f"{k % 7},{k:02}\n" for k in range(30)))).frame.V1[12], 5.12)
    whole = PAIR.astype(int)
    np.testing.assert_array_equal(read(saved(whole.to_csv(index=False))).frame, whole)
    np.testing.assert_array_equal(read(saved((20 * whole).to_csv(index=False))).frame, 20 * whole)


def test_the_account_says_what_was_dropped_and_reordered(here):
    lines = ragged("NA").splitlines(True)
    account = " ".join(read(saved(TITLES + lines[0] + "".join(lines[:0:-1]) + "Source: FRED\n")).account)
    for words in ("y, x; 203 rows, 1985-01-31 to 2001-11-30", "3 lines above", "line 212 below", "newest first"):
        assert words in account
    assert "2 rows before y starts and 1 row after x ends" in account


def test_the_options_choose_and_prepare(here):
    frame = read("us-macro", columns=["REALDPI", "RealCons"], start="1960", end="1999-06", log=True).frame
    assert [str(frame.index[0]), str(frame.index[-1])] == ["1960Q1", "1999Q2"]
    np.testing.assert_allclose(frame, np.log(PAIR[["x", "y"]][4:162]))
    np.testing.assert_array_equal(read(saved(workbook, "a.xlsx"), sheet="doubled").frame, 2 * PAIR)
    np.testing.assert_array_equal(read(saved(PAIR.to_csv(index=False)), start="11", end="40").frame, PAIR[10:40])
    holiday = read(saved(with_line(9, "1985-08-31,.,1.5\n")), drop_gaps=True)
    np.testing.assert_array_equal(holiday.frame, PAIR.drop(7))
    assert "line 9 (1985-08-31)" in holiday.account[-1]


DAYS = [f"{day:02}/{month:02}/2020" for month in range(1, 13) for day in range(1, 13)]
EITHER_WAY = PAIR[:144].set_index(pd.Index(DAYS, name="date")).to_csv()
THREE_DIGITS = "y;x\n" + "".join(f"{value:,.0f};{row % 7}\n" for row, value in enumerate(PAIR.y / 2))


def test_what_is_ambiguous_can_be_said(here):
    np.testing.assert_array_equal(read(saved(EITHER_WAY), date_order="dmy").frame, PAIR[:144])
    assert read(saved(EITHER_WAY), date_order="mdy").frame.y.iloc[1] == PAIR.y[12]
    np.testing.assert_array_equal(read(saved(THREE_DIGITS), decimal=".").frame.y, np.round(PAIR.y / 2))


def archive(path):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("data.csv", CLEAN)
        file.writestr("notes.txt", "Prices")


UNDATED = PAIR.to_csv(index=False).splitlines(True)
TWO_CALENDARS = pd.concat([DATED.y.reset_index(), DATED.x.shift(freq="ME").reset_index()], axis=1)
REFUSED = {
    "gap": (with_line(9, "1985-08-31,,1.5\n"), "gap inside.* line 9 .*column 'y'.*--drop-gaps"),
    "gap, undated": (with_line(9, "NA,NA\n", UNDATED), "gap inside.* line 9"),
    "gap in one column": (with_line(9, "\n", PAIR.y.to_csv(index=False).splitlines(True)), "gap inside.* line 9"),
    "absent month": (with_line(9, ""), r"gap inside.* line 8 \(1985-07-31\) to line 9"),
    "repeated date": (with_line(9, LINES[7]), "1985-07-31 is repeated, in line 8 and line 9"),
    "repeated time": (with_line(9, "6,1.5,2.5\n", PAIR.to_csv().splitlines(True)), "line 9: the time 6 is repeated"),
    "code for missing": (with_line(9, "1985-08-31,-999,2.5\n"), "line 9 .*-999 looks like a code"),
    "scaled": (with_line(9, "1985-08-31,1.5 bn,2.5\n"), "line 9 .*'1.5 bn' is no number"),
    "two readings": (EITHER_WAY, "column 'date'.*ambiguous.*--date-order"),
    "no such day": (with_line(3, "1985-02-30,1.5,2.5\n"), "line 3: '1985-02-30' is no date"),
    "no date": (with_line(9, ",1.5,2.5\n"), "line 9: the date is missing"),
    "text": (with_line(9, "1985-08-31,1.5,2.5 (est.)\n"), "line 9 .*column 'x': '2.5 .est..' is no number"),
    "text in the first row": (with_line(2, "about 5,1.5\n", UNDATED), "line 2, column 'y'"),
    "text in the last row": (with_line(204, "1.5,soon\n", UNDATED), "line 204, column 'x'"),
    "other header": (with_line(30, "x,y\n", UNDATED), "line 30, column 'y'"),
    "second header": (with_line(30, "\n" + UNDATED[0], UNDATED), "recurs in line 31.*--to 28.*--from 1"),
    "overflow": (with_line(9, "1985-08-31,1e999,1\n"), "line 9 .* is no number"),
    "other decimal mark": (with_line(9, '1985-08-31,"1,5",2.5\n'), "line 9 .*no decimal point"),
    "either mark": (THREE_DIGITS, "column 'y'.*--decimal"),
    "extra field": (with_line(9, "1985-08-31,1,707.4,2.5\n"), "line 9 has 4 fields"),
    "lost field": (with_line(9, "1985-08-31,2.5\n").replace(",", " "), "line 9 has 2 fields"),
    "open quotation": (with_line(9, '1985-08-31,"1.5,2.5\n'), "line 9 has a quotation mark"),
    "empty": ("", "empty"),
    "header only": (LINES[0], "no column of numbers"),
    "collinear": (DATED.assign(z=DATED.y - 2 * DATED.x).to_csv(), "column 'z' is a linear function of 'y' and 'x'"),
    "constant": (DATED.assign(y=1, x=2).to_csv(), "column 'y' is constant"),
    "too few rows": ("".join(LINES[:11]), "too few rows: 10"),
    "no overlap": (PAIR.assign(y=PAIR.y[:50], x=PAIR.x[60:]).to_csv(), "'y' ends before 'x' starts"),
    "two calendars": (TWO_CALENDARS.iloc[:, [0, 2, 1, 3]].to_csv(index=False), "columns 1 and 2 hold different dates"),
    "web page": ("<!DOCTYPE html><p>Sign in</p>", "web page"),
    "binary": (bytes(range(256)), "not a text"),
    "damaged gzip": (gzip.compress(CLEAN.encode())[:500], "cannot read it as a compressed file"),
    "two files": (archive, "holds 2 files: data.csv, notes.txt. Unpack"),
    "damaged old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "cannot read it as a workbook"),
    "open comment": ("/* Prices\n" + CLEAN, "line 1 opens a comment"),
    "damaged workbook": (b"PK\x03\x04 and no more", "cannot read it as a workbook"),
    "damaged Parquet": (b"PAR1 and no more", "cannot read it as Parquet"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_an_unfit_file_is_refused_with_the_place(cli, fault):
    content, words = REFUSED[fault]
    with pytest.raises(ValueError, match=f"^data.csv: .*{words}") as refusal:
        read(saved(content))
    assert cli("test", "data.csv") == (2, "", f"mcsim: {refusal.value}\n")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": ["realcon"]}, "Did you mean 'realcons'"),
        ({"columns": ["date", "infl"]}, "holds dates"),
        ({"columns": ["infl", "INFL"]}, "twice"),
        ({"log": True}, r"line 2 \(1959Q1\), column 'infl'"),
        ({"start": "2020"}, "run from 1959Q1 to 2009Q3"),
        ({"end": "soon"}, "--to: 'soon' is no date"),
        ({"end": "01/02/2000"}, "two ways"),
        ({"sheet": "Data"}, "only a workbook"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        read("us-macro", **options)


def test_a_file_past_the_limits_is_refused(cli, here):
    with (here / "large.csv").open("wb") as file:
        file.truncate(100_000_001)
    (here / "long.csv").write_text("1\n" * 1_002_000)
    (here / "packed.gz").write_bytes(101 * gzip.compress(bytes(10**6)))
    with zipfile.ZipFile(here / "packed.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.write(here / "large.csv", "large.csv")
    for name in ("large.csv", "long.csv", "packed.gz", "packed.zip"):
        code, _, message = cli("test", name)
        assert (code, "100 MB, 1,000,000 rows" in message) == (2, True)
