"""Small invented files, each laid out as some large source of data serves its own."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

SERVED = Path(__file__).with_name("served")
EXPECTED = json.loads((SERVED / "expected.json").read_text())
REFUSED = {
    "frame.rda": "an R file. In R, load()",
    "matrix.mat": "a Matlab file. In Matlab, load it",
    "mixed_mark_three_decimals.csv": "line 2 (2001-01), column 'y': '50.005' could have a decimal mark",
    "upper_level_name.csv": "'Real Dividend', 'Dividend D'",
    "workfile.wf1": "an EViews workfile",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_served_file_reads_as_expected(cli, name):
    expected = EXPECTED[name]
    code, printed, account = cli("read", SERVED / name, *expected["flags"])
    if name in REFUSED:
        assert (code, printed, expected["refusal_is_fine"]) == (2, "", True)
        assert REFUSED[name] in account
        return
    assert code == 0, account
    frame = pd.read_csv(io.StringIO(printed), dtype={"date": str}, index_col="date")
    assert (list(frame.columns), len(frame)) == (expected["columns"], expected["rows"])
    assert (frame.index[0], frame.index[-1]) == (expected["first_date"], expected["last_date"])
    assert (list(frame.iloc[0]), list(frame.iloc[-1])) == (expected["first_values"], expected["last_values"])
    assert expected.get("account_contains", "Read") in account
