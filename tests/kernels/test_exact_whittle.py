"""The fast exact local Whittle fit against an exhaustive search of the objective as it is defined."""

import numpy as np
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


def exhaustive(x, m, mean):
    grid = np.linspace(-0.5, 2, 251)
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
