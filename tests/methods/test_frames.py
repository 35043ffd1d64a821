"""Frames and masked arrays give the numbers of the plain array, or are refused."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import mcsim

WALKS = np.random.default_rng(0).standard_normal((120, 2)).cumsum(axis=0)
DAYS = pd.date_range("2001-01-01", periods=120, name="date")
MONTHS = pd.period_range("2001-01", periods=120, freq="M")
FRAME = pd.DataFrame(WALKS, DAYS, ["y", "x"])
CALLS = [
    lambda data: mcsim.gph(data, column=1).d,
    lambda data: mcsim.fracdiff(data, 0.4),
    lambda data: mcsim.periodogram(data, 5),
    lambda data: mcsim.apply_many("gph", [data, data])["d"],
]
INDEXES = {
    "days": DAYS,
    "zoned": DAYS.tz_localize("Europe/Berlin"),
    "dates": pd.Index(DAYS.date),
    "periods": MONTHS,
    "durations": DAYS - DAYS[0],
    "years": pd.Index(range(1901, 2021)),
    "named": pd.Index(range(120), name="t"),
    "year and month": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
    "name and day": pd.MultiIndex.from_product([["a"], DAYS]),
    **{form: DAYS.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y")},
    **{form: MONTHS.strftime(form) for form in ("%YM%m", "%Y%m", "%b %Y")},
}


class Foreign:
    """A frame that, as polars' does, turns dates into numbers for NumPy."""

    def __init__(self, frame):
        self.table, self.columns = pa.table(frame.to_dict("list")), list(frame)

    def __arrow_c_stream__(self, requested_schema=None):
        return self.table.__arrow_c_stream__(requested_schema)

    def __array__(self, dtype=None, copy=None):
        return np.column_stack([column.to_numpy().astype(float) for column in self.table.columns])


@pytest.mark.parametrize("call", CALLS)
def test_other_frames_are_treated_as_those_of_pandas(call):
    for kind in (pd.DataFrame, Foreign, pa.table):
        np.testing.assert_array_equal(call(kind(FRAME)), call(WALKS))
        with pytest.raises(ValueError, match=r"column 'date' holds .* no number"):
            call(kind(FRAME.reset_index()))
    with pytest.raises(ValueError, match="must ascend"):
        call(pa.table(FRAME[::-1]))


def test_other_frames_bring_their_names():
    assert mcsim.gph(pa.table(FRAME), column="x").d == mcsim.gph(WALKS[:, 1]).d


@pytest.mark.parametrize("kind", INDEXES)
def test_times_must_ascend(kind):
    frame = FRAME.set_axis(INDEXES[kind])
    faults = {
        "comes after": [frame[::-1], frame.sample(frac=1, random_state=1)],
        "repeated": [frame.iloc[[0, *range(119)]]],
    }
    for call in CALLS:
        np.testing.assert_array_equal(call(frame), call(WALKS))
        for words, frames in faults.items():
            for faulty in frames:
                with pytest.raises(ValueError, match=f"must ascend, but .* {words}"):
                    call(faulty)


def test_a_missing_time_is_refused_and_labels_that_are_no_times_are_not():
    with pytest.raises(ValueError, match="row 3 has none"):
        mcsim.gph(FRAME.y.set_axis(DAYS.where(DAYS[3] != DAYS)))
    assert mcsim.gph(pd.Series(WALKS[::-1, 0])[::-1]).d == mcsim.gph(WALKS[:, 0]).d


@pytest.mark.parametrize("kind", [np.ma.array, list])
def test_a_masked_value_is_missing(kind):
    samples = np.ma.array(WALKS.T.copy())
    samples[0, 5] = np.ma.masked
    np.testing.assert_allclose(mcsim.apply_many("gph", kind(samples))["d"], [np.nan, mcsim.gph(WALKS[:, 1]).d])
