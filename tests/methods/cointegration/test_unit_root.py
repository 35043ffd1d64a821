"""adf, pp and kpss against arch, and against their own null laws."""

import numpy as np
import pytest
from arch.unitroot import ADF, KPSS, PhillipsPerron
from hypothesis import given
from hypothesis import strategies as st
from support import ordinary

import mcsim

ARCH = {"adf": ADF, "pp": PhillipsPerron, "kpss": KPSS}
TRENDS = {"none": "n", "constant": "c", "linear": "ct", "quadratic": "ctt"}
IN_ARCH = [
    *(("adf", trend) for trend in TRENDS),
    *(("pp", trend) for trend in ("none", "constant", "linear")),
    *(("kpss", trend) for trend in ("constant", "linear")),
]


def sample(seed, T=200, d=0.9):
    return mcsim.simulate("independent", T, p=1, d=d, phi=0.4, seed=seed)[:, 0]


@pytest.mark.parametrize(("name", "trend"), IN_ARCH)
@given(seed=st.integers(0, 1000), T=st.integers(40, 300), lags=st.integers(0, 12))
def test_the_statistic_is_that_of_arch(name, trend, seed, T, lags):
    x = sample(seed, T) + 3
    expected = ARCH[name](x, lags=lags, trend=TRENDS[trend]).stat
    assert mcsim.apply(name, x, trend=trend, lags=lags, draws=0).statistic == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("name", ARCH)
@pytest.mark.parametrize("trend", ["constant", "linear"])
def test_the_simulated_law_is_near_the_tables_of_arch(name, trend):
    x = sample(1, 500, d=0 if name == "kpss" else 1)
    ours, theirs = mcsim.apply(name, x, trend=trend, lags=2), ARCH[name](x, lags=2, trend=TRENDS[trend])
    assert ours.critical_value == pytest.approx(theirs.critical_values["5%"], rel=0.04)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=0.025)


def test_the_chosen_lags_are_those_that_are_used():
    x = sample(2, 400)
    for name in ARCH:
        chosen = mcsim.apply(name, x, draws=0)
        assert chosen.lags > 0
        assert chosen.statistic == pytest.approx(ARCH[name](x, lags=chosen.lags).stat)
        assert mcsim.apply(name, x, lags="schwert", draws=0).lags == 5


@pytest.mark.parametrize("trend", ["constant", "linear"])
@given(seed=st.integers(0, 1000), ar=st.sampled_from([(0.6,), (0, -0.5), (0, 0, 0, 0.5)]))
def test_the_lags_are_chosen_as_arch_chooses_them(trend, seed, ar):
    walk = 50 * ordinary(seed, 1, ar=ar)[0, :, 0]
    assert mcsim.adf(walk, trend=trend, draws=0).lags == ADF(walk, trend=TRENDS[trend], max_lags=15).lags
    assert mcsim.kpss(walk, trend=trend, draws=0).lags == KPSS(walk, trend=TRENDS[trend]).lags


@pytest.mark.parametrize("name", ARCH)
def test_a_large_trend_changes_nothing_and_a_straight_line_is_refused(name):
    x, line = sample(3), 1e6 + 1e4 * np.arange(200)
    usual, trended = (mcsim.apply(name, data, trend="linear", draws=0).statistic for data in (x, x + line))
    assert trended == pytest.approx(usual, rel=1e-7)
    with pytest.raises(ValueError, match="undefined for these data"):
        mcsim.apply(name, line, trend="linear", draws=0)


@pytest.mark.parametrize(("name", "most"), [("adf", 13), ("pp", 28), ("kpss", 28)])
def test_too_many_lags_are_refused(name, most):
    assert np.isfinite(mcsim.apply(name, sample(4, 30), lags=most, draws=19).statistic)
    with pytest.raises(ValueError, match=f"at most {most}"):
        mcsim.apply(name, sample(4, 30), lags=most + 1)
