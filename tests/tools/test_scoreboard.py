"""`make tables` and the scoreboard, on a study whose printed numbers are closed forms or are wrong on purpose."""

import shutil

import numpy as np
import pytest
from support import summary_of

from mcsim.engine.experiment import catalog
from mcsim.reports.comparison import Pair, pairs
from mcsim.reports.figures.agreement import z_scores
from tools.scoreboard import beyond_chance
from tools.tables import run_tables

MODULE = """
def normal(rng, T, mu):
    return mu + rng.standard_normal(T)

def sign(data):
    return {"reject": data[0, 0] > 0}
"""
TABLE = """
dgp: {_target_: coins.normal}
grid: {T: 2, mu: [-1, 0, 1, 9]}
methods: [{_target_: coins.sign}]
reps: 300
"""
PRINTED = """table,mu,method,measure,value,reps,status,note
good,-1,sign,rejection,0.159,300,ok,
good,0,sign,rejection,0.500,300,ok,
good,1,sign,rejection,0.100,300,erratum,a slip
good,9,sign,rejection,1.000,300,ok,
bad,-1,sign,rejection,0.900,500,ok,
bad,0,sign,rejection,0.900,500,ok,
bad,1,sign,rejection,0.500,500,open,
bad,2,sign,rejection,0.977,500,ok,
"""


@pytest.fixture
def studies(here, monkeypatch):
    for study in ("first", "second"):
        folder = here / "shipped" / study
        folder.mkdir(parents=True)
        files = {"coins.py": MODULE, "published.csv": PRINTED, "good.yaml": TABLE, "bad.yaml": TABLE, "own.yaml": TABLE}
        for name, text in files.items():
            (folder / name).write_text(text)
    monkeypatch.setattr(catalog, "SHIPPED", here / "shipped")


def test_one_study_is_run_and_scored_and_its_summary_alone_serves_again(studies, here, capsys, cli):
    assert run_tables(["first", "n_jobs=1"]) == 0
    printed = capsys.readouterr().out
    assert "3 of 5 printed numbers match" in printed
    assert "More misses than chance: first/bad." in printed
    assert "no summary to score: second/bad, second/good." in printed
    page = (here / "results/scoreboard.md").read_text().splitlines()
    rows = {row[1]: row[2:-1] for row in ([field.strip() for field in line.split("|")] for line in page) if row[1:]}
    assert rows["first/good"][:6] == ["4", "3", "0", "0", "1", "100.0%"]
    assert rows["first/bad"][-1] == (
        "more misses than chance; 1 printed row matches no cell of this run: mu=2 (nearest: mu=1); "
        "fewer replications than the paper"
    )
    assert rows["table"][-3:-1] == ["beyond 1.96", "least gap"]
    assert rows["first/bad"][-3].startswith("2 of 2")
    assert rows["total"][:5] == ["16", "3", "2", "1", "1"]
    assert (here / "results/scoreboard.png").read_bytes().startswith(b"\x89PNG")

    (here / "alone").mkdir()
    shutil.copy("results/first/good/summary.parquet", "alone")
    for command in ("table", "compare"):
        assert "3 of 3 printed numbers match" in cli(command, "alone")[1]
    assert "0.100!" in cli("table", "alone", "--format=markdown")[1]
    assert "0.100" not in cli("table", "alone", "--no-paper")[1]
    assert "alone/paper.pdf" in cli("plot", "alone")[1]


def test_an_unknown_study_runs_nothing(studies, here, capsys):
    assert run_tables(["frist"]) == 2
    assert "Did you mean 'first'?" in capsys.readouterr().err
    assert not (here / "results").exists()


@pytest.mark.parametrize(
    ("count", "misses", "flagged"), [(400, 0, False), (400, 2, False), (400, 3, True), (24, 1, False)]
)
def test_misses_are_flagged_when_chance_would_seldom_give_so_many(count, misses, flagged):
    # At 0.00097 each, 400 numbers have two misses or more with probability 0.058, and three or more with 0.007.
    found = [Pair(index, "0.5", "ok", "", 0.0, index >= misses, True) for index in range(count)]
    assert beyond_chance(found) == flagged


def test_the_z_scores_of_a_faithful_reproduction_are_standard_normal_though_many_rates_are_one():
    rng, R = np.random.default_rng(1), 5000
    ours, theirs = rng.binomial(R, np.tile([0.05, 0.5, 0.99, 0.9999, 1], 1000), (2, 5000)) / R
    rows = [{"i": i, "method": "a", "measure": "rejection", "value": x, "reps": R} for i, x in enumerate(ours)]
    summary = summary_of(rows, ["i"])
    z = z_scores(
        pairs(summary, [row | {"i": str(row["i"]), "value": f"{x:.3f}"} for row, x in zip(rows, theirs, strict=True)])
    )
    assert z.size == 3000
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=0.06)


def test_printed_rows_without_a_cell_are_named_wherever_matches_are_counted(cli, here):
    (here / "coins.py").write_text(MODULE)
    (here / "own.yaml").write_text(
        TABLE.replace("grid: {T: 2, mu: [-1, 0, 1, 9]}", "grid: [{T: [2, 3], mu: 0}, {T: 4, mu: 1}]")
    )
    slips = {
        "2,0,Sign,rejection": "method=Sign (nearest: method=sign)",
        "2,0,sign,rejections": "measure=rejections (nearest: measure=rejection)",
        "2,0.9,sign,rejection": "mu=0.9 (nearest: mu=1)",
        "4,0,sign,rejection": "T=4, mu=0, method=sign, measure=rejection (nearest: T=2)",
        ",0,sign,rejection": "sign fits several cells (give T)",
    }
    rows = [f"own,{row},0.5,300" for row in ("2,0,sign,rejection", *slips)] + ["Own,2,0,sign,rejection,0.5,300"]
    (here / "published.csv").write_text("\n".join(["table,T,mu,method,measure,value,reps", *rows]))
    _, printed, error = cli("run", "own.yaml", "out=out", "n_jobs=1")
    assert "rows for the table 'Own', which has no file. Did you mean 'own'?" in error
    others = [cli("table", "out", "--format", kind)[1] for kind in ("markdown", "latex")]
    figure_notes = cli("plot", "out", "--no-notes", "--where", "T=2")[2]
    for text in (printed, *others, cli("compare", "out")[1], figure_notes):
        text = " ".join(text.split())
        assert "1 of 1 printed numbers match" in text
        assert "5 printed rows match no cell" in text
        assert all(named in text for named in slips.values())
    assert "no cell" not in cli("table", "out", "--no-paper")[1]
