"""A run stores and counts its methods' warnings, and every table marks the numbers that they touch."""

import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import mcsim

ON_THE_BOUND = """
dgp: arfima
grid: {T: 200, d: [-1.3, 0.3]}
methods: [elw]
measures: [bias, warned]
reps: 30
"""


@pytest.fixture
def printed(cli, here):
    (here / "a.yaml").write_text(ON_THE_BOUND)
    return cli("run", "a.yaml", "out=a")[1]


def test_fits_on_their_bound_are_counted_as_single_calls_warn(cli, printed):
    run = mcsim.load("a")
    assert list(run.summary.query("measure == 'warned'").value) == [1, 0]
    cli("replay", "a", "d=-1.3", "--replication", 3, "--save", "sample.csv")
    (message,) = mcsim.elw(pd.read_csv("sample.csv")).warnings
    assert [(each["count"], each["message"]) for each in run.summary.attrs["warnings"]] == [(30, message)]
    assert list(run.replications(d=-1.3).warning) == [message] * 30
    assert f"elw warned: {message}" in cli("replay", "a", "d=-1.3", "--replication", 3)[1]
    assert (printed.count("0.800w"), printed.count("w: some replications")) == (1, 1)


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_each_format_explains_the_mark_where_it_has_one(printed, format):
    assert "warned 30 times" in " ".join(mcsim.load("a").table(format=format).split())
    assert "gave a warning" not in mcsim.load("a").table(format=format, where="d=0.3")


def test_a_single_warning_is_counted_in_the_singular(cli, printed):
    assert "elw warned 1 time: " in cli("run", "a.yaml", "out=b", "reps=1")[1]


def test_a_spreadsheet_has_the_counts(cli, printed, here):
    (here / "table.csv").write_text(cli("table", "a", "--format", "csv", "--columns", "")[1])
    assert list(pd.read_csv("table.csv").query("measure == 'bias'").warned) == [30, 0]


@pytest.mark.filterwarnings("always")
def test_a_users_warnings_may_be_returned_or_raised_or_come_from_a_method_that_it_applies(here):
    def returned(data):
        return {"x": data[0, 0], "warnings": ["positive"] * int(data[0, 0] > 0)}

    def raised(data):
        if data[0, 0] > 0:
            warnings.warn("positive", stacklevel=1)
        return {"x": data[0, 0]}

    def applied(data):
        return {"x": mcsim.elw(data[:, 0], bounds=(3, 4) if data[0, 0] > 0 else (-2, 2)).d}

    @mcsim.batched
    def many(samples):
        return {"x": samples[:, 0, 0], "warnings": {"positive": samples[:, 0, 0] > 0}}

    design = {"dgp": {"name": "arfima", "d": 0}, "grid": {"T": 200}, "methods": [returned, raised, applied, many]}
    summary = mcsim.run(design, measures=["warned"], reps=50, out="a")
    share = np.mean(mcsim.load("a").replications(method="returned").x > 0)
    assert 0.2 < share < 0.8
    assert list(summary.value) == pytest.approx([share] * 4)


def test_a_run_of_the_first_format_does_not_claim_to_have_had_none(cli, here):
    shutil.copytree(ROOT / "tests" / "stored" / "format1", here / "old")
    code, _, said = cli("table", "old", "--measures", "warned")
    assert (code, "warnings" in said) == (2, True)


def test_an_exported_warning_stays_text_in_a_spreadsheet(cli, here):
    def warns(data):
        return {"x": data[0, 0], "warnings": ["=1+1"] * int(data[0, 0] > 0)}

    mcsim.run(
        {"dgp": {"name": "arfima", "d": 0}, "grid": {"T": 200}, "methods": [warns]},
        measures=["warned"],
        reps=20,
        out="a",
    )
    cli("export", "a", "all.csv")
    exported = pd.read_csv("all.csv").fillna("")
    assert set(exported.warning) == {"", "'=1+1"}
    assert list(exported.warning != "") == list(exported.x > 0)
