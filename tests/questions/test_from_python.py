"""`mcsim.solve`, `mcsim.worst` and `mcsim.surface` take a notebook's functions. A z-test has known answers."""

import json
from pathlib import Path

import pytest
from scipy.special import ndtr, ndtri

import mcsim


@pytest.fixture
def study(here):
    @mcsim.batched
    def normal(rng, reps, T, mu=0.0):
        return mu + rng.standard_normal((reps, T, 1))

    @mcsim.batched
    def z_test(data):
        z = data.sum(axis=(1, 2)) / data.shape[1] ** 0.5
        return {"statistic": z, "pvalue": ndtr(-z)}

    return {"dgp": normal, "grid": {"T": [4, 16], "mu": 0}, "methods": [z_test], "reps": 200, "n_jobs": 1}


def test_solve_finds_the_least_effect(study):
    study |= {"measures": [{"name": "large", "share": "statistic > 1"}], "table": {"cell": "{large}"}}
    roots = mcsim.solve(study, "reps=400", axis="mu", between=(0, 2), target=0.8, out="o")
    assert list(roots) == ["method", "T", "value", "lower", "upper"]
    known = (ndtri(0.95) + ndtri(0.8)) / roots["T"] ** 0.5
    assert (abs(roots["value"] - known) < roots["upper"] - roots["lower"]).all()
    assert Path("o/manifest.json").is_file()


def test_worst_finds_the_end_of_the_range(study):
    (row,) = mcsim.worst(study, over={"mu": (0.2, 1)}, lowest=True, grid={"T": 16}).itertuples()
    assert row.at["mu"] < 0.3
    assert abs(row.value - ndtr(4 * row.at["mu"] - ndtri(0.95))) < 3.3 * row.mcse
    assert Path("results/runs/experiment/worst/worst.png").is_file()


def test_a_surface_is_that_of_the_command(study, cli):
    mcsim.run(study, grid={"T": [4, 8, 16, 32]}, measures=["q90"], reps=1000, out="o")
    fits = mcsim.surface(Path("o"), out="limits.json")
    assert abs(fits["coefficients"][0][0] - ndtri(0.9)) < 3.3 * fits["se"][0][0]
    assert fits.to_dict("records") == json.loads(cli("surface", "o", "--json")[1])
    assert Path("limits.json").read_text() == Path("o/critical_values.json").read_text()


@pytest.mark.parametrize("over", [{}, {"mu": 1}, {"mu": (1, 0)}, {"mu": (0, None)}, {"T": (2.5, 9)}])
def test_a_bad_box_is_refused(study, over):
    with pytest.raises(ValueError, match="over"):
        mcsim.worst(study, over=over)
