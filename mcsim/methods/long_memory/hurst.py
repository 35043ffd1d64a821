"""Hurst's rescaled range, its test by Lo, and detrended fluctuation analysis."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.polynomial.legendre import legvander

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.regressions.ranges import mean_rescaled_range
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.unit_root_fits import long_run_variance
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.simulated import NullLaw
from mcsim.methods.framework.tuning import Alpha, Column, Draws
from mcsim.methods.long_memory.one_answer import what_moved
from mcsim.methods.long_memory.trends import TrendIfAny, levelled
from mcsim.options import Seed, Within
from mcsim.processes.cointegration import independent
from mcsim.sampling.batch import Batch, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Windows = tuple[Annotated[int, Within(3)], ...] | None
_LONGEST_NULL = 2000


def _windows(T: int, given: Windows, least: int) -> list[int]:
    if given is None:
        windows = [n for i in range(64) if least <= (n := round(8 * 2 ** (i / 2))) <= T / 4]
        if len(windows) < 2:
            raise InputError(f"T={T} is too short for two windows from 8 to T / 4. Raise T to 44, or give windows.")
        return windows
    if len(set(given)) < max(len(given), 2) or min(given) < least or max(given) > T:
        raise InputError(f"windows must be two or more different lengths from {least} to T={T}, not {list(given)}.")
    return sorted(given)


def _estimate(
    series: Series, windows: list[int], fluctuations: Callable[[Series], Floats], holds: tuple[float, float]
) -> Output:
    """The slope of the log fluctuations on the log windows."""
    z = np.log(windows) - np.log(windows).mean()

    def memory_of(F: Floats) -> Floats:
        return np.vecdot(np.log(F), z) / (z @ z) - 0.5

    F, m = fluctuations(series), int(series.T**0.65)
    d, se = memory_of(F), fits.finite_se(transforms.centred_logs(m))
    return Output(
        {"hurst": d + 0.5, "d": d},
        details={"windows": windows, "fluctuations": F},
        checks=partial(what_moved, series, lambda x: memory_of(fluctuations(x)), m, se, holds),
    )


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    n, F = np.array(result.windows), np.array(result.fluctuations)
    line = n**result.hurst
    ax.loglog(n, F, "o", color="C0")
    ax.loglog(n, line * np.exp(np.log(F / line).mean()), "C1", label=f"{result.method}: H = {result.hurst:.2f}")
    ax.set_xticks([], minor=True)
    ax.set_xticks(ticks := n[:: len(n) // 10 + 1], map(str, ticks))
    ax.set(xlabel="window", ylabel="fluctuation")
    ax.legend(frameon=False)


@lru_cache(maxsize=256)
def _expected_range(n: int) -> float:
    """That of n normal white-noise values (Anis and Lloyd 1976)."""
    i = np.arange(1, n)
    return math.exp(math.lgamma((n - 1) / 2) - math.lgamma(n / 2)) * float(np.sqrt((n - i) / (np.pi * i)).sum())


def _ranges(series: Series, windows: list[int], corrected: bool) -> Floats:
    F = np.empty((len(windows), series.reps))
    for n, out in zip(windows, F, strict=True):
        mean_rescaled_range(series.values, n, out)
        out *= math.sqrt(n) / _expected_range(n) if corrected else 1
    return F.T


@method(estimate="d", draw=_draw)
def rs(batch: Batch, *, column: Column = None, windows: Windows = None, corrected: bool = True) -> Output:
    """Rescaled range estimate of the Hurst exponent (Hurst 1951; Mandelbrot and Wallis 1969).

    The series is cut into whole blocks of n from its start. F(n) is their mean range of the centred partial sums,
    over the standard deviation; constant blocks are skipped. hurst is the OLS slope of log F(n) on log n.
    `corrected` multiplies F by sqrt n over its mean for white noise (Anis and Lloyd 1976).

    Use it to compare with work that did. For an estimate of d, `lw` is the better choice: it has a standard error,
    while this one is too low by 0.14 at d = 0.4, hardly passes d = 1/2, and is moved twice as far by autocorrelation.

    `windows` are the n, by default round(8 * 2^(i/2)) up to T / 4. `column` is the series, by position or name.
    Returns hurst, d = hurst - 1/2, and the `windows` with their `fluctuations`, which its plot shows.
    """
    chosen = _windows(batch.T, windows, 3)
    ranges = partial(_ranges, windows=chosen, corrected=corrected)
    return _estimate(batch.series[int(column or 0)], chosen, ranges, (-0.5, 0.5))


@lru_cache(maxsize=64)
def _basis(n: int, order: int) -> Floats:
    return np.linalg.qr(legvander(np.linspace(-1, 1, n), order)).Q


def _fluctuations(series: Series, windows: list[int], order: int) -> Floats:
    profile, F = transforms.centred(series).cumsum(axis=1), np.empty((series.reps, len(windows)))
    for index, n in enumerate(windows):
        used = series.T // n * n
        blocks, basis = profile[:, :used].reshape(-1, n), _basis(n, order)
        rest = (blocks @ basis @ basis.T).reshape(series.reps, used)
        rest -= profile[:, :used]
        F[:, index] = np.vecdot(rest, rest) / used
    rounding = 1e-28 * (np.vecdot(profile, profile) / series.T + transforms.mean_of(series) ** 2)
    return np.sqrt(np.where(rounding[:, None] > F, np.nan, F))


@method(estimate="d", draw=_draw)
def dfa(
    batch: Batch, *, column: Column = None, windows: Windows = None, order: Annotated[int, Within(1, 6)] = 1
) -> Output:
    """Detrended fluctuation analysis, an estimate of the Hurst exponent (Peng and others 1994).

    The partial sums of the centred series are cut into whole blocks of n from their start, and each loses its OLS
    polynomial of degree `order`. F(n) is the root mean square of what is left. hurst is the OLS slope of log F(n) on
    log n; above 1 it means a nonstationary series. A linear trend in the series needs `order=2`.

    It is about as precise as `lw` on fractional Gaussian noise. `lw` is the better choice if the series may be
    autocorrelated, which moves this estimate more than twice as far, or if you need a standard error.

    `windows` are the n, by default round(8 * 2^(i/2)) up to T / 4. `column` is the series, by position or name.
    Returns hurst, d = hurst - 1/2, and the `windows` with their `fluctuations`, which its plot shows.
    """
    chosen = _windows(batch.T, windows, order + 2)
    fluctuations = partial(_fluctuations, windows=chosen, order=order)
    return _estimate(batch.series[int(column or 0)], chosen, fluctuations, (-0.5, order + 0.5))


def modified_range(series: Series, lags: int | None, T: int) -> tuple[Floats, Integers]:
    """Lo's statistic and its lags. The series comes from a sample of length T, and may have lost one observation."""
    x = transforms.centred(series)
    variance, chosen = long_run_variance(x, lags, T)
    return np.ptp(np.cumsum(x, axis=1), axis=1) / np.sqrt(series.T * variance), chosen


def _null_range(batch: Batch, trend: TrendIfAny, lags: int | None) -> Floats:
    return modified_range(levelled(batch.series[0], trend).series, lags, batch.T)[0]


@method(hypotheses=("the series has short memory, d = 0", "it has long memory, d > 0"))
def lo91(
    batch: Batch,
    *,
    column: Column = None,
    lags: Annotated[int, Within(0)] | None = None,
    trend: TrendIfAny = None,
    alpha: Alpha = 0.05,
    draws: Draws = 10_000,
    seed: Seed = 0,
) -> Output:
    """Modified rescaled range test of short memory (Lo 1991).

    Null: d = 0. Alternative: d > 0. Lo's own test is two-sided.

    The statistic is the range of the centred partial sums, over sqrt(T L). L is the Bartlett long-run variance, with
    `lags` by default from the AR(1) plug-in of Andrews (1991). Large values reject, against `draws` samples of
    Gaussian white noise from `seed`. The lags grow with the memory and take its power: it rejects a random walk less
    often than d = 0.4. So `lw`, with its interval, is the better choice unless you need Lo's statistic.

    A linear `trend` is first removed if the series shows one, or as you say. `column` is the series, by position or
    name. Returns the test, lags and detrended.
    """
    own, length = levelled(batch.series[int(column or 0)], trend), min(batch.T, _LONGEST_NULL)
    statistic, chosen = modified_range(own.series, lags, batch.T)
    share = lags and min(round(lags * length / batch.T), length - 2)  # what matters of the lags in a shorter sample
    law = partial(NullLaw, _null_range, process=independent, parameters={"p": 1, "d": 0.0}, T=length)
    output = own.test(lambda each: law({"trend": each, "lags": share}, draws=draws, seed=seed).test(statistic, alpha))
    output.values["lags"] = chosen
    return output
