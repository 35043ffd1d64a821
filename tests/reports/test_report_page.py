"""`mcsim report` writes one page that needs nothing else."""

import html
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

import mcsim

STUDY = "{dgp: arfima, grid: {T: 40, d: [0, 0.4]}, methods: [gph], measures: [bias], reps: 20, n_jobs: 1, seed: 77}"


def report(cli, *arguments):
    code, printed, error = cli("report", *arguments)
    assert code == 0, error
    page = Path(printed.strip()).read_text()
    assert re.findall(r"(?:src|href)=(?!\"(?:data:image/png|#)).{20}|<script|<link|url\(|@import", page) == []
    return page


@pytest.fixture
def study(here):
    Path("e.yaml").write_text(STUDY)
    return mcsim.run("e.yaml", out="r")


def test_the_page_has_the_numbers_and_its_command_repeats_them(cli, study, here):
    page = report(cli, "r")
    assert re.findall(r"<td>(.*?)<", page) == [f"{value:.3f}" for value in study["value"]]
    assert (page.count("<img"), "Seed: 77" in page, "numpy" in page, str(here) in page) == (1, True, True, False)
    settings, command = map(html.unescape, re.findall(r"(?s)<pre>(.*?)</pre>", page))
    Path("e.yaml").write_text(settings)
    assert cli(*command.split()[1:], "n_jobs=1")[0] == 0
    pd.testing.assert_frame_equal(mcsim.load("e").summary, study)


def test_it_runs_no_code_of_the_study_and_knows_its_own_page(cli, study):
    manifest = next(Path("r/history").glob("*/manifest.json"))
    manifest.write_text(manifest.read_text().replace('"method": "gph"', '"_target_": "own.f"'))
    Path("own.py").write_text("open('ran', 'w')")
    Path("r/report.html").write_text(report(cli, "r").replace("Seed", "Sown"))
    page = report(cli, "r")
    assert ("Seed" in page, "own.f" in page, Path("ran").exists()) == (True, True, False)


def test_failures_are_listed_as_text_even_if_nothing_can_be_drawn(cli, here):
    def broken(data):
        raise ValueError(f"<script>x</script> in {here / 'a.csv'}")

    mcsim.run({"dgp": "arfima", "grid": {"T": 9, "d": 0}, "methods": [broken], "reps": 3, "n_jobs": 1}, out="r")
    page = report(cli, "r")
    assert "broken failed 3 times: <code>ValueError: &lt;script&gt;x&lt;/script&gt; in a.csv<" in page
    assert ("nothing to draw" in page, "with broken as functions" in page) == (True, True)


def test_a_multirun_and_an_unfinished_run(cli, study):
    cli("run", "e.yaml", "-m", "seed=1,2", "out=sweep")
    page = report(cli, "sweep")
    assert (page.count("<td>"), re.findall(r"seed: (\d)", page)) == (4, ["1", "2"])
    cli("run", "e.yaml", "out=half", "reps=1024", "shard=1/2")
    assert "--partial" in cli("report", "half")[2]
    assert "The run is unfinished: 50%" in report(cli, "half", "--partial")


def test_a_summary_alone_is_set_against_its_paper(cli):
    shutil.copytree(ROOT / "results/souza2018/table5", "r")
    assert cli("compare", "r")[1].split("\n\n")[-1].split(".")[0] in report(cli, "r", "--out", "pages/t.html")


def test_a_large_run_leads_with_its_ranges_and_says_what_is_left_out(cli, study, monkeypatch):
    monkeypatch.setattr("mcsim.reports.report._MOST_OPEN", 1)
    monkeypatch.setattr("mcsim.reports.report._MOST_NUMBERS", 1)
    page = html.unescape(report(cli, "r"))
    ranges = "".join(f"<td>{value:.4f}</td>" for value in study["value"].agg(["min", "median", "max"]))
    assert (ranges in page, "<summary>The first 1 of the run's 2 numbers" in page) == (True, True)
