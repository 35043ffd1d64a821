"""The regression of the log determinant of the spectral matrix on log frequency."""

from typing import Literal

import numpy as np
from scipy.special import polygamma

from mcsim.arrays import Complexes, Floats, Integers, Mask
from mcsim.kernels.fourier import block_determinants
from mcsim.methods import fits, transforms
from mcsim.methods.decisions import half_level_normal
from mcsim.methods.method import NO_COINTEGRATION, Output, method
from mcsim.methods.tuning import Alpha, Bandwidth, Count, Exponent, KnownMemory, Mean, bandwidth
from mcsim.sampling.batch import Batch


def _regression(w: Complexes, centres: Integers, half_width: int, n: int) -> tuple[Floats, dict[str, Mask]]:
    """The slope b from w(1..) and the blocks around these frequencies, and where it fails."""
    determinants = block_determinants(w, centres - half_width - 1, 2 * half_width + 1)
    z = transforms.log_periodogram_regressor(n, centres)
    b = np.sum(np.log(determinants) * z, axis=1) / np.sum(z**2)
    message = "the series are collinear, or one has no variation, in a block of frequencies. Raise half_width."
    return b, {message: np.isnan(b) & np.isfinite(w[0, :, 0])}


@method(series=(2, 2), estimate="b", hypotheses=NO_COINTEGRATION)
def srfb18(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    half_width: Count = 1,
    d: KnownMemory = None,
    elw_mean: Mean = "mean",
    tail: Literal["upper", "both"] = "upper",
    alpha: Alpha = 0.05,
) -> Output:
    """Log-determinant test of no cointegration (Souza, Reisen, Franco and Bondon 2018).

    Null: no fractional cointegration, b = 0. Alternative: cointegration of strength b > 0.

    This is the version of Leschinski, Voges and Sibbertsen (2020). The centred pair is differenced by d, the
    `elw` of x unless it is given. With r = `half_width`, I(j) is summed over blocks of 2r + 1 frequencies, the
    last centred at m. b is the OLS slope of the blocks' log determinants on log(2 - 2 cos lambda_j), and
    se^2 = (trigamma(2r + 1) + trigamma(2r)) / m. The statistic is b / se.

    It rejects above z(1 - alpha/2); with `tail="both"`, in absolute value. The se is too small in short
    samples, which the halved level offsets. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean`
    of `elw`. Returns the test, b, se, d and m.
    """
    r = half_width
    m = bandwidth(batch.T, m, delta_m, least=r + 2, spare=r)
    memory = fits.average_elw(batch.series[1:], m, elw_mean, d)
    w = transforms.differenced_fouriers(batch.series, memory, 1, m + r)
    b, failures = _regression(w, np.append(np.arange(r + 1, m, 2 * r + 1), m), r, batch.T)
    se = float(np.sqrt(polygamma(1, [2 * r + 1, 2 * r]).sum() / m))
    test = half_level_normal(b / se, alpha, absolute=tail == "both")
    return Output({**test, "b": b, "se": se, "d": memory, "m": m}, failures)
