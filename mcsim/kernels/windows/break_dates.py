"""Residual sums of squares of the first k observations, and the break dates that they point to."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import kernel

ENDS, BEGINS = 1, 2


@kernel
def _squares(z: Floats, constant: bool, recursive: bool, ssr: Floats) -> None:
    """ssr[k - 1] for the regression of z[0] on the rest of z (p, n), fitted on those k rows or on all.

    Rows enter by Givens rotations without square roots (Gentleman 1973), so no large sums are subtracted.
    """
    p, n = z.shape
    size = p + constant
    row, norms, upper = np.empty(size), np.zeros(size), np.zeros((size, size))
    for t in range(n):
        row[0] = 1.0
        for a in range(p):  # y goes last
            row[size - 1 - a] = z[a, t] - z[a, 0] if constant else z[a, t]
        weight = 1.0
        for a in range(size - 1):
            grown = norms[a] + weight * row[a] ** 2
            if grown > 0:
                keep, take = norms[a] / grown, weight * row[a] / grown
                for b in range(a + 1, size):
                    row[b], upper[a, b] = row[b] - row[a] * upper[a, b], keep * upper[a, b] + take * row[b]
                weight, norms[a] = weight * keep, grown
        norms[-1] += weight * row[-1] ** 2
        ssr[t] = norms[-1]
    if recursive:
        return
    for a in range(size - 2, -1, -1):  # the coefficients
        row[a] = upper[a, -1]
        for b in range(a + 1, size - 1):
            row[a] -= upper[a, b] * row[b]
    total = 0.0
    for t in range(n):
        residual = z[0, t] - z[0, 0] - row[0] if constant else z[0, t]
        for a in range(1, p):
            residual -= row[size - 1 - a] * (z[a, t] - z[a, 0] if constant else z[a, t])
        total += residual**2
        ssr[t] = total


@kernel
def _stretch(z: Floats, rep: int, start: int, stop: int, reverse: bool) -> Floats:
    rows = np.empty((z.shape[0], stop - start))
    for a in range(z.shape[0]):
        for t in range(stop - start):
            rows[a, t] = z[a, rep, stop - 1 - t if reverse else start + t]
    return rows


@kernel
def residual_squares(z: Floats, constant: bool, recursive: bool, reverse: bool) -> Floats:
    """SSR(k) for k = 1..T, as (replications, T), from z (p, replications, T)."""
    _, reps, T = z.shape
    ssr = np.empty((reps, T))
    for rep in range(reps):
        _squares(_stretch(z, rep, 0, T, reverse), constant, recursive, ssr[rep])
    return ssr


@kernel
def sequential_dates(z: Floats, d: Floats, trim: float, gap: int, constant: bool, recursive: bool) -> Integers:
    """ENDS or BEGINS at the first row of each new regime, else 0. No regime is shorter than `gap`."""
    p, reps, T = z.shape
    marks, ssr = np.zeros((reps, T), np.int64), np.empty(T)
    for rep in range(reps):
        start, stop = 0, T
        while start < T:
            n, date = stop - start, 0
            for kind in range(ENDS, BEGINS + 1):
                if date or n < 2 * gap:
                    break
                _squares(_stretch(z, rep, start, stop, kind == BEGINS), constant, recursive, ssr)
                best, least = 0, np.inf
                # A fit with as many coefficients as rows is perfect, and says nothing.
                fewest = p + constant if recursive else 1
                for k in range(max(int(trim * n + 1e-9), fewest), int((1 - trim) * n + 1e-9) + 1):
                    criterion = ssr[k - 1] * float(k) ** (-2 * d[rep])
                    if criterion < least:
                        best, least = k, criterion
                if gap <= best <= n - gap:
                    date = start + best if kind == ENDS else stop - best
                    marks[rep, date] = kind
            if date:
                stop = date
            else:  # on to the next piece
                start, stop = stop, stop + 1
                while stop < T and not marks[rep, stop]:
                    stop += 1
    return marks
