"""The option `trend` of the methods that, unless told, allow for a linear trend where a series shows one."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import gamma

from mcsim.arrays import Mask
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output
from mcsim.sampling.batch import Series, shared

TrendIfAny = Literal["constant", "linear"] | None
_LEAST_T_RATIO = 3


class Levelled(NamedTuple):
    """A series less its OLS trend in the replications that are `sloped`."""

    series: Series
    sloped: Mask
    trend: TrendIfAny

    def test(self, test_with: Callable[[str], Output]) -> Output:
        """For each replication, the test under the null law of its own trend, and `detrended`."""
        if self.trend or (self.sloped.size and self.sloped.all() == self.sloped.any()):
            output = test_with(self.trend or ("linear" if self.sloped[0] else "constant"))
        else:  # also for a batch of no samples, which tells a run of both laws
            output, linear = test_with("constant"), test_with("linear").values
            for name, value in linear.items():
                if isinstance(value, np.ndarray):
                    output.values[name] = np.where(self.sloped, value, output.values[name])
        output.values["detrended"] = self.sloped
        return output


@shared
def shows_trend(series: Series) -> Mask:
    """Whether the OLS slope exceeds 3 standard errors, if the residuals have the spectrum G lambda^-2d that `lw` fits.

    With t from -1/2 to 1/2, sum t x_t then has the variance G T^(2d+1) / (Gamma(2d+2) (2d+3) sinc(1/2 - d)).
    """
    T, t = series.T, np.linspace(-0.5, 0.5, series.T)
    m, total = min(int(T**0.65 + 1e-9), T // 2), transforms.centred(series) @ t
    w = transforms.fourier(series, 1, m) - total[:, None] / (t @ t) * transforms.fourier(Series(t[None]), 1, m)
    d = np.nan_to_num(fits.lw_of(w, -0.4, 1.4))
    variance = fits.spectral_level(w, T, d) * T ** (2 * d + 1) / (gamma(2 * d + 2) * (2 * d + 3) * np.sinc(0.5 - d))
    return total**2 > _LEAST_T_RATIO**2 * variance


def levelled(series: Series, trend: TrendIfAny, shows: Callable[[Series], Mask] = shows_trend) -> Levelled:
    """With no `trend` given, a linear one is removed where the series `shows` it."""
    sloped = np.full(series.reps, trend == "linear") if trend else shows(series)
    if sloped.any():
        values = series.values.copy()
        values[sloped] = transforms.detrended(Series(values[sloped]), "linear").values
        series = Series(values)
    return Levelled(series, sloped, trend)
