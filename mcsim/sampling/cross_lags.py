"""Find lags beyond the first that a model of the shocks lacks, without taking cointegration for them.

Cointegration also makes the filtered series e depend on their past, and a VAR that copied this would cost the tests
their power. But that dependence decays smoothly, like the error-correction term ((1 - L)^-b - 1) e, while a lead
sits at a few lags. Each series is a row here.
"""

from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import chdtrc

from mcsim.arrays import Floats
from mcsim.kernels.filters.difference import fractional_difference

_LONGEST = 12
_LEVEL = 0.02  # for all lags together


def lagged(x: Floats, lag: int) -> Floats:
    """Each row `lag` periods earlier, with zeros before the sample."""
    out = np.zeros_like(x)
    out[:, lag:] = x[:, : x.shape[1] - lag]
    return out


def _longer_lags(e: Floats) -> range:
    p, T = e.shape
    return range(2, min(_LONGEST, T // (5 * p)) + 1)


def _error_corrections(e: Floats) -> list[Floats]:
    return [fractional_difference(e, -b) - e for b in (0.2, 0.6, 1.0)]


def _scores(residuals: Floats, included: Sequence[Floats], candidates: Sequence[Floats]) -> Floats:
    """For each candidate, the sum of its squared correlations with the residuals, beyond what is included.

    Each has White's variance, so without any the sum is about chi2 with a degree for each pair of rows.
    """
    basis = np.linalg.qr(np.vstack(included).T).Q

    def beyond(x: Floats) -> Floats:
        return np.linalg.qr((x - x @ basis @ basis.T).mT).Q

    r, z = beyond(residuals), beyond(np.array(candidates)).mT
    return np.sum((z @ r) ** 2 / (z**2 @ r**2), axis=(1, 2))


def missing_lag(e: Floats, residuals: Floats, lags: Collection[int]) -> int | None:
    """The lag that best explains the residuals beyond `lags`, if significantly and better than error correction."""
    others, included = [lag for lag in _longer_lags(e) if lag not in lags], [lagged(e, lag) for lag in lags]
    if not others:
        return None
    scores = _scores(residuals, included, [lagged(e, lag) for lag in others])
    if not chdtrc(len(e) ** 2, scores.max()) <= _LEVEL / len(others):
        return None
    return others[scores.argmax()] if scores.max() > _scores(residuals, included, _error_corrections(e)).max() else None


def portmanteau(e: Floats, residuals: Floats) -> float:
    """The p-value for no correlation of the residuals with all longer lags, beyond the first and error correction."""
    past = np.vstack([lagged(e, lag) for lag in _longer_lags(e)])
    (score,) = _scores(residuals, [lagged(e, 1), *_error_corrections(e)], [past])
    return float(chdtrc(len(e) * len(past), score))
