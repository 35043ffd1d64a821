"""Names, times and numbers as exchanges, accountants and offices write them, and formats as their manuals have them."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import mcsim

WALKS = (50 + np.random.default_rng(0).standard_normal((48, 3)).cumsum(axis=0)).round(2)
MONTHS = pd.period_range("2001-01", periods=48, freq="M", name="date")
HOURS = pd.date_range("2021-01-01", periods=48, freq="h", name="date")
DAYS = pd.bdate_range("2021-01-04", periods=48, name="date")
FRAME = pd.DataFrame(WALKS, MONTHS, ["y", "x", "z"])
BODY = FRAME.to_csv(header=False)


def read(content, **options):
    Path("data").write_text(content, encoding="utf-8")
    return mcsim.read("data", **options)


@pytest.mark.parametrize("stub", ["", "Name"])
def test_a_name_at_two_levels_is_ambiguous(here, stub):
    content = f"{stub},Stock,Dividend,Real\nDate,P,D,Dividend\n{BODY}"
    with pytest.raises(ValueError, match="'Real Dividend', 'Dividend D'"):
        read(content, columns="P,dividend")
    np.testing.assert_array_equal(read(content, columns="Dividend D,Real Dividend"), WALKS[:, 1:])


@pytest.mark.parametrize("stubs", [("Commodity", "Commodity.Description"), ("", "Date"), ("Date", ""), None])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("no_code", "no_words"), [(2, None), (0, 1), (1, 2), (None, 0)])
def test_codes_and_descriptions_both_name_the_series(here, stubs, order, no_code, no_words):
    form = "{}" if no_code else "Price of {} in London per troy ounce"
    codes = ["" if at == no_code else code for at, code in enumerate(["PAU", "PAG", "PPT"])]
    words = ["" if at == no_words else form.format(metal) for at, metal in enumerate(["Gold", "Silver", "Platinum"])]
    rows = [",".join([*(stubs or ())[at : at + 1], *row]) for at, row in enumerate([codes, words][::order])]
    content = "\n".join([*rows, FRAME.to_csv(header=False, index=bool(stubs))])
    for names in (codes, words):
        found = read(content, columns=list(filter(None, names)))
        np.testing.assert_array_equal(found, WALKS[:, [bool(name) for name in names]])


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize(("name", "times"), [("timestamp", DAYS), ("Open time", HOURS), ("t", DAYS), (None, HOURS)])
def test_unix_times_are_dates(here, unit, name, times):
    counts = times.as_unit(unit).astype("int64")
    frame = FRAME.set_axis(counts.rename(name))[::-1]
    frame.insert(2, "close_time", counts[::-1] + (counts[1] - counts[0]) * 3599 // 3600)
    found = read(frame.to_csv(header=bool(name)), date_origin="unix" if unit == "ms" else None)
    assert list(found.index) == list(times)
    np.testing.assert_array_equal(found, WALKS)


def test_a_unit_of_time_may_change_midway(here):
    counts = HOURS.as_unit("ms").astype("int64") * np.repeat([1, 1000], 24)
    assert list(read(FRAME.set_axis(counts).to_csv()).index) == list(HOURS)


@pytest.mark.parametrize("name", ["population", "Time deposits", ""])
def test_a_large_rising_series_is_no_time(here, name):
    rising = 1_200_000_000 + 1000 * np.random.default_rng(1).integers(100, 999, 48).cumsum()
    np.testing.assert_array_equal(
        read(pd.DataFrame({name: rising, "y": WALKS[:, 0]}).to_csv(index=False))[name or "V1"], rising
    )


@pytest.mark.parametrize("form", ["({})", "{}-", "$({})", "(${})", "({}%)", "({})%", "( {} )", "({}) p", "{}%-"])
@pytest.mark.parametrize("marks", [",.", ".,"])
def test_negatives_as_accountants_write_them(here, form, marks):
    values = (1000 * (WALKS[:, 0] - 51) + 0.25).round(2)
    digits = [f"{abs(value):,.2f}".translate(str.maketrans(",.", marks)) for value in values]
    cells = [form.format(cell) if value < 0 else cell for cell, value in zip(digits, values, strict=True)]
    np.testing.assert_array_equal(read(FRAME.assign(y=cells).to_csv(sep=";")).y, values)


@pytest.mark.parametrize("heading", ["(1),(2),(3)", "(000),(000),(000)"])
def test_brackets_above_the_data_are_no_negatives(here, heading):
    found = read(f"y,x,z\n{heading}\n" + FRAME.to_csv(header=False, index=False))
    np.testing.assert_array_equal(found, WALKS)
    assert list(found) == ["y", "x", "z"]


@pytest.mark.parametrize("rows", [1, 2, 30])
@pytest.mark.parametrize("heading", ["Annual:\n,y", "Year,Mean", ",y"])
def test_a_second_table_below_one_column(here, rows, heading):
    second = "".join(f"{2001 + row},{row / 2}\n" for row in range(rows))
    np.testing.assert_array_equal(read(f"{FRAME.y.to_csv(index_label='')}\n{heading}\n{second}"), WALKS[:, :1])


@pytest.mark.parametrize("mark", ["******", "-99.99"])
def test_marks_that_run_together_are_cut_at_the_columns(here, mark):
    rows = [[f"{value:6.2f}" for value in row] for row in WALKS]
    rows[0][:2], rows[1][::2], rows[-1][1:] = [mark] * 2, [mark] * 2, [mark] * 2
    content = "Year     y     x     z\n" + "".join(f"{1971 + at}{''.join(row)}\n" for at, row in enumerate(rows))
    np.testing.assert_array_equal(read(content, missing=-99.99), WALKS[2:-1])
    np.testing.assert_array_equal(read(content, missing=-99.99, columns="x"), WALKS[1:-1, 1:2])


@pytest.mark.parametrize(
    "start", ["# Created by Octave 7.3.0\n# name: x\n", "# name: x\n# type: matrix\n", "Octave-1-L"]
)
def test_octave_is_refused_by_name(here, start):
    with pytest.raises(ValueError, match="an Octave file"):
        read(start + FRAME.to_csv(sep=" ", header=False, index=False))


def test_a_hidden_sheet_is_read_only_by_name(here):
    with pd.ExcelWriter("a.xlsx", engine="openpyxl") as book:
        (2 * FRAME).to_excel(book, sheet_name="Old", index=False)
        FRAME.to_excel(book, sheet_name="New", index=False)
        book.sheets["Old"].sheet_state, book.book.active = "hidden", 1
    np.testing.assert_array_equal(mcsim.read("a.xlsx"), WALKS)
    np.testing.assert_array_equal(mcsim.read("a.xlsx", sheet="old"), 2 * WALKS)


@pytest.mark.parametrize("times", [DAYS.date, (DAYS - pd.Timestamp("1904-01-01")).days], ids=["dates", "numbers"])
def test_a_workbook_may_count_from_1904(here, times):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in [("date", "y"), *zip(times, WALKS[:, 0], strict=True)]:
        book.active.append(row)
    book.save("a.xlsx")
    assert b'date1904="1"' in zipfile.ZipFile("a.xlsx").read("xl/workbook.xml")
    assert list(mcsim.read("a.xlsx").index) == list(DAYS)


def stata(form, **more):
    """pandas writes only the formats that it knows."""
    FRAME.set_axis(DAYS).assign(**more).to_stata("a.dta", convert_dates={"date": "td"})
    Path("a.dta").write_bytes(Path("a.dta").read_bytes().replace(b"%td".ljust(9, b"\0"), form.ljust(9, b"\0")))
    return mcsim.read("a.dta")


def test_the_format_of_a_stata_date_is_heeded(here):
    assert list(stata(b"%-td").index) == list(DAYS)
    with pytest.raises(ValueError, match=r"'date' has business dates.*%tbnyse.*dofb"):
        stata(b"%tbnyse")
    with pytest.raises(ValueError, match="leap seconds"):
        stata(b"%tC")
    assert list(stata(b"%tbnyse", day=DAYS).index) == list(DAYS)


def test_statas_labels_name_the_series(here):
    panel = pd.DataFrame({"year": np.repeat(range(1971, 2019), 3), "land": 48 * [4, 8, 12], "v": WALKS.ravel()})
    labels = {"land": {4: "Peru", 8: "Chad", 12: "Oman"}}
    panel.to_stata("a.dta", write_index=False, value_labels=labels)
    found = mcsim.read("a.dta")
    assert list(found) == ["Peru", "Chad", "Oman"]
    np.testing.assert_array_equal(found, WALKS)
    coded = FRAME.reset_index(drop=True).assign(x=[-9, *range(47)])
    coded.to_stata("a.dta", write_index=False, value_labels={"x": {-9: "refused"}}, variable_labels={"z": "Prices"})
    found = mcsim.read("a.dta", columns="prices,x")
    np.testing.assert_array_equal(found, coded[["z", "x"]])
    assert "In x, -9 has the label 'refused'; --missing=-9 drops it." in found.attrs["account"]
