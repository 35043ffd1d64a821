"""`mcsim test --each` and `--pairs`, and a user's own function as `--method`."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import mcsim

MINE = """
def my_test(data, lag=1, band=(0, 1)):
    print("chatter")
    if data[0, 0] > 100:
        raise ValueError("too large")
    return {"statistic": data[lag, 0] + band[1], "pvalue": 0.01 if data[0, 0] > 0 else 0.5}
"""


@pytest.fixture
def frame(here):
    frame = pd.DataFrame(mcsim.simulate("triangular", 150, p=3, r=2, b=0.9), columns=["a", "b", "c"])
    frame.to_csv("data.csv", index=False)
    return frame


def table(cli, *arguments):
    code, printed, notes = cli("test", "data.csv", "--format=csv", *arguments)
    assert code == 0, notes
    return pd.read_csv(io.StringIO(printed)), notes


def test_each_has_a_row_for_each_series_and_a_column_for_each_bandwidth(cli, frame):
    found = table(cli, "--each", "--set=delta_m=[0.5,0.7]")[0].set_index("series")
    for name in frame:
        for exponent in (0.5, 0.7):
            expected, heading = mcsim.memory(frame[name], delta_m=exponent), f"memory, delta_m={exponent}, d"
            assert list(found.loc[name, [heading, f"se: {heading}"]]) == pytest.approx([expected.d, expected.se])


def test_an_option_that_is_a_list_is_one_setting(cli, frame):
    found = table(cli, "--each", "--method=elw", "--set=bounds=[0,0.4]")[0]
    assert list(found["elw, d"]) == [0.4] * 3


def test_pairs_have_the_verdict_and_the_relation(cli, frame):
    found, notes = table(cli, "--pairs")
    assert list(found.y + found.x) == ["ab", "ac", "bc"]
    expected = [mcsim.verdict(frame[[*pair]]).conclusion for pair in ("ab", "ac", "bc")]
    assert list(found["verdict, conclusion"]) == expected
    assert found["relation, b"][1] == pytest.approx(mcsim.relation(frame[["a", "c"]]).b)
    assert f"{expected.count('cointegrated')} of 3 are cointegrated" in notes
    assert "chance alone would give about 0.06." in notes


def test_a_test_is_calibrated_and_set_against_chance(cli, frame):
    arguments = "--pairs", "--method=hv08", "--calibrate=39", "--set=alpha=0.1"
    found, notes = table(cli, *arguments)
    expected = mcsim.hv08(frame[["b", "c"]], calibrate=39, alpha=0.1)
    assert found["pvalue: hv08, statistic"][2] == expected.pvalue
    assert "cointegrated (*). At the 10% level, chance alone would give about 0.3." in notes
    last = json.loads(cli("test", "data.csv", *arguments, "--json")[1])[-1]
    assert (last["columns"], last["pvalue"]) == (["b", "c"], expected.pvalue)


def test_each_series_has_its_own_span_and_one_that_fails_costs_only_its_row(cli, frame):
    rows = np.arange(150)
    spoilt = {"late": frame.a.where(rows >= 30), "gap": frame.a.where(rows != 70), "flat": 1.0}
    frame.assign(**spoilt, typo=frame.a.astype(object).where(rows != 9, "1.2.3")).to_csv("data.csv", index=False)
    found, notes = table(cli, "--each", "--columns=a,late,gap,flat,typo")
    assert list(found["T"].fillna(0)) == [150, 120, 0, 0, 0]
    assert list(found["memory, d"][:2]) == pytest.approx([mcsim.memory(frame.a[first:]).d for first in (0, 30)])
    for words in ("gap: there is a gap", "flat: column 'flat' is constant", "'1.2.3' is no number"):
        assert words in notes


@pytest.mark.parametrize(
    ("format", "escaped"),
    [("latex", r"=US\$\_1 \& <b>"), ("markdown", r"=US\$\_1 \& \<b\>"), ("csv", "'=US"), ("html", "&amp; &lt;b&gt;")],
)
def test_a_name_stays_text(cli, frame, format, escaped):
    frame.rename(columns={"a": "=US$_1 & <b>"}).to_csv("data.csv", index=False)
    printed = cli("test", "data.csv", "--each", "--format", format)[1]
    assert escaped in printed.replace(r"\textless{}", "<").replace(r"\textgreater{}", ">")
    assert "Read data.csv" not in printed


def test_a_users_function_is_applied_as_an_experiment_names_it(cli, frame, here):
    (here / "mine.py").write_text(MINE)
    (result,) = json.loads(cli("test", "data.csv", "--method=mine.my_test", "--set=my_test.lag=4", "--json")[1])
    assert (result["method"], result["statistic"]) == ("my_test", pytest.approx(frame.a[4] + 1))

    frame.assign(a=frame.a + 500, b=frame.b - frame.b[0] + 1, c=frame.c - 500).to_csv("data.csv", index=False)
    found, notes = table(cli, "--each", "--method=mine.my_test", "--set=lag=[0,2]", "--set=band=[0,3]")
    assert list(found["mine.my_test, lag=0, statistic"][:2].fillna(0)) == [0, 4]
    assert "a: ValueError: too large" in notes
    assert "lag=2: 1 of 2 reject the null (*). At the 5% level" in notes
