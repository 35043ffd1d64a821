"""The fast normals are NumPy's."""

import numpy as np
import pytest

from mcsim.kernels.normals import chisquare, standard_normal


@pytest.mark.parametrize("source", [np.random.SFC64, np.random.PCG64])
@pytest.mark.parametrize("shape", [(0, 5), (3, 7), (2, 500, 1000)])
def test_the_numbers_and_the_state_after_them_are_numpys(source, shape):
    ours, theirs = (np.random.Generator(source(7)) for _ in range(2))
    for rng in (ours, theirs):
        rng.integers(10, dtype=np.uint32)  # this leaves half a word waiting
    # A million draws reach the tail about 250 times. There a compiler may fuse the last operation.
    np.testing.assert_allclose(standard_normal(ours, shape), theirs.standard_normal(shape), rtol=4e-16, strict=True)
    assert (
        ours.integers(2**32, size=4, dtype=np.uint32).tolist()
        == theirs.integers(2**32, size=4, dtype=np.uint32).tolist()
    )


def test_the_chi_squares_and_the_state_after_them_are_numpys():
    ours, theirs = (np.random.Generator(np.random.SFC64(7)) for _ in range(2))
    np.testing.assert_allclose(chisquare(ours, 5, (500, 1000)), theirs.chisquare(5, (500, 1000)), rtol=1e-12)
    assert ours.random() == theirs.random()
