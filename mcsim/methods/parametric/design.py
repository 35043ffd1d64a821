"""The trend and the regressors of an ARFIMA model."""

from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.sampling.batch import Batch

_ROUNDING = 1e-12  # a share of a variable's size, below which what the others leave of it is no variation


def variables(batch: Batch, terms: int, difference: int) -> Floats:
    """The first `terms` of 1, t and t^2, the regressors, and last y, as (replications, variables, n).

    Differencing takes away the constant.
    """
    trend = np.arange(1.0, batch.T + 1) ** np.arange(difference, terms)[:, None]
    columns = [np.broadcast_to(term, (batch.reps, batch.T)) for term in trend]
    columns += [series.values for series in (*batch.series[1:], batch.series[0])]
    return np.diff(np.stack(columns, axis=1), difference)


class Orthonormal(NamedTuple):
    """Variables as `triangle`' `basis`. The search sees only the basis, and so neither levels nor units."""

    basis: Floats  # (replications, variables, n), each with a mean square of 1; the last is the OLS residual
    triangle: Floats

    @classmethod
    def of(cls, columns: Floats) -> "Orthonormal":
        """Raises if a regressor, or y, is a linear function of the variables before it."""
        Q, R = np.linalg.qr(columns.mT)
        is_explained = np.abs(np.diagonal(R, axis1=1, axis2=2)) <= _ROUNDING * np.linalg.norm(R, axis=1)
        if is_explained[:, :-1].any():
            raise InputError(
                "the regressors are collinear with the trend, or with each other once differenced. "
                "Drop the one that repeats the others, or lower `trend`."
            )
        if is_explained.any():
            raise InputError("the trend and the regressors explain the series exactly, so it has no memory to fit.")
        root = np.sqrt(columns.shape[2])
        return cls(np.ascontiguousarray(Q.mT) * root, R / root)

    @property
    def unit(self) -> Floats:
        """The standard deviation of the OLS residuals."""
        return np.abs(self.triangle[:, -1, -1])

    def coefficients(self, of_basis: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Those of y and their standard errors, from a regression of the last of the basis on the others."""
        inverse, last = np.linalg.inv(self.triangle[:, :-1, :-1]), self.triangle[:, -1, -1:]
        estimates = np.vecdot(inverse, (self.triangle[:, :-1, -1] + last * of_basis)[:, None])
        return estimates, self.unit[:, None] * np.sqrt(np.vecdot(inverse @ covariance, inverse))
