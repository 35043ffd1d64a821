"""Other spellings of the layouts. Each file reads rightly or, where two readings are plausible, is refused."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim

WALKS = (50 + np.random.default_rng(0).standard_normal((48, 2)).cumsum(axis=0)).round(2)
Y, X = WALKS.T
MONTHS, YEARS = pd.period_range("2001-01", periods=48, freq="M", name="date"), np.arange(1971, 2019)
FRAME = pd.DataFrame(WALKS, MONTHS, ["y", "x"])


def lines(form, times=MONTHS):
    return "".join(form.format(t=t, y=y, x=x) + "\n" for t, y, x in zip(times, Y, X, strict=True))


def across(values, form="{}", separator=","):
    return "".join(separator + form.format(value) for value in values) + "\n"


def read(content, **options):
    Path("data").write_text(content, encoding="utf-8")
    return mcsim.read("data", **options)


BODY = lines("{t},{y},{x}")
CODES = "code" + across(YEARS) + "".join(f"{code}{across(X if code == 103 else Y)}" for code in range(100, 190, 3))
PANEL = "country,iso,year,gdp,cpi\n" + lines("Niger,NER,{t},{y},{x}\nNigeria,NGA,{t},1{x},2{y}", YEARS)
DAYS = "date,y,x\n" + lines("{t},{y},{x}", range(15_000, 15_048))
ONE_POINT = "date;y;x\n" + lines("{t};{y};{x}").replace(".", ",").replace(f";{Y[9]}".replace(".", ","), ";52.125", 1)
# The text, the options, the names and the first date.
READ = {
    "three levels": (
        ",EU,,,,US,,,\n,Buy,,Sell,,Buy,,Sell,\nDate" + ",A,B" * 4 + "\n" + lines("{t},1,2,3,4,{y},{x},5,6"),
        {"columns": ["US Buy A", "us buy b"]},
        "US Buy A,US Buy B",
        "2001-01",
    ),
    "dates last": ("Close,Close,Price\nA,B,Ticker\n,,Date\n" + lines("{y},{x},{t}"), {}, "Close A,Close B", "2001-01"),
    "a title is no level": ("Prices, monthly\ndate,y,x\n" + BODY, {}, "y,x", "2001-01"),
    "names last": (across(YEARS)[1:-1] + ",name" + f"\n{across(Y)[1:-1]},y\n{across(X)[1:-1]},x", {}, "y,x", "1971"),
    "long, one name retyped": (
        "d,k,v\n" + lines("{t},y,{y}\n{t},x,{x}").replace("2004-12,y", "2004-12,Y"),
        {},
        "y,x",
        "2001-01",
    ),
    "date on top": ("Date,Close,\n,A,B\n" + BODY, {}, "Close A,Close B", "2001-01"),
    "numbers as a level": ("Date,Yield,Yield\n,1,10\n" + BODY, {}, "Yield 1,Yield 10", "2001-01"),
    "stacked, undated": ("Ratio,SPE\nSPE,Yield\n" + lines("{y},{x}"), {"columns": "SPE,Yield"}, "SPE,Yield", "0"),
    "one name twice": ("date,a,a\n" + BODY, {"columns": "a.2,a.3"}, "a.2,a.3", "2001-01"),
    "description and code": (
        "Title,Output,Prices\nCDID,AB,CD\nRelease date,17-01-2024,17-01-2024\nNotes,\n" + BODY,
        {"columns": "output,CD"},
        "Output,CD",
        "2001-01",
    ),
    "keys and flags across": (
        "unit,geo\\time"
        + across(MONTHS, "{} ", "\t")
        + "PC,DE"
        + across(Y, "{} p", "\t")
        + "PC,FR"
        + across(X, "{}", "\t"),
        {"columns": "DE,FR"},
        "DE,FR",
        "2001-01",
    ),
    "dressed years across": (f"name{across(YEARS, '{0} [YR{0}]')}y{across(Y)}x{across(X)}", {}, "y,x", "1971"),
    "quarters beneath years": (
        "name" + across(range(2001, 2013), "{},,,") + across(12 * ["Q1,Q2,Q3,Q4"]) + f"y{across(Y)}x{across(X)}",
        {},
        "y,x",
        "2001Q1",
    ),
    "codes beside years across": (CODES, {"columns": [100, 103]}, "100,103", "1971"),
    "panel": (PANEL, {"columns": "gdp Niger,cpi NER"}, "gdp Niger,cpi NER", "1971"),
    "long, with a date of update": (
        "updated,geo,TIME_PERIOD,value\n" + lines("2024-03-15,y,{t},{y}\n2024-03-15,x,{t},{x}", YEARS),
        {},
        "y,x",
        "1971",
    ),
    "long, by a number": ("date,term,v\n" + lines("{t},1,{y}\n{t},10,{x}"), {"columns": [1, 10]}, "1,10", "2001-01"),
    "long, with a header each": (
        "d,k,v\n" + lines("{t},y,{y}") + "\nd,k,v\n" + lines("{t},x,{x}"),
        {},
        "y,x",
        "2001-01",
    ),
    "a title of three words": ("# Sea Level Anomaly\n" + lines("{t} {y} {x}", YEARS), {}, "V1,V2", "1971"),
    "a sentence of four": ("% Mean level in mm\n" + lines("{t.year} {t.month} {y} {x}"), {}, "V1,V2", "2001-01"),
    "no comments": ("% growth,x\n#N/A,1.5\n" + lines("{y},{x}"), {}, "% growth,x", "0"),
    "a second table, later": (
        "date,y,x\n" + BODY + "\ndate,y,x\n" + lines("{t},{x},{y}", MONTHS + 5),
        {},
        "y,x",
        "2001-01",
    ),
    "year, month and day": (
        lines("{t.year} {t.month} {t.day} {y} {x}", pd.date_range("2001-01-01", periods=48)),
        {},
        "V1,V2",
        "2001-01-01",
    ),
    "months unpadded": ("Date,y,x\n" + lines("{t.year}.{t.month},{y},{x}"), {}, "y,x", "2001-01"),
    "two-digit years": ("year,y,x\n" + lines("{t},{y},{x}", YEARS % 100), {}, "y,x", "1971"),
    "Stata's days": (DAYS, {"date_origin": "stata"}, "y,x", "2001-01-25"),
    "one padded column": (",Mom   \n" + lines("{t.year}{t.month:02},{y:>8}"), {}, "Mom", "2001-01"),
    "padded to a block": (lines("{y:>8}") + "\0" * 30, {}, "V1", "0"),
    "stars that run in": ("Year y x\n" + lines("{t} {y} {x}", YEARS) + "2019 50.5*****\n", {}, "y,x", "1971"),
}


@pytest.mark.parametrize("way", READ)
def test_another_spelling_reads_rightly(here, way):
    content, options, names, first = READ[way]
    frame = read(content, **options)
    assert (",".join(frame), frame.index.astype(str)[0]) == (names, first)
    np.testing.assert_array_equal(frame, WALKS[:, : frame.shape[1]])


REFUSED = {
    "a level of two": (
        ",Buy,,Sell,\nDate,A,B,A,B\n" + lines("{t},{y},{x},{x},{y}"),
        {"columns": "A"},
        "'Buy A', 'Sell A'",
    ),
    "a label amid its span": (
        ",,Buy,,,Sell,\nDate,A,B,C,A,B,C\n" + lines("{t}" + ",{y},{x}" * 3),
        {"columns": "Buy A"},
        "unknown column",
    ),
    "one name twice": ("date,a,a\n" + BODY, {"columns": "a"}, "'a.2', 'a.3'"),
    "a part of two": ("date,long yield,short yield\n" + BODY, {"columns": "yield"}, "'long yield', 'short yield'"),
    "a part of a word": ("date,jobless female,x\n" + BODY, {"columns": "male"}, "unknown column"),
    "a position or a part": ("date,3 Mo,2 Yr\n" + BODY, {"columns": 2}, "'3 Mo', '2 Yr'"),
    "the position of the dates": ("date,y,x\n" + BODY, {"columns": [1, 2]}, r"counts the dates too.* 2 \(y\)"),
    "a name with two values": (PANEL, {"columns": "Niger"}, "'gdp Niger', 'cpi Niger'"),
    "time either way": (CODES, {}, "could run across line 1.*--columns"),
    "a shifted row": (f"name{across(YEARS)}Korea, Rep{across(Y)}x{across(X)}", {}, "line 2 has 50 fields"),
    "long, with a repeat": ("d,k,v\n" + lines("{t},y,{y}\n{t},x,{x}") + "2004-12,x,1\n", {}, "line 97 and line 98"),
    "long, undated": ("t,k,v\n" + lines("{t},y,{y}\n{t},x,{x}", range(48)), {}, "the table is long"),
    "one after another": ("d,ticker,v\n" + lines("{t},y,{y}") + lines("{t},x,{x}", MONTHS + 48), {}, "no common span"),
    "whose days": (DAYS, {}, "1941-01-24 .excel. or 2001-01-25 .stata.*--date-origin"),
    "rows or years": (lines("{t} {y}", range(11, 59)), {"start": 31}, "--from 31 would count rows"),
    "rows or seconds": (
        "date,y\n" + "".join(f"{10**9 + k},{k % 7}\n" for k in range(2100)),
        {"start": 2002},
        "count rows",
    ),
    "quarters or codes": (
        "year,k,v\n" + "".join(f"{2001 + k // 4},{1 + k % 4},{y}\n" for k, y in enumerate(Y)),
        {},
        "repeated",
    ),
    "a century too": ("year,y\n" + lines("{t},{y}", range(50, 98)), {"end": 1980}, "two digits"),
    "one point": (ONE_POINT, {}, "line 11 .*'52.125'.*--decimal comma"),
    "one comma": (BODY.replace(f",{Y[9]}", ',"52,125"', 1), {}, "line 10 .*'52,125'.*--decimal point"),
    "a short series": (
        "date,y,x\n" + lines("{t},{y},") + "2005-01,1,2\n",
        {"columns": "y,x"},
        "48 rows before x starts",
    ),
    "an option's slip": (BODY, {"decimal": "coma"}, "Did you mean 'comma'"),
}


@pytest.mark.parametrize("doubt", REFUSED)
def test_a_doubt_is_refused_with_what_decides(here, doubt):
    content, options, words = REFUSED[doubt]
    with pytest.raises(ValueError, match=words):
        read(content, **options)


def test_thousands_are_read_where_the_column_or_the_flag_bears_them_out(here):
    assert read(ONE_POINT, decimal="comma").y.iloc[9] == 52125
    assert list(read("y\n" + 10 * "987,5\n1.234,5\n1.300\n").y[:3]) == [987.5, 1234.5, 1300]


def test_the_longest_hole_is_noted(here):
    days = pd.DataFrame({"y": np.arange(2000) % 7}, pd.date_range("2001-01-01", periods=2000), dtype=float)
    days.iloc[20:40] = days.iloc[365:1826] = np.nan
    assert "jump from 2001-12-31 to 2006-01-01" in " ".join(read(days.to_csv(), drop_gaps=True).attrs["account"])


def test_stata_counts_days_from_1960(here):
    days = pd.bdate_range("2001-01-02", periods=48)
    FRAME.set_axis(pd.Index((days - pd.Timestamp("1960-01-01")).days, name="date")).to_stata("plain.dta")
    assert list(mcsim.read("plain.dta").index) == list(days)


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks_are_read(suffix):
    frame = mcsim.read(Path(__file__).with_name("served") / f"squares.{suffix}")
    assert list(frame.index) == list(pd.date_range("2001-01-01", periods=24, freq="MS"))
    assert list(frame["square"]) == [count**2 / 4 for count in range(24)]


def test_periods_in_parquet_are_dates_in_a_new_process_which_needs_no_numba(here):
    FRAME.to_parquet("periods.parquet")
    code = "import sys; from mcsim.cli import main; main(sys.argv[1:]); assert 'numba' not in sys.modules"
    printed = subprocess.check_output([sys.executable, "-c", code, "read", "periods.parquet", "--from=2002"], text=True)
    assert printed == FRAME["2002":].to_csv(lineterminator="\n")


def test_the_command_prints_what_reads_back_and_no_formula(cli):
    Path("data").write_text('=A1;"b, c"\n' + lines("{y};{x}"))
    code, printed, account = cli("read", "data")
    assert (code, printed.splitlines()[0], account[:9]) == (0, '\'=A1,"b, c"', "Read data")
    np.testing.assert_array_equal(pd.read_csv(io.StringIO(printed)), WALKS)
