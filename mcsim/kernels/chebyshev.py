"""The value of a Chebyshev series."""

from mcsim.arrays import Floats
from mcsim.kernels.jit import inner


@inner
def chebyshev(series: Floats, z: float) -> tuple[float, float, float]:
    """The value of the series at z, and two derivatives, by Clenshaw's recurrence."""
    b = b_before = p = p_before = q = q_before = 0.0
    for j in range(series.size - 1, -1, -1):
        q, q_before = 2 * z * q + (p - q_before), q
        p, p_before = 2 * z * p + (b - p_before), p
        b, b_before = 2 * z * b + (series[j] - b_before), b
    return b - z * b_before, 2 * (p - z * p_before) - b_before, 8 * (q - z * q_before) - 4 * p_before
