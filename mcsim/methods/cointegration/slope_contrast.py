"""The Hausman-type test that contrasts two estimates of the cointegrating vector."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.spectra.fourier import periodogram_sum, power
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tabulated import MOST_SERIES, QuantileTable
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Draws, Exponent, KnownMemory, bandwidth
from mcsim.options import Seed
from mcsim.sampling.batch import Batch


def _wald(batch: Batch, contrast: Floats, m: int) -> Floats:
    """contrast' B N^-1 B contrast / k, with B and N summed over the frequencies -m..m."""
    w = transforms.fouriers(batch.series, m)
    sides = np.where(2 * np.arange(1, m + 1) == batch.T, 1.0, 2.0)[None]  # pi is its own mirror image
    B = periodogram_sum(w[1:], sides).real
    N = periodogram_sum(w[1:], sides * power(transforms.residual_of(w, fits.slope(batch, None)))).real
    score = np.sum(B * contrast[:, None, :], axis=2)
    return np.sum(score * fits.solve(N, score), axis=1) / (batch.p - 1)


def _null_statistic(batch: Batch) -> Floats:
    return _wald(batch, fits.slope(batch, None), batch.T // 2)


@method(series=(2, MOST_SERIES))
def mv04_null(batch: Batch) -> Output:
    """The statistic whose quantiles, on independent series, are the critical values of mv04.

    It is W with beta_nb = 0, and with B and N summed over all frequencies.
    """
    return Output({"statistic": _null_statistic(batch)})


@method(series=(2, MOST_SERIES), hypotheses=NO_COINTEGRATION)
def mv04(
    batch: Batch,
    *,
    m: Bandwidth = None,
    m2: Bandwidth = None,
    delta_m: Exponent = 0.75,
    d: KnownMemory = None,
    d_v: KnownMemory = None,
    alpha: Alpha = 0.05,
    draws: Draws = 2000,
    seed: Seed = 0,
) -> Output:
    """Wald test of no cointegration from two slopes (Marmol and Velasco 2004).

    Null: no fractional cointegration among series with d > 1/2. Alternative: the residual has less memory.

    beta and the residual v come from OLS. Unless given, d and d_v are 1 plus the `lw` at m of the differences
    of x (their mean) and of v, and at least 1/2. From the differences, over j = 1..m2,
    beta_nb = (sum lambda_j^(2d-2) I_xx)^-1 sum lambda_j^(2 d_v - 2) I_xy, which is consistent only under the
    null. From the levels, over j = -m..m, B = sum I_xx and N = sum I_xx I_vv. The statistic is
    (beta - beta_nb)' B N^-1 B (beta - beta_nb) / (p - 1).

    `m` is by default floor(T^(2/3)), and `m2` floor(T^delta_m). The null law depends on d. Quantiles are
    shipped for up to five series. Otherwise `draws` samples are simulated from `seed`, and `draws=0` gives the
    statistic alone. Returns the test, d, d_v, beta, beta_nb, m and m2.
    """
    m = bandwidth(batch.T, m or int(batch.T ** (2 / 3) + 1e-9), least=batch.p, lost=1)
    m2 = bandwidth(batch.T, m2, delta_m, name="m2", least=batch.p, lost=1)
    changes = [transforms.differences(series) for series in batch.series]
    beta = fits.slope(batch, None)
    if d is None:
        memory = 1 + np.mean([fits.lw_fit(series, m, (-0.5, 1.0)) for series in changes[1:]], axis=0)
    else:
        memory = np.full(batch.reps, d)
    if d_v is None:
        residual_memory = 1 + fits.lw_of(transforms.residual_of(transforms.fouriers(changes, m), beta), -0.5, 2.5)
    else:
        residual_memory = np.full(batch.reps, d_v)

    w, log_frequency = transforms.fouriers(changes, m2), np.log(transforms.frequencies(batch.T, m2))
    xx = periodogram_sum(w[1:], np.exp((2 * memory[:, None] - 2) * log_frequency)).real
    xy = periodogram_sum(w, np.exp((2 * residual_memory[:, None] - 2) * log_frequency)).real[:, 1:, 0]
    beta_nb = fits.solve(xx, xy)

    table = QuantileTable("mv04", _null_statistic, {}, (0.5, 1.5), draws, seed)
    output = table.test(_wald(batch, beta - beta_nb, m), batch.p, memory, alpha)
    output.values |= {"d": memory, "d_v": residual_memory, "beta": beta, "beta_nb": beta_nb, "m": m, "m2": m2}
    return output
