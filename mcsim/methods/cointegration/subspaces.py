"""The test that compares the memories of estimated cointegrating subspaces."""

from typing import Literal

import numpy as np
from scipy.special import ndtri

from mcsim.arrays import Complexes, Floats, Integers, Mask
from mcsim.kernels.spectra.fourier import periodogram_sum
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import half_level_normal
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Count, Exponent, bandwidth
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch


def _transform(batch: Batch, rows: Mask, q: int, taper: bool, count: int) -> Complexes:
    """w(1..count) of the series after q - 1 differences, in the chosen replications."""
    if q == 2 and taper:
        changes = [transforms.differences(series) for series in batch.series]
        return transforms.tapered(transforms.fouriers(changes, count + 1).compress(rows, axis=1), batch.T - 1)
    w = transforms.fouriers(batch.series, count).compress(rows, axis=1)
    if q == 2:  # differences that keep the first value, from the transform of the levels and their last value
        w *= 1 - np.exp(-1j * transforms.frequencies(batch.T, count))
        w += np.array([transforms.centred(series)[rows, -1:] for series in batch.series])
    return w


def _eigenvectors(w: Complexes, T: int, q: int, taper: bool, m3: int) -> Floats:
    weights = np.ones(m3) if taper else np.sin(transforms.frequencies(T, m3) / 2) ** (2 * q - 2)
    return np.linalg.eigh(periodogram_sum(w, weights[None]).real).eigenvectors


def least_vector(batch: Batch, orders: Integers, m3: int, standardise: bool) -> Floats:
    """The cointegrating vector that goes with the untapered test, given each replication's q."""
    vectors = np.empty((batch.reps, batch.p))
    units = transforms.units_of(batch) if standardise else np.ones_like(vectors)
    for q in (1, 2):
        w = _transform(batch, orders == q, q, False, m3) / units[orders == q].T[..., None]
        vectors[orders == q] = _eigenvectors(w, batch.T, q, False, m3)[..., 0]
    return vectors / units


def _memories(batch: Batch, rows: Mask, q: int, taper: bool, m: int, m3: int, standardise: bool) -> Floats:
    """The memory of each eigenvector's combination of the series, least eigenvalue first."""
    w = _transform(batch, rows, q, taper, max(m, m3))
    if standardise:
        w = w / transforms.units_of(batch)[rows].T[..., None]
    vectors = _eigenvectors(w, batch.T, q, taper, m3)
    lower = 0.5 - q if taper else -0.5
    combinations = (transforms.combine(w[..., :m], vectors[..., a]) for a in range(batch.p))
    return q - 1 + np.stack([fits.lw_of(each, lower, 1.0, (q - 1) / 2) for each in combinations], axis=1)


@method(hypotheses=NO_COINTEGRATION)
@revision(2)
def ch06(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    m3: Count = 25,
    q: Literal[1, 2] | None = None,
    variant: Literal["paper", "taper"] = "paper",
    standardise: bool = True,
    alpha: Alpha = 0.05,
) -> Output:
    """Test of no cointegration from the memories of subspaces (Chen and Hurvich 2006).

    Null: no fractional cointegration. Alternative: some combination of the series has less memory.

    After q - 1 differences, the eigenvectors of the periodogram averaged over `m3` frequencies, eigenvalues
    ascending, give p combinations with local Whittle memories d_1..d_p. With V = 0.5 for q = 1 and 0.75 for
    q = 2, t_a = sqrt(m / V) (d_p - d_a). The statistic is t_1, and rejects above z(1 - alpha/2). The rank is
    the number of t_a that do. Each series is first divided by the standard deviation of its changes.
    `standardise=False` gives the published statistic, which depends on the units.

    `q` is by default 2 if the `lw` of column 1 is significantly above 1/2, else 1. `variant="paper"` is the untapered
    version in the tables of Leschinski, Voges and Sibbertsen (2020); "taper" tapers the differences, for more
    power and a worse size. `m` is by default floor(T^delta_m). Returns the test, rank, d, q and m.
    """
    m = bandwidth(batch.T, m, delta_m)
    m3 = bandwidth(batch.T, m3, name="m3", least=batch.p)
    if q is None:
        orders = np.where(fits.lw_fit(batch.series[1], m) > 0.5 + ndtri(0.95) / (2 * m**0.5), 2, 1)
    else:
        orders = np.full(batch.reps, q)
    d = np.empty((batch.reps, batch.p))
    for order in (1, 2):
        d[orders == order] = _memories(batch, orders == order, order, variant == "taper", m, m3, standardise)
    for series in batch.series:
        d[~transforms.has_signal(series, m)] = np.nan
    t = (d[:, -1:] - d[:, :-1]) * np.sqrt(m / np.where(orders == 1, 0.5, 0.75))[:, None]
    test = half_level_normal(t[:, 0], alpha)
    return Output({**test, "rank": np.sum(t > test["critical_value"], axis=1), "d": d, "q": orders, "m": m})
