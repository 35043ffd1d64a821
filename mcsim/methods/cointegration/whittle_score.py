"""The Hausman-type test that compares multivariate and univariate local Whittle estimates."""

from collections.abc import Sequence
from itertools import combinations
from typing import Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.spectra.fourier import periodogram_sum
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, KnownMemory, bandwidth
from mcsim.sampling.batch import Batch, Series


def _statistic(columns: Sequence[Series], m: int, known: float | None, d_from: str) -> tuple[Floats, Floats]:
    """W and the d at which it was taken."""
    nu = transforms.centred_logs(m)
    if d_from == "elw":
        d = fits.average_elw(columns, m, "weighted", known)
        levels = [fits.level_of(series, "weighted").at(d) for series in columns]
        w, weights = transforms.differenced_fouriers(columns, d, 1, m, levels), np.ones((1, m))
    else:
        if known is None:
            d = np.mean([fits.lw_fit(series, m) for series in columns], axis=0)
        else:
            d = np.full(columns[0].reps, known)
        w, weights = transforms.fouriers(columns, m), np.exp(2 * d[:, None] * nu)
    G, H = periodogram_sum(w, weights), periodogram_sum(w, weights * nu)
    score = np.trace(np.linalg.solve(G, H), axis1=1, axis2=2).real
    coherence = np.abs(transforms.unit_diagonal(G)) ** 2 * (1 - np.eye(len(columns)))
    return m * score**2 / coherence.sum(axis=(1, 2)), d


@method(hypotheses=NO_COINTEGRATION)
def r08(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    d: KnownMemory = None,
    d_from: Literal["lw", "elw"] = "lw",
    alpha: Alpha = 0.05,
) -> Output:
    """Local Whittle score test of no cointegration (Robinson 2008).

    Null: no fractional cointegration. Alternative: the spectral matrix at zero is singular.

    d is the mean of the series' `lw` estimates unless it is given. Over j = 1..m, G = sum lambda_j^2d I(j) and
    H = sum nu_j lambda_j^2d I(j), with nu_j the centred log j. The statistic
    m (Re tr G^-1 H)^2 / (sum_ab |G_ab|^2 / (G_aa G_bb) - p) is compared with chi2(1). It over-rejects when the
    shocks are uncorrelated, where the denominator tends to zero.

    The theory needs d < 1/2. For any d, Voges (2019) suggests `d_from="elw"`: d is then the mean `elw`, and the
    periodogram of the series differenced by d stands for lambda_j^2d I(j). That too over-rejects unless the shocks
    are strongly correlated.

    The rank is the number of pairs that reject at alpha over the number of pairs, and at most p - 1.
    `m` is by default floor(T^delta_m). Returns the test, df, rank, d and m.
    """
    m = bandwidth(batch.T, m, delta_m, least=batch.p + 1)
    statistic, memory = _statistic(batch.series, m, d, d_from)
    pairs = [statistic]
    if batch.p > 2:
        pairs = [_statistic(two, m, d, d_from)[0] for two in combinations(batch.series, 2)]
    rejections = np.sum([chi_square(pair, 1, alpha / len(pairs))["reject"] for pair in pairs], axis=0)
    rank = np.minimum(rejections, batch.p - 1)
    return Output({**chi_square(statistic, 1, alpha), "rank": rank, "d": memory, "m": m})
