"""The score of a generalised least-squares regression in the frequency domain."""

import numpy as np

from mcsim.arrays import Complexes, Floats
from mcsim.kernels.jit import inner, kernel


@inner
def _smooth(u: Complexes, v: Complexes, running: Complexes, out: Complexes) -> None:
    """out_j = the average of u conj(v) over j-m..j+m, for j = 0..m, from the ordinates 0..2m."""
    m = out.size - 1
    total = 0.5 * u[0] * v[0].conjugate()
    running[0] = total
    for j in range(1, 2 * m + 1):
        total += u[j] * v[j].conjugate()
        running[j] = total
    scale = 1 / (2 * m + 1)
    for j in range(m + 1):  # negative frequencies are conjugates
        above, below = running[m + j], running[m - j]
        out[j] = complex(scale * (above.real + below.real), scale * (above.imag - below.imag))


@kernel
def gls_score(a: Complexes, c: Complexes, levels: Complexes, modified: bool) -> tuple[Floats, Floats]:
    """tau (rows, p-1) and V (rows, p-1, p-1) of Hualde and Velasco (2008), as `hv08` defines them.

    `a` and `c` are (p, rows, 2m+1) with y first; `levels` is (p-1, rows, m+1).
    """
    k, rows, count = levels.shape
    tau, V = np.empty((rows, k)), np.empty((rows, k, k))
    running, inverse = np.empty(2 * count - 1, np.complex128), np.empty(count)
    # Eliminating the regressors from this bordered matrix leaves 1 / kappa at [k, k] and e at [k+1, k+1]:
    #     f_xx          f_xy   c_x or a_x
    #     f_yx          f_yy
    #     g_yx or f_yx         c_y
    M = np.empty((k + 2, k + 2, count), np.complex128)
    border = c if modified else a
    for row in range(rows):
        for s in range(k + 1):
            for t in range(s + 1):
                _smooth(a[(s + 1) % (k + 1), row], a[(t + 1) % (k + 1), row], running, M[s, t])
                for j in range(count):
                    M[t, s, j] = M[s, t, j].conjugate()
        for s in range(k):
            _smooth(border[0, row], border[s + 1, row], running, M[k + 1, s])
            for j in range(count):
                M[s, k + 1, j] = border[s + 1, row, j]
        for j in range(count):
            M[k + 1, k + 1, j] = c[0, row, j]
        for pivot in range(k):
            for j in range(count):
                inverse[j] = 1 / M[pivot, pivot, j].real
            for s in range(pivot + 1, k + 2):
                for t in range(pivot + 1, k + 2):
                    if s == t or min(s, t) < k:
                        target, left, right = M[s, t], M[s, pivot], M[pivot, t]
                        for j in range(count):
                            product = left[j] * right[j]
                            target[j] -= complex(product.real * inverse[j], product.imag * inverse[j])
        for j in range(count):
            inverse[j] = 2 / M[k, k, j].real
        inverse[0] /= 2
        for s in range(k):
            tau[row, s] = _inner(levels[s, row], M[k + 1, k + 1], inverse)
            for t in range(k):
                V[row, s, t] = _inner(levels[s, row], levels[t, row], inverse)
    return tau, V


@inner
def _inner(u: Complexes, v: Complexes, weights: Floats) -> float:
    total = 0.0
    for j in range(weights.size):
        total += weights[j] * (u[j].real * v[j].real + u[j].imag * v[j].imag)
    return total
