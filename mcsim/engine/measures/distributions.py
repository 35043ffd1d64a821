"""The distribution of a stored value: its density, its quantiles and the law that it is meant to follow."""

import math
import re
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import betaincinv, chdtrc, chdtri, gammaln, ndtr, ndtri, xlogy

from mcsim.arrays import Floats
from mcsim.errors import InputError

_BINS = 2048
_MOST_QUANTILES = 300
_MOST_DEGREES = 50


@dataclass(frozen=True)
class ReferenceLaw:
    """Chi-square with these degrees of freedom, or with none the standard normal."""

    degrees: float | None = None

    def density(self, x: Floats) -> Floats:
        if not self.degrees:
            return np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi)
        half = self.degrees / 2
        return np.exp(xlogy(half - 1, x) - x / 2 - half * math.log(2) - gammaln(half))

    def quantiles(self, p: Floats) -> Floats:
        return chdtri(self.degrees, 1 - p) if self.degrees else ndtri(p)


def law_named(text: str) -> ReferenceLaw | None:
    """From normal, chi2:K or none."""
    name = text.lower().replace(" ", "")
    if name in ("normal", "n(0,1)", "none"):
        return None if name == "none" else ReferenceLaw()
    if (match := re.fullmatch(r"chi2[:(](\d{1,6}(?:\.\d+)?)\)?", name)) and float(match[1]):
        return ReferenceLaw(float(match[1]))
    raise InputError(f"--law takes normal, none, or chi2 with its degrees of freedom as in chi2:1, not '{text}'.")


def law_behind(statistics: Floats, pvalues: Floats) -> ReferenceLaw | None:
    """The law from which a test took its p-values, if that is the standard normal or a chi-square."""
    known = np.isfinite(statistics) & (pvalues > 1e-12) & (pvalues < 1)
    x, p = statistics[known][:50], pvalues[known][:50]
    tails = [(ReferenceLaw(), ndtr(x)), (ReferenceLaw(), ndtr(-x))]
    if np.any(statistics < 0):  # or else the statistic may be an absolute value, which is not normal
        tails.append((ReferenceLaw(), 2 * ndtr(-np.abs(x))))
    tails += [(ReferenceLaw(degrees), chdtrc(degrees, x)) for degrees in range(1, _MOST_DEGREES + 1)]
    return next((law for law, tail in tails if x.size and np.allclose(tail, p, rtol=1e-3, atol=0)), None)


def is_discrete(x: Floats) -> bool:
    """Whether a value takes so few values that it has no density, as a rank or a decision."""
    return x.size < 2 or (np.unique(x[:1000]).size <= 10 and np.unique(x).size <= min(10, x.size // 2))


def kernel_density(x: Floats) -> tuple[Floats, Floats]:
    """Points and the Gaussian kernel density at them, with Silverman's bandwidth.

    The values are binned first, so that the cost hardly grows with their number. Far tails are left off the grid, but
    still count. If no value is negative, or all lie in [0, 1], the kernel is reflected at that bound.
    """
    least, lower, upper, most = np.quantile(x, [0.001, 0.25, 0.75, 0.999])
    spread = min(x.std(ddof=1), (upper - lower) / 1.349 or math.inf)
    spread = max(spread, 1e-9 * abs(upper))  # bins must be wider than rounding error
    bandwidth = 0.9 * spread * x.size**-0.2
    start = max(least, lower - 12 * spread) - 4 * bandwidth
    stop = min(most, upper + 12 * spread) + 4 * bandwidth
    if x.min() >= 0:
        start, stop = max(start, 0), min(stop, 1 if x.max() <= 1 else math.inf)
    counts, edges = np.histogram(x, _BINS, (start, stop))
    step = edges[1] - edges[0]
    return edges[1:] - step / 2, gaussian_filter1d(counts / (x.size * step), bandwidth / step, mode="reflect")


def qq_ranks(n: int) -> Floats:
    """The order statistics, counted from 1, that a QQ plot shows: all, or some that are dense in the tails."""
    if n <= _MOST_QUANTILES:
        return np.arange(1.0, n + 1)
    edge = ndtri(0.5 / n)
    return np.unique(np.clip(np.round(n * ndtr(np.linspace(edge, -edge, _MOST_QUANTILES)) + 0.5), 1, n))


def qq_points(x: Floats, law: ReferenceLaw) -> tuple[Floats, Floats]:
    """The law's quantiles at (i - 1/2) / n, and the order statistics i of x."""
    ranks = qq_ranks(x.size)
    return law.quantiles((ranks - 0.5) / x.size), np.sort(x)[ranks.astype(int) - 1]


def qq_band(n: int, law: ReferenceLaw) -> tuple[Floats, Floats, Floats]:
    """The law's quantiles, and the bounds within which each order statistic of n draws lies with 95% probability."""
    ranks = qq_ranks(n)
    lower, upper = (law.quantiles(betaincinv(ranks, n + 1 - ranks, p)) for p in (0.025, 0.975))
    return law.quantiles((ranks - 0.5) / n), lower, upper
