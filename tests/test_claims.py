"""What the papers claim of their figures, at few replications."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import replications

import mcsim
from mcsim.engine.experiment import catalog
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.preflight import Preflight
from mcsim.engine.store.published import printed_tables, shipped_rows

STUDIES = {name.partition("/")[0] for name in printed_tables()}
UNPRINTED = [name for name in catalog.experiments() if name.partition("/")[0] in STUDIES and not shipped_rows(name)]


def values(name, by, *overrides, reps=512):
    return mcsim.run(name, *overrides, reps=reps, n_jobs=1).set_index(by).value.sort_index()


def test_correlation_and_a_narrow_band_distort_the_sizes_of_some_tests(here):
    size = values("leschinski2020/figure1", ["method", "d", "rho", "delta_m"], "grid.delta_m=[0.55,0.75]")
    harm = size.xs(0.99, level="rho") - size.xs(0, level="rho")
    assert (harm[["mv04", "ns07"]] > 0.1).all()
    assert (harm["hv08"] > 0.02).all()
    assert (harm["hv08", 0.4] > harm["hv08", 1] + 0.3).all()  # more so in stationary data
    assert (harm.xs(0.4, level="d")[["ch06", "r08"]] < -0.05).all()
    assert (harm[["srfb18", "wwc15", "n10", "zry19"]].abs() < 0.07).all()

    excess = size.xs(0.55, level="delta_m") - size.xs(0.75, level="delta_m")
    assert (excess["wwc15"] > 0.03).all()
    assert (excess.xs(0.99, level="rho")[["mv04", "hv08"]] > 0.07).all()
    assert excess["ch06", 0.4].mean() > 0
    assert (excess[["ns07", "n10", "srfb18", "zry19"]].abs() < 0.05).all()


def test_the_model_and_the_bandwidth_move_the_powers(here):
    overrides = "grid.d=[0.4,0.7]", "grid.delta_m=[0.55,0.75]"
    power = values("leschinski2020/figure2", ["model", "delta_m", "d", "method"], *overrides)
    lead = power["triangular", 0.75, 0.7] - power["common", 0.75, 0.7]
    assert (lead[["hv08", "srfb18", "wwc15", "n10", "mv04"]] > 0).all()
    assert (lead[["ch06", "r08"]] < 0).all()

    gain = power.xs(0.75, level="delta_m") - power.xs(0.55, level="delta_m")
    assert (gain["triangular", 0.7][["ch06", "r08", "srfb18"]] > 0.25).all()
    assert max(gain["common", 0.7, "mv04"], gain["common", 0.4, "hv08"], gain["common", 0.4, "ns07"]) < -0.05
    assert (gain.loc[:, :, ["n10", "wwc15"]].abs() < 0.12).all()


def test_the_log_determinant_statistic_is_nearly_normal_and_gains_power(here):
    summary = mcsim.run("souza2018/figure1", "grid.b=0", reps=1024, n_jobs=1, out="null")
    assert summary.query("measure == 'rejection'").value.tolist() == pytest.approx([0.05] * 3, abs=0.02)
    distances = replications("null").groupby("job").statistic.agg(lambda z: stats.kstest(z, "norm").statistic)
    assert distances.tolist() == pytest.approx([0] * 3, abs=0.07)

    power = values("souza2018/figure1", ["measure", "T", "b"], "grid.b=[0.1,0.3]", reps=256)["rejection"]
    assert (np.diff(power.unstack(), axis=0) > 0).all()
    assert (np.diff(power.unstack(), axis=1) > 0).all()


def test_fitting_a_mean_frees_the_lm_test_of_it_at_a_small_cost(here):
    rate = values("balboa2021/figureB1", ["method", "mu", "theta"], "grid.theta=[-0.1,0,0.1]")
    for trend in ("constant", "linear"):
        assert rate[trend, 0].tolist() == rate[trend, 5].tolist() == rate[trend, 10].tolist()
    assert rate["none", 5, 0] == rate["none", 10, 0] == 1
    assert ((rate["none", 0] - rate["constant", 0]).abs() < 0.14).all()
    local_power = stats.ncx2.sf(stats.chi2.isf(0.05, 2), 2, 500 * 0.1**2 * np.pi**2 / 6)  # the paper's Theorem 2
    assert rate["none", 0, 0.1] == pytest.approx(local_power, abs=0.06)


def test_demeaned_shocks_come_near_the_printed_break_dates(here):
    overrides = "dgp.join=splice", "dgp.demean_shocks=true", "grid.trim=0.05", "grid.b=[0.1,0.5]"
    ours = values("rodrigues2019/table5", ["b", "lam"], *overrides).drop(1, level="lam")
    rows = pd.DataFrame(shipped_rows("rodrigues2019/table5")).query("trim == '0.05' and b in ['0.10', '0.50']")
    printed = rows[["b", "lam", "value"]].astype(float).set_index(["b", "lam"]).value
    assert len(ours) == len(printed) == 6
    assert np.sqrt(np.mean((ours - printed) ** 2)) < 0.025


@pytest.mark.parametrize("name", [*UNPRINTED, "race/break_dates"])
def test_an_experiment_without_printed_numbers_is_ready_to_run(name):
    plan = build(load(name, []))
    preflight = Preflight()
    preflight.check(plan.record.rows, plan.jobs)
    assert preflight.laws.keys() == plan.jobs.keys()


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("leschinski2020/figure1", ["paired_power"]),
        ("leschinski2020/figure2", ["paired_power"]),
        ("souza2018/figure1", ["density", "power"]),
        ("balboa2021/figureB1", ["power"]),
    ],
)
def test_a_figure_is_drawn_as_its_file_says_under_any_name(here, name, files):
    mcsim.run({"extends": name}, "grid.T=100", reps=32, n_jobs=1, out="copy")
    assert list(mcsim.load("copy").figures()) == files


def test_a_mistake_in_the_plot_key_is_named(here):
    with pytest.raises(ValueError, match=r"Did you mean 'plot\.kind'"):
        mcsim.run("souza2018/figure1", plot={"kinds": "qq"})
    mcsim.run("souza2018/figure1", "grid.T=100", "grid.b=0.5", reps=32, n_jobs=1, out="power")
    with pytest.raises(ValueError, match=r"the experiment's `plot`: .* `--kind curves`"):
        mcsim.load("power").plot()
