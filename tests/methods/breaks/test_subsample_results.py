"""What the subsample tests and break dates tell a user: p-values, dates, warnings, refusals and plots."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.signal import lfilter
from support import cointegrated_pair, direct_difference

import mcsim
from mcsim.inference.registry import find
from mcsim.methods.breaks import harmonic, partial_sums
from mcsim.methods.breaks.windows import FAMILIES
from mcsim.processes.breaks import scenarios, segmented
from mcsim.sampling.batch import Batch

pytestmark = pytest.mark.usefixtures("published")

DATES = pd.period_range("1990-01", periods=300, freq="M")


def ending(seed=1):
    """Cointegrated up to the end of 2004."""
    z = segmented(np.random.default_rng(seed), 1, 300, b=1.0, lam=0.6, join="continuous")
    return pd.DataFrame(z[:, 0].T, index=DATES)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(("name", "printed"), [("hb_split", 4.96), ("hb_forward", 6.10), ("hb_rolling", 7.59)])
def test_critical_values_agree_with_an_independent_simulation(name, printed):
    # Those are from 40,000 samples; ours have a standard error of about 0.15.
    assert mcsim.apply(name, cointegrated_pair(1, 250), d=1, draws=3999).critical_value == pytest.approx(
        printed, abs=0.5
    )


@pytest.mark.parametrize("name", ["wwc_rolling", "hb_rolling"])
def test_the_size_is_near_its_level_with_d_estimated(name):
    batch = Batch(segmented(np.random.default_rng(1), 1000, 100, d=0.8, rho=0.5, mu_y=100.0, mu_x=50.0))
    rejected = find(name).evaluate(batch, {"draws": 999, "alpha": 0.1}).values["reject"]
    assert rejected.mean() == pytest.approx(0.1, abs=0.04)


def test_a_capped_null_law_keeps_the_effect_of_estimating_d(monkeypatch):
    data = cointegrated_pair(1, 800, 1, 0)
    whole = mcsim.hb_full(data, alpha=0.2)
    monkeypatch.setattr(harmonic, "_LONGEST_NULL", 200)
    capped = mcsim.hb_full(data, alpha=0.2)
    assert (whole.null_T, capped.null_T, capped.m) == (800, 200, whole.m)
    assert capped.critical_value == pytest.approx(whole.critical_value, rel=0.15)


@pytest.mark.parametrize(
    ("prefix", "module", "scan"), [("hb", harmonic, "harmonic_scan"), ("wwc", partial_sums, "css_scan")]
)
def test_each_window_is_scanned_once_and_only_if_asked_for(monkeypatch, prefix, module, scan):
    counts, real = [], getattr(module, scan)
    monkeypatch.setattr(module, scan, lambda *arguments: counts.append(len(arguments[2])) or real(*arguments))
    batch = Batch(cointegrated_pair(1, 100).T[:, None])
    find(f"{prefix}_rolling_star").evaluate(batch, {"draws": 0})
    assert counts == [51, 1]
    for family in FAMILIES:
        find(f"{prefix}_{family}").evaluate(batch, {"draws": 0})
    assert sorted(counts) == [1, 1, 1, 51, 51, 51]


@pytest.mark.parametrize("name", ["hb_forward", "wwc_forward"])
def test_the_winning_window_has_dates_and_is_drawn(name):
    result = mcsim.apply(name, ending(), draws=99)
    assert result.reject
    assert (result.first_date, result.last_date) == ("1990-01", str(DATES[result.stop - 1]))
    path, critical = result.plot(Figure().subplots()).lines
    assert list(path.get_ydata()) == result.path
    assert path.get_xdata()[np.argmax(result.path)] == DATES[result.stop - 1].to_timestamp()
    assert critical.get_ydata()[0] == result.critical_value


def test_a_break_is_dated_from_either_side_and_drawn():
    data = ending()
    result = mcsim.break_point(data, d=1)
    assert result.index == pytest.approx(180, abs=10)
    assert result.date == str(DATES[result.index - 1])
    assert mcsim.break_point(data.to_numpy()[::-1], d=1, reverse=True).index == 300 - result.index
    assert result.plot(Figure().subplots()).lines[1].get_xdata()[0] == DATES[result.index - 1].to_timestamp()
    several = mcsim.sequential_breaks(data, d=1)
    assert result.date in several.dates
    assert len(several.plot(Figure().subplots()).lines) == 2 + several.breaks


def test_warnings():
    spurious = cointegrated_pair(1, 300, 1, 0)
    assert warned(mcsim.hb_full(spurious, d=0.6, draws=99), "t > 0")
    assert not mcsim.hb_full(ending(), d=1, draws=99).warnings
    for name in ("hb_full", "wwc_full", "break_point"):
        assert warned(
            mcsim.apply(name, cointegrated_pair(1, 100, 0.1, 0), **{"draws": 0} if "full" in name else {}), "0.5"
        )
    assert warned(mcsim.wwc_full(spurious, bounds=[0, 0.7], draws=0), "Widen")
    assert warned(mcsim.wwc_full(lfilter([1], [1, 0.4], spurious, axis=0), draws=0), "autocorrelated")
    assert not mcsim.wwc_full(spurious, draws=0).warnings
    assert warned(mcsim.break_point(cointegrated_pair(1, 300, 1, 1), d=1), "throughout")


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("hb_rolling", {"min_fraction": 0.04, "lags": 6}, "0.04 at T=300 gives a window of 12 .*lags=6.* 14.* 0.0467"),
        ("hb_rolling", {"min_fraction": 0}, "min_fraction=0 at T=300 gives a window of 0"),
        ("wwc_forward", {"min_fraction": 1.5}, "min_fraction must be .* not 1.5"),
        ("wwc_backward", {"min_fraction": 0.02}, "window of 6 .* at least 8"),
        ("wwc_full", {"bounds": [1, 0]}, "lower < upper"),
        ("break_point", {"trim": 0.005}, "leaves 1 observations .* needs 3"),
        ("sequential_breaks", {"min_fraction": 0.01}, "window of 3"),
    ],
)
def test_bad_options_are_refused_with_their_numbers(name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, ending(), **options)


@pytest.mark.parametrize("name", ["hb_rolling", "wwc_rolling"])
@pytest.mark.parametrize("fault", ["pegged", "collinear"])
def test_a_degenerate_window_is_refused(name, fault):
    data = ending().to_numpy().copy()
    if fault == "pegged":
        data[100:280, 1] = data[100, 1]
    else:
        data[100:280, 0] = 2 * data[100:280, 1]
    with pytest.raises(ValueError, match="in some window"):
        mcsim.apply(name, data, draws=0, **{"d": 1} if name == "hb_rolling" else {})


@pytest.mark.parametrize("cointegrated", ["first", "last"])
@pytest.mark.parametrize("join", ["splice", "continuous", "restart"])
def test_the_process_follows_its_definition(cointegrated, join):
    a, v = np.random.default_rng(1).standard_normal((2, 50))
    options = {"d": 0.9, "b": 0.4, "lam": 0.3, "mu_y": 3.0, "mu_x": 1.0}
    y, x = segmented(np.random.default_rng(1), 1, 50, cointegrated=cointegrated, join=join, **options)[:, 0]
    tied = (np.arange(50) < 15) == (cointegrated == "first")
    e = {
        "splice": np.where(tied, direct_difference(a, -0.5), direct_difference(a, -0.9)),
        "continuous": direct_difference(np.where(tied, direct_difference(a, 0.4), a), -0.9),
        "restart": np.where(tied, direct_difference(a, -0.5), direct_difference(a * ~tied, -0.9)),
    }[join]
    np.testing.assert_allclose([x - 1, y - x - 2], [direct_difference(v, -0.9), e], atol=1e-10)


@pytest.mark.parametrize(("scenario", "tied"), [(1, range(51)), (2, range(25)), (3, range(25, 51))])
def test_each_scenario_is_cointegrated_in_its_stretch(scenario, tied):
    a = np.random.default_rng(1).standard_normal(51)
    y, x = scenarios(np.random.default_rng(1), 1, 51, d=0.9, delta=0.3, scenario=scenario)[:, 0]
    assert np.flatnonzero(np.isclose(y - x, direct_difference(a, -0.3))[1:]).tolist() == [t - 1 for t in tied if t]
