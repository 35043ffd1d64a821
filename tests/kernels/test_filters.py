import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import direct_difference

import mcsim
from mcsim.kernels.regressions.moments import lagged_products
from mcsim.methods.common.transforms import differenced_fouriers, fourier
from mcsim.sampling.batch import Series

seeds = st.integers(0, 2**32)


@given(seeds, st.integers(1, 700), st.floats(-2.5, 3))
def test_fracdiff_is_the_direct_sum(seed, T, d):
    x = np.random.default_rng(seed).standard_normal(T)
    expected = direct_difference(x, d)
    np.testing.assert_allclose(mcsim.fracdiff(x, d), expected, rtol=0, atol=1e-12 * max(np.abs(expected).max(), 1))


@given(seeds, st.integers(1, 700), st.floats(-1.6, 1.6))
def test_fracdiff_inverts_itself(seed, T, d):
    x = np.random.default_rng(seed).standard_normal((T, 2))
    np.testing.assert_allclose(mcsim.fracdiff(mcsim.fracdiff(x, d), -d), x, rtol=0, atol=1e-10)


def test_whole_orders_are_exact():
    assert mcsim.fracdiff([1, 4, 9, 16], 1).tolist() == [1, 3, 5, 7]
    assert mcsim.fracdiff([1, 3, 5, 7], -1).tolist() == [1, 4, 9, 16]


@pytest.mark.parametrize(
    ("x", "d", "words"), [([1, np.nan], 0.3, "NaN"), ([1, 2], np.inf, "d must"), (["a"], 1, "real")]
)
def test_fracdiff_refuses(x, d, words):
    with pytest.raises(ValueError, match=words):
        mcsim.fracdiff(x, d)


@given(seeds, st.sampled_from([17, 100, 499, 2500]), st.floats(-0.5, 2.5))
def test_the_filter_bank_gives_the_transform_of_the_differenced_series(seed, T, d):
    x = np.random.default_rng(seed).standard_normal(T).cumsum()
    expected = np.fft.fft(direct_difference(x - x.mean(), d))[1 : T // 3 + 1]
    found = differenced_fouriers([Series(x[None])], np.array([d]), 1, T // 3)[0, 0]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8 * np.abs(expected).max())


def test_fourier_ordinates_go_past_pi():
    x = np.random.default_rng(1).standard_normal(21)
    np.testing.assert_allclose(fourier(Series(x[None]), 2, 18)[0], np.fft.fft(x)[2:19], atol=1e-12)


@given(seeds, st.integers(1, 70), st.integers(0, 25))
def test_lagged_products_are_the_direct_sums(seed, T, lags):
    x, y = np.random.default_rng(seed).standard_normal((2, 3, T))
    expected = np.transpose([np.vecdot(x[:, k:], y[:, : max(T - k, 0)]) for k in range(lags + 1)])
    for rows in (1, 3):  # which take different kernels
        np.testing.assert_allclose(lagged_products(x[:rows], y[:rows], lags), expected[:rows], atol=1e-12)
