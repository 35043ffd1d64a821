"""Regressions on log frequency of how close the spectral matrix of a pair is to being singular."""

from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, ndtri, polygamma, stdtr, stdtrit

from mcsim.arrays import Complexes, Floats, Mask
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.spectra.fourier import block_determinants, power
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import decision, half_level_normal
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Count, Exponent, KnownMemory, Mean, bandwidth
from mcsim.sampling.batch import Batch, Series, shared

_LDR_BOUNDS = (0.0, 1.5)


def _slope(determinants: Floats, z: Floats, w: Complexes) -> tuple[Floats, dict[str, Mask]]:
    """The OLS slope b of the log determinants on the centred z, and where it fails although w is defined."""
    b = np.sum(np.log(determinants) * z, axis=1) / np.sum(z**2)
    message = (
        "the differenced series are collinear, or one has no variation, in a block of frequencies. "
        "Check whether they differ only by a trend, or raise half_width."
    )
    return b, {message: np.isnan(b) & np.isfinite(w[:, :, 0]).all(axis=0)}


@cache
def _log_determinant_variance(half_width: int) -> float:
    """That of a 2 x 2 complex Wishart matrix with 2r + 1 degrees of freedom."""
    return float(polygamma(1, [2 * half_width + 1, 2 * half_width]).sum())


def _fouriers(columns: Sequence[Series], first: int, last: int) -> Complexes:
    """w(first..last) as (2, replications, frequencies); NaN for a series that has only rounding error there."""
    w = np.stack([transforms.fourier(series, first, last) for series in columns])
    w[~np.array([transforms.has_signal(series, last) for series in columns])] = np.nan
    return w


@shared
def _memories(batch: Batch, m: int) -> Floats:
    """The estimate of each series, as (2, replications)."""
    lower, upper = (np.full(batch.reps, bound) for bound in _LDR_BOUNDS)
    return np.array([fits.elw_within(series, m, "weighted", lower, upper) for series in batch.series])


@shared
def _differenced(batch: Batch, m: int, known: float | None) -> tuple[list[Series], Floats]:
    """(1 - L)^d of each series less its level, without the first value; and d."""
    d = _memories(batch, m).mean(axis=0) if known is None else np.full(batch.reps, known)
    if known == 1:  # the level cancels
        return [transforms.differences(series) for series in batch.series], d
    order = np.nan_to_num(d) if known is None else known
    levelled = (transforms.centred(x) + fits.level_of(x, "weighted").at(d)[:, None] for x in batch.series)
    return [Series(fractional_difference(x, order)[:, 1:]) for x in levelled], d


@method(series=(2, 2), estimate="b", hypotheses=NO_COINTEGRATION)
def ldr(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    half_width: Count = 1,
    d: KnownMemory = None,
    convention: Literal["centred", "paper"] = "centred",
    standard_error: Literal["asymptotic", "ols"] = "asymptotic",
    alpha: Alpha = 0.05,
) -> Output:
    """Log-determinant regression test of no cointegration (Souza, Reisen, Franco and Bondon 2018).

    Null: no fractional cointegration, b = 0. Alternative: cointegration of strength b > 0.

    Each series loses its level, as in the weighted `elw`, is differenced by d and drops its first value. With
    r = `half_width`, I(j) is summed over adjacent blocks of 2r + 1 frequencies, whose centres go up to `m` (by
    default floor(T^delta_m)). b is the OLS slope of their log determinants on z = log(2 - 2 cos lambda) at the
    centres, and se^2 = (trigamma(2r + 1) + trigamma(2r)) / sum (z - mean z)^2. It rejects if b / se > z(1 - alpha).

    Left out, `d` is the mean of the two `elw` estimates on [0, 1.5]. An error e in d moves b by about 2e, which
    se ignores, so give d if you know it.

    `standard_error="ols"` takes the numerator of se^2 from the regression's own residuals, and the critical value
    from Student's t with two degrees of freedom fewer than there are blocks.

    `convention="paper"` reproduces the paper's figures for r = 3, where z is taken at each block's second
    frequency, which biases b towards 0, and the numerator of se^2 is 2 trigamma(7). For r = 1 it changes nothing.
    Returns the test, b, se, d and m.
    """
    off_centre = convention == "paper" and half_width != 1
    if off_centre and half_width != 3:
        raise InputError(f"convention='paper' is for half_width 1 or 3, not {half_width}. Use 'centred'.")
    width, label = 2 * half_width + 1, 2 if off_centre else half_width + 1
    m = bandwidth(batch.T, m, delta_m, least=1, lost=1)
    blocks, least = ("three", label + 2 * width) if standard_error == "ols" else ("two", label + width)
    if m < least:
        raise InputError(
            f"the bandwidth m={m} at T={batch.T} holds fewer than {blocks} blocks of {width} frequencies, which need "
            f"m of at least {least}. Raise m, delta_m or T{', or lower half_width' if half_width > 1 else ''}."
        )
    labels = np.arange(label, m + 1, width)
    last = width * labels.size
    if 2 * last >= batch.T - 1:
        raise InputError(
            f"T={batch.T} is too short for m={m}: the last block ends at frequency {last}, which must be below "
            "(T - 1) / 2. Lower m or delta_m, or raise T."
        )
    columns, memory = _differenced(batch, m, d)
    w = _fouriers(columns, 1, last)
    z = transforms.log_periodogram_regressor(batch.T - 1, labels)
    determinants = block_determinants(w, labels - label, width)
    b, failures = _slope(determinants, z, w)
    if standard_error == "ols":
        df = z.size - 2
        se = np.sqrt(np.var(np.log(determinants) - b[:, None] * z, axis=1, ddof=2) / np.sum(z**2))
        test = decision(b / se, stdtr(df, -b / se), float(-stdtrit(df, alpha)), alpha)
    else:
        variance = 2 * polygamma(1, width) if off_centre else _log_determinant_variance(half_width)
        se = float(np.sqrt(variance / np.sum(z**2)))
        test = decision(b / se, ndtr(-b / se), float(-ndtri(alpha)), alpha)
    output = Output({**test, "b": b, "se": se, "d": memory, "m": m}, failures)
    if d is None:
        message = "The memory of a series was estimated at an end of [{:g}, {:g}]. Give d, or check the data."
        y_at_end, x_at_end = np.isin(_memories(batch, m), _LDR_BOUNDS)
        output.warnings[message.format(*_LDR_BOUNDS)] = y_at_end | x_at_end
    return output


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
    """Log-determinant test of no cointegration, as run by Leschinski, Voges and Sibbertsen (2020).

    Null: no fractional cointegration, b = 0. Alternative: cointegration of strength b > 0.

    A version of `ldr`, the test of Souza, Reisen, Franco and Bondon (2018). On data, prefer that version. The
    centred pair is differenced by d, the `elw` of x unless it is given. With r = `half_width`, I(j) is summed over
    blocks of 2r + 1 frequencies, the last centred at m. b is the OLS slope of the blocks' log determinants on
    log(2 - 2 cos lambda_j), and se^2 = (trigamma(2r + 1) + trigamma(2r)) / m. The statistic is b / se.

    It rejects above z(1 - alpha/2); with `tail="both"`, in absolute value. The se is too small in short
    samples, which the halved level offsets. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean`
    of `elw`. Returns the test, b, se, d and m.
    """
    r = half_width
    m = bandwidth(batch.T, m, delta_m, least=r + 2, spare=r)
    memory = fits.average_elw(batch.series[1:], m, elw_mean, d)
    w = transforms.differenced_fouriers(batch.series, memory, 1, m + r)
    centres = np.append(np.arange(r + 1, m, 2 * r + 1), m)
    z = transforms.log_periodogram_regressor(batch.T, centres)
    b, failures = _slope(block_determinants(w, centres - r - 1, 2 * r + 1), z, w)
    se = float(np.sqrt(_log_determinant_variance(r) / m))
    test = half_level_normal(b / se, alpha, absolute=tail == "both")
    return Output({**test, "b": b, "se": se, "d": memory, "m": m}, failures)


@method(series=(2, 2), estimate="b")
def lcr(batch: Batch, *, m: Count = 36, half_width: Count = 2) -> Output:
    """Log-coherence estimate of the strength of cointegration (after Velasco 2003).

    For two I(1) series. Their centred first differences are tapered by the cosine bell. With r = `half_width`,
    I(j) is summed over j - r..j + r with half weights at both ends, and Re I(1) stands in for I(0). b is the OLS
    slope of log(1 - squared coherence) on log(2 - 2 cos lambda_j), over j = r..m. Unlike that of `ldr`, it
    shrinks towards 0 with the cointegrating coefficient.

    This recipe, with its defaults, was fitted to Table 5 of Souza, Reisen, Franco and Bondon (2018), where
    T = 256, and need not be Velasco's own. Returns b and m.
    """
    r, n = half_width, batch.T - 1
    m = bandwidth(batch.T, m, least=r + 1, spare=r, lost=2)
    w = _fouriers([transforms.differences(series) for series in batch.series], 0, m + r + 1)
    # The bell (1 - cos(2 pi t / n)) / 2, t = 1..n, mixes each ordinate with its two neighbours.
    turn = np.exp(2j * np.pi / n)
    w = w[..., 1:-1] / 2 - (turn * w[..., :-2] + w[..., 2:] / turn) / 4
    weights = np.r_[0.5, np.ones(2 * r - 1), 0.5]
    yy, xx, yx = (
        sliding_window_view(np.hstack([ordinates[:, :1].real, ordinates]), weights.size, axis=1) @ weights
        for ordinates in (power(w[0]), power(w[1]), w[0] * w[1].conj())
    )
    incoherence = 1 - power(yx) / (yy * xx)
    z = transforms.log_periodogram_regressor(n, np.arange(r, m + 1))
    b, failures = _slope(np.where(incoherence > 1e-14, incoherence, np.nan), z, w)
    return Output({"b": b, "m": m}, failures)
