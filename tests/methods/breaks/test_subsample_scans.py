"""The scans against plain window-by-window versions."""

import numpy as np
import plain_windows as plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cointegrated_pair, direct_difference

import mcsim
from mcsim.kernels.windows.css_scan import css_scan
from mcsim.methods.breaks.windows import FAMILIES, sweeps_of

pytestmark = pytest.mark.usefixtures("published")


def three_series(seed, T):
    return np.column_stack([cointegrated_pair(seed, T), cointegrated_pair(seed + 1, T)[:, 1]]) + 7


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("p", "lags", "robust"), [(2, 0, False), (2, 0, True), (3, 1, False), (3, 3, True)])
@pytest.mark.parametrize("residuals", ["differenced", "levels"])
def test_every_t_ratio_is_that_of_its_own_regression(family, p, lags, robust, residuals):
    data = three_series(1, 61)[:, :p]
    shortest = {} if family.startswith(("full", "split")) else {"min_fraction": 0.3}
    result = mcsim.apply(
        f"hb_{family}", data, d=0.8, lags=lags, robust=robust, residuals=residuals, draws=0, **shortest
    )
    assert result.windows == [list(window) for window in plain.windows(family, 61, 18)]

    def residual(y, X):
        return y - X @ np.linalg.lstsq(X, y)[0]

    z = np.column_stack([direct_difference(x - x[0], 0.8) for x in data.T])
    u = residual(data[:, 0], np.column_stack([np.ones(61), data[:, 1:]]))
    series = (
        direct_difference(u[a:c], 0.8) if residuals == "levels" else residual(z[a:c, 0], z[a:c, 1:])
        for a, c in result.windows
    )
    expected = np.array([plain.harmonic_ratio(e, lags, robust) for e in series])
    np.testing.assert_allclose(result.t_path, expected, rtol=1e-8, atol=1e-10)
    assert [result.start, result.stop] == result.windows[np.argmax(expected**2)]


@pytest.mark.parametrize("family", ["forward", "backward", "rolling"])
@pytest.mark.parametrize(
    ("T", "d", "b", "constant", "bounds"),
    [
        (41, 0.8, 0.4, True, (-0.5, 1.5)),
        (41, 0.8, 0.4, False, (-0.5, 1.5)),
        (200, 1.0, 1.0, True, (0.3, 0.9)),  # both minima at an end
        (200, 1.9, 0.5, True, (-1.0, 2.5)),
        (1200, 1.2, 1.1, True, (-0.5, 1.5)),
    ],
)
def test_interpolation_agrees_with_direct_minimisation(family, T, d, b, constant, bounds):
    data = cointegrated_pair(2, T, d, b) + 2
    starts, stops = sweeps_of(family, T, 0.4)[0].edges()
    found = css_scan(data[None, :, 0], data[None, :, 1], starts, stops, constant, bounds)[:, 0]
    for i in np.linspace(0, len(starts) - 1, 2 if T > 1000 else 5).astype(int):
        expected = plain.partial_sum_fit(data[starts[i] : stops[i]], constant, bounds, points=9 if T > 1000 else 21)
        np.testing.assert_allclose(found[:, i], expected, rtol=1e-6, atol=1e-7)


def test_the_least_of_two_minima_is_found():
    # Short windows with a fitted level often have one minimum near 0 and another near 1.
    data = cointegrated_pair(3, 70, 0.7, 0.3)
    result = mcsim.wwc_rolling(data, min_fraction=1 / 7, draws=0)
    expected = [plain.partial_sum_fit(data[a:c], points=41)[0] ** 2 for a, c in result.windows]
    np.testing.assert_allclose(result.path, expected, rtol=1e-5, atol=1e-8)


def test_reversed_backward_windows_are_forward_windows_of_the_reversed_sample():
    data = cointegrated_pair(4, 90)
    backward, forward = mcsim.wwc_backward(data, reverse=True, draws=0), mcsim.wwc_forward(data[::-1], draws=0)
    np.testing.assert_allclose(backward.path, forward.path, rtol=1e-7)
    assert (backward.start, backward.stop) == (90 - forward.stop, 90)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(-1e4, 1e4), st.floats(-1e3, 1e3), st.floats(0.01, 100))
def test_constants_scales_and_the_slope_do_not_matter(seed, level, slope, scale):
    y, x = cointegrated_pair(seed, 80).T
    moved = np.column_stack([slope * x - scale * y + level, x / scale - level])
    for name in ("wwc_forward", "wwc_backward", "wwc_rolling_star", "hb_backward", "hb_rolling_star"):
        usual, other = (mcsim.apply(name, data, draws=0).path for data in (np.column_stack([y, x]), moved))
        np.testing.assert_allclose(other, usual, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("fit", ["recursive", "full"])
@pytest.mark.parametrize("trend", ["constant", "none"])
def test_the_break_criterion_is_that_of_plain_regressions(fit, trend):
    data = three_series(5, 60)
    result = mcsim.break_point(data, d=0.9, trim=0.1, fit=fit, trend=trend, reverse=True)
    y, X = data[::-1, 0], np.column_stack([data[::-1, 1:], np.full(60, trend == "constant")])
    expected = []
    for k in range(6, 55):
        rows = k if fit == "recursive" else 60
        expected.append(np.sum((y - X @ np.linalg.lstsq(X[:rows], y[:rows])[0])[:k] ** 2) / k**1.8)
    np.testing.assert_allclose(result.path, expected, rtol=1e-9)
    assert result.index == 60 - 6 - np.argmin(expected)


@pytest.mark.parametrize("seed", range(4))
def test_sequential_breaks_apply_break_point_to_each_piece(seed):
    data = cointegrated_pair(seed, 400, 1, 0)

    def breaks(start, stop):
        for kind in ("ends", "begins") * (stop - start >= 80):
            index = start + mcsim.break_point(data[start:stop], d=1, reverse=kind == "begins").index
            if start + 40 <= index <= stop - 40:
                return [*breaks(start, index), (index, kind), *breaks(index, stop)]
        return []

    result = mcsim.sequential_breaks(data, d=1)
    assert list(zip(result.indices, result.kinds, strict=True)) == breaks(0, 400)
    pieces = np.split(data, result.indices)
    np.testing.assert_allclose(result.t, [mcsim.hb_full(piece, d=1, draws=0).t for piece in pieces])
