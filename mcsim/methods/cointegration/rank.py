"""Estimates of the cointegrating rank from eigenvalues. They are not tests, and have no p-value."""

from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.kernels.regressions.moments import lagged_products
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Bandwidth, Count, Exponent, KnownMemory, Mean, Trends, bandwidth
from mcsim.options import Within, for_each_series
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch


@method(estimate="rank")
@revision(2)
def ns07(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    m1: Bandwidth = None,
    d: KnownMemory = None,
    elw_mean: Mean = "mean",
    trend: Trends = "linear",
    matrix: Literal["correlation", "spectral"] = "correlation",
) -> Output:
    """Cointegrating rank from the spectral matrix at zero (Nielsen and Shimotsu 2007).

    The centred series are differenced by d, the mean of their `elw` estimates at m unless it is given. G is
    Re mean_(j=1..m1) I(j), scaled to a unit diagonal. With v = m1^-0.3, the rank u = 0..p-1 minimises the criterion
    v (p - u) less the sum of the p - u largest eigenvalues of G, so it counts those below v. Strongly correlated
    shocks pass for cointegration.

    `matrix="spectral"` leaves G unscaled, as Robinson and Yajima (2002) do. The rank then depends on the units.

    `m` is by default floor(T^delta_m), and `m1` floor(T^(delta_m - 0.1)). `elw_mean` is the `mean` of `elw`. A
    `trend`, one for all series or one for each, is first removed by OLS; the published estimate has "none".
    Returns rank, the criterion at each u, the ascending eigenvalues, d, m and m1.
    """
    m = bandwidth(batch.T, m, delta_m)
    m1 = bandwidth(batch.T, m1, delta_m - 0.1, name="m1", least=batch.p)
    columns = list(map(transforms.detrended, batch.series, for_each_series("trend", trend, batch.p)))
    memory = fits.average_elw(columns, m, elw_mean, d)
    G = transforms.real_periodogram_sum(transforms.differenced_fouriers(columns, memory, 1, m1))
    G = transforms.unit_diagonal(G) if matrix == "correlation" else G / (2 * np.pi * batch.T * m1)
    eigenvalues, v = np.linalg.eigvalsh(G), m1**-0.3
    criterion = np.cumsum(v - eigenvalues[:, ::-1], axis=1)[:, ::-1]
    rank = np.sum(eigenvalues[:, :-1] < v, axis=1)
    return Output({"rank": rank, "criterion": criterion, "eigenvalues": eigenvalues, "d": memory, "m": m, "m1": m1})


def _right_eigenvectors(M: Floats) -> Complexes:
    """Of any length and in any order. For a pair, the closed form is ten times faster than LAPACK."""
    if M.shape[1] > 2:
        return np.linalg.eig(M).eigenvectors.astype(complex)
    (a, b), (c, d) = M.transpose(1, 2, 0) / np.abs(M).max(axis=(1, 2))
    half = (a - d) / 2
    gap = half + np.copysign(1, half) * np.sqrt(half**2 + b * c + 0j)  # from d to one eigenvalue
    return np.array([[gap, -b], [c, gap]]).transpose(2, 0, 1)


@method(estimate="rank")
@revision(2)
def zry19(
    batch: Batch,
    *,
    j0: Annotated[int, Within(0)] = 5,
    k0: Count = 20,
    c0: Annotated[float, Within(0, 1, open=True)] = 0.3,
    product: Literal["outer", "square"] = "outer",
    standardise: bool = True,
) -> Output:
    """Cointegrating rank from autocovariances (Zhang, Robinson and Yao 2019).

    With C_j the autocovariance matrices, each eigenvector of M = sum_(j=0..j0) C_j C_j' gives one combination
    of the series. The rank is the number of those whose mean autocorrelation over lags 1..k0 is below `c0`.
    It is meant for non-stationary series; stationary ones tend to get the rank p. Each series is first divided by
    the standard deviation of its changes. `standardise=False` gives the published estimate, which depends on the units.

    `product="square"` takes M = sum C_j' C_j', as the tables of Leschinski, Voges and Sibbertsen (2020) do.
    Returns rank and the ascending mean_acf.
    """
    T, lags = batch.T, max(j0, k0)
    if lags >= T:
        raise InputError(f"T={T} is too short for {lags} lags. Lower j0 and k0 to below T, or raise T.")
    z = [transforms.centred(series) for series in batch.series]
    C = np.array([[lagged_products(lead, lag, lags) for lag in z] for lead in z]).transpose(2, 3, 0, 1) / T
    if standardise:
        units = transforms.units_of(batch)
        C = C / (units[:, None, :, None] * units[:, None, None, :])
    near = C[:, : j0 + 1]
    if product == "outer":
        vectors = np.linalg.eigh(np.einsum("rjab,rjcb->rac", near, near)).eigenvectors
    else:
        vectors = _right_eigenvectors(np.einsum("rjba,rjcb->rac", near, near))
    A = np.einsum("rkab,k->rab", C[:, 1 : k0 + 1], T / (T - np.arange(1, k0 + 1)) / k0)
    covariance, variance = (np.einsum("rae,rab,rbe->re", vectors, M, vectors) for M in (A, C[:, 0]))
    mean_acf = np.sort((covariance / variance).real, axis=1)
    rank = np.sum(mean_acf < c0, axis=1)
    warnings = {"The rank equals the number of series: all of them look stationary.": rank == batch.p}
    return Output({"rank": rank, "mean_acf": mean_acf}, warnings=warnings)
