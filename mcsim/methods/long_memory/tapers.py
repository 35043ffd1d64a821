"""The tapers of Velasco (1999), under which an estimate from the periodogram holds for a nonstationary series."""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.common import transforms
from mcsim.sampling.batch import Series

TaperName = Literal["bartlett", "kolmogorov", "cosine"]


class Taper(NamedTuple):
    step: int  # between the ordinates that are used, which are then nearly independent
    inflation: float  # of the variance, by the dependence that is left
    highest_d: float  # up to which the estimate is fair
    is_cosine: bool = False

    def length(self, T: int) -> int:
        """How many observations are used."""
        return T if self.is_cosine else T - T % self.step

    def ordinates(self, m: int) -> Integers:
        return np.arange(self.step, m + 1, self.step)

    def periodogram(self, series: Series, m: int) -> Floats:
        """That of the tapered series at the `ordinates`; NaN if the taper has left only rounding error there."""
        n, (x, mean, variance) = self.length(series.T), transforms.moments(series)
        w = transforms.fourier(Series(x[:, :n] * _weights(self, n)), 1, m)
        values = power(np.ascontiguousarray(w[:, self.step - 1 :: self.step]))
        values[values.sum(axis=1) <= 1e-24 * n**2 * variance + (1e-13 * n * mean) ** 2] = np.nan
        return values


TAPERS = {
    "bartlett": Taper(2, 1.05, 1.8),
    "kolmogorov": Taper(3, 1.00354, 2.3),
    "cosine": Taper(3, 1.0, 1.8, is_cosine=True),
}


@lru_cache(maxsize=8)
def _weights(taper: Taper, n: int) -> Floats:
    """The cosine bell, or else the convolution of `step` runs of n / step ones. None is above 1."""
    if taper.is_cosine:
        return (1 - np.cos(2 * np.pi * np.arange(1, n + 1) / n)) / 2
    run = n // taper.step
    h = (np.arange(n) < run).astype(np.float64)
    for _ in range(taper.step - 1):
        sums = h.cumsum()
        h = sums - np.append(np.zeros(run), sums[:-run])
    return h / h.max()
