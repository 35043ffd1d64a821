"""Stationary fractional noise, with shocks of variance 1."""

import math

from mcsim.arrays import Floats
from mcsim.kernels.chebyshev import chebyshev
from mcsim.kernels.jit import in_place, inner


@inner
def noise_variance(d: float) -> float:
    return math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2


@in_place
def noise_whitener(d: float, weights: Floats, before: Floats, after: Floats) -> float:
    """Fill the arrays so that `after` times the convolution of `weights` with `before` times x is white.

    These are the standardised one-step errors (Hosking 1981). Returns the log determinant of the covariance matrix.
    """
    weight, factor, variance, determinant = 1.0, 1.0, noise_variance(d), 1.0
    for t in range(before.size):
        weights[t], before[t], after[t] = weight, factor, variance
        determinant *= variance  # which tends to 1 so fast that the product grows only as a power of t
        step = 1 / (t + 1)
        weight *= 1 - (1 + d) * step
        factor *= 1 - d * step
        variance *= 1 - (d / (t + 1 - d)) ** 2
    for t in range(before.size):
        after[t] = 1 / (before[t] * math.sqrt(after[t]))
    return math.log(determinant)


@in_place
def minimise_series(
    squares: Floats, count: float, rest: Floats, pole: float, bounds: tuple[float, float], out: Floats
) -> None:
    """Minimise count log S(z) + P(z) - pole log(1 - z), where P has the Chebyshev series `rest`.

    Each row of `squares` is the series of one S. That row of `out` gets the minimiser and the curvature there.
    """
    for row in range(len(squares)):
        low, high = bounds
        z, curvature = (low + high) / 2, 0.0
        for _ in range(100):
            S, S1, S2 = chebyshev(squares[row], z)
            _, P1, P2 = chebyshev(rest, z)
            slope = count * S1 / S + P1 + pole / (1 - z)
            curvature = count * (S2 / S - (S1 / S) ** 2) + P2 + pole / (1 - z) ** 2
            low, high = (low, z) if slope > 0 else (z, high)
            step = min(max(z - slope / abs(curvature), bounds[0]), bounds[1]) - z
            if not abs(step) > 1e-10:
                break
            z = z + step if low <= z + step <= high else (low + high) / 2
        out[row, 0], out[row, 1] = z, curvature
