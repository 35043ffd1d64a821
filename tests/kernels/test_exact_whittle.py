"""The fast exact local Whittle fit against an exhaustive search of the objective as it is defined."""

import numpy as np
import pyelw
import pytest
from scipy.optimize import minimize_scalar
from support import direct_difference

import mcsim


def objective(x, d, m, mean):
    weight = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
    level = {"mean": x.mean(), "none": 0, "init": x[0], "weighted": weight * x.mean() + (1 - weight) * x[0]}[mean]
    z = (x - level)[1:] if mean == "init" else x - level
    periodogram = np.abs(np.fft.fft(direct_difference(z, d))[1 : m + 1]) ** 2
    return np.log(periodogram.mean()) - 2 * d * np.log(2 * np.pi * np.arange(1, m + 1) / len(z)).mean()


def exhaustive(x, m, mean, low=-0.5, high=2):
    grid = np.linspace(low, high, 251)
    values = np.array([objective(x, d, m, mean) for d in grid])
    padded = np.pad(values, 1, constant_values=np.inf)
    best = values.min()
    for i in np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:])):
        bounds = grid[max(i - 1, 0)], grid[min(i + 1, 250)]
        fit = minimize_scalar(lambda d: objective(x, d, m, mean), bounds=bounds, options={"xatol": 1e-9})
        best = min(best, fit.fun)
    return best


AWKWARD = {
    "plain": lambda x, t: x,
    "large mean": lambda x, t: x + 1e4,
    "modest mean": lambda x, t: x + 5,
    "trend": lambda x, t: x + 0.3 * t,
    "level shift": lambda x, t: x + 20 * (t > len(t) / 2),
    "first value an outlier": lambda x, t: x + 60 * (t == 0),
    "cycle": lambda x, t: x + 10 * np.sin(t / 3),
}


@pytest.mark.parametrize("mean", ["weighted", "mean", "init", "none"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_the_fit_is_the_global_minimum(kind, mean):
    rng = np.random.default_rng(len(kind))
    for d in (-0.7, -0.45, 0, 0.45, 0.6, 0.75, 1, 1.5, 1.95, 2.3):
        T = int(rng.integers(40, 260))
        x = AWKWARD[kind](direct_difference(rng.standard_normal(T), -d), np.arange(T))
        fit = mcsim.elw(x, mean=mean)
        assert objective(x, fit.d, fit.m, mean) <= exhaustive(x, fit.m, mean) + 1e-7, (d, T)


@pytest.mark.parametrize("mean", ["weighted", "mean", "init", "none"])
@pytest.mark.parametrize("bounds", [(-4, 4), (-2.3, -0.7), (2.6, 5.9), (0.2, 0.9)])
def test_the_fit_is_the_global_minimum_within_any_bounds(bounds, mean):
    rng = np.random.default_rng(5)
    for d in (-3.5, -1.5, -0.5, 0.6, 2.5, 3.4):
        x = direct_difference(rng.standard_normal(90), -d) + 0.3 * (mean != "none")
        fit = mcsim.elw(x, mean=mean, bounds=bounds)
        assert bounds[0] <= fit.d <= bounds[1]
        assert objective(x, fit.d, fit.m, mean) <= exhaustive(x, fit.m, mean, *bounds) + 1e-6, d
        is_said = any("an end of the search interval" in warning for warning in fit.warnings)
        assert is_said == (min(abs(fit.d - end) for end in bounds) < 1e-9)


@pytest.mark.parametrize("d", [-3.5, -2.3, -1.3, 0.3, 1.7, 3.5])
def test_wide_bounds_agree_with_pyelw(d):
    for seed in range(3):
        x = mcsim.simulate("arfima", 500, d=d, seed=seed)[:, 0]
        theirs = pyelw.ELW(bounds=(-4, 4)).fit(x, m=56).d_hat_
        ours = mcsim.elw(x, m=56, mean="none", bounds=[-4, 4]).d
        assert ours == pytest.approx(theirs, abs=1e-3 if abs(d) > 3 else 1e-5)  # there its FFT loses digits
        changes = np.diff(x, 3, prepend=[0, 0, 0])
        assert d < 3 or objective(changes, ours - 3, 56, "none") <= objective(changes, theirs - 3, 56, "none") + 1e-12


def test_the_first_table_of_shimotsu_and_phillips(here):
    methods = [{"method": "elw", "mean": "none", "bounds": [-4, 4], "m": 56}]
    grid = {"T": 500, "d": [-3.5, -1.3, 0.7, 2.3, 3.5]}
    summary = mcsim.run({"dgp": "arfima", "grid": grid, "methods": methods, "measures": ["bias", "sd"]}, reps=2000)
    assert summary.query("measure == 'bias'").value.abs().max() < 0.01
    np.testing.assert_allclose(summary.query("measure == 'sd'").value, 0.078, atol=0.005)


@pytest.mark.parametrize(("name", "options"), [("lw", {}), ("lw", {"taper": "hc"}), ("elw2s", {})])
def test_bounds_only_cut_an_estimate_off(name, options):
    x = mcsim.simulate("arfima", 400, d=0.4)
    free = mcsim.apply(name, x, **options).d
    assert mcsim.apply(name, x, bounds=[0.1, 3], **options).d == pytest.approx(free, abs=1e-6)
    for bounds, end in (([0.7, 0.9], 0.7), ([-3, -0.6], -0.6)):
        cut = mcsim.apply(name, x, bounds=bounds, **options)
        assert (cut.d, bool(cut.warnings)) == (end, True)
    for bad in ([1, 0], [1], [0, 1, 2], [0, 7]):
        with pytest.raises(ValueError, match="bounds must be"):
            mcsim.apply(name, x, bounds=bad, **options)
