"""What a method's answers mean: the tail, ties, the value, its se, the level and odd answers, against closed forms."""

import json
import re

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import norm

import mcsim
from mcsim.engine.experiment.scores import Scores, shorthand
from mcsim.engine.measures.adjusting import AdjustedTest
from mcsim.engine.measures.estimates import adjusted_power
from mcsim.engine.measures.settling import pvalue_cap, tail_shown

R, SHIFTS = 2000, np.array([-2.0, 2.0])
POWER = {
    "upper": norm.sf(norm.isf(0.05) - SHIFTS),
    "lower": norm.sf(norm.isf(0.05) + SHIFTS),
    "both": norm.sf(norm.isf(0.025) - SHIFTS) + norm.sf(norm.isf(0.025) + SHIFTS),
}


@mcsim.batched
def normal(rng, reps, T, mu=0.0):
    return mu + rng.standard_normal((reps, T))


def of_z(name, answer, *, plain=False, **entry):
    """An entry whose method answers from z, which is N(mu, 1), for a block or for one sample."""
    function = (lambda data: answer(data[0, 0])) if plain else mcsim.batched(lambda data: answer(data[:, 0, 0]))
    return {"name": name, "_target_": function, **entry}


def run(*methods, mu=0, **keys):
    experiment = {"dgp": normal, "grid": {"T": 2, "mu": mu}, "methods": list(methods), "reps": R, "n_jobs": 1}
    return mcsim.run(experiment | keys, out="out")


def table(**flags):
    return " ".join(mcsim.load("out").table(**flags).split())


def assert_near(rows, expected):
    assert (abs(rows.value - expected) < 3.3 * rows.mcse).all(), rows


def clipped(z):
    return {"statistic": z, "pvalue": np.clip(ndtr(-z), 0.01, 0.1)}


def test_the_tail_is_settled_once_and_the_table_says_how(here):
    tails = {"centred_at_10": "both", "seldom": "lower", "bare": "upper", "declared": "lower", "by_rule": "both"}
    run(
        of_z("centred_at_10", lambda z: {"statistic": 10 + z, "reject": abs(z) > 1}),
        of_z("seldom", lambda z: {"statistic": z, "reject": z < -4.5}),  # only at mu = -2, and rarely there
        of_z("bare", lambda z: {"statistic": z}),
        of_z("declared", lambda z: {"statistic": z}, tail="lower"),
        of_z("by_rule", lambda z: {"statistic": z - 5}, reject="abs(statistic + 5) > 2"),
        mu=[-2, 0, 2],
        null_cell={"mu": 0},
        measures=[{"name": "adjusted_power", "when": "mu != 0"}],
    )
    loaded = mcsim.load("out")
    for method, tail in tails.items():
        assert_near(loaded.summary[loaded.summary.method == method], POWER[tail])
    assert "upper tail, as a bare statistic does by definition unless `tail` is given: bare." in table()
    assert "lower tail, where its own decisions lie: seldom." in table()
    curve = loaded.plot(kind="size-power", where={"method": "seldom", "mu": 2}).axes[0].lines[0]
    assert np.interp(0.05, *curve.get_data()) < 0.01


def test_a_test_that_never_rejects_needs_a_tail(here):
    keys = {"mu": [0, 2], "null_cell": {"mu": 0}, "measures": "adjusted_power", "reps": 50}
    with pytest.raises(ValueError, match="Add `tail: lower`"):
        run(of_z("never", lambda z: {"statistic": z, "reject": z < -99}), **keys)


@pytest.mark.parametrize("tail", POWER)
def test_a_critical_value_that_varies_does_not_hide_the_tail(tail):
    rng, turn = np.random.default_rng(1), {"upper": np.positive, "lower": np.negative, "both": np.abs}[tail]
    samples = [mu + rng.standard_normal(500) for mu in np.linspace(-6, 6, 25)]
    assert tail_shown([(7 + z, turn(z) > 1.8 + 0.4 * rng.standard_normal(500)) for z in samples]) == tail


@pytest.mark.parametrize("tail", ["upper", "both"])
def test_the_standard_error_of_adjusted_power_is_its_spread_over_seeds(tail):
    scores, found = Scores(None, "", tail=tail), []
    for seed in range(400):
        z, null = np.random.default_rng(seed).standard_normal((2, 1, 1000))
        test = AdjustedTest.of(shorthand("adjusted_power"), scores, z + 2, null)
        found.append([*adjusted_power(test, 0.05), np.hypot(0.0155, np.linalg.norm(test.null_influences(0.05)))])
    value, mcse, by_influences = np.array(found).T
    assert value.mean() == pytest.approx(POWER[tail][1], abs=0.006)
    assert [mcse.mean(), by_influences.mean()] == pytest.approx([value.std()] * 2, rel=0.1)


def test_clipping_a_pvalue_changes_no_adjusted_power(here):
    summary = run(
        of_z("plain", lambda z: {"statistic": z + 2, "pvalue": ndtr(-z - 2)}),
        of_z("oversized", lambda z: clipped(z + 2)),
        of_z("undersized", lambda z: clipped(z - 2)),
        of_z("lower", lambda z: clipped(z + 2) | {"statistic": -z}),
        of_z("two", lambda z: {"statistic": 9 + z, "pvalue": 2 * ndtr(-3 * abs(z))}),
        of_z("two_clipped", lambda z: {"statistic": 9 + z, "pvalue": np.clip(2 * ndtr(-3 * abs(z)), 0.01, 0.1)}),
        mu=[0, 2],
        null_cell={"mu": 0},
        measures="adjusted_power",
    ).query("mu == 2")
    assert summary.value[:4].nunique() == 1
    assert summary.value.iloc[5] == pytest.approx(summary.value.iloc[4], abs=0.003)
    assert_near(summary, [POWER["upper"][1]] * 4 + [POWER["both"][1]] * 2)


def test_a_clipped_pvalue_gives_the_size_at_the_ends_of_its_range_and_none_beyond(here):
    summary = run(of_z("clipped", clipped), measures=[f"rejection@{level}" for level in (0.01, 0.1, 0.2, 0.001)])
    assert_near(summary[:2], [0.01, 0.1])
    assert np.isnan(summary.value[2])
    assert "nan, since p-values clipped at 0.1 do not tell" in table()
    assert "stop at 0.01" in table()


def test_the_largest_pvalue_of_a_bootstrap_is_no_cap():
    assert pvalue_cap(np.full(500, 0.05)) is None
    assert pvalue_cap(np.repeat([0.05, 0.1, 0.15], [900, 70, 30])) is None
    assert pvalue_cap(np.full(500, 0.1)) == 0.1


def regression(z):
    return {"statistic": 3 * z, "beta": z, "se": 1 + 0 * z}


@pytest.mark.parametrize("plain", [True, False])
def test_all_plain_measures_are_of_one_value(here, plain):
    summary = run(of_z("ols", regression, plain=plain), mu=1, measures=["mean", "sd", "se_ratio"], reps=300)
    assert_near(summary, 1)
    assert "Measures are of beta: ols." in table(measures="median")
    with pytest.raises(ValueError, match=r"could be of statistic or beta.*`estimate: beta`"):
        run(of_z("ols", regression, plain=plain), measures=["mean", "sd"], reps=20)
    chosen = of_z("ols", regression, plain=plain, estimate="beta")
    assert_near(run(chosen, mu=1, measures=["mean", "sd", "q50"], reps=300), 1)


def test_the_value_serves_the_measures_of_all_cells(here):
    summary = run(of_z("ols", regression), mu=[0, 1], measures=["mean", {"name": "se_ratio", "when": "mu == 0"}])
    assert_near(summary, [0, 1, 1])


@pytest.mark.parametrize(
    ("entry", "measure", "words"),
    [
        ({"method": "elw2s"}, "coverage:d_step1", "se_d_step1"),
        ({"method": "elw2s", "estimate": "d_step1"}, "se_ratio", "se_d_step1"),
        ({"method": "elw2s", "estimate": "d_step"}, "mean", "Did you mean 'd_step1'"),
        (of_z("two", lambda z: {"a": z, "d_step1": z, "se": 1}), "coverage:d_step1", "`estimate: d_step1`"),
        (of_z("two", lambda z: {"a": z, "d_step1": z, "lower": z, "upper": z}), "length:a", "se_a"),
        (of_z("ols", regression), "bias", "no one value serves bias.*`estimate: beta`"),
        (of_z("ols", regression, tail="left"), "mean:beta", "tail must be 'upper' or 'lower' or 'both'"),
        (of_z("ols", regression, alpha=5), "mean:beta", "alpha must be a number"),
    ],
)
def test_what_is_in_doubt_is_refused_with_the_remedy(here, entry, measure, words):
    with pytest.raises(ValueError, match=words):
        run(entry, grid={"T": 64}, truth={"d_step1": 0}, measures=measure, reps=5)


def test_alpha_is_the_level_of_a_users_method(here):
    def decides(data, alpha=0.05):
        return {"statistic": data[:, 0, 0], "reject": data[:, 0, 0] > norm.isf(alpha)}

    summary = run(
        of_z("pvalue", lambda z: {"pvalue": ndtr(-z)}, alpha=0.1, plain=True),
        of_z("both", lambda z: {"pvalue": ndtr(-z), "reject": z > 1.645}, alpha=0.1),
        {"_target_": mcsim.batched(decides), "alpha": 0.1},
        mu=[0, 2],
        null_cell={"mu": 0},
        measures=["rejection", {"name": "adjusted_power", "when": "mu > 0"}],
        reps=1000,
    )
    assert_near(summary, np.where(summary.mu, norm.sf(norm.isf(0.1) - 2), 0.1))
    assert "Every size lies within the 99% Monte Carlo interval around the nominal 10%" in table()


def test_a_functions_own_parameters_keep_their_values(here):
    def own(data, tail, estimate, alpha):
        return {"pvalue": ndtr(-data[0, 0]), "got": (tail, estimate, alpha) == (0.2, "ols", 0.65)}

    entry = {"_target_": own, "tail": 0.2, "estimate": "ols", "alpha": 0.65}
    open_entry = entry | {"name": "open", "_target_": lambda data, **options: own(data, **options)}
    summary = run(entry, open_entry, measures=["mean", "rejection"], reps=200)
    assert_near(summary.query("measure == 'rejection'"), 0.05)
    assert summary.query("measure == 'mean'").value.tolist() == [1, 1]


def test_a_value_that_some_replications_lack_is_counted_and_marked(here):
    def sometimes(z):
        return {"mu": z, "se": None if z > 0 else 1, "pvalue": None if z > 0 else ndtr(z), "k": None if z > 0 else 1}

    shares = [{"name": "one", "share": "k == 1"}, {"name": "known", "share": "mu < 0 and k == 1"}]
    measures = ["bias", "coverage", "rejection", *shares]
    summary = run(of_z("m", sometimes, plain=True), mu=[0, 9], measures=measures, reps=400)
    lacking = summary.failed[1]
    assert summary.failed.tolist() == [0, lacking, lacking, lacking, 0, 0, 400, 400, 400, 0]
    assert (summary.failed + summary.reps == 400).all()
    assert_near(summary[:5], [0, 0.95, 0.1, 1, 0.5])
    assert re.search(r"0\.\d{3}f", table())
    assert "nan, since too few replications count" in table()


@pytest.mark.parametrize("plain", [True, False])
def test_intervals_may_be_unbounded_and_wrong_ones_get_a_message(here, plain):
    summary = run(
        of_z("open", lambda z: {"mu": z, "lower": z - 1.645, "upper": np.inf}, plain=plain),
        of_z("swapped", lambda z: {"mu": z, "lower": z + 1, "upper": z - 1, "model": "ar"}, plain=plain),
        of_z("long", lambda z: {"mu": z, "se": 1, "path": np.add.outer(z, np.zeros(101))}, plain=plain),
        measures=["coverage", "length"],
        reps=400,
    )
    assert_near(summary[:1], 0.95)
    assert (summary.value[1], summary.failed.tolist()) == (np.inf, [0, 0, 400, 400, 0, 0])
    for words in ("lower is above upper", "inf, since", "model is not stored", "path is not stored"):
        assert words in table()
    assert not any("stored" in name for name in mcsim.load("out").replications().columns)


def test_the_first_element_of_a_vector_has_one_name_at_any_length(here):
    entry = of_z("m", lambda z: {"phi": [0.5] if z > 0 else [0.1, 0.2], "one": [z]}, plain=True)
    summary = run(entry, mu=[0, 9], measures=["mean:phi1", "mean:one", "mean:one1"], reps=300)
    assert_near(summary[:3], [0.3, 0, 0])
    assert (summary.value[3], summary.failed.sum()) == (0.5, 0)
    assert mcsim.load("out").replications().phi1.notna().all()


def test_the_actual_size_stands_beside_adjusted_power(here):
    run(of_z("m", lambda z: {"pvalue": ndtr(-z - 1.4)}), mu=[0, 2], null_cell={"mu": 0})
    shown = mcsim.load("out").table(adjusted=True)
    assert shown.to_frame().measure.tolist() == ["rejection", "adjusted_power"]
    assert_near(shown.to_frame(), [norm.sf(norm.isf(0.05) - 1.4), POWER["upper"][1]])
    assert re.search(r"measure +size +adjusted power\n +0\.\d+\+ +0\.\d+\n", shown)


STUDY = """
def normal(rng, T, mu=0.0):
    return mu + rng.standard_normal(T)

def z_test(data):
    z = data[0, 0]
    return {"statistic": 5 - z, "b": z, "reject": z > 1.645}
"""


def test_a_surface_keeps_the_tail_that_the_test_showed(cli, here):
    entry = of_z("m", lambda z: {"statistic": z, "reject": z < -1})
    run(entry, grid={"T": [2, 3, 4, 5], "mu": 0}, measures=["q5", "q95"])
    assert cli("surface", "out", "--out", "cv.json")[0] == 0
    summary = run(entry | {"critical_values": "cv.json"}, mu=[-2, 2], reps=500)
    np.testing.assert_allclose(summary.value, POWER["lower"], atol=0.08)


def test_a_search_gives_a_test_no_power_on_its_wrong_side(cli, here):
    (here / "study.py").write_text(STUDY)
    (here / "s.yaml").write_text(
        "dgp: {_target_: study.normal}\ngrid: {T: 2}\nnull_cell: {mu: 0}\nreps: 100\nn_jobs: 1\n"
        "methods: [{_target_: study.z_test}]"
    )
    search = ("solve", "s.yaml", "--for", "mu", "--target", "0.8", "--measure", "adjusted_power", "--json")
    (answer,) = json.loads(cli(*search, "--between=-4,4")[1])
    assert answer["value"] == pytest.approx(norm.isf(0.05) + norm.isf(0.2), abs=answer["upper"] - answer["lower"])
