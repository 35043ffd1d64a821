"""The log-determinant and log-coherence regressions, beyond their golden values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import polygamma
from scipy.stats import linregress
from support import cointegrated_pair, direct_difference

import mcsim

pytestmark = pytest.mark.usefixtures("published")


@given(seed=st.integers(0, 1000), r=st.integers(1, 5), d=st.floats(0, 1.5))
def test_ldr_agrees_with_its_definition_for_any_half_width_and_memory(seed, r, d):
    data = cointegrated_pair(seed) + np.array([50, 100])
    weight = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
    levelled = data - weight * data.mean(axis=0) - (1 - weight) * data[0]
    w = np.fft.fft([direct_difference(x, d)[1:] for x in levelled.T])
    centres = np.arange(r + 1, 41, 2 * r + 1)
    determinants = [np.linalg.det((block := w[:, j - r : j + r + 1]) @ block.conj().T).real for j in centres]
    z = np.log(2 - 2 * np.cos(2 * np.pi * centres / 299))
    result = mcsim.ldr(data, m=40, half_width=r, d=d)
    assert result.b == pytest.approx(np.polyfit(z, np.log(determinants), 1)[0], abs=1e-8)
    assert result.se**2 == pytest.approx((polygamma(1, 2 * r + 1) + polygamma(1, 2 * r)) / (z.size * z.var()))


@given(seed=st.integers(0, 1000), mixing=st.floats(-5, 5), d=st.sampled_from([0.6, 1]))
def test_with_known_memory_ldr_ignores_how_the_series_are_mixed(seed, mixing, d):
    data = cointegrated_pair(seed)
    mixed = data @ np.array([[mixing, 1], [-2, 0]])
    assert mcsim.ldr(mixed, d=d).b == pytest.approx(mcsim.ldr(data, d=d).b, abs=1e-8)


@pytest.mark.parametrize("name", ["ldr", "lcr"])
@given(seed=st.integers(0, 1000), levels=st.tuples(st.floats(-1e3, 1e3), st.floats(-1e3, 1e3)))
def test_adding_constants_changes_nothing(name, seed, levels):
    data = cointegrated_pair(seed, d=0.6)
    assert mcsim.apply(name, data + levels).b == pytest.approx(mcsim.apply(name, data).b, abs=1e-6)


def test_a_memory_beyond_the_search_gives_a_warning():
    assert not mcsim.ldr(cointegrated_pair(0)).warnings
    assert "at an end of [0, 1.5]" in mcsim.ldr(cointegrated_pair(0, d=2)).warnings[0]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("ldr", {"m": 4}, "fewer than two blocks of 3 frequencies, which need m of at least 5"),
        ("ldr", {"half_width": 20}, "fewer than two blocks.*lower half_width"),
        ("ldr", {"half_width": 0}, "half_width must be"),
        ("ldr", {"m": 149}, "the last block ends at frequency 150"),
        ("ldr", {"half_width": 2, "convention": "paper"}, "is for half_width 1 or 3"),
        ("lcr", {"m": 148}, "at most 147"),
    ],
)
def test_blocks_that_do_not_fit_are_refused(name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, cointegrated_pair(0), **options)


@pytest.mark.parametrize(("name", "options"), [("ldr", {"d": 1}), ("lcr", {})])
def test_data_without_a_determinant_are_refused(name, options):
    (y, x), trend = cointegrated_pair(0).T, 0.1 * np.arange(300)
    for columns, words in [
        ([y, x, y * x], "needs exactly 2 series"),
        ([x + trend, x], "collinear.*differ only by a trend"),
        ([y, trend], "deterministic"),
    ]:
        with pytest.raises(ValueError, match=words):
            mcsim.apply(name, np.column_stack(columns), **options)


def test_the_ols_standard_error_gives_the_t_test_of_the_regression():
    data, centres = cointegrated_pair(1), np.arange(2, 41, 3)
    w = np.fft.fft(np.diff(data.T))
    determinants = [np.linalg.det((block := w[:, j - 1 : j + 2]) @ block.conj().T).real for j in centres]
    fit = linregress(np.log(2 - 2 * np.cos(2 * np.pi * centres / 299)), np.log(determinants), alternative="greater")
    result = mcsim.ldr(data, m=40, d=1, standard_error="ols")
    assert (result.b, result.se, result.pvalue) == pytest.approx((fit.slope, fit.stderr, fit.pvalue))
    assert result.critical_value == pytest.approx(1.796, abs=5e-4)  # of t(11)
    with pytest.raises(ValueError, match="fewer than three blocks"):
        mcsim.ldr(data, m=7, standard_error="ols")
