"""The test that the residuals of a fit are white noise."""

import numpy as np
from scipy.special import chdtrc

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError


def check_lb_lags(lb_lags: int, fewest: int, n: int) -> None:
    """Raise unless the test is off, or has degrees of freedom and fits into n residuals."""
    if lb_lags and not fewest <= lb_lags < n:
        raise InputError(
            f"lb_lags={lb_lags} must be at least {fewest}, since the fit uses up degrees of freedom, and below the "
            f"number of residuals, {n}. Change it, or take 0 for no test."
        )


def ljung_box(residuals: Floats, lags: int, fitted: Integers | Floats) -> tuple[Floats, Floats]:
    """The statistic and the p-value for residuals (replications, p, n), of Ljung and Box (1978) and Hosking (1980).

    The statistic is n (n + 2) sum_j |R_j|^2 / (n - j), where R_j is the matrix of autocorrelations at lag j of the
    centred and orthonormalised residuals. Its law is chi-square, with p^2 lags less `fitted` degrees of freedom.
    """
    _, p, n = residuals.shape
    basis = np.linalg.qr((residuals - residuals.mean(axis=2, keepdims=True)).mT).Q
    statistic = np.zeros(len(residuals))
    for lag in range(1, lags + 1):
        statistic += n * (n + 2) / (n - lag) * np.sum((basis[:, lag:].mT @ basis[:, :-lag]) ** 2, axis=(1, 2))
    return statistic, chdtrc(p**2 * lags - fitted, statistic)
