"""A test of no cointegration that lets each series have a memory of its own."""

import numpy as np
from scipy.special import ndtr, ndtri

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.harmonic_filter import harmonic_filter
from mcsim.kernels.spectra.fourier import power
from mcsim.kernels.whittle.local import local_whittle
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import decision
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, bandwidth
from mcsim.sampling.batch import Batch, Series, shared

_WIDE_BOUNDS = (-5.0, 5.0)  # of the memory of a combination of shocks
_GAP = 3  # the dates between a shock and the window that it is compared with


@shared
def shocks_of(series: Series) -> Series:
    """What is left of a series without its trend, its own memory and its own short-run dynamics."""
    reps, T = series.reps, series.T
    x = transforms.detrended(series, "linear")
    d = fits.elw_fit(x, min(int(T**0.75 + 1e-9), T // 2), "weighted")
    filtered = np.empty((reps, 2, T))
    harmonic_filter(x.values, np.arange(reps), np.nan_to_num(d), np.arange(1.0, T + 1) ** [[0], [1]], filtered)
    e, harmonic = filtered[:, 0], filtered[:, 1]
    before = np.pad(e[:, :-1], ((0, 0), (1, 0)))
    return Series(transforms.less_fit(transforms.less_fit(e, before), transforms.less_fit(harmonic, before)))


def _volatility_persistence(e: Floats) -> Floats:
    """The mean product of each squared shock and the mean square over a window before it, both relative."""
    length = max(e.shape[1] // 10, 8)
    q = e**2 / np.mean(e**2, axis=1, keepdims=True)
    sums = np.cumsum(q, axis=1)
    windows = (sums[:, length : -_GAP - 1] - sums[:, : -length - _GAP - 1]) / length
    return np.mean(q[:, length + _GAP + 1 :] * windows, axis=1)


@method(hypotheses=NO_COINTEGRATION)
def lw_coherence(batch: Batch, *, m: Bandwidth = None, delta_m: Exponent = 0.8, alpha: Alpha = 0.05) -> Output:
    """Test of no cointegration that allows unequal memories (mcsim's own, and unpublished).

    Null: no fractional cointegration, whatever the memory of each series. Alternative: cointegration.

    Each series is detrended, differenced by its own `elw`, and regressed on its first lag and its harmonic sum.
    The coherence of what is left is flat near frequency 0 under the null, and rises to 1 under cointegration.
    `contrast` is the local Whittle memory of the first principal component of these shocks less that of the last,
    over j = 1..m. With nu_j the centred log(2 sin(lambda_j / 2)), the statistic is contrast sqrt(2 sum nu_j^2 / kappa),
    where kappa >= 1 allows for lasting changes in volatility. Large values reject, against N(0, 1).

    That law has no proof: its evidence is simulation. The test rejects far too often wherever short-run effects make
    the coherence fall with frequency, as a lead does, or measurement noise on correlated series.

    `m` is by default floor(T^delta_m), or all frequencies if they are fewer. Returns the test, contrast, kappa and m.
    """
    T = batch.T
    fewest = max(16, 2 * batch.p + 2)
    if fewest > T:
        raise InputError(f"T={T} is too short for lw_coherence, which needs {fewest} observations of {batch.p} series.")
    m = bandwidth(T, m or min(int(T**delta_m + 1e-9), (T - 1) // 2), least=batch.p)
    shocks = [shocks_of(series) for series in batch.series]
    w = transforms.fouriers(shocks, m)
    first, last = transforms.principal_weights(transforms.real_periodogram_sum(w))

    nu = transforms.log_periodogram_regressor(T, np.arange(1, m + 1)) / 2
    d_first, d_last = (local_whittle(power(transforms.combine(w, v)), nu, *_WIDE_BOUNDS) for v in (first, last))
    contrast = d_first - d_last
    persistence = [_volatility_persistence(transforms.combine([e.values for e in shocks], v)) for v in (first, last)]
    kappa = np.maximum(np.mean(persistence, axis=0), 1)
    statistic = contrast * np.sqrt(2 * np.sum(nu**2) / kappa)
    values = decision(statistic, ndtr(-statistic), float(-ndtri(alpha)), alpha)
    return Output({**values, "contrast": contrast, "kappa": kappa, "m": m})
