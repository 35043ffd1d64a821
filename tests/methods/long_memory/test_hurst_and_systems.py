"""`rs`, `dfa`, `lo91`, `mlw` and `fmnbls`, beyond their golden cases."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ordinary

import mcsim


@pytest.mark.parametrize(("name", "value"), [("rs", "hurst"), ("dfa", "hurst"), ("mlw", "d"), ("fmnbls", "d_x")])
@settings(max_examples=4)
@given(seed=st.integers(0, 1000), level=st.floats(-1e3, 1e3), units=st.sampled_from([(-3, 1), (1e-6, 1e4)]))
def test_level_and_units_do_not_matter(name, value, seed, level, units):
    x = ordinary(seed, 1, 200, 2, d=0.3)[0] @ [[1, 0], [1, 1]]
    usual, moved = (mcsim.apply(name, each).to_dict() for each in (x, (x + level) * units))
    assert moved[value] == pytest.approx(usual[value], abs=1e-6)
    if name == "fmnbls":
        ratio = units[0] / units[1]
        assert moved["beta"] + moved["se"] == pytest.approx([usual["beta"][0] * ratio, usual["se"][0] * abs(ratio)])


def test_rs_skips_constant_blocks():
    x = np.append(np.full(20, 0.1), np.random.default_rng(0).standard_normal(100))
    expected = [
        np.mean([np.ptp(np.cumsum(block - block.mean())) / block.std() for block in x[20:].reshape(-1, n)])
        for n in (10, 20)
    ]
    assert mcsim.rs(x, windows=[10, 20], corrected=False).fluctuations == pytest.approx(expected)


def test_dfa_of_order_two_ignores_a_line_and_order_one_warns_of_it():
    x, line = ordinary(1, 1, 400, d=0.2).ravel(), 0.001 * np.arange(400)
    assert mcsim.dfa(x + line, order=2).hurst == pytest.approx(mcsim.dfa(x, order=2).hurst)
    assert "a trend" in mcsim.dfa(x + line).warnings[0]
    with pytest.raises(ValueError, match="undefined"):
        mcsim.dfa(1000 + line, order=2)


@pytest.mark.parametrize("windows", [[10], [10, 10], [10, 101]])
def test_windows_that_give_no_slope_are_refused(windows):
    with pytest.raises(ValueError, match="two or more different lengths from 3 to T=100"):
        mcsim.rs(ordinary(1, 1, 100)[0], windows=windows)


@pytest.mark.parametrize(
    ("name", "samples", "options"),
    [
        ("lo91", ordinary(2, 400, d=0, ar=[0.3], drift=0.02), {"draws": 499}),
        ("mlw", ordinary(3, 400, p=2, d=0.4, drift=[0.05, 0]), {}),
        ("mlw", ordinary(4, 400, p=2, d=1.2, drift=[0.5, 0.4]), {}),
    ],
)
def test_the_tests_hold_their_size_on_ordinary_data(name, samples, options):
    assert 0.01 < mcsim.apply_many(name, samples, **options)["reject"].mean() <= 0.12


def test_mlw_estimates_the_memory_of_nonstationary_series():
    found = mcsim.apply_many("mlw", ordinary(5, 100, p=2, d=1.4, drift=0.5))
    assert found["d"].mean() == pytest.approx(1.4, abs=0.05)
