"""Signs of shared level shifts, of measurement noise and of a shared curved trend, which all pass for cointegration.

Cointegration leaves the last principal component of the series with less memory than the first, at all low
frequencies. Shifts do so only below sqrt(T), where they bend the first one's log spectrum upwards. Noise does so
only above, where it bends the last one's. Components do not depend on the order or the units of the series.
"""

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.spectra.fourier import power
from mcsim.kernels.whittle.local import local_whittle
from mcsim.methods.common import fits, transforms
from mcsim.sampling.batch import Batch, Series, shared

_BOUNDS = (-2.0, 3.0)
# In standard errors: the least bend that counts, and the least gap in memory that clears the doubt.
_BEND, _GAP = 2.15, 2.75
_NOISY_MEMORY, _CANCELLED = 0.5, 0.01  # see _noise_cancels
_CURVED = 10  # of a chi2(2), whose tail is thicker since d is estimated


@shared
def less_polynomial(batch: Batch, degree: int) -> Batch:
    """The OLS residuals of each series on a polynomial in t."""
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, batch.T), degree + 1)).Q
    return Batch(np.array([x - x @ basis @ basis.T for x in map(transforms.centred, batch.series)]))


@shared
def components(batch: Batch) -> tuple[Series, Series]:
    """The first and the last principal component of the standardised series."""
    first, last = transforms.principal_weights(transforms.product_matrix(batch))
    centred = [transforms.centred(series) for series in batch.series]
    return Series(transforms.combine(centred, first)), Series(transforms.combine(centred, last))


def _fit(series: Series, first: int, last: int) -> tuple[Floats, Floats, Floats]:
    """The periodogram at j = first..last, the centred log(2 sin(lambda_j / 2)), and the local Whittle d from them."""
    periodogram = power(transforms.fourier(series, first, last))
    nu = transforms.log_periodogram_regressor(series.T, np.arange(first, last + 1)) / 2
    return periodogram, nu, local_whittle(periodogram, nu, *_BOUNDS)


def _bend(series: Series, m: int) -> Floats:
    """The score test of a square term in the log spectrum: N(0, 1) for pure memory, and large if it is convex."""
    periodogram, nu, d = _fit(series, 1, m)
    u = periodogram * np.exp(2 * d[:, None] * nu)
    square = nu**2 - np.mean(nu**2) - nu * np.sum(nu**3) / np.sum(nu**2)
    return np.vecdot(u, square) / (u.mean(axis=1) * np.linalg.norm(square))


def _gap(batch: Batch, first: int, last: int) -> Floats:
    """The first component's memory less the last one's at these frequencies, in standard errors."""
    (_, nu, d_first), (_, _, d_last) = (_fit(series, first, last) for series in components(batch))
    return (d_first - d_last) * np.sqrt(2 * np.sum(nu**2))


def may_be_shifts(batch: Batch) -> Mask:
    T = batch.T
    m = min(int(T**0.8), (T - 1) // 2)
    return (_bend(components(batch)[0], m) > _BEND) & (_gap(batch, int(T**0.5) + 1, m) < _GAP)


def _noise_cancels(batch: Batch) -> Mask:
    """Whether each series has little memory above sqrt(T), and their first component, an average, has more.

    With a weak signal noise hardly bends a spectrum, but it still cancels in an average.
    """
    detrended, band = less_polynomial(batch, 1), (int(batch.T**0.5) + 1, (batch.T - 1) // 2)
    most = np.max([_fit(series, *band)[2] for series in detrended.series], axis=0)
    return (most < _NOISY_MEMORY) & (_fit(components(detrended)[0], *band)[2] > most + _CANCELLED)


def may_be_noise(batch: Batch) -> Mask:
    last, m = components(batch)[1], (batch.T - 1) // 2
    has_memory = _fit(last, 1, m)[2] > 0  # a negative one bends the spectrum too, by leakage
    is_noisy = (has_memory & (_bend(last, m) > _BEND)) | _noise_cancels(batch)
    return is_noisy & (_gap(batch, 1, int(batch.T**0.5)) < _GAP)


def has_curved_trend(batch: Batch) -> Mask:
    """Whether t^2 and t^3 explain the first component, by GLS at the memory that it has without them."""
    rest = components(less_polynomial(batch, 3))[0]
    d = np.nan_to_num(fits.elw_fit(rest, min(int(batch.T**0.75), batch.T // 2), "weighted"))
    shocks, t = fractional_difference(components(batch)[0].values, d), np.linspace(0, 1, batch.T)
    terms = np.stack([fractional_difference(np.tile(t**k, (batch.reps, 1)), d) for k in range(4)], axis=2)
    explained = np.vecdot(np.linalg.qr(terms).Q.mT, shocks[:, None]) ** 2
    return batch.T * explained[:, 2:].sum(axis=1) > _CURVED * (np.vecdot(shocks, shocks) - explained.sum(axis=1))
