"""The state s of the ARMA filter x of fractional noise u.

x_t = s_(t-1)[0] + u_t and s_t = F s_(t-1) + (ar + ma) u_t, where (F s)[i] = ar[i] s[0] + s[i + 1]. Here ar and ma
always have one length, r, to which the shorter is padded with zeros.
"""

from mcsim.arrays import Floats
from mcsim.kernels.arfima.noise import noise_variance
from mcsim.kernels.jit import in_place, inner

_NEGLIGIBLE = 1e-14
_MOST_TERMS = 20_000  # far more than roots of 0.99 need


@inner
def advance(state: Floats, ar: Floats) -> float:
    """Replace s by F s, and return the sum of its absolute values."""
    first, size = state[0], 0.0
    for i in range(ar.size):
        state[i] = ar[i] * first + (state[i + 1] if i + 1 < ar.size else 0.0)
        size += abs(state[i])
    return size


@inner
def _ratio(d: float, h: int) -> float:
    """g(h + 1) / g(h) = (h + d) / (h + 1 - d). As a sum, it keeps a running product from waiting for each division."""
    return 1 + (2 * d - 1) / (h + 1 - d)


@in_place
def noise_autocovariances(d: float, g: Floats) -> None:
    value = noise_variance(d)
    for h in range(g.size):
        g[h] = value
        value *= _ratio(d, h)


@in_place
def state_covariances(d: float, g: Floats, ar: Floats, ma: Floats, work: Floats, out: Floats) -> None:
    """Fill out[:, h - 1] with C(h) = Cov(s_t, u_(t+h)) for h = 1..n, from u's autocovariances g(0..n).

    C(h) = F C(h + 1) + (ar + ma) g(h) is stable downwards, and needs no roots. `work` has room for r numbers.
    """
    n, r = g.size - 1, ar.size
    if not r:
        return
    for i in range(r):
        work[i], out[i, n - 1] = ar[i] + ma[i], 0.0
    value = g[n]
    for h in range(n, n + _MOST_TERMS):
        for i in range(r):
            out[i, n - 1] += value * work[i]
        value *= _ratio(d, h)
        if advance(work, ar) < _NEGLIGIBLE:
            break
    first = out[0, n - 1]
    for h in range(n - 1, 0, -1):
        for i in range(1, r):
            out[i, h - 1] = ar[i] * first + (ar[i] + ma[i]) * g[h] + (out[i + 1, h] if i + 1 < r else 0.0)
        first = ar[0] * first + ((ar[0] + ma[0]) * g[h] + (out[1, h] if r > 1 else 0.0))
        out[0, h - 1] = first
