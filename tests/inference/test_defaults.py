"""Calls without options, on ordinary data: any level and units, a trend, and autocorrelated shocks."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import cointegrated_pair, ordinary

import mcsim
from mcsim.inference.registry import METHODS

DRIFTING = ordinary(1, 100, p=2, drift=[0.9, 0.7])
SEASON = 0.04 * np.random.default_rng(5).standard_normal((12, 1))[np.arange(246) % 12]


@pytest.mark.parametrize("name", ["r08", "ch06", "fcvar_rank"])
def test_one_data_set_is_calibrated_and_keeps_its_values(name):
    data = DRIFTING[0, :120]
    default, published = mcsim.apply(name, data).to_dict(), mcsim.apply(name, data, calibrate=0).to_dict()
    assert default["calibrate"] == (99 if name == "fcvar_rank" else 999)
    assert default.keys() > published.keys()
    assert (default["asymptotic_pvalue"], default["asymptotic_rank"]) == (published["pvalue"], published["rank"])
    assert (default["rank"] > 0) == default["reject"]


def test_a_study_and_a_users_method_get_the_published_test():
    data = DRIFTING[0]
    published = mcsim.wwc15(data, calibrate=0).pvalue
    assert published < 1e-6 < 0.05 < mcsim.wwc15(data).pvalue
    assert mcsim.apply_many("wwc15", data[None])["pvalue"] == pytest.approx([published])
    assert mcsim.apply(lambda sample: mcsim.wwc15(sample).to_dict(), data).pvalue == published


def test_a_sample_too_short_to_calibrate_says_so():
    assert "too short to be calibrated" in mcsim.r08(ordinary(1, 1, 25, 3)[0]).warnings[-1]


@pytest.mark.parametrize(
    ("names", "samples"),
    [
        ("mv04 wwc15 hb_full wwc_full", DRIFTING[:40]),
        ("fcvar_rank", DRIFTING[:6]),
        ("mv04 wwc15", ordinary(2, 100, p=2, drift=0.15)),
        ("eg_adf eg_pp_rho gph_residual r08", ordinary(3, 30, p=2, d=0.7)),
        ("hb_full", ordinary(4, 40, p=2, ar=[-0.3])),
    ],
    ids=["drift", "drift, fcvar", "weak drift", "d = 0.7", "AR"],
)
def test_the_calibration_holds_the_size(names, samples):
    for name in names.split():
        without_law = {"draws": 0} if METHODS[name].simulates else {}
        assert mcsim.apply_many(name, samples, calibrate=19, **without_law)["reject"].mean() <= 0.17


@pytest.mark.parametrize(
    ("names", "samples", "options"),
    [
        ("lm_fgls lm_mle bh", DRIFTING, {"d": 1}),
        ("adf eg_adf", ordinary(5, 200, p=2, ar=[0, -0.5]), {"draws": 999}),
        ("adf eg_adf", ordinary(5, 200, p=2, ar=[0, 0, 0, -0.5]), {"draws": 999}),
        ("equal_d", ordinary(6, 100, 1000, 2, d=0.4, drift=[0.02, 0]), {}),
        ("kpss", ordinary(7, 400, d=0, ar=[0.75]), {"draws": 999}),
        ("mlws", ordinary(8, 40, 1000, d=0.8) + ordinary(9, 40, 1000, d=0.2) * [1, 0], {"draws": 999}),
        ("seasonal_lw seasonal_gph", ordinary(10, 100, 246, d=0) + SEASON, {"period": 12}),
    ],
    ids=["drift", "AR(2)", "seasonal AR", "one trend", "AR(1)", "cointegration", "monthly means"],
)
def test_the_other_tests_hold_their_size(names, samples, options):
    for name in names.split():
        assert mcsim.apply_many(name, samples, **options)["reject"].mean() <= 0.15


def test_a_drift_is_no_cointegrating_relation():
    assert mcsim.apply_many("ns07", DRIFTING)["rank"].mean() <= 0.15
    found = mcsim.apply_many("benchmark_strength", ordinary(11, 20, p=2, drift=0.15), draws=19)["cointegrated"]
    assert found.mean() <= 0.12


def test_kpss_says_when_a_trend_makes_it_reject():
    assert "linear trend" in mcsim.kpss(ordinary(1, 1, d=0, drift=0.02)[0], draws=999).warnings[0]


def test_the_memory_of_a_walk_is_one_or_refused():
    walks = ordinary(12, 40, 1000)
    assert mcsim.apply_many("dmin", walks)["d"].mean() == pytest.approx(1, abs=0.06)
    for walk in walks[:10, :250]:
        try:
            outcome = mcsim.lw_shifts(walk).d > 0.7
        except ValueError as error:
            outcome = "not stationary" in str(error)
        assert outcome
    sets = [mcsim.confidence_set(pair) for pair in DRIFTING[:20]]
    assert np.mean([each.d for each in sets]) == pytest.approx(1, abs=0.12)
    assert np.mean([[low <= 1 <= high for low, high in each.projections] for each in sets]) >= 0.85


def test_the_default_band_stops_short_of_the_next_season():
    samples = np.array([mcsim.simulate("sarfima", 246, periods=12, d=0.4, seed=seed) for seed in range(40)])
    assert mcsim.apply_many("seasonal_lw", samples, period=12)["d"].mean() == pytest.approx(0.35, abs=0.12)


@pytest.mark.parametrize("name", ["r08", "srfb18"])
def test_overdifferenced_series_are_refused(name):
    with pytest.raises(ValueError, match="differenced once too often"):
        mcsim.apply(name, np.diff(ordinary(13, 1, 301, 2, d=0)[0], axis=0))


@pytest.mark.parametrize("name", ["adf", "pp", "kpss"])
def test_the_rounding_error_of_a_line_is_not_tested(name):
    with pytest.raises(ValueError, match="straight line"):
        mcsim.apply(name, 100_000 + 0.3 * np.arange(200), trend="linear", draws=19)


NEEDED = {"period": 12, "window": 50, "null_d": 1, "draws": 19, "max_lags": 1}
# These work on the spread y - x, which has a meaning only in common units.
ON_SPREADS = ("subperiod_d", "rolling_d", "benchmark_strength")
DECISIONS = ("reject", "rank", "conclusion", "cointegrated", "index", "indices", "lags")
FREE_OF_UNITS = ("statistic", "pvalue", "d", "b", "d1", "d2", "se", "lower", "upper", "mean_acf", "estimate")


@pytest.mark.parametrize("name", METHODS)
@settings(max_examples=2, phases=[Phase.generate])
@given(seed=st.integers(0, 1000), level=st.floats(1, 1000), units=st.sampled_from([(100, 1), (0.01, 30), (2, 5000)]))
def test_level_and_units_change_no_decision_and_scale_each_estimate(name, seed, level, units):
    method = METHODS[name]
    options = {key: value for key, value in NEEDED.items() if method.options.takes(key)}
    if name in ("bh", "lm_fgls", "lm_mle"):
        options["d"] = 0.4
    if method.calibrates_by_default(options):
        options["calibrate"] = 19
    d = 0.4 if name in ("lw_shifts", "smlw", "arfima_fit") else 0.9
    data = cointegrated_pair(seed, 150, d, 0.3)[:, : method.series[1]]
    units = np.array(units[:1] * 2 if name in ON_SPREADS else units)[: data.shape[1]]
    moved = (data + level * np.array([1, -2])[: data.shape[1]]) * units
    usual, other = (mcsim.apply(name, sample, **options).to_dict() for sample in (data, moved))
    assert usual.keys() & {*DECISIONS, *FREE_OF_UNITS, "beta"}
    for key in usual.keys() & DECISIONS:
        assert other[key] == usual[key], key
    if name in ("fmnbls", "relation"):  # whose se and interval are those of beta, and may be None
        for key in usual.keys() & {"se", "lower", "upper"}:
            usual[key], other[key] = np.array(usual[key], float), np.array(other[key], float) * units[1] / units[0]
    for key in usual.keys() & FREE_OF_UNITS:
        np.testing.assert_allclose(other[key], usual[key], rtol=1e-3, atol=1e-4, err_msg=key)
    if "beta" in usual:
        slope, scaled = (np.ravel(each["beta"])[-1] for each in (usual, other))
        # The drivers are standardised, and a HAR regresses a series on its own past.
        factor = 1 if name in ("driver_regression", "har") else units[0] / units[1]
        assert scaled == pytest.approx(slope * factor, rel=1e-3)
