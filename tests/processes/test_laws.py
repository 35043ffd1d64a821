"""The laws of the shocks, roots at and near one, and many series."""

import shutil

import numpy as np
import pytest
from scipy import signal, stats

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.plan import build

N = 40_000
LAWS = [
    ("t8", stats.t(8)),
    ("t5", stats.t(5)),
    ({"name": "t", "df": 2.5}, stats.t(2.5)),
    ("chi2", stats.chi2(1)),
    ({"name": "chi2", "df": 4}, stats.chi2(4)),
    ("uniform", stats.uniform()),
    ("laplace", stats.laplace()),
    ({"name": "skewnorm", "a": 4}, stats.skewnorm(4)),
]


def white(dist, T=N, **parameters):
    return mcsim.simulate("independent", T, d=0, dist=dist, seed=np.random.default_rng(1), **parameters)


@pytest.mark.parametrize(("dist", "law"), LAWS, ids=lambda each: "" if hasattr(each, "cdf") else str(each))
def test_a_named_law_has_mean_0_and_variance_1_independently_in_each_series(dist, law):
    e = white(dist)
    assert stats.kstest(law.mean() + law.std() * e.ravel(), law.cdf).pvalue > 0.001
    assert abs(e.mean()) < 3.3 / e.size**0.5
    if np.isfinite(excess := law.stats("k")):
        assert abs(np.mean(e**2) - 1) < 3.3 * ((excess + 2) / e.size) ** 0.5
    assert abs(stats.spearmanr(np.abs(e)).statistic) < 3.3 / N**0.5


def test_a_law_without_a_variance_is_drawn_only_as_it_is():
    for name, law in (("t1.5", stats.t(1.5)), ("cauchy", stats.cauchy())):
        with pytest.raises(ValueError, match=r"no finite variance.*standardise: false"):
            white(name)
        assert stats.kstest(white({"name": name, "standardise": False}).ravel(), law.cdf).pvalue > 0.001


def test_a_series_is_standardised_and_drawn_from(here):
    series = np.tile([1.0, 2, 6], 10)
    (here / "e.csv").write_text("other,e\n" + "\n".join(f"{row % 7},{each}" for row, each in enumerate(series)))
    e = white({"resample": "e.csv", "column": "e"})
    values, counts = np.unique(e, return_counts=True)
    np.testing.assert_allclose(values, stats.zscore([1, 2, 6]))
    assert stats.chisquare(counts).pvalue > 0.001
    np.testing.assert_allclose(white({"resample": series}), e)
    with pytest.raises(ValueError, match="Choose one with `column`"):
        white({"resample": "e.csv"})


def test_a_function_is_taken_as_it_is():
    def two_points(rng, size, high=1):
        return rng.choice([0, high], size)

    assert np.unique(white(two_points, 50)).tolist() == [0, 1]
    assert np.unique(white({"_target_": two_points, "high": 5}, 50)).tolist() == [0, 5]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_a_function_may_be_in_r():
    shocks = white({"_target_": "stats::rexp", "rate": 2}, 2000).ravel()
    assert stats.kstest(shocks, stats.expon(0, 0.5).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("dist", "words"),
    [
        ("skewnrom", "Did you mean 'skewnorm'"),
        ("poisson", "continuous distribution"),
        ("skewnorm", r"\{name: skewnorm, a: \.\.\.\}"),
        ({"name": "gamma", "a": -1}, "outside the range"),
        ({"name": "laplace", "shared_scale": True}, "is none"),
        ({"a": 4}, "one of the keys"),
        (5, "text or a mapping"),
        ({"resample": [1, 1]}, "not all the same"),
        ({"resample": "absent.csv"}, "there is no file"),
        (lambda rng, size: rng.random(3), "array of its size"),
        (lambda rng, size: np.random.default_rng().random(size), "two samples for one seed"),
    ],
)
def test_a_bad_law_gets_a_message(here, dist, words):
    with pytest.raises(ValueError, match=words):
        mcsim.run({"dgp": {"name": "independent", "dist": dist}, "grid": {"T": 100}, "methods": ["lw"]}, n_jobs=1)


def test_a_users_process_gets_the_shocks_of_a_built_in():
    law = {"rho": 0.5, "garch_alpha": 0.1, "garch_beta": 0.8, "var_ratio": 2}
    for dist in ("t8", {"name": "skewnorm", "a": 4}, {"resample": [1, 2, 4]}):
        own = mcsim.shocks(np.random.default_rng(1), (50, 2), dist=dist, **law)
        np.testing.assert_allclose(own, white(dist, 50, **law))
    assert [mcsim.shocks(np.random.default_rng(1), size).shape for size in (5, (4, 5, 3))] == [(5,), (4, 5, 3)]


def test_only_work_under_the_normal_law_has_the_code_of_earlier_releases():
    """Their work is adopted only where every function still has its first revision."""
    study = {"dgp": "independent", "grid": {"T": 100, "dist": ["normal", "t5"]}, "methods": ["n10"]}
    normal, t5 = ({target.fingerprint for target in job.code[:-1]} for job in build(load(study)).jobs.values())
    assert (normal, t5) == ({"revision 1"}, {"revision 1", "revision 2"})


@pytest.mark.parametrize("root", [0.98, 1, 1.02, -1])
def test_a_process_that_starts_at_zero_takes_any_root_near_one(root):
    expected = signal.lfilter([1], [1, -root], white("normal", 200, p=1), axis=0)
    for name, parameters in (("arfima", {"ar": root}), ("fivar", {"pi": [[root]]}), ("independent", {"phi": root})):
        one = {} if name == "arfima" else {"p": 1}
        found = mcsim.simulate(name, 200, d=0, seed=np.random.default_rng(1), **parameters, **one)
        np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_stationary_law_needs_a_stable_root():
    with pytest.raises(ValueError, match="not stable, as one of type I"):
        mcsim.simulate("arfima", 50, ar=1, type="I")
    with pytest.raises(ValueError, match="not stable, as one with a spectral density"):
        mcsim.spectral_density("arfima", [1], ar=1)


def test_a_panel_has_its_correlation_and_a_method_names_its_limit(here):
    factor = np.linalg.cholesky(0.3 + 0.7 * np.eye(150))
    np.testing.assert_allclose(white("normal", 20, p=150, rho=0.3), white("normal", 20, p=150) @ factor.T, atol=1e-12)
    with pytest.raises(ValueError, match="needs 2 to 20 series, but the data have 150"):
        mcsim.run({"dgp": "common", "grid": {"T": 200, "p": 150}, "methods": ["ns07"]}, n_jobs=1)
