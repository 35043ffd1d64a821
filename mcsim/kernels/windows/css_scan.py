"""The partial-sum statistic of Kreye (2024) in each window of a scan, with beta, d and delta fitted there."""

from functools import lru_cache

import numpy as np

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.kernels.chebyshev import chebyshev
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.windows.css_nodes import Nodes, expand, nodes_for, polish
from mcsim.kernels.windows.css_sums import (
    FILTERS,
    KK,
    KX,
    XX,
    K,
    X,
    apply_filters,
    backward_crosses,
    growing_responses,
    growing_sums,
    rolling_responses,
    sliding_sums,
    transform,
)

_GROWING, _ROLLING, _BACKWARD = range(3)


@inner
def _slopes(
    y: Floats, x: Floats, starts: Integers, stops: Integers, level: bool, running: Floats, beta: Floats
) -> None:
    """The OLS slope in each window. It is NaN where x or the residual does not move."""
    sx = sy = xx = xy = dxx = dxy = dyy = 0.0
    for t in range(x.size):
        dx, dy = x[t] - x[max(t - 1, 0)], y[t] - y[max(t - 1, 0)]
        sx, sy, xx, xy = sx + x[t], sy + y[t], xx + x[t] * x[t], xy + x[t] * y[t]
        dxx, dxy, dyy = dxx + dx * dx, dxy + dx * dy, dyy + dy * dy
        running[t + 1, 0], running[t + 1, 1], running[t + 1, 2], running[t + 1, 3] = sx, sy, xx, xy
        running[t + 1, 4], running[t + 1, 5], running[t + 1, 6] = dxx, dxy, dyy
    least_x, least_y = 1e-11 * dxx, 1e-11 * dyy
    for i in range(beta.size):
        s, e = starts[i], stops[i]
        sx, sy = running[e, 0] - running[s, 0], running[e, 1] - running[s, 1]
        mean = sx / (e - s) if level else 0.0
        b = (running[e, 3] - running[s, 3] - mean * sy) / (running[e, 2] - running[s, 2] - mean * sx)
        s += 1
        dxx, dxy, dyy = running[e, 4] - running[s, 4], running[e, 5] - running[s, 5], running[e, 6] - running[s, 6]
        beta[i] = b if dxx > least_x and dyy + b * (b * dxx - 2 * dxy) > least_y else np.nan


@inner
def _criteria(sums: Floats, firsts: Floats, level: bool, nodes: Nodes, criteria: Floats) -> None:
    """The CSS of x and of the residual at the nodes. With no level to fit, the first values go into the sums."""
    count = firsts.shape[1]
    for node in range(nodes.z.size):
        untilt, kk = np.exp(-nodes.tilt * nodes.z[node]), sums[KK, node]
        for which in range(2):
            square, cross, criterion = sums[XX + which, node], sums[KX + which, node], criteria[which, node]
            if level:
                for i in range(count):
                    criterion[i] = untilt * (square[i] - cross[i] * cross[i] / kk[i])
            else:
                first = firsts[which]
                for i in range(count):
                    square[i] += first[i] * (2 * cross[i] + first[i] * kk[i])
                    criterion[i] = untilt * square[i]
        if not level:
            total, k, first = sums[X, node], sums[K, node], firsts[0]
            for i in range(count):
                total[i] += first[i] * k[i]


@inner
def _minima(criterion: Floats, series: Floats, which: int, level: bool, nodes: Nodes, found: Floats) -> None:
    """For each window, the place, value and fitted level of the least of the local minima among the nodes."""
    z, last, guess = nodes.z, nodes.z.size - 1, np.nan
    cross = KX + which if level else -1
    for i in range(criterion.shape[1]):
        best, falling = (np.nan, np.inf, np.nan), True
        for node in range(last + 1):
            rising = node == last or criterion[node + 1, i] > criterion[node, i]
            if falling and rising:
                low, high = z[max(node - 1, 0)], z[min(node + 1, last)]
                # The neighbouring window's minimum is nearly always the closer start.
                start = guess if 0 < node < last and low < guess < high else z[node]
                minimum = polish(series, XX + which, cross, KK, i, nodes.tilt, low, start, high)
                if minimum[1] < best[1]:
                    best = minimum
            falling = not rising
        found[0, i], found[1, i], found[2, i] = best
        guess = best[0]


@kernel
def _scan(
    y: Floats, x: Floats, starts: Integers, stops: Integers, kind: int, level: bool, nodes: Nodes, responses: Complexes
) -> Floats:
    (reps, T), count, n_nodes, bins = x.shape, starts.size, nodes.z.size, responses.shape[1]
    out = np.empty((4, reps, count))
    changes, filtered = np.zeros((2, 2 * bins - 2)), np.empty((2 * FILTERS, 2 * bins - 2))
    spectra, products = np.empty((2, bins), np.complex128), np.empty((2 * FILTERS, bins), np.complex128)
    sums, series, criteria = np.empty((7, n_nodes, count)), np.empty((7, n_nodes, count)), np.empty((2, n_nodes, count))
    running, firsts, found = np.zeros((T + 1, 7)), np.empty((2, count)), np.empty((2, 3, count))
    for node in range(n_nodes):
        for i in range(count):
            last = stops[i] - starts[i] - 1
            sums[K, node, i], sums[KK, node, i] = nodes.totals[node, last], nodes.squares[node, last]
    for rep in range(reps):
        beta = out[1, rep]
        _slopes(y[rep], x[rep], starts, stops, level, running, beta)
        for t in range(1, T):
            changes[0, t], changes[1, t] = y[rep, t] - y[rep, t - 1], x[rep, t] - x[rep, t - 1]
        transform(changes, spectra)
        for node in range(n_nodes):
            first = 0 if kind == _BACKWARD else node if kind == _GROWING else 2 * node  # of this node's responses
            if kind == _BACKWARD:
                backward_crosses(changes[0], changes[1], nodes.path[node], filtered)
            elif first % FILTERS == 0:
                apply_filters(spectra, responses[first:], products, filtered)
            own = filtered[2 * (first % FILTERS) :]
            if kind == _GROWING:
                growing_sums(own[0], own[1], nodes, node, beta, sums)
            else:
                sliding_sums(changes, own, T, kind == _ROLLING, nodes, node, beta, sums)
        for i in range(count):
            firsts[0, i], firsts[1, i] = x[rep, starts[i]], y[rep, starts[i]] - beta[i] * x[rep, starts[i]]
        _criteria(sums, firsts, level, nodes, criteria)
        for which in range(7 if level else 3):
            if rep == 0 or which not in (K, KK):  # these two hold no data
                expand(sums[which], nodes.to_series, series[which])
        for which in range(2):
            _minima(criteria[which], series, which, level, nodes, found[which])
        for i in range(count):
            z = found[1, 0, i]
            total = chebyshev(series[X, :, i], z)[0]
            if level:
                total -= found[0, 2, i] * chebyshev(series[K, :, i], z)[0]
            out[0, rep, i] = total * np.exp(-nodes.tilt * z / 2) / np.sqrt(found[0, 1, i])
            out[2, rep, i] = nodes.centre + nodes.radius * found[0, 0, i]
            out[3, rep, i] = nodes.centre + nodes.radius * z
    return out


@lru_cache(maxsize=16)
def _plan(kind: int, T: int, longest: int, bounds: tuple[float, float]) -> tuple[Nodes, Complexes]:
    nodes = nodes_for(longest, bounds)
    return nodes, rolling_responses(nodes, T) if kind == _ROLLING else growing_responses(nodes)


def css_scan(
    y: Floats, x: Floats, starts: Integers, stops: Integers, level: bool, bounds: tuple[float, float]
) -> Floats:
    """f, beta, d and delta, as (4, replications, windows). With `level`, each fit has a constant.

    From one window to the next the start, the stop or both move on by one.
    """
    y, x = (np.ascontiguousarray(values[:, starts[0] : stops[-1]]) for values in (y, x))
    kind = _GROWING if starts[0] == starts[-1] else _BACKWARD if stops[0] == stops[-1] else _ROLLING
    plan = _plan(kind, x.shape[1], int(np.max(stops - starts)), bounds)
    return _scan(y, x, starts - starts[0], stops - starts[0], kind, level, *plan)


def css_memory(x: Floats, level: bool, bounds: tuple[float, float]) -> Floats:
    """The d of each whole row. It does not depend on y."""
    return css_scan(np.zeros_like(x), x, np.array([0]), np.array([x.shape[1]]), level, bounds)[2, :, 0]
