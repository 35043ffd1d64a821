"""NumPy's own normals and chi-squares, several times faster.

NumPy calls its generator through a pointer, and branches on each random sign. Here the generator SFC64 (Doty-Humphrey)
lies inside the ziggurat (Marsaglia and Tsang 2000), whose layers are NumPy's, as Numba ships them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner, kernel

State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
_FEW: float = 2000  # below this, moving the state costs more than it saves
try:
    from numba.np.random import _constants as layers

    _WIDTHS = np.concatenate([layers.wi_double, -layers.wi_double])  # the ninth bit is the sign
    _CORES, _HEIGHTS = layers.ki_double.astype(np.int64), layers.fi_double
    _TAIL, _TAIL_SCALE = layers.ziggurat_nor_r, layers.ziggurat_nor_inv_r
except (ImportError, AttributeError):  # the names are private. Without them NumPy draws everything
    _FEW = math.inf


@inner
def _bits(state: State) -> tuple[np.uint64, State]:
    a, b, c, counter = state
    bits = a + b + counter
    turned = c << np.uint64(24) | c >> np.uint64(40)
    return bits, (b ^ b >> np.uint64(11), c + (c << np.uint64(3)), turned + bits, counter + np.uint64(1))


@inner
def _uniform(state: State) -> tuple[float, State]:
    bits, state = _bits(state)
    return float(bits >> np.uint64(11)) * 2.0**-53, state


@inner
def _beyond_the_core(x: float, layer: np.int64, position: np.int64, state: State) -> tuple[float, State]:
    """x if it lies under the density, a draw from the tail in the lowest layer, or else NaN."""
    if layer:
        u, state = _uniform(state)
        is_under = (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) * u + _HEIGHTS[layer] < np.exp(-0.5 * x * x)
        return x if is_under else np.nan, state
    beyond = height = 0.0
    while 2 * height <= beyond * beyond:
        u, state = _uniform(state)
        v, state = _uniform(state)
        beyond, height = -_TAIL_SCALE * np.log1p(-u), -np.log1p(-v)
    return -(_TAIL + beyond) if position & 256 else _TAIL + beyond, state


@kernel
def _fill(words: NDArray[np.uint64], df: float, out: Floats) -> None:
    """With normals, or if df > 0 with chi-squares, which are twice a gamma of Marsaglia and Tsang (2000)."""
    state, filled = (words[0], words[1], words[2], words[3]), 0
    b = df / 2 - 1 / 3
    c = 1 / np.sqrt(9 * b)
    while filled < out.size:
        bits, state = _bits(state)
        layer, position = np.int64(bits) & 255, np.int64(bits) >> 9 & (2**52 - 1)
        x = position * _WIDTHS[np.int64(bits) & 511]
        if position >= _CORES[layer]:  # about one draw in 70
            x, state = _beyond_the_core(x, layer, position, state)
            if np.isnan(x):
                continue
        if df:
            v = (1 + c * x) ** 3
            if v <= 0:
                continue
            u, state = _uniform(state)
            if not (u < 1 - 0.0331 * (x * x) * (x * x) or np.log(u) < 0.5 * x * x + b * (1 - v + np.log(v))):
                continue
            x = 2 * b * v
        out[filled] = x
        filled += 1
    words[0], words[1], words[2], words[3] = state


def _drawn(rng: np.random.Generator, df: float, shape: tuple[int, ...]) -> Floats:
    if math.prod(shape) < _FEW or type(rng.bit_generator) is not np.random.SFC64:
        return rng.chisquare(df, shape) if df else rng.standard_normal(shape)
    out, state = np.empty(shape), rng.bit_generator.state
    _fill(state["state"]["state"], df, out.reshape(-1))
    rng.bit_generator.state = state
    return out


def standard_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """`rng.standard_normal(shape)`: the same numbers, and the same state after them."""
    return _drawn(rng, 0.0, shape)


def chisquare(rng: np.random.Generator, df: float, shape: tuple[int, ...]) -> Floats:
    """Likewise `rng.chisquare(df, shape)`, for df > 2, and to rounding error."""
    return _drawn(rng, float(df), shape)
