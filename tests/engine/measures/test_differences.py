"""Paired differences against closed forms: the mean of a normal sample, and that of its first half."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import norm

import mcsim

R, RHO, CRITICAL = 4000, 0.5**0.5, norm.isf(0.05)


def normal(rng, T, mu=0.0):
    return mu + rng.standard_normal(T)


def mean_of(data, n=16, inflate=1.0, fails_above=math.inf):
    if data[0, 0] > fails_above:
        raise ValueError("too large")
    mu = float(data[:n].mean())
    return {"mu": mu, "se": n**-0.5, "pvalue": ndtr(-inflate * mu * n**0.5)}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    options = {"whole": {}, "half": {"n": 8, "inflate": 1.5}, "fragile": {"n": 8, "fails_above": 1}}
    methods = [{"name": name, "_target_": mean_of, **each} for name, each in options.items()]
    study = {"dgp": normal, "grid": {"T": 16, "mu": [0, 0.5]}, "methods": methods, "null_cell": {"mu": 0}}
    mcsim.run(study, reps=R, n_jobs=1, out=(out := tmp_path_factory.mktemp("paired")))
    return mcsim.load(out)


def difference(run, measure, method="half", mu=0.5):
    return run.table(versus="whole", measures=measure, where={"method": method, "mu": mu}).to_frame().iloc[0]


def covariance(a, b):
    """Of the events Z1 > a and Z2 > b, for standard normals with the correlation RHO."""
    both = quad(lambda z: norm.pdf(z) * ndtr((RHO * z - b) / (1 - RHO**2) ** 0.5), a, np.inf)[0]
    return both - ndtr(-a) * ndtr(-b)


def variance_of_difference(a, b, weights=(1, 1)):
    own = sum(weight**2 * ndtr(x) * ndtr(-x) for weight, x in zip(weights, (a, b), strict=True))
    return own - 2 * weights[0] * weights[1] * covariance(a, b)


def known():
    """The difference, and R times its variance."""
    half, whole = CRITICAL - 2**0.5, CRITICAL - 2
    slopes = norm.pdf([half, whole]) / norm.pdf(CRITICAL)
    of_critical_values = variance_of_difference(CRITICAL, CRITICAL, slopes)
    liberal = CRITICAL / 1.5 - 2**0.5
    median_weights = (2 * np.pi) ** 0.5 * np.array([8**-0.5, 1 / 4])
    return {
        "rejection": (ndtr(-liberal) - ndtr(-whole), variance_of_difference(liberal, whole)),
        "adjusted_power": (ndtr(-half) - ndtr(-whole), variance_of_difference(half, whole) + of_critical_values),
        "bias": (0, 1 / 16),
        "mse": (1 / 16, 2 / 8**2 + 2 / 16**2 - 4 / 16**2),
        "rmse": (8**-0.5 - 1 / 4, 1 / 16 + 1 / 32 - RHO**2 * 8**-0.5 / 4),
        "sd": (8**-0.5 - 1 / 4, 1 / 16 + 1 / 32 - RHO**2 * 8**-0.5 / 4),
        "median": (0, variance_of_difference(0, 0, median_weights)),
        "se_ratio": (0, 1 - RHO**2),
    }


def test_each_difference_has_its_known_value_and_standard_error(run):
    for measure, (value, variance) in known().items():
        found, se = difference(run, measure), (variance / R) ** 0.5
        assert found.value == pytest.approx(value, abs=4 * se), measure
        assert found.mcse == pytest.approx(se, rel=0.25 if measure in ("median", "adjusted_power") else 0.08), measure


def test_adjusted_sizes_do_not_differ(run):
    assert difference(run, "adjusted_power", mu=0)[["value", "mcse"]].tolist() == pytest.approx([0, 0], abs=2e-4)


def test_only_samples_on_which_both_succeed_are_paired(run):
    estimates = run.replications(mu=0.5).pivot(index="replication", columns="method", values="mu_value")
    gaps = ((estimates.fragile - 0.5) ** 2 - (estimates.whole - 0.5) ** 2).dropna()
    found = difference(run, "mse", "fragile")
    assert (found.reps, found.failed) == (len(gaps), R - len(gaps))
    assert (found.value, found.mcse) == pytest.approx((gaps.mean(), gaps.sem()), rel=1e-10)
    assert f"{gaps.mean():.4f} ({gaps.sem():.4f})*f" in run.table(versus="whole", measures="mse", digits=4)
