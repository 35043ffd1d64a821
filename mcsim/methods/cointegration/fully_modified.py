"""Narrow-band least squares, corrected for the correlation of the regressors with the error."""

import numpy as np

from mcsim.errors import InputError
from mcsim.kernels.spectra.fourier import periodogram_sum, power
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Bandwidth, Exponent, bandwidth
from mcsim.sampling.batch import Batch

_LEAST_GAP = 0.3
_BIAS = f"The residual's memory is within {_LEAST_GAP} of a regressor's, so beta may keep much of its bias."


@method(estimate="beta")
def fmnbls(
    batch: Batch, *, m: Bandwidth = None, delta_m: Exponent = 0.4, m1: Bandwidth = None, m2: Bandwidth = None
) -> Output:
    """Fully modified narrow-band least squares (Nielsen and Frederiksen 2011).

    beta_nbls is `nbls` at `m`, by default floor(T^delta_m), with the residual u. d_x and d_u are the `lw` estimates at
    `m1`, by default floor(T^0.6). With v(j) = w(j) exp(-i lambda_j d / 2) for each series, u is regressed on x over
    j = m+1..m2, by default to floor(T^0.8). beta is beta_nbls less that slope times (m / m2)^(d_x - d_u).

    That removes most of the bias that a stationary regressor gets from its correlation with the error, but not if
    d_x - d_u is below 0.3. se treats beta as linear in the ordinates of the error, whose spectrum is g lambda^(-2 d_u).
    Returns beta, se, beta_nbls and d_x, each with one entry a regressor; and d_u, m, m1 and m2.
    """
    T, k = batch.T, batch.p - 1
    m = bandwidth(T, m, delta_m, least=k)
    m1, m2 = bandwidth(T, m1 or int(T**0.6 + 1e-9), name="m1"), bandwidth(T, m2 or int(T**0.8 + 1e-9), name="m2")
    if m2 < max(m + k, m1):
        raise InputError(f"m2={m2} must be at least m1={m1} and m + {k} = {m + k}. Raise m2, or lower the others.")
    plain, w, frequencies = fits.slope(batch, m), transforms.fouriers(batch.series, m2), transforms.frequencies(T, m2)
    d = np.array([fits.lw_fit(series, m1) for series in (fits.nbls_residual(batch, m), *batch.series[1:])])
    d_u, d_x = d[0], d[1:].T

    v = w[..., m:].copy()
    v[0] = transforms.residual_of(v, plain)
    v *= np.exp(-0.5j * d[..., None] * frequencies[m:])
    F = transforms.real_periodogram_sum(v)
    D = (m / m2) ** (d_x - d_u[:, None])[..., None] * np.eye(k)
    later = D @ np.linalg.inv(F[:, 1:, 1:])
    beta = plain - np.vecdot(later, F[:, None, 1:, 0])

    shape, x = np.exp(-2 * d_u[:, None] * np.log(frequencies)), w[1:]  # of the error's spectrum
    g = np.mean(power(transforms.residual_of(w, beta))[:, :m1] / shape[:, :m1], axis=1)
    earlier = (np.eye(k) + D) @ np.linalg.inv(transforms.real_periodogram_sum(x, m))
    bands = ((earlier, shape[:, :m].copy()), (later, shape * (np.arange(m2) >= m)))
    variance = sum(np.vecdot(A @ periodogram_sum(x, weights).real, A) for A, weights in bands) * g[:, None] / 2
    values = {"beta": beta, "se": np.sqrt(variance), "beta_nbls": plain, "d_x": d_x, "d_u": d_u}
    return Output({**values, "m": m, "m1": m1, "m2": m2}, warnings={_BIAS: d_x.min(axis=1) - d_u < _LEAST_GAP})
