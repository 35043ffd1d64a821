"""The t-ratio of Hassler and Breitung (2006) in each window of a scan.

It is that of h_t = sum_j e_(t-j) / j in the regression of e_t on h_t and lags of e, where e is the window's OLS
residual. h is linear in the data, so each column keeps its own harmonic sums, and a step back of the start adds
one term to each of them.
"""

from functools import lru_cache

import numpy as np
from scipy.fft import next_fast_len

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.kernels.filters.convolution import apply_response
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.regressions.moments import dot

_TINY = 1e-11  # a sum of squares that has shrunk by this factor is rounding error


@inner
def _add(target: Floats, factor: float, source: Floats) -> None:
    for t in range(target.size):
        target[t] += factor * source[t]


@inner
def _eliminate(gram: Floats, size: int, kept: int, least: Floats) -> bool:
    """Regress each of the first `kept` variables on the rest, in the lower triangle of their cross-products.

    The leading block becomes that of the residuals, and gram[j, a] the coefficient of j in the regression of a.
    False if a regressor has no more than its `least` sum of squares left.
    """
    for j in range(size - 1, kept - 1, -1):
        if not gram[j, j] > least[j]:
            return False
        for a in range(j):
            factor = gram[j, a] / gram[j, j]
            for b in range(a, j):
                gram[b, a] -= factor * gram[j, b]
            gram[j, a] = factor
    for a in range(kept):
        for j in range(kept, size):
            for b in range(kept, j):
                gram[j, a] -= gram[j, b] * gram[b, a]
    return True


@inner
def _plain_ratio(ee: float, eh: float, hh: float, freedom: int) -> float:
    return eh * np.sqrt(freedom / (ee * hh - eh * eh))


@inner
def _pair_ratio(y: Floats, x: Floats, hy: Floats, hx: Floats, beta: float) -> float:
    """The usual case in one pass: one regressor, no lags and plain errors."""
    ee = eh = hh = 0.0
    for t in range(y.size):
        e, h = y[t] - beta * x[t], hy[t] - beta * hx[t]
        ee, eh, hh = ee + e * e, eh + e * h, hh + h * h
    return _plain_ratio(ee, eh, hh, y.size - 1)


@inner
def _ratio(e: Floats, h: Floats, lags: int, robust: bool, gram: Floats, least: Floats, spare: Floats) -> float:
    """The t-ratio of one window. It overwrites h."""
    n, first = e.size, max(lags, 1)
    now, h = e[first:], h[first:]
    # The variables are e, h and the lags. A product of two lags is that of the two before, shifted by one row.
    gram[0, 0], gram[1, 0], gram[1, 1] = dot(now, now), dot(now, h), dot(h, h)
    for i in range(1, lags + 1):
        gram[i + 1, 0], gram[i + 1, 1] = dot(now, e[first - i :]), dot(h, e[first - i :])
        for j in range(1, i + 1):
            before = gram[i, j] if j > 1 else gram[i if i > 1 else 0, 0]
            gram[i + 1, j + 1] = before + e[first - i] * e[first - j] - e[n - i] * e[n - j]
        least[i + 1] = _TINY * gram[0, 0]
    if not _eliminate(gram, lags + 2, 2, least):
        return np.nan
    ee, eh, hh = gram[0, 0], gram[1, 0], gram[1, 1]
    if not robust:
        return _plain_ratio(ee, eh, hh, now.size - lags - 1)
    phi, residual = eh / hh, spare[: now.size]
    for t in range(now.size):
        residual[t] = now[t] - phi * h[t]
    for i in range(1, lags + 1):
        lagged, in_h, in_e = e[first - i :], gram[i + 1, 1], gram[i + 1, 0] - phi * gram[i + 1, 1]
        for t in range(now.size):
            h[t] -= in_h * lagged[t]
            residual[t] -= in_e * lagged[t]
    meat = 0.0
    for t in range(now.size):
        meat += (h[t] * residual[t]) ** 2
    return eh / np.sqrt(meat)


@kernel
def _scan(
    z: Floats, sums: Floats, levels: Floats, weights: Floats, starts: Integers, stops: Integers, lags: int, robust: bool
) -> Floats:
    """From the last window to the first. `sums` are the harmonic sums of z in the last window, and are overwritten.

    An observation that joins a window adds itself, times weights[1], to the sums. If there are `levels`, the level
    joins instead, and it also adds itself times weights[0] to z. Both have a row for each replication, or one for all.
    """
    p, reps, T = z.shape
    out = np.empty((reps, starts.size))
    size = max(p, lags + 2)
    gram, least, products, work = np.empty((size, size)), np.empty(size), np.empty((p, p)), np.empty((3, T))
    scale = np.empty(p)
    for rep in range(reps):
        s, e, own = starts[-1], stops[-1], rep % weights.shape[1]
        for a in range(p):
            scale[a] = _TINY * dot(z[a, rep], z[a, rep])
            for b in range(a + 1):
                products[a, b] = dot(z[a, rep, s:e], z[b, rep, s:e])
        for i in range(starts.size - 1, -1, -1):
            stepped, shrunk = starts[i] < s, stops[i] < e
            s, e = starts[i], stops[i]
            for a in range(p):
                if stepped:
                    joining = levels[rep, s] if levels.size else z[a, rep, s]
                    _add(sums[a, rep, s:e], joining, weights[1, own])
                    if levels.size:
                        _add(z[a, rep, s:e], joining, weights[0, own])
                for b in range(a + 1):
                    if stepped:
                        products[a, b] += z[a, rep, s] * z[b, rep, s]
                    if shrunk:
                        products[a, b] -= z[a, rep, e] * z[b, rep, e]
                    gram[a, b] = products[a, b]
            if p > 1 and not (_eliminate(gram, p, 1, scale) and gram[0, 0] > scale[0]):
                out[rep, i] = np.nan
            elif p <= 2 and not lags and not robust:
                y, x, hy, hx = z[0, rep], z[p - 1, rep], sums[0, rep], sums[p - 1, rep]
                beta = gram[1, 0] if p == 2 else 0.0
                out[rep, i] = _pair_ratio(y[s + 1 : e], x[s + 1 : e], hy[s + 1 : e], hx[s + 1 : e], beta)
            else:
                residual, h, y, hy = work[0, : e - s], work[1, : e - s], z[0, rep, s:e], sums[0, rep, s:e]
                for t in range(e - s):
                    residual[t], h[t] = y[t], hy[t]
                for a in range(1, p):
                    _add(residual, -gram[a, 0], z[a, rep, s:e])
                    _add(h, -gram[a, 0], sums[a, rep, s:e])
                out[rep, i] = _ratio(residual, h, lags, robust, gram, least, work[2])
    return out


@lru_cache(maxsize=16)
def _harmonic(n: int) -> tuple[Floats, Complexes, int]:
    """The weights 0, 1, 1/2, ... as one row, with their response at a size that suits the FFT."""
    weights, size = np.append(0.0, 1 / np.arange(1, n))[None], next_fast_len(2 * n, True)
    return weights, np.fft.rfft(weights, size) / size, size


def _harmonic_sums(x: Floats) -> Floats:
    n = x.shape[-1]
    return apply_response(np.ascontiguousarray(x).reshape(-1, n), *_harmonic(n)[1:], n).reshape(x.shape)


def harmonic_scan(z: Floats, d: Floats | None, starts: Integers, stops: Integers, lags: int, robust: bool) -> Floats:
    """The t-ratios (replications, windows) from z (p, replications, T), whose first column is fitted on the rest.

    With a `d` for each replication, z is one series in levels, which each window differences afresh. From one window
    to the next the start, the stop or both move on by one.
    """
    z = z[:, :, starts[0] : stops[-1]]
    starts, stops = starts - starts[0], stops - starts[0]
    (p, reps, T), last = z.shape, starts[-1]
    levels, weights = np.empty((0, 0)), np.stack([_harmonic(T)[0]] * 2)
    if d is not None:
        u, d = z[0], d[:1] if (d == d[:1]).all() else d
        z = fractional_difference(u[:, last:], d)[None]
        if last:
            z, pi = np.concatenate([np.zeros((1, reps, last)), z], axis=2), fractional_weights(d, T)
            levels, weights = np.ascontiguousarray(u), np.stack([pi, _harmonic_sums(pi)])
    sums = _harmonic_sums(z[:, :, last:])
    if last:
        sums = np.concatenate([np.zeros((p, reps, last)), sums], axis=2)
    return _scan(np.ascontiguousarray(z), sums, levels, weights, starts, stops, lags, robust)
