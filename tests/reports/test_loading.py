"""`mcsim.load`, labels, and the tables that a journal or a notebook gets."""

import re
import shutil
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from support import ROOT
from test_reports import NAMES, compiled, fragile, needs_latex, run, z_test

import mcsim
from mcsim.engine.store.parts import Parts

LABELS = {"z_test": r"$\hat z_{1}$ & 5% \$", "mu": r"${\mu}_0$", "T": "1/2"}


def estimator(data):
    return {"mu": data.mean(), "se": len(data) ** -0.5}


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    out = tmp_path_factory.mktemp("labelled")
    methods = [z_test, {"name": "$x$ <b>", "_target_": fragile}]
    run(out, methods=methods, reps=40, labels=LABELS, measures=["rejection", "rejection@0.01"], null_cell={"mu": 0})
    return mcsim.load(out)


def cells_of(html):
    """The text of each cell of the tables in a page."""
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, _: found.append("") if tag in ("th", "td", "p") else None
    parser.handle_data = lambda text: found.append(found.pop() + text.strip("\n")) if found else None
    parser.feed(html)
    return found


def test_a_run_has_its_own_replications_only(here):
    run("out", methods=[estimator], reps=60)
    run("out", methods=[estimator], reps=60, seed=2)
    summary = run("out", methods=[estimator], reps=20, grid={"T": [4, 16], "mu": 0.5})
    loaded = mcsim.load("out")
    pd.testing.assert_frame_equal(loaded.summary, summary)
    frame = loaded.replications()
    assert list(frame.columns) == ["T", "mu", "method", "replication", "mu_value", "se"]
    assert frame.replication.tolist() == [*range(20)] * 2
    np.testing.assert_allclose(frame.groupby("T").mu_value.mean(), summary.query("measure == 'mean'").value)


def test_a_selection_reads_no_other_cell_and_each_cell_keeps_its_length(here, monkeypatch):
    summary = run("out", methods=[z_test], grid={"T": 16, "mu": [0, 1 / 3]}, mcse=0.02)
    jobs, read = set(), Parts.read
    monkeypatch.setattr(Parts, "read", lambda self, job, reps: jobs.add(job) or read(self, job, reps))
    loaded = mcsim.load("out")
    frames = [loaded.replications(mu=1 / 3), loaded.replications("mu=1/3"), loaded.replications({"mu": [1 / 3]})]
    assert [len(frame) for frame in frames] == [summary.reps[1]] * 3
    assert len(jobs) == 1
    assert len(loaded.replications(mu=0)) == summary.reps[0] != summary.reps[1]


def test_a_failed_replication_has_its_message_and_no_values(labelled):
    frame = labelled.replications()
    assert frame.failure.notna().sum() == labelled.summary.query("measure == 'rejection'").failed.sum() > 0
    assert frame.failure.notna().equals(frame.statistic.isna())


def test_a_run_of_the_first_release_gives_new_measures(here):
    old = mcsim.load(shutil.copytree(ROOT / "tests/stored/format1", "old"))
    kept = old.replications(b=0, method="elw").query("d_value > 0.6")
    found = old.table(measures="mad,coverage", where="b=0").to_frame().value
    errors = (kept.d_value - 0.8).abs()
    np.testing.assert_allclose(found, [errors.median(), (errors <= 1.959964 * kept.se).mean()])
    assert "Left out where there is no coverage: r08." in old.table(measures="coverage")


def test_new_measures_take_the_truth_from_the_experiment_and_leave_the_users_names(here):
    own = [{"name": "var", "mean": "2 * mu"}, {"name": "coverage", "share": "mu > 99"}]
    truth = {"mu": {"by": "T", 4: 10, 16: 20}}
    summary = run("out", methods=[estimator], grid={"T": [4, 16]}, reps=50, measures=[*own, "mean"], truth=truth)
    table = mcsim.load("out").table(measures=["var", "coverage", "bias", "var:mu"])
    found, means = table.to_frame().groupby("measure").value, summary.query("measure == 'mean'").value.to_numpy()
    np.testing.assert_allclose(found.get_group("var"), 2 * means)
    np.testing.assert_allclose(found.get_group("bias"), means - [10, 20])
    assert not found.get_group("coverage").any()
    assert re.findall(r"\bvar\w*", table) == ["var", "variance"]


def test_only_labels_are_mathematics_and_measures_read_as_words(labelled):
    tex, markdown, sheet = (labelled.table(format=kind, rows="method,measure") for kind in ("latex", "markdown", "csv"))
    for expected in (
        r"$\hat z_{1}$ \& 5\% \$ &",
        r"\$x\$ \textless{}b",
        r"{r}{${\mu}_0$}",
        "{r}{1/2}",
        r"rejection at 1\%",
    ):
        assert expected in tex
    assert r"| $\hat z_{1}$ \& 5% \$ " in markdown
    assert "\nz_test,rejection@0.01," in sheet
    assert "measure=" not in labelled.table(where="measure=rejection")
    assert "Method: Z." in labelled.table(where="method=z_test", labels={"z_test": "Z"})


@needs_latex
def test_a_table_compiles_with_its_label_and_with_notes_of_its_own_width(labelled, here):
    table = labelled.table(label="tab:a_1", versus="z_test", where="T=4")
    measured = table.replace(r"\raggedright", r"\raggedright\typeout{widths \the\hsize=\the\wd0}")
    result = compiled(measured + labelled.table(bare=True, where="T=4,mu=0"))
    assert result.returncode == 0, result.stdout
    assert re.search(r"widths ([\d.]+pt)=\1", result.stdout)
    assert r"\newlabel{tab:a_1}{{1}" in (here / "table.aux").read_text()


def test_a_bare_table_is_the_tabular_alone(labelled, capsys):
    assert re.fullmatch(r"(?s)\\begin\{tabular\}.*\\end\{tabular\}", labelled.table(bare=True))
    assert "replications, seed 1" in capsys.readouterr().err


def test_a_notebook_gets_tables_in_which_text_stays_text(labelled):
    html = labelled._repr_html_()
    assert {"$x$ <b>", r"$\hat z_{1}$ & 5% $", f"{labelled.summary.value[0]:.3f}"} <= set(cells_of(html))
    assert "$x$" not in html
    result = mcsim.apply(lambda data: dict.fromkeys(NAMES, 0.25), np.arange(20.0))
    assert "|".join(f"{name}|0.25" for name in NAMES) in "|".join(cells_of(result._repr_html_()))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"measures": "coverage"}, "coverage needs an se"),
        ({"measures": "mediann"}, "Did you mean 'median'?"),
        ({"measures": "mad"}, "true value of statistic is not known"),
        ({"measures": "sd", "adjusted": True}, "takes no --alpha or --adjusted"),
        ({"versus": "ztest"}, "Did you mean 'z_test'?"),
        ({"colums": "T"}, "Did you mean 'columns'?"),
        ({"label": "a b%"}, "cannot take --label"),
        ({"label": "a", "bare": True}, "no caption to label"),
        ({"bare": True, "format": "csv"}, "Add --format latex"),
        ({"labels": "z_test=$z"}, "a $ is not closed"),
        ({"labels": {"z_test": "$\beta$"}}, "Use single quotes"),
        ({"labels": {"z_test": "$5%$"}, "bare": True}, "LaTeX cannot set"),
        ({"labels": {"z_test": r"$\input{x}$"}, "bare": True}, r"Unknown symbol: \input"),
    ],
)
def test_a_mistake_in_a_table_names_its_cause(labelled, keywords, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        labelled.table(**keywords)
