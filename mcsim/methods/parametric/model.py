"""Which ARFIMA model is fitted and how, and what a fit consists of."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.kernels.filters.responses import impulse_responses

Estimator = Literal["mpl", "exact", "whittle", "css"]
LARGEST_ROOT = 0.99  # of the inverse roots of the AR and MA polynomials
STATIONARY = 0.499  # the largest memory at which the exact likelihood is computed


def _polynomial(partials: Floats) -> Floats:
    """The coefficients of autoregressions with these partial autocorrelations, with their roots then scaled."""
    out = partials.copy()
    for i in range(1, out.shape[1]):
        out[:, :i] -= out[:, i, None] * out[:, i - 1 :: -1]
    return out * LARGEST_ROOT ** np.arange(1, out.shape[1] + 1)


@dataclass(frozen=True)
class ArfimaModel:
    """A row of `parameters` is the d of each factor, ar and ma. `bounds` are of d, after any differencing."""

    estimator: Estimator
    p: int
    q: int
    periods: tuple[int, ...]
    omegas: tuple[float, ...]
    bounds: tuple[float, float]

    @property
    def factors(self) -> int:
        return len(self.periods or self.omegas)

    @property
    def size(self) -> int:
        return self.factors + self.p + self.q

    @property
    def is_exact(self) -> bool:
        return self.estimator in ("mpl", "exact")

    def split(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """d, ar and ma, with a row for each row of the parameters."""
        first, last = self.factors, self.factors + self.p
        return parameters[:, :first], parameters[:, first:last], parameters[:, last:]

    def box(self) -> tuple[Floats, Floats]:
        """The corners of the space that is searched. Its points have partial autocorrelations for ar and ma."""
        lower, upper = np.array([self.bounds] * self.factors + [(-1.0, 1.0)] * (self.p + self.q)).T
        return lower, upper

    def parameters(self, points: Floats) -> Floats:
        """The parameters at these points of the box."""
        d, of_ar, of_ma = self.split(points)
        return np.hstack([d, _polynomial(of_ar), -_polynomial(of_ma)])

    def responses(self, parameters: Floats, n: int, *, inverse: bool = False) -> Floats:
        """The first n weights of each filter from the shocks to the series, or of its inverse."""
        d, ar, ma = self.split(parameters)
        d, ar, ma = (-d, -ma, -ar) if inverse else (d.copy(), ar.copy(), ma.copy())
        return impulse_responses(d, np.array(self.periods, np.int64), np.array(self.omegas, np.float64), ar, ma, n)


class ArfimaFit(NamedTuple):
    """The fit of one model, with a row for each sample. A standard error that does not exist is NaN."""

    parameters: Floats
    se: Floats
    coefficients: Floats  # of the trend and the regressors
    se_coefficients: Floats
    sigma2: Floats
    loglik: Floats
    is_on_bound: Mask
    rival: Floats  # the d of the highest other peak that is nearly as high and far away; NaN if there is none
