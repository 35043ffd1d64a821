"""The score of a generalised least-squares regression in the frequency domain."""

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import in_place, inner


@inner
def _smooth(u: Complexes, v: Complexes, running: Complexes, out: Complexes) -> None:
    """out_j = the average of u conj(v) over j-m..j+m, for j = 0..m, from the ordinates 0..2m."""
    m = out.size - 1
    for j in range(running.size):  # apart from their running sum, the products vectorise
        running[j] = u[j] * v[j].conjugate()
    total = -0.5 * running[0]
    for j in range(running.size):
        total += running[j]
        running[j] = total
    scale = 1 / (2 * m + 1)
    for j in range(m + 1):  # negative frequencies are conjugates
        above, below = running[m + j], running[m - j]
        out[j] = complex(scale * (above.real + below.real), scale * (above.imag - below.imag))


@inner
def _conjugate(u: Complexes, out: Complexes) -> None:
    for j in range(out.size):
        out[j] = u[j].conjugate()


@inner
def _eliminate(u: Complexes, v: Complexes, pivot: Complexes, out: Complexes) -> None:
    for j in range(out.size):
        product, scale = u[j] * v[j].conjugate(), 1 / pivot[j].real
        out[j] -= complex(product.real * scale, product.imag * scale)


@inner
def _weighted_sum(u: Complexes, v: Complexes, variance: Complexes) -> float:
    """sum Re(u conj(v)) / variance over j = -m..m."""
    total = -0.5 * (u[0].real * v[0].real + u[0].imag * v[0].imag) / variance[0].real
    for j in range(variance.size):
        total += (u[j].real * v[j].real + u[j].imag * v[j].imag) / variance[j].real
    return 2 * total


@in_place
def _score(
    a: Complexes,
    c: Complexes,
    border: Complexes,
    levels: Complexes,
    running: Complexes,
    M: Complexes,
    tau: Floats,
    V: Floats,
) -> None:
    k, rows, count = levels.shape
    # Eliminating the regressors from this triangle of a Hermitian matrix leaves 1 / kappa at [k, k], and e last:
    #     f_xx
    #     f_yx                      f_yy
    #     conj(c_x) or conj(a_x)
    #     g_yx or f_yx                      c_y
    e = M[k + 2, k + 1]
    for row in range(rows):
        for s in range(k + 1):
            for t in range(s + 1):
                _smooth(a[(s + 1) % (k + 1), row], a[(t + 1) % (k + 1), row], running, M[s, t])
        for t in range(k):
            _conjugate(border[t + 1, row], M[k + 1, t])
            _smooth(border[0, row], border[t + 1, row], running, M[k + 2, t])
        for j in range(count):
            e[j] = c[0, row, j]
        for pivot in range(k):
            for s in range(pivot + 1, k + 3):
                for t in range(pivot + 1, s + 1):
                    if t < k or s == k or (s == k + 2 and t == k + 1):
                        _eliminate(M[s, pivot], M[t, pivot], M[pivot, pivot], M[s, t])
        for s in range(k):
            tau[row, s] = _weighted_sum(levels[s, row], e, M[k, k])
            for t in range(k):
                V[row, s, t] = _weighted_sum(levels[s, row], levels[t, row], M[k, k])


def gls_score(a: Complexes, c: Complexes, levels: Complexes, modified: bool) -> tuple[Floats, Floats]:
    """tau (rows, p-1) and V (rows, p-1, p-1) of Hualde and Velasco (2008), as `hv08` defines them.

    `a` and `c` are (p, rows, 2m+1) with y first; `levels` is (p-1, rows, m+1).
    """
    k, rows, count = levels.shape
    tau, V = np.empty((rows, k)), np.empty((rows, k, k))
    running, M = np.empty(2 * count - 1, np.complex128), np.empty((k + 3, k + 2, count), np.complex128)
    _score(a, c, c if modified else a, levels, running, M, tau, V)
    return tau, V
