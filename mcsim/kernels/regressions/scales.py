"""Whether a series can be computed with. For one sample, NumPy's many small steps would cost as much as a fit."""

from mcsim.arrays import Complexes, Floats, Mask
from mcsim.kernels.jit import in_place


@in_place
def all_vary(means: Floats, variances: Floats) -> bool:
    """Whether every row is finite, of a size that can be squared, and varies by more than its rounding error."""
    count = 0
    for row in range(means.size):
        rounding = 1e-14 * means[row]
        count += 1e-100 < variances[row] < 1e100 and variances[row] > rounding * rounding
    return count == means.size


@in_place
def exceeds_rounding(w: Complexes, means: Floats, variances: Floats, n: int, found: Mask) -> None:
    """Fill `found` with whether the Fourier ordinates of each row, of length n, are more than rounding error."""
    for row in range(len(w)):
        total = 0.0
        for j in range(w.shape[1]):
            total += w[row, j].real * w[row, j].real + w[row, j].imag * w[row, j].imag
        of_level = 1e-13 * n * means[row]
        found[row] = total > 1e-24 * n * n * variances[row] + of_level * of_level
