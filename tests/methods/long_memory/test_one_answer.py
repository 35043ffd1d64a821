"""`memory`, the intervals of the published estimators, and what these say on a user's data."""

import pickle

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from support import direct_difference, ordinary

import mcsim
from mcsim.methods.long_memory import estimators

ESTIMATORS = ("gph", "lw", "elw", "elw2s")


def wave(T, period, size):
    return 0.02 * size * np.sin(2 * np.pi * np.arange(T) / period + 1)[:, None]


def covers(found, d):
    return np.mean((found["lower"] < d) & (d < found["upper"]))


@pytest.mark.parametrize("d", [-0.2, 0.52, 1.9])
def test_memory_minimises_the_restricted_likelihood(d):
    x, T, m = ordinary(1, 1, 200, d=d, drift=0.1)[0, :, 0], 200, 31

    def objective(trial):
        w = np.fft.fft([direct_difference(z, trial) for z in (x, np.ones(T), np.arange(T))])[:, : m + 1]
        y, *Z = np.hstack([w[:, :1].real / 2**0.5, w[:, 1:].real, w[:, 1:].imag])
        rss, Z = np.linalg.lstsq(np.transpose(Z), y)[1][0], np.array(Z)
        beyond = np.log(2 * np.sin(np.pi * np.arange(m + 1, T - m) / T)).sum()
        return (2 * m - 1) * np.log(rss) + np.linalg.slogdet(Z @ Z.T).logabsdet + 2 * trial * beyond

    result, best = mcsim.memory(x), minimize_scalar(objective, bounds=(d - 0.3, d + 0.5)).x
    curvature = np.diff([objective(best + step) for step in (-0.01, 0, 0.01)], 2)[0] / 0.01**2
    assert (result.period, result.m) == (None, m)
    assert result.d == pytest.approx(best, abs=1e-3)
    assert result.se == pytest.approx((2 / curvature) ** 0.5, rel=0.02)


@pytest.mark.parametrize("d", [0, 0.4, 0.6, 1.2, 2])
def test_memory_is_unbiased_and_covers_with_a_trend(d):
    found = mcsim.apply_many("memory", ordinary(2, 300, d=d, drift=0.05))
    assert found["d"].mean() == pytest.approx(d, abs=0.05)
    assert covers(found, d) > 0.88
    assert np.isfinite(found["period"]).mean() < 0.06


@pytest.mark.parametrize(
    ("T", "d", "period", "count"), [(3650, 0, 365.25, 5), (250, 0.4, 12, 30), (250, 1.2, 12, 30), (500, 0.4, 30.4, 20)]
)
def test_memory_removes_a_cycle_and_names_it(T, d, period, count):
    found = mcsim.apply_many("memory", ordinary(3, count, T, d=d, drift=0.05) + wave(T, period, 3.5))
    assert found["d"].mean() == pytest.approx(d, abs=0.07)
    np.testing.assert_allclose(found["period"], period, rtol=0.02)


def test_a_season_of_any_shape_and_size_leaves_the_estimate_and_is_named_by_its_whole_length():
    x, means = ordinary(4, 1, 1000, d=0.3)[0, :, 0], np.random.default_rng(1).standard_normal(24)
    result = mcsim.memory(x + means[np.arange(1000) % 24])
    assert result.period == 24
    assert result.d == pytest.approx(mcsim.memory(x).d, abs=0.03)


@pytest.mark.parametrize("x", [1e5 + 0.3 * np.arange(200), 5 + wave(240, 12, 1)])
def test_a_series_without_shocks_is_refused(x):
    with pytest.raises(ValueError, match="deterministic"):
        mcsim.memory(x)


def test_the_intervals_use_the_finite_standard_error():
    x = ordinary(1, 1, 500, d=0.3)[0]
    for name in ESTIMATORS[1:]:
        result = mcsim.apply(name, x, m=50)
        assert result.se_finite == pytest.approx(0.5 / np.sqrt(50 * np.log(np.arange(1, 51)).var()))
        assert (result.upper - result.d, result.d - result.lower) == pytest.approx([1.96 * result.se_finite] * 2, 1e-4)
    assert covers(mcsim.apply_many("elw", ordinary(1, 1000, 100, d=0)), 0) > 0.86


def test_a_study_scores_that_interval_at_any_level(here):
    design = {"dgp": "independent", "grid": {"T": 100, "p": 1, "d": 0}, "methods": ["elw"]}
    usual, at_level = mcsim.run(design, measures=["coverage", "coverage@0.95"], reps=256, n_jobs=1).value
    assert usual == at_level > 0.85


@pytest.mark.parametrize(
    ("names", "samples", "words"),
    [
        (ESTIMATORS, ordinary(1, 20, d=0.4, drift=0.02), "a trend has moved"),
        (["elw"], ordinary(1, 3, 3650, d=0) + wave(3650, 365.25, 3.5), "a season of 365.25 rows"),
        (["gph", "lw"], ordinary(1, 10, d=1.6), "a memory outside [-0.5, 1]"),
    ],
)
def test_a_published_estimate_says_what_has_moved_it(names, samples, words):
    for name in names:
        said = [" ".join(mcsim.apply(name, x).warnings) for x in samples]
        assert np.mean([words in text and "`memory`" in text for text in said]) >= 0.6


def test_plain_data_seldom_get_a_warning_and_then_some_for_a_second_minimum():
    said = [" ".join(mcsim.apply(name, x).warnings) for x in ordinary(2, 60, d=0.4) for name in ESTIMATORS]
    assert np.mean([bool(text) for text in said]) < 0.1
    assert any("a second minimum" in text for text in said)


def test_the_checks_wait_until_they_are_read_and_a_study_has_none(monkeypatch):
    x, calls = ordinary(1, 1, d=0.4, drift=0.05)[0], []
    assert pickle.loads(pickle.dumps(mcsim.elw2s(x))).warnings == mcsim.elw2s(x).warnings != []
    monkeypatch.setattr(estimators, "what_moved", lambda *_: calls.append(1) or ["moved"])
    result = mcsim.elw(x)
    assert mcsim.apply(lambda data: {"said": len(mcsim.elw(data).warnings)}, x).warnings == calls == []
    assert result.warnings == result.to_dict()["warnings"] == ["moved"]
    assert calls == [1]
