"""The size and power of a bootstrap test, from one draw for each sample."""

import numpy as np
import pytest
from scipy.stats import norm

import mcsim
from mcsim.engine.experiment.scores import Scores, shorthand
from mcsim.engine.measures.adjusting import warp_speed


@mcsim.batched
def normal(rng, reps, T, mu=0.0):
    return mu + rng.standard_normal((reps, T))


def too_narrow(data, rng):
    """The draws have the sd 0.8, where the statistic has 1."""
    return {"statistic": data[..., 0, 0], "bootstrap": 0.8 * rng.standard_normal(data.shape[:-2])}


def test_size_and_power_are_those_of_the_bootstraps_critical_value(here):
    methods = [
        {"name": "plain", "_target_": too_narrow},
        {"name": "lower", "_target_": mcsim.batched(lambda data, rng: too_narrow(data, rng)), "tail": "lower"},
        {
            "name": "both",
            "_target_": mcsim.batched(lambda data, rng: too_narrow(data, rng)),
            "tail": "both",
            "alpha": 0.2,
        },
    ]
    study = {"dgp": normal, "grid": {"T": 2, "mu": [0, 1]}, "null_cell": {"mu": 0}, "methods": methods}
    summary = mcsim.run(study, measures=["warp_speed"], reps=1500, n_jobs=1, out="out")

    def power(mu, level, sign):
        return norm.sf(0.8 * norm.isf(level) - sign * mu)

    expected = [[power(mu, 0.05, 1), power(mu, 0.05, -1), power(mu, 0.1, 1) + power(mu, 0.1, -1)] for mu in (0, 1)]
    assert (abs(summary.value - np.ravel(expected)) < 3.3 * summary.mcse).all()
    loaded = mcsim.load("out")
    assert "Sizes marked +" in loaded.table()
    assert "draws, the statistic rejects in its lower tail: lower" in loaded.table()
    (row,) = loaded.table(alpha=0.1, where="mu=1,method=plain").to_frame().itertuples()
    assert row.value == pytest.approx(power(1, 0.1, 1), abs=3.3 * row.mcse)
    assert loaded.table(versus="plain").to_frame().value[0] == pytest.approx(summary.value[1] - summary.value[0])
    with pytest.raises(ValueError, match="needs a `statistic` and a `bootstrap`"):
        mcsim.run(study | {"methods": [lambda data: {"statistic": 1}]}, measures=["warp_speed"], reps=5, n_jobs=1)


@pytest.mark.parametrize(("tail", "mu", "rho"), [("upper", 0, 0.9), ("upper", 2, -0.5), ("both", 2, 0)])
def test_the_standard_error_is_the_spread_over_seeds(tail, mu, rho):
    found = []
    for seed in range(400):
        z, other = np.random.default_rng(seed).standard_normal((2, 1000))
        observed = np.array([z + mu, rho * z + (1 - rho**2) ** 0.5 * other])
        value, terms = warp_speed(shorthand("warp_speed"), Scores(None, "", tail=tail), observed, 0.05)
        found.append([value, np.linalg.norm(terms)])
    value, mcse = np.array(found).T
    assert mcse.mean() == pytest.approx(value.std(), rel=0.1)


def test_a_statistic_that_ties_with_the_critical_value_does_not_reject():
    counts = np.repeat([0.0, 1, 2], [80, 17, 3])
    assert warp_speed(shorthand("warp_speed"), Scores(None, "", tail="upper"), np.array([counts] * 2), 0.05)[0] == 0.03
