"""A result warns where its options make its p-value unsafe, and only there."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import mcsim
from mcsim.inference.registry import find
from mcsim.methods.framework.unsafe import UNSAFE, is_unsafe
from mcsim.sampling.batch import Batch

pytestmark = pytest.mark.usefixtures("published")

TESTS = ["ch06", "hv08", "ldr", "mv04", "n10", "r08", "srfb18", "wwc15"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("hv08", {"delta_m": exponent}) for exponent in (0.5, 0.6, 0.72, 0.8)),
        ("hv08", {"m": 20}),
        ("hv08", {"delta_m": 0.6, "d_v": 1}),
        ("ldr", {"delta_m": 0.84}),
        ("ldr", {"delta_m": 0.84, "d": 1}),
        ("r08", {"d": 1}),
        ("r08", {"d_from": "elw", "delta_m": 0.82}),
        ("srfb18", {"half_width": 4}),
    ],
)
def test_the_warning_agrees_with_the_size_on_other_samples_at_another_T(name, options):
    u, x = np.random.default_rng(7).standard_normal((2, 1000, 200)).cumsum(axis=2)
    output = find(name).evaluate(Batch(np.array([x + u, x])), find(name).check(options))
    assert (UNSAFE in output.warnings) == (output.values["reject"].mean() > 0.1)


def test_a_users_result_carries_it():
    data = mcsim.simulate("triangular", 250)
    assert mcsim.hv08(data, delta_m=0.6).warnings == [UNSAFE]
    assert mcsim.hv08(data).warnings == []


@pytest.mark.parametrize("name", TESTS)
def test_the_default_bandwidth_never_warns_however_it_is_given(name):
    exponent = find(name).setting("delta_m", {})
    for T in (30, 50, 75, 100, 250, 999, 100_000):
        m = int(T**exponent + 1e-9)
        values = {"pvalue": 0.5, "m": int(T ** (2 / 3)) if name == "mv04" else m, "m2": m}
        assert not is_unsafe(name, {"m": values["m"]}, values, T, exponent), T


def test_the_experiment_repeats_a_corner_of_the_shipped_sizes(here):
    shipped = pd.read_csv(ROOT / "mcsim/methods/framework/sizes.csv").query("T == 50")
    measured = mcsim.run("sizes/bandwidth", grid={"T": 50, "exponent": 0.9}, n_jobs=1)
    at_largest_m = [float(sizes.split()[-1]) for sizes in shipped["size"]]
    assert at_largest_m == pytest.approx(100 * measured.value.to_numpy(), abs=0.15)
