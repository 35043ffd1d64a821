"""`order`, `m="auto"` and the tapers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from support import ordinary

import mcsim
from mcsim.methods.common import fits
from mcsim.methods.common.transforms import Series

VARIANTS = [
    *((name, {"order": order}) for name in ("lw", "gph") for order in (1, 3)),
    *((name, {"taper": taper}) for name in ("lw", "gph") for taper in ("bartlett", "kolmogorov", "cosine")),
    *((name, {"m": "auto"}) for name in ("lw", "elw")),
    ("lw", {"m": "auto", "order": 2}),
]


@pytest.mark.parametrize(("name", "options"), VARIANTS, ids=str)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000), level=st.floats(-1e3, 1e3), scale=st.sampled_from([-3, 1e-8, 1e8]))
def test_level_and_scale_do_not_matter_and_a_batch_agrees(name, options, seed, level, scale):
    samples = np.concatenate([ordinary(seed, 2, 203, d=0.3, ar=[0.5]), ordinary(seed, 2, 203, d=1.1)])
    many = mcsim.apply_many(name, (samples + level) * scale, **options)
    for row, sample in enumerate(samples):
        one = mcsim.apply(name, sample, **options).to_dict()
        for key in ("d", "se", "m"):
            assert many[key][row] == pytest.approx(one[key], abs=1e-6)


@pytest.mark.parametrize("wave", [0, 30])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_polynomial_fit_is_the_minimum(order, wave):
    x = ordinary(1, 1, 400, d=0.3, ar=[0.6]).ravel() + 0.02 * wave * np.cos(2 * np.pi * np.arange(400) / 20)
    j = np.arange(1, 61)
    Z = np.column_stack([2 * np.log(j), *((j / 60) ** (2 * k) for k in range(1, order + 1))])
    (Q, R), periodogram = np.linalg.qr(Z - Z.mean(axis=0)), np.abs(np.fft.fft(x)[j]) ** 2
    best = minimize(lambda b: np.log(np.mean(periodogram * np.exp(Q @ b))), np.zeros(order + 1), tol=1e-12).x
    found = mcsim.lw(x, m=60, order=order, bounds=(-6, 6))
    assert found.d == pytest.approx(np.linalg.solve(R, best)[0], abs=1e-4)
    assert 240 * found.se**2 == pytest.approx([2.25, 3.52, 4.79][order - 1], abs=0.005)


@pytest.mark.parametrize("name", ["lw", "elw"])
def test_auto_is_the_estimate_at_the_bandwidth_that_it_returns(name):
    for sample in ordinary(2, 3, d=0.8, ar=[0.5]):
        auto = mcsim.apply(name, sample, m="auto").to_dict()
        fixed = mcsim.apply(name, sample, m=auto["m"]).to_dict()
        for key in ("d", "se", "se_finite", "lower"):
            assert auto[key] == pytest.approx(fixed[key], abs=1e-7)


def test_the_bandwidth_of_one_replication_does_not_decide_whether_another_has_an_estimate():
    w = np.fft.rfft(np.random.default_rng(1).standard_normal(1000))
    w[:30] = 0  # so only the wider band holds anything
    x, lower, upper = np.fft.irfft(w), np.full(2, -0.5), np.full(2, 2.0)
    narrow, wide = fits.elw_within(Series(np.array([x, x])), np.array([20, 200]), "mean", lower, upper)
    assert np.isnan(narrow)
    assert wide == pytest.approx(fits.elw_fit(Series(x[None]), 200, "mean", (-0.5, 2))[0])


@pytest.mark.parametrize("name", ["lw", "gph"])
@pytest.mark.parametrize(("taper", "degree"), [("bartlett", 1), ("kolmogorov", 2)])
def test_a_taper_removes_its_polynomial(name, taper, degree):
    x, trend = ordinary(3, 1, 251, d=0.4).ravel(), np.linspace(1, 9, 251) ** degree
    assert mcsim.apply(name, x + trend, taper=taper).d == pytest.approx(mcsim.apply(name, x, taper=taper).d)
    with pytest.raises(ValueError, match="undefined"):
        mcsim.apply(name, trend, taper=taper)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("lw", {"m": "auto", "taper": "hc"}, 'does not go with m="auto"'),
        ("gph", {"order": 1, "taper": "cosine"}, "does not go with order"),
        ("lw", {"m": "auto", "order": 3}, "too short"),
        ("lw", {"m": 3, "order": 2}, "too small"),
        ("lw", {"m": 5, "taper": "cosine"}, "too small"),
        ("nbls", {"m": "auto"}, "'power'"),
    ],
)
def test_options_that_cannot_work_are_refused(name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, ordinary(4, 1, 50, p=2)[0], **options)
