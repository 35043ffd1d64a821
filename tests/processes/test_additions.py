"""Additions to any process, and the shocks that all of them offer."""

import numpy as np
import pytest
from scipy import stats
from support import direct_difference

import mcsim
from mcsim.engine.experiment import catalog


def added(*additions, T=20_000):
    return mcsim.simulate("triangular", T, d=0.4, add=list(additions)) - mcsim.simulate("triangular", T, d=0.4)


def test_noise_is_normal_with_each_series_sd():
    noise = added({"name": "noise", "sd": [0.5, 2]})
    assert stats.kstest((noise / [0.5, 2]).ravel(), "norm").pvalue > 0.01
    assert abs(np.corrcoef(noise.T)[0, 1]) < 0.03


def test_a_trend_and_outliers_come_in_their_order():
    both = added({"name": "trend", "slope": 0.01}, {"name": "outliers", "share": 0.1, "size": 3})
    outliers = (both - 0.01 * np.arange(1, 20_001)[:, None]).round(6)
    assert [np.mean(outliers == size) for size in (-3, 0, 3)] == pytest.approx([0.05, 0.9, 0.05], abs=0.005)


@pytest.mark.parametrize("reset", [False, True])
@pytest.mark.parametrize("common", [False, True])
def test_level_shifts_have_their_number_and_size(reset, common):
    level = added({"name": "level_shifts", "shifts": 2000, "size": 2, "reset": reset, "common": common})
    steps = np.diff(level[:, 0], prepend=0)
    jumps = np.abs(steps) > 1e-9
    assert jumps.sum() == pytest.approx(2000, abs=150)
    assert (level[:, 0] if reset else steps)[jumps].std() == pytest.approx(2, abs=0.1)
    assert np.allclose(level[:, 0], level[:, 1]) == common


def mean(data):
    return {"mean": data.mean()}


def lifted(rng, data, height):
    return data + height


def run(dgp, grid, **keys):
    return mcsim.run({"dgp": dgp, "grid": grid, "methods": [mean], "measures": ["mean"], "reps": 20} | keys)


def test_a_users_addition_takes_axes_and_is_left_out_where_a_design_lacks_them(here):
    grid = [{"T": 30}, {"T": 30, "up": [1, 5]}]
    summary = run({"name": "arfima", "add": [{"_target_": lifted, "height": "${cell.up}"}]}, grid)
    np.testing.assert_allclose(summary.value - run("arfima", {"T": 30}).value.item(), [0, 1, 5], atol=1e-12)


def test_a_users_own_parameter_add_keeps_its_meaning(here):
    def named(rng, T, add):
        return rng.standard_normal(T) + 100 * (add == "noise")

    def unnamed(rng, T, **options):
        return rng.standard_normal(T) + options.get("add", 0)

    assert run({"_target_": named, "add": "noise"}, {"T": 30}).value.item() == pytest.approx(100, abs=1)
    assert run({"_target_": unnamed, "add": 50}, {"T": 30}).value.item() == pytest.approx(50, abs=1)
    assert run({"_target_": unnamed, "add": "trend"}, {"T": 30}).value.item() == pytest.approx(15.5, abs=1)


@pytest.mark.parametrize(
    ("addition", "words"),
    [
        ("nois", "Did you mean 'noise'"),
        ({"name": "noise", "sdd": 1}, "Did you mean 'sd'"),
        ({"sd": 1}, "needs a `name`"),
        ({"name": "level_shifts", "shifts": 99}, "at most T=30"),
        ({"_target_": lambda rng, data: data[1:]}, "T=30"),
        ({"_target_": lambda rng, data: data + np.random.default_rng().random()}, "two samples for one seed"),
    ],
)
def test_a_bad_addition_is_named(here, addition, words):
    with pytest.raises(ValueError, match=words):
        run({"name": "arfima", "add": [addition]}, {"T": 30})


@pytest.mark.parametrize("dgp", sorted(catalog.processes().keys() - {"fgn"}))  # which is Gaussian by definition
def test_every_process_takes_every_kind_of_shock(dgp):
    laws = [{"dist": dist} for dist in ("normal", "t3", "t5", "chi2", "uniform")]
    laws += [{"garch_alpha": 0.1, "garch_beta": 0.8}, {"var_ratio": 4}]
    samples = [mcsim.simulate(dgp, 40, seed=np.random.default_rng(1), **law) for law in laws]
    assert len({sample.tobytes() for sample in samples}) == len(laws)


@pytest.mark.parametrize(("dgp", "parameters"), [("independent", {}), ("arfima", {"burn": 7000}), ("fivar", {})])
def test_the_variance_breaks_in_the_middle_of_the_sample(dgp, parameters):
    x = mcsim.simulate(dgp, 10_000, d=0, var_ratio=9, **parameters)[:, 0]
    assert [x[3000:5000].var(), x[5000:7000].var()] == pytest.approx([1, 9], rel=0.12)


def test_garch_keeps_the_variance_of_its_law_and_correlates_the_squares():
    x = mcsim.simulate(
        "arfima", 100_000, d=0, dist={"name": "uniform", "variance": 3}, garch_alpha=0.1, garch_beta=0.8
    )[:, 0]
    assert x.var() == pytest.approx(3, rel=0.03)
    first = 0.1 * (1 - 0.8**2 - 0.1 * 0.8) / (1 - 0.8**2 - 2 * 0.1 * 0.8)  # Bollerslev (1988)
    assert np.corrcoef(x[1:] ** 2, x[:-1] ** 2)[0, 1] == pytest.approx(first, abs=0.02)


def test_an_exactly_stationary_process_refuses_other_shocks():
    with pytest.raises(ValueError, match="only for Gaussian"):
        mcsim.simulate("arfima", 50, type="I", dist="t3")


@pytest.mark.parametrize("d", [-4, 3.5, 4])
def test_arfima_keeps_its_digits_out_to_four(d):
    shocks, x = (mcsim.simulate("arfima", 2000, d=each, seed=np.random.default_rng(0))[:, 0] for each in (0, d))
    np.testing.assert_allclose(x[:50], direct_difference(shocks, -d)[:50], rtol=1e-7, atol=1e-9)
