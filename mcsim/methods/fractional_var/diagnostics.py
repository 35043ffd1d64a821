"""Whether the residuals of a fit are white noise."""

from typing import Any

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.methods.common.white_noise import check_lb_lags, ljung_box

_USUAL_LAGS = 12


def checked_lb_lags(lb_lags: int | None, most_lags: int, n: int) -> int:
    """The autocorrelations to test. The default leaves degrees of freedom in any model that n rows can fit."""
    if lb_lags is None:
        return min(max(_USUAL_LAGS, most_lags + 6), n // 2)
    check_lb_lags(lb_lags, most_lags + 3, n)
    return lb_lags


def white_noise(residuals: Floats, lb_lags: int, lags: Integers, others: Integers) -> dict[str, Any]:
    """The joint test of residuals (replications, p, n), and that of each series.

    The joint test loses a degree of freedom for each entry of gamma and for the `others`: the adjustments and the
    memories. beta converges too fast to cost any (Brüggemann, Lütkepohl and Saikkonen 2006). A single series loses its
    own lags and its share of the others.
    """
    if not lb_lags:
        return {}
    p = residuals.shape[1]
    statistic, pvalue = ljung_box(residuals, lb_lags, p**2 * lags + others)
    each = [ljung_box(residuals[:, [series]], lb_lags, lags + others / p**2)[1] for series in range(p)]
    return {
        "lb_lags": lb_lags,
        "white_noise_statistic": statistic,
        "white_noise_pvalue": pvalue,
        "white_noise_pvalues": np.column_stack(each),
    }
