"""The test that several series have the same memory."""

from typing import Literal

import numpy as np

from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, Mean, Trends, bandwidth
from mcsim.options import for_each_series
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch


@method(hypotheses=("all series have the same memory", "their memories differ"))
@revision(2)
def equal_d(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    m1: Bandwidth = None,
    elw_mean: Mean = "weighted",
    trend: Trends = "linear",
    variance: Literal["finite", "asymptotic"] | None = None,
    alpha: Alpha = 0.05,
) -> Output:
    """Test of equal memory (Robinson and Yajima 2002; Nielsen and Shimotsu 2007).

    Null: d_1 = ... = d_p, with or without cointegration. Alternative: they differ.

    d holds the `elw` estimates. P is Re sum_(j=1..m1) I(j) of the series, each differenced by its own d,
    scaled to a unit diagonal. With S = [I, -1], the statistic m (Sd)' (S (P o P) S' / 4 + I / log T)^-1 (Sd)
    is compared with chi2(p - 1). `variance="finite"` has sum nu_j^2 in place of m, as the se_finite of `elw` does.
    It is the default with the default trend, whose removal would otherwise make the test reject too often.

    `m` is by default floor(T^delta_m), and `m1` is by default m. `elw_mean` is the `mean` of `elw`. A `trend`,
    one for all series or one for each, is first removed by OLS. The published test has "none", and delta_m = 0.6.
    Returns the test, df, d, m and m1.
    """
    m = bandwidth(batch.T, m, delta_m)
    m1 = bandwidth(batch.T, m1 or m, name="m1")
    estimates, differenced = [], []
    for column, own_trend in zip(batch.series, for_each_series("trend", trend, batch.p), strict=True):
        series = transforms.detrended(column, own_trend)
        own, level = fits.elw_fit(series, m, elw_mean), fits.level_of(series, elw_mean)
        estimates.append(own)
        differenced.append(transforms.differenced_fouriers([level.series], own, 1, m1, [level.at(own)]))
    d = np.stack(estimates, axis=1)
    P2 = transforms.unit_diagonal(transforms.real_periodogram_sum(np.concatenate(differenced))) ** 2
    contrast = P2[:, :-1, :-1] - P2[:, :-1, -1:] - P2[:, -1:, :-1] + 1
    gaps = d[:, :-1] - d[:, -1:]
    covariance = contrast / 4 + np.eye(batch.p - 1) / np.log(batch.T)
    is_finite = variance == "finite" if variance else set(for_each_series("trend", trend, batch.p)) == {"linear"}
    count = np.sum(transforms.centred_logs(m) ** 2) if is_finite else m
    statistic = count * np.sum(gaps * fits.solve(covariance, gaps), axis=1)
    return Output({**chi_square(statistic, batch.p - 1, alpha), "d": d, "m": m, "m1": m1})
