"""Where the true value of an estimate comes from."""

import shutil

import numpy as np
import pytest

import mcsim


def random_mean(rng, T, mu=0.0):
    drawn = mu + 5 * rng.standard_normal()
    return drawn + rng.standard_normal(T), {"mu": drawn, "path": [1, drawn], "date": np.nan if drawn < mu else 1}


@mcsim.batched
def random_means(rng, reps, T, mu=0.0):
    drawn = mu + 5 * rng.standard_normal(reps)
    truth = {"mu": drawn, "path": np.column_stack([np.ones(reps), drawn]), "date": np.where(drawn < mu, np.nan, 1)}
    return drawn[:, None] + rng.standard_normal((reps, T)), truth


def average(data):
    return {"mu": data.mean(), "se_mu": 0.5, "path": [0, data.mean()], "date": 3}


def run(dgp, measures, **keys):
    study = {"dgp": dgp, "grid": {"T": 4}, "methods": [average], "measures": measures, "reps": 500, "n_jobs": 1}
    return mcsim.run(study | keys, out="out")


@pytest.mark.parametrize("process", [random_mean, random_means])
def test_each_replication_has_its_own_truth(here, process):
    near = {"name": "near", "share": "abs(mu - true_mu) < 0.5"}
    measures = ["bias:mu", "rmse:mu", "coverage:mu", "rmse:path2", "bias:date", near]
    summary = run({"_target_": process, "add": {"name": "trend", "slope": 0}}, measures, grid={"T": 4, "mu": 7})
    assert (abs(summary.value - [0, 0.5, 0.95, 0.5, 2, 0.6827]) <= 3.3 * summary.mcse).all()
    assert summary.mcse[1] == pytest.approx(0.5 / (2 * 500) ** 0.5, rel=0.2)
    assert summary.failed[4] == pytest.approx(250, abs=40)
    assert "The true mu is the one that the process gives for each replication" in mcsim.load("out").table()


def test_a_stated_truth_comes_first(here):
    assert run(random_means, "rmse:mu", truth={"mu": 0}).value[0] == pytest.approx(5, rel=0.1)


def test_a_fixed_parameter_is_a_truth_also_for_a_finished_run(here):
    dgp = {"_target_": lambda rng, T, mu: mu + rng.standard_normal(T), "mu": "${cell.T} / 2"}
    mean = run(dgp, "mean:mu").value[0]
    later = mcsim.load("out").table(measures="bias")
    assert "The true mu is the parameter of the process" in later
    assert [later.to_frame().value[0], run(dgp, "bias").value[0]] == pytest.approx([mean - 2] * 2)


@pytest.mark.parametrize(
    ("process", "words"),
    [
        (lambda rng, T: (rng.random(T), {"mu": "high"}), "true mu as a number"),
        (lambda rng, T: (rng.random(T), {"mu": 1} if rng.random() < 0.5 else {}), "same true values each time"),
        (mcsim.batched(lambda rng, reps, T: (rng.random((reps, T)), {"mu": [1, 2, 3]})), "for each of the 2 samples"),
    ],
)
def test_an_odd_truth_gets_a_message(here, process, words):
    with pytest.raises(ValueError, match=words):
        run(process, "bias:mu")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_a_process_in_r_gives_its_truth_beside_its_data(here):
    (here / "own.R").write_text("f <- function(T) { mu <- 5 * rnorm(1); list(data = mu + rnorm(T), mu = mu) }")
    (row,) = run({"_target_": "own.R::f"}, "rmse:mu").itertuples()
    assert row.value == pytest.approx(0.5, abs=3.3 * row.mcse)
