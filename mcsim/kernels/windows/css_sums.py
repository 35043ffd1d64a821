"""The sums of the filtered y and x in every window of a scan, at each node, without filtering any window.

With k = (1 - L)^a 1 and dx the first differences, the window that starts at s filters x into

    x_s k_(t-s) + X_t,    X_t = sum_(s<j<=t) k_(t-j) dx_j.

So its level enters only through sum k X, the cross sum. Moving the start back from s adds dx_s k_(t-s) to X, which
changes the sums of squares by a multiple of that same cross sum.
"""

import numpy as np
from rocket_fft import c2r, good_size, r2c

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.fft import ALONG_ROWS
from mcsim.kernels.jit import inner
from mcsim.kernels.windows.css_nodes import Nodes

# The rows of `sums`, (7, nodes, windows), with U = Y - beta X. The last four serve only to fit a level.
XX, UU, X, K, KX, KU, KK = range(7)
FILTERS = 4  # applied at once to both series: eight rows fill the FFT's vector lanes and stay in the cache


def growing_responses(nodes: Nodes) -> Complexes:
    """The frequency response of each node's k."""
    size = 2 * good_size(nodes.path.shape[1], True)
    return np.fft.rfft(nodes.path, size) / size


def rolling_responses(nodes: Nodes, T: int) -> Complexes:
    """For each node, two filters of what follows a window's start: its cross sum, and the X that will drop out."""
    count, n = nodes.path.shape
    cross = np.fft.irfft(np.abs(np.fft.rfft(nodes.path, 2 * n)) ** 2)[:, :n]
    cross[:, 0] = 0
    size = 2 * good_size((T + n + 1) // 2, True)
    return np.fft.rfft(np.stack([cross, nodes.path[:, ::-1]], axis=1).reshape(2 * count, n), size).conj() / size


@inner
def transform(changes: Floats, spectra: Complexes) -> None:
    r2c(changes, spectra, ALONG_ROWS, True, 1.0, 1)


@inner
def apply_filters(spectra: Complexes, responses: Complexes, products: Complexes, filtered: Floats) -> None:
    """Rows 2i and 2i + 1 of `filtered` become dy and dx through the i-th response."""
    for row in range(2 * FILTERS):
        spectrum, response, product = spectra[row % 2], responses[row // 2], products[row]
        for j in range(product.size):
            product[j] = spectrum[j] * response[j]
    c2r(products, filtered, ALONG_ROWS, False, 1.0, 1)


@inner
def growing_sums(y: Floats, x: Floats, nodes: Nodes, node: int, beta: Floats, sums: Floats) -> None:
    """Windows with one start share their filtered y and x. The last window is the whole series."""
    path = nodes.path[node]
    first = path.size - beta.size
    xx = xy = yy = total = kx = ky = 0.0
    for t in range(first):
        xx, xy, yy = xx + x[t] * x[t], xy + x[t] * y[t], yy + y[t] * y[t]
        total, kx, ky = total + x[t], kx + path[t] * x[t], ky + path[t] * y[t]
    for i in range(beta.size):
        t, b = first + i, beta[i]
        xx, xy, yy = xx + x[t] * x[t], xy + x[t] * y[t], yy + y[t] * y[t]
        total, kx, ky = total + x[t], kx + path[t] * x[t], ky + path[t] * y[t]
        sums[XX, node, i], sums[UU, node, i], sums[X, node, i] = xx, yy + b * (b * xx - 2 * xy), total
        sums[KX, node, i], sums[KU, node, i] = kx, ky - b * kx


@inner
def backward_crosses(dy: Floats, dx: Floats, path: Floats, work: Floats) -> None:
    """The cross sums of y and x in [s, T), for each s, in the first two rows of `work`. Its next two become zero.

    They weight dx_(s+j) by sum_u k_u k_(u-j), which gains one term with each step back. This takes O(T^2).
    """
    T = path.size
    weights, mirrored = work[2], work[3]
    for t in range(weights.size):
        weights[t], mirrored[t] = 0.0, path[T - 1 - t] if t < T else 0.0
    for s in range(T - 1, -1, -1):
        newest, k, y, x = mirrored[s], mirrored[s + 1 :], dy[s + 1 :], dx[s + 1 :]
        ky = kx = 0.0
        for j in range(min((T - s + 14) // 16 * 16, k.size)):  # on into the zeros, to end on a whole vector
            weight = weights[j] + newest * k[j]
            weights[j] = weight
            ky += weight * y[j]
            kx += weight * x[j]
        work[0, s], work[1, s] = ky, kx
    for t in range(T):
        weights[t] = mirrored[t] = 0.0


@inner
def sliding_sums(
    changes: Floats, filtered: Floats, T: int, rolls: bool, nodes: Nodes, node: int, beta: Floats, sums: Floats
) -> None:
    """Windows that start at 0, 1, ...; `filtered` holds the cross sums of y and x, then the Y and X that drop out.

    The start moves back from T - 1, where every sum is zero. A rolling window at first overhangs the sample.
    """
    squares, totals = nodes.squares[node], nodes.totals[node]
    xx = xy = yy = total = 0.0
    for s in range(T - 1, -1, -1):
        ky, kx, y_out, x_out = filtered[0, s], filtered[1, s], filtered[2, s], filtered[3, s]
        if s < beta.size:
            b = beta[s]
            sums[XX, node, s], sums[UU, node, s], sums[X, node, s] = xx, yy + b * (b * xx - 2 * xy), total
            sums[KX, node, s], sums[KU, node, s] = kx, ky - b * kx
        last = squares.size - 1 if rolls else T - 1 - s
        dy, dx, kk = changes[0, s], changes[1, s], squares[last]
        xx += dx * (2 * kx + dx * kk) - x_out * x_out
        yy += dy * (2 * ky + dy * kk) - y_out * y_out
        xy += dx * ky + dy * (kx + dx * kk) - x_out * y_out
        total += dx * totals[last] - x_out
