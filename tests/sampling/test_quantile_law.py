import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.stats import norm

from mcsim.sampling.quantile_law import QuantileLaw

MEMORIES = np.array([0.51, 0.55, 0.6, 0.7, 0.8, 1.0, 1.4, 2.0])
PROBABILITIES = np.array([0.001, 0.1, 0.5, 0.9, 0.99, 0.999])


@pytest.mark.parametrize("alpha", [0.002, 0.05, 0.5, 0.95])
def test_a_lognormal_law_whose_centre_is_scipys_spline(alpha):
    centres = np.sin(5 * MEMORIES)
    law = QuantileLaw(MEMORIES, PROBABILITIES, np.exp(centres[:, None] + norm.ppf(PROBABILITIES)))
    d, scores = np.linspace(0.51, 2, 50), np.linspace(-4, 4, 50)
    centre = CubicSpline(MEMORIES, centres)(d)
    pvalue, critical_value = law.test(np.exp(centre + scores), d, alpha)
    np.testing.assert_allclose(pvalue, norm.sf(scores).clip(0.001, 0.999), rtol=1e-9)
    np.testing.assert_allclose(critical_value, np.exp(centre + norm.isf(alpha)), rtol=1e-9)
