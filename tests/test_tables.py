"""Every shipped table covers its printed numbers, and a corner of it reproduces them."""

import csv

import numpy as np
import pandas as pd
import pytest
from support import ROOT, summary_of

from mcsim.engine.experiment import catalog
from mcsim.engine.experiment.config import load
from mcsim.engine.running.runner import execute
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.published import printed_rows, printed_tables
from mcsim.reports.comparison import pairs

TABLES = printed_tables()


def assert_as_released(name, summary):
    """The seed gives the first release's numbers. Another kind of CPU has moved them by 6e-5 of their value."""
    released = pd.read_parquet(ROOT / "tests" / "released" / "tables.parquet").query("experiment == @name")
    assert summary[["method", "measure"]].to_numpy().tolist() == released[["method", "measure"]].to_numpy().tolist()
    np.testing.assert_allclose(summary[["value", "mcse"]], released[["value", "mcse"]], rtol=2e-4, atol=1e-6)


def test_every_published_table_has_an_experiment():
    for path in catalog.SHIPPED.glob("*/published.csv"):
        with path.open() as file:
            assert {f"{path.parent.name}/{row['table']}" for row in csv.DictReader(file)} <= set(TABLES)


@pytest.mark.parametrize("name", TABLES)
def test_the_shortest_samples_match_the_paper_and_the_release(here, name):
    with catalog.experiments()[name].with_name("published.csv").open() as file:
        T = min(int(row["T"]) for row in csv.DictReader(file) if row["table"] == name.partition("/")[2])
    config = load(name, [f"grid.T={T}", "reps=256", "n_jobs=1"])
    summary = execute(config)
    printed = [row for row in printed_rows(Folder(config.out), summary) if int(row["T"]) == T]
    found = pairs(summary, printed)
    assert len({pair.index for pair in found}) == len(printed) > 0
    assert {key for row in printed for key, value in row.items() if value} <= {
        *summary.table.column_names,
        "table",
        "status",
        "note",
    }
    ok = [pair.matches for pair in found if pair.status == "ok"]
    assert ok.count(False) <= max(1, 0.03 * len(ok))
    assert_as_released(name, summary.to_frame())


@pytest.mark.parametrize(
    ("measure", "ours", "printed", "matches"),
    [
        # A pooled rate of 0.0545 or so allows 3.3 sqrt(0.0545 * 0.9455 * 0.0012) + 0.0005 = 0.0264.
        ("rejection", 0.076, "0.050", True),
        ("rejection", 0.077, "0.050", False),
        ("rejection", 1.0, "1.000", True),
        # Otherwise it is 3.3 * 0.01 * sqrt(1.2) = 0.03615, and half of the last printed digit.
        ("mean", 0.541, "0.50", True),
        ("mean", 0.541, "0.500", False),
    ],
)
def test_the_rule_for_a_match(measure, ours, printed, matches):
    row = {"b": 1 / 3, "method": "a", "measure": measure, "value": ours, "mcse": 0.01, "reps": 1000}
    summary = summary_of([row], ["b"])
    (pair,) = pairs(summary, [row | {"b": "0.333333", "value": printed, "reps": "5000"}])
    assert pair.matches == matches
