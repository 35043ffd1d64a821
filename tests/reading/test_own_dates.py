"""Series with their own columns of dates, or of several frequencies, are joined on the dates."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim

WALKS = (50 + np.random.default_rng(0).standard_normal((150, 3)).cumsum(axis=0)).round(2)
DAYS = pd.DataFrame(WALKS, pd.bdate_range("2021-01-04", periods=150), ["AAA", "BBB", "CCC"])
MONTHS = DAYS.set_axis(pd.period_range("2001-01", periods=150, freq="M"))
YEARS = DAYS.set_axis(pd.period_range("1871", periods=150, freq="Y"))


def side_by_side(series, heading="Date,{}", form="{t},{v}", written=str, gap=",", pad=","):
    """`heading` may have several lines."""
    panes = [
        [*heading.format(own.name, own.name).splitlines(), *(form.format(t=written(t), v=v) for t, v in own.items())]
        for own in series
    ]
    rows = range(max(map(len, panes)))
    return "".join(f",{gap}".join(pane[row] if row < len(pane) else pad for pane in panes) + "\n" for row in rows)


def read(content, **options):
    Path("data").write_text(content)
    return mcsim.read("data", **options)


def day(t):
    return str(t.date())


LAYOUTS = {
    "apart": (DAYS, {"written": day}),
    "adjoining": (DAYS, {"written": day, "gap": ""}),
    "named dates": (DAYS, {"written": day, "heading": "{} date,{}"}),
    "nameless dates": (DAYS, {"written": day, "heading": ",{}"}),
    "dates after": (DAYS, {"written": day, "heading": "{},Date", "form": "{v},{t}"}),
    "padded with marks": (DAYS, {"written": day, "pad": "#N/A,#N/A N/A"}),
    "ticker above the dates": (DAYS, {"written": day, "heading": "{} US Equity,\nDate,PX_LAST"}),
    "ticker above the values": (DAYS, {"written": day, "heading": ",{} US Equity\nDates,PX_LAST"}),
    "ticker alone": (DAYS, {"written": day, "heading": "{},"}),
    "a block of settings": (DAYS, {"written": day, "heading": "Security,{}\nPeriod,D\n,\nDate,PX_LAST"}),
    "name and code": (MONTHS, {"heading": "Name,{}\nCode,X{}(P)\nCURRENCY,U$"}),
    "American": (DAYS, {"written": lambda t: t.strftime("%m/%d/%Y")}),
    "compact": (DAYS, {"written": lambda t: t.strftime("%Y%m%d")}),
    "day numbers": (DAYS, {"written": lambda t: (t - pd.Timestamp("1899-12-30")).days}),
    "Unix times": (DAYS, {"written": lambda t: int(t.timestamp()), "heading": "{}_time,{}"}),
    "years": (YEARS, {"heading": "Year,{}"}),
    "years under a name": (YEARS, {"heading": "Name,{}"}),
    "year and month": (MONTHS, {"written": lambda t: f"{t.year},{t.month}", "heading": "Year,Month,{}", "pad": ",,"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=2)
@given(
    spans=st.lists(st.tuples(st.integers(0, 40), st.sampled_from([65, 150, 100])), min_size=3, max_size=3, unique=True)
)
def test_each_series_keeps_its_dates(tmp_path_factory, layout, spans):
    frame, form = LAYOUTS[layout]
    series = [frame[name].iloc[start:stop] for name, (start, stop) in zip(frame, spans, strict=True)]
    (path := tmp_path_factory.mktemp("own") / "data").write_text(side_by_side([*series[:2], series[2][::-1]], **form))
    found, expected = mcsim.read(path), pd.concat(series, axis=1, join="inner")
    assert list(found.index) == list(expected.index)
    np.testing.assert_array_equal(found, expected)
    assert all(name in own for name, own in zip(frame, found, strict=True))
    np.testing.assert_array_equal(mcsim.read(path, columns="BBB").iloc[:, 0], series[1])


def test_a_short_series_or_another_heading_hides_no_other_series(here):
    content = side_by_side([DAYS.AAA[3:9], DAYS.BBB], written=day).replace("Date,BBB", "End date,BBB")
    assert list(read(content, columns="BBB").index) == list(DAYS.index)


@pytest.mark.parametrize("empty", list(DAYS))
def test_a_series_without_values_lends_its_dates_to_no_other(here, empty):
    series = {name: DAYS[name].iloc[start : start + 100] for name, start in zip(DAYS, (10, 0, 20), strict=True)}
    found = read(side_by_side((series | {empty: series[empty] * np.nan}).values(), "{} day,{}", written=day))
    expected = pd.concat([own for name, own in series.items() if name != empty], axis=1, join="inner")
    assert list(found.index) == list(expected.index)
    np.testing.assert_array_equal(found, expected)


def test_a_holiday_of_one_market_is_a_gap(here):
    content = side_by_side([DAYS.AAA, DAYS.BBB.drop(DAYS.index[30])], written=day)
    with pytest.raises(ValueError, match=r"2021-02-15\), column 'BBB'.*--drop-gaps"):
        read(content)
    np.testing.assert_array_equal(read(content, drop_gaps=True), np.delete(WALKS[:, :2], 30, axis=0))


@pytest.mark.parametrize(
    "times", [DAYS.index, (DAYS.index - pd.Timestamp("1899-12-30")).days], ids=["dates", "numbers"]
)
def test_a_workbook_is_joined_too(here, times):
    first, second = DAYS.AAA.set_axis(times.rename("Dates")), DAYS.BBB.set_axis(times.rename("Dates.1"))
    pd.concat([first[90:].reset_index(), second.reset_index()], axis=1).to_excel("a.xlsx", index=False)
    np.testing.assert_array_equal(mcsim.read("a.xlsx"), WALKS[90:, :2])


@pytest.mark.parametrize(
    "other",
    [
        pd.Series(DAYS.index + pd.offsets.BDay(2), name="settlement date"),
        pd.Series(DAYS.index + pd.offsets.QuarterEnd(), name="contract"),
        pd.Series(DAYS.index + pd.Timedelta(hours=16), name="closed"),
        pd.Series(DAYS.index.year, name="year"),
        pd.Series(range(150), name="day"),
    ],
    ids=lambda other: other.name,
)
def test_a_further_time_of_the_same_row_shifts_nothing(here, other):
    frame = DAYS.rename_axis("date")
    frame.insert(1, other.name, other.to_numpy())
    np.testing.assert_array_equal(read(frame.to_csv()), WALKS)


def test_what_cannot_be_joined_is_refused(here):
    with pytest.raises(ValueError, match="'Woche 0' in column 1 is no date"):
        read(side_by_side([MONTHS.AAA, MONTHS.BBB[5:]], written=lambda t: f"Woche {t.ordinal - 372}"))
    with pytest.raises(ValueError, match="has 2 fields"):
        read(side_by_side([MONTHS.AAA[:100], MONTHS.BBB[5:]]).replace(",", " "))


MIXED = pd.concat([each.set_axis(each.index.astype(str)) for each in (YEARS.AAA, MONTHS.BBB[:30])], axis=1)


@pytest.mark.parametrize(
    "content",
    [
        MIXED.to_csv(),
        MIXED.T.to_csv(),
        MIXED.sort_index().T.to_csv(),
        MIXED.rename_axis(index="date", columns="series").stack().dropna().rename("value").to_csv(),
        side_by_side([YEARS.AAA, MONTHS.BBB[:30]]),
    ],
    ids=["down", "across", "across, interleaved", "long", "own dates"],
)
def test_the_chosen_series_set_the_frequency(here, content):
    pd.testing.assert_series_equal(read(content, columns="AAA").AAA, YEARS.AAA.rename_axis("date"))
    np.testing.assert_array_equal(read(content), MONTHS[["BBB"]][:30])
    with pytest.raises(ValueError, match="'AAA' has years, 'BBB' has months"):
        read(content, columns="AAA,BBB")
