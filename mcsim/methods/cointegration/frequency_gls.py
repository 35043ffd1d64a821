"""The Hausman-type test built on generalised least squares in the frequency domain."""

from typing import Literal

import numpy as np

from mcsim.kernels.spectra.spectral_gls import gls_score
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, KnownMemory, Mean, bandwidth
from mcsim.sampling.batch import Batch


@method(hypotheses=NO_COINTEGRATION)
def hv08(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    d: KnownMemory = None,
    d_v: KnownMemory = None,
    elw_mean: Mean = "mean",
    demean: Literal["all", "filtered", "none"] = "all",
    form: Literal["modified", "general"] | None = None,
    alpha: Alpha = 0.05,
) -> Output:
    """Test of no cointegration by frequency-domain GLS (Hualde and Velasco 2008).

    Null: no fractional cointegration. Alternative: the residual of y on x has less memory than x.

    d is the mean `elw` of x, and d_v that of the `nbls` residual, unless given. a and c are the transforms of
    the data differenced by d and by d_v, f and g their periodograms averaged over j-m..j+m, and l the
    transform of the levels of x. With kappa = 1 / (f_yy - f_yx f_xx^-1 f_xy) and sums over j = -m..m,
    tau = sum kappa Re(conj(l) e) and V = sum kappa Re(l l*). The statistic tau' V^-1 tau is compared with
    chi2(p - 1). It over-rejects when d is small and the shocks are strongly correlated.

    `form` is "modified", e = c_y - g_yx f_xx^-1 c_x, the default for two series, or "general",
    e = c_y - f_yx f_xx^-1 a_x. `demean` says what is centred: "all", only what is "filtered", or "none"; the
    last two need data that start at zero. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean` of
    `elw`. Returns the test, df, d, d_v and m.
    """
    m = bandwidth(batch.T, m, delta_m, least=batch.p)
    x = batch.series[1:]
    memory, residual_memory = fits.average_elw(x, m, elw_mean, d), fits.residual_elw(batch, m, elw_mean, d_v)
    means = [transforms.mean_of(series) for series in batch.series]
    a, c = (
        transforms.differenced_fouriers(batch.series, order, 0, 2 * m, means if demean == "none" else None)
        for order in (memory, residual_memory)
    )
    levels = np.stack([transforms.fourier(series, 0, m) for series in x])
    if demean != "all":
        levels[..., 0] = batch.T * np.array(means[1:])
    tau, V = gls_score(a, c, levels, form == "modified" if form else batch.p == 2)
    statistic = np.sum(tau * fits.solve(V, tau), axis=1)
    return Output({**chi_square(statistic, batch.p - 1, alpha), "d": memory, "d_v": residual_memory, "m": m})
