"""Measures and their standard errors against closed forms, on the mean of a normal sample."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi, norm, t
from support import replications

import mcsim
from mcsim.engine.experiment.scores import Scores, shorthand
from mcsim.engine.measures.estimates import Tally

R = 4000


def normal(rng, T, mu=0.0):
    return mu + rng.standard_normal(T)


def z_test(data, inflate=1.0):
    z = inflate * data.mean() * len(data) ** 0.5
    return {"statistic": z, "pvalue": norm.sf(z), "mu": data.mean(), "ends": data[[0, -1], 0]}


def t_ratio(data):
    """The statistic comes first, and is still not what the se is of."""
    se = data.std(ddof=1) / len(data) ** 0.5
    return {"statistic": data.mean() / se, "se": se, "mu": data.mean()}


def run(**keys):
    experiment = {"dgp": normal, "grid": {"T": 16, "mu": 0.5}, "methods": [z_test], "reps": R, "n_jobs": 1}
    return mcsim.run(experiment | keys)


def test_each_measure_has_its_known_value_and_standard_error(here):
    power, sd = norm.cdf(2 - norm.isf(0.05)), 0.25
    known = {
        "rejection": (power, (power * (1 - power)) ** 0.5),
        "rejection@0.01": (0.3721, 0.4834),
        "mean:statistic": (2, 1),
        "bias:mu": (0, sd),
        "sd:mu": (sd, sd / 2**0.5),
        "mse:mu": (sd**2, 2**0.5 * sd**2),
        "rmse:mu": (sd, sd / 2**0.5),
        "bias:ends2": (-0.5, 1),
        "var:mu": (sd**2, 2**0.5 * sd**2),
        "median:statistic": (2, (np.pi / 2) ** 0.5),
        "median_bias:ends2": (-0.5, (np.pi / 2) ** 0.5),
        "mad:mu": (sd * norm.isf(0.25), sd / (4 * norm.pdf(norm.isf(0.25)))),
        "q90": (2 + norm.isf(0.1), 0.3 / norm.pdf(norm.isf(0.1))),
    }
    summary = run(measures=list(known), truth={"ends2": "2 * ${cell.mu}"}).set_index("measure")
    assert list(summary.columns) == ["T", "mu", "method", "value", "mcse", "reps", "failed"]
    for name, (value, spread) in known.items():
        is_quantile = name.startswith(("q", "median", "mad"))
        assert summary.value[name] == pytest.approx(value, abs=4 * spread / R**0.5), name
        assert summary.mcse[name] == pytest.approx(spread / R**0.5, rel=0.25 if is_quantile else 0.1), name


def test_the_measures_of_an_interval_have_their_known_values_and_standard_errors(here):
    mean_s = chi(15).mean() / 15**0.5  # of the sd of 16 standard normals, which is independent of their mean
    sd_s, z = (1 - mean_s**2) ** 0.5, norm.isf(0.025)
    covered = {level: 1 - 2 * t(15).sf(norm.isf((1 - level) / 2)) for level in (0.95, 0.8)}
    known = {
        "coverage": (covered[0.95], (covered[0.95] * (1 - covered[0.95])) ** 0.5),
        "coverage:mu@0.8": (covered[0.8], (covered[0.8] * (1 - covered[0.8])) ** 0.5),
        "length": (z * mean_s / 2, z * sd_s / 2),
        "se_ratio": (mean_s, (sd_s**2 + mean_s**2 / 2) ** 0.5),
    }
    summary = run(methods=[t_ratio], measures=list(known)).set_index("measure")
    for name, (value, spread) in known.items():
        assert summary.value[name] == pytest.approx(value, abs=4 * spread / R**0.5), name
        assert summary.mcse[name] == pytest.approx(spread / R**0.5, rel=0.1), name


def tallied(measure, **values):
    tally = Tally(Scores([shorthand(measure)], "", truth={"a": 1}), {}, list(values))
    tally.add({name: np.array([value], float) for name, value in values.items()}, 1)
    return tally.estimates()[0].value


@pytest.mark.parametrize(
    ("measure", "values", "expected"),
    [
        ("length", {"a": 0, "se": 1, "lower": 2, "upper": 7}, 5),
        ("length@0.5", {"a": 0, "se": 1, "lower": 2, "upper": 7}, 1.349),
        ("length:b", {"a": 0, "b": 0, "se_b": 1, "se": 9, "lower": 2, "upper": 7}, 3.92),
        ("length:b2", {"b1": 0, "b2": 0, "se1": 9, "se2": 1}, 3.92),
        ("length:b", {"a": 0, "b": 0, "lower_b": 0, "upper_b": 1, "lower": 2, "upper": 7}, 1),
        ("coverage", {"lower": 0.5, "upper": 1}, 1),
        ("coverage", {"lags": 1, "a": 3, "se": 1}, 0),
        ("coverage", {"a": 1, "se": np.nan}, np.nan),
    ],
)
def test_an_interval_is_that_of_the_named_estimate(measure, values, expected):
    assert tallied(measure, **values) == pytest.approx(expected, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("measure", ["coverage@0.9", "se_ratio"])
def test_an_interval_alone_gives_no_other_level_and_no_se(measure):
    with pytest.raises(ValueError, match="Return `se` beside the estimate"):
        tallied(measure, a=1, lower=0, upper=2)


def test_keep_counts_only_the_kept_replications_and_fails_none(here):
    entry = {"_target_": z_test, "keep": "mu > ${cell.mu}", "measures": ["mean:statistic", "kept"]}
    mean, kept = run(methods=[entry], reps=500, out="a").itertuples()
    stored = replications("a").query("mu > 0.5")
    assert (mean.reps, mean.failed, kept.reps, kept.value) == (len(stored), 0, 500, len(stored) / 500)
    assert mean.value == pytest.approx(stored.statistic.mean(), rel=1e-12)


def test_fixed_critical_values_and_a_mean_over_an_axis(here):
    entry = {"_target_": z_test, "reject": {"by": "T", 4: "statistic > 0", 16: "statistic > 1"}}
    keys = {"grid": {"T": [4, 16], "mu": [0, 0.5]}, "methods": [entry], "reps": 1000}
    apart, averaged = run(**keys), run(**keys, average_over="mu")
    np.testing.assert_allclose(apart.value, norm.cdf([0, 1, -1, 1]), atol=0.06)
    np.testing.assert_allclose(averaged.value, apart.groupby("T").value.mean())
    assert averaged.mcse[0] == pytest.approx(np.hypot(*apart.mcse[:2]) / 2)
    assert averaged.mu.isna().all()


def test_cells_that_share_shocks_differ_by_the_parameter_alone(here):
    means = run(grid={"T": 16, "mu": [0, 0.5]}, measures=["mean:mu"], share_shocks="mu", reps=50).value
    assert means[1] - means[0] == pytest.approx(0.5, abs=1e-12)


def test_adjusted_power_undoes_a_wrong_size(here):
    keys = {"grid": {"T": 16, "mu": [0, 0.5]}, "null_cell": {"mu": 0}, "measures": ["adjusted_power"]}
    size, power = run(**keys, methods=[{"_target_": z_test, "inflate": 1.5}]).itertuples()
    assert size.value == pytest.approx(0.05)
    assert power.value == pytest.approx(norm.cdf(2 - norm.isf(0.05)), abs=3.3 * power.mcse)
    slope = norm.pdf(2 - norm.isf(0.05)) / norm.pdf(norm.isf(0.05))
    assert power.mcse == pytest.approx(((0.639 * 0.361 + slope**2 * 0.05 * 0.95) / R) ** 0.5, rel=0.25)


def test_a_rate_of_one_has_a_standard_error(here):
    certain = run(grid={"T": 16, "mu": 9}, reps=50)
    assert (certain.value[0], certain.mcse[0] > 0) == (1, True)


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=60), st.integers(0, 60))
def test_where_the_replications_are_cut_changes_no_bit(values, cut):
    scores = Scores([shorthand(name) for name in ("mean", "sd", "q50")], "statistic")
    whole, pieces, x = Tally(scores, {}, ["statistic"]), Tally(scores, {}, ["statistic"]), np.array(values)
    whole.add({"statistic": x}, x.size)
    for part in (x[:cut], x[cut:]):
        pieces.add({"statistic": part}, part.size)
    assert whole.estimates() == pieces.estimates()
    np.testing.assert_allclose([e.value for e in whole.estimates()], [x.mean(), x.std(ddof=1), np.median(x)], atol=1e-6)
