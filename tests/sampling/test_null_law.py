import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from mcsim.methods.framework.simulated import NullLaw
from mcsim.processes.cointegration import independent
from mcsim.sampling.null_law import upper_tail


def last_value(batch):
    return batch.series[0].values[:, -1]


@given(st.lists(st.integers(0, 30), min_size=19, max_size=120), st.sampled_from([0.05, 0.1, 0.37]))
def test_the_pvalue_counts_the_draws_that_reach_the_statistic(draws, alpha):
    ordered, statistic = np.sort(draws).astype(float), np.arange(-1, 32, 0.5)
    pvalue, critical_value = upper_tail(statistic, lambda k: ordered[k], len(draws), alpha)
    np.testing.assert_array_equal(pvalue, (1 + (ordered >= statistic[:, None]).sum(axis=1)) / (len(draws) + 1))
    np.testing.assert_array_equal(pvalue <= alpha, statistic > critical_value)


@pytest.mark.parametrize(("tail", "sign"), [("upper", 1), ("lower", -1)])
def test_a_simulated_law_is_the_normal_law_of_a_random_walk(tail, sign):
    law = NullLaw(last_value, {}, independent, {"p": 1}, T=25, draws=20_000, seed=0, tail=tail)
    values = law.test(sign * np.array([0, 5, 10.0]), 0.05).values
    np.testing.assert_allclose(values["pvalue"], norm.sf([0, 1, 2]), atol=0.01)
    np.testing.assert_allclose(values["critical_value"], sign * 5 * norm.isf(0.05), rtol=0.03)


def test_between_two_memories_the_law_is_interpolated():
    law = NullLaw(last_value, {}, independent, {"p": 1}, T=25, draws=20_000, seed=0)
    output = law.test_at(np.zeros(3), np.array([0, 0.25, 1.5]), [0.0, 1.0], 0.05)
    np.testing.assert_allclose(output.values["critical_value"], norm.isf(0.05) * np.array([1, 2, 5]), rtol=0.03)
    assert [mask.tolist() for mask in output.warnings.values()] == [[False, False, True]]


def test_too_few_draws_are_refused():
    with pytest.raises(ValueError, match="Raise draws to 99"):
        NullLaw(last_value, {}, independent, {"p": 1}, T=25, draws=50, seed=0).test(np.zeros(1), 0.01)
