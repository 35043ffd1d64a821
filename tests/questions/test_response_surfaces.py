"""`mcsim surface`, and its file as the `critical_values` of a method entry."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import replications

import mcsim
from mcsim.engine.experiment.surfaces import Surface, as_document
from mcsim.questions.surface import fit

T = np.array([25.0, 50, 100, 200, 500, 1000])


def test_a_fit_is_weighted_least_squares_of_the_order_that_is_needed():
    errors = np.array([1, 2, 1, 3, 2, 1]) * 1e-3
    values = -3.3 - 6 / T - 70 / T**2 + errors * [0.5, -1, 0.3, 0.8, -0.6, 0.1]
    found = fit(T, values, errors, 1)
    coefficients, covariance = np.polyfit(1 / T, values, 2, w=1 / errors, cov="unscaled")
    assert found.coefficients == pytest.approx(coefficients[::-1])
    assert found.se == pytest.approx(np.sqrt(np.diag(covariance))[::-1])
    assert fit(T, 2 + 3 / T**0.5, errors, 0.5).coefficients == pytest.approx([2, 3])


def test_the_test_of_fit_and_the_error_of_the_limit_hold():
    errors, rng = np.full(6, 0.01), np.random.default_rng(0)
    fits = [fit(T, 1 + 5 / T + errors * rng.standard_normal(6), errors, 1) for _ in range(400)]
    assert np.mean([len(each.se) == 2 for each in fits]) > 0.85
    assert np.mean([abs(each.coefficients[0] - 1) < 1.96 * each.se[0] for each in fits]) > 0.9


def test_mackinnons_limit_for_engle_granger(cli):
    entry = {"method": "eg_adf", "lags": 0, "draws": 0}
    study = {"dgp": "independent", "grid": {"T": [25, 50, 100, 200]}, "methods": [entry], "measures": ["q5"]}
    mcsim.run(study, reps=50_000, out="eg", n_jobs=1)
    (found,) = json.loads(cli("surface", "eg", "--json")[1])
    assert found.keys() == {"method", "measure", "coefficients", "se", "fit_pvalue"}
    assert found["coefficients"][0] == pytest.approx(-3.336, abs=0.02)


def with_quantile(curve, grid, **settings):
    """A run in `law` whose statistic is all but `curve` of T."""

    def statistic(data):
        return {"statistic": curve(len(data)) + 0.01 * data[0, 0]}

    study = {"dgp": lambda rng, T, **_: rng.standard_normal((T, 1)), "grid": grid, "measures": ["q50"], "reps": 200}
    mcsim.run(study | {"methods": [{"name": "=a_b", "_target_": statistic}]} | settings, out="law", n_jobs=1)


@pytest.mark.parametrize(
    ("curve", "lengths", "settings", "words"),
    [
        (np.reciprocal, [10, 20, 40], {}, "too few values of T"),
        (np.log, [10, 20, 40, 80, 160, 320], {}, "does not fit"),
        (np.reciprocal, [10, 20, 40, 80], {"measures": ["q99"]}, "too few for this quantile"),
        (np.reciprocal, [10, 20, 40, 80], {"measures": ["mean"]}, "no quantiles"),
    ],
)
def test_no_surface_gets_no_number(cli, curve, lengths, settings, words):
    with_quantile(curve, {"T": lengths}, **settings)
    code, out, err = cli("surface", "law")
    assert (code, out) == (2, "")
    assert words in err
    assert not Path("law/critical_values.json").exists()


def test_a_slower_rate_is_suggested_and_fitted(cli):
    with_quantile(lambda T: 2 + T**-0.5, {"T": [20, 40, 80, 160, 320]})
    assert "--power 0.5" in cli("surface", "law")[2]
    (found,) = json.loads(cli("surface", "law", "--power", "1/2", "--json")[1])
    assert found["coefficients"][0] == pytest.approx(2, abs=4 * found["se"][0])


def test_a_surface_for_each_cell_in_each_format(cli):
    with_quantile(lambda T: 1 / T, {"T": [10, 20, 40, 80, 160], "se": [1, 2], "m": "${cell.T} / 2"})
    assert [each["se_value"] for each in json.loads(cli("surface", "law", "--json")[1])] == [1, 2]
    assert r"=a\_b & 1 & q50" in cli("surface", "law", "--format", "latex")[1]
    assert "| =a_b " in cli("surface", "law", "--format", "markdown")[1]
    first, _ = csv.DictReader(cli("surface", "law", "--format", "csv")[1].splitlines())
    assert first["method"] == "'=a_b"
    assert float(first["limit"]) == pytest.approx(0, abs=0.005)
    Path("notes.txt").write_text("mine")
    assert cli("surface", "law", "--out", "notes.txt")[0] == 2
    assert Path("notes.txt").read_text() == "mine"


def write(quantiles, cells=({},)):
    """Surfaces whose limit rises by 1 from cell to cell, and that lie 0.4 above it at T = 25."""
    surfaces = [
        Surface("z", cell, measure, [limit + index, 10], 1, 20)
        for index, cell in enumerate(cells)
        for measure, limit in quantiles.items()
    ]
    Path("cv.json").write_text(json.dumps(as_document(surfaces)))


def run_with(cli, *overrides):
    """The exit code, the rates, the stored statistics and the messages."""
    code, _, err = cli(
        "run", "zed.yaml", "methods.z.reject=null", "methods.z.critical_values=cv.json", "out=r", *overrides
    )
    if code:
        return code, None, None, err
    return code, pd.read_parquet("r/summary.parquet").value.tolist(), replications("r").get("statistic"), err


def test_the_file_decides_at_each_level_and_a_changed_one_judges_all_anew(cli, zed):
    write({"q95": 0.5, "q99": 1})
    _, rates, z, _ = run_with(cli, "measures=[rejection,rejection@0.01]")
    assert rates == [np.mean(z > 0.9), np.mean(z > 1.4)]
    write({"q5": -1})
    _, rates, z, _ = run_with(cli, "reps=200")
    assert (rates, len(z)) == ([np.mean(z < -0.6)], 200)
    write({"q2.5": -1, "q97.5": 0, "q95": 9})
    assert "Say which rejects" in run_with(cli)[3]
    _, rates, z, _ = run_with(cli, "reps=200", "methods.z.critical_values={file:cv.json,tail:both}")
    assert rates == [np.mean((z < -0.6) | (z > 0.4))]


def test_a_cell_takes_the_surface_of_its_null_cell(cli, zed):
    write({"q95": 0}, [{"nu": 1, "mu": 0}, {"nu": 2, "mu": 0}, {"nu": 2, "mu": 1}])
    _, rates, z, err = run_with(cli, "grid.nu=2", "grid.mu=0.3", "null_cell={mu:0}")
    assert rates == [np.mean(z > 1.4)]
    assert "critical values" not in err
    assert "none is for nu=3" in run_with(cli, "grid.nu=3", "grid.mu=0")[3]
    write({"q95": 0}, [{"nu": 1}])
    assert "simulated at nu=1" in run_with(cli, "grid.nu=3")[3]


def test_a_shorter_sample_than_was_simulated_gets_one_warning(cli, zed):
    write({"q95": 1})
    assert "extrapolated" not in run_with(cli, "grid.T=[20,900]")[3]
    assert run_with(cli, "grid.T=[10,15]")[3].count("extrapolated") == 1


def test_a_users_own_option_keeps_its_meaning(cli, zed):
    write({"q95": 99})
    assert run_with(cli, "methods.z._target_=zed.own", "methods.z.critical_values=yes")[1] == [1]
    assert run_with(cli, "methods.z._target_=zed.open_ended", "methods.z.critical_values=[1,2]")[1] == [1]
    assert run_with(cli, "methods.z._target_=zed.open_ended")[1] == [0]


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("methods.z.critical_values=absent.json", "no file absent.json"),
        ("methods.z.critical_values=zed.py", "not written by `mcsim surface`"),
        ("methods.z.critical_values={file:cv.json,tial:upper}", "Did you mean 'tail'"),
        ("methods.z.reject='statistic > 1'", "Leave out `reject`"),
        ("measures=[rejection@0.1]", "needs q10 or q90"),
    ],
)
def test_a_file_that_cannot_serve_gets_a_message(cli, zed, override, words):
    write({"q95": 1})
    code, _, _, err = run_with(cli, override)
    assert code == 2
    assert words in err
