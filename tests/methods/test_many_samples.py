"""`apply_many` and `periodogram`, of which users build their batched methods."""

import numpy as np
import pytest
from support import cointegrated_pair

import mcsim

pytestmark = pytest.mark.usefixtures("published")

SAMPLES = np.stack([cointegrated_pair(seed, T=120) for seed in range(4)])


@pytest.mark.parametrize("method", ["elw", "gph", "hv08", "ch06", "nbls", "hb_full", "adf", "fcvar", "fcvar_rank"])
def test_each_row_is_that_samples_result(method):
    samples = SAMPLES[:, :, 0] if method in ("elw", "gph", "adf") else SAMPLES
    options = {"lags": 1} if method == "fcvar" else {}  # with chosen lags, the rows are padded to the most
    found = mcsim.apply_many(method, samples, **options)
    for row, sample in enumerate(samples):
        result = mcsim.apply(method, sample, **options)
        for name, column in found.items():
            if column.dtype.kind in "biuf":
                np.testing.assert_allclose(
                    column[row], np.array(getattr(result, name), float), 1e-5, 1e-7, err_msg=name
                )


def test_a_sample_that_fails_is_nan_and_bad_input_is_named():
    samples = SAMPLES[:, :, 0].copy()
    samples[1] = 3
    assert list(np.isnan(mcsim.apply_many("elw", samples)["d"])) == [False, True, False, False]
    with pytest.raises(ValueError, match="constant"):
        mcsim.apply_many("elw", samples[1:2])
    with pytest.raises(ValueError, match=r"\(replications, T, p\)"):
        mcsim.apply_many("elw", samples[0])


def test_the_periodogram_is_numpys_in_every_shape():
    expected = np.abs(np.fft.rfft(SAMPLES, axis=1)[:, 1:21]) ** 2 / (2 * np.pi * 120)
    for index in (np.s_[:], np.s_[2], np.s_[2, :, 1]):
        np.testing.assert_allclose(mcsim.periodogram(SAMPLES[index], 20), expected[index], rtol=1e-9)
    with pytest.raises(ValueError, match="61"):
        mcsim.periodogram(SAMPLES, 61)
    with pytest.raises(ValueError, match="column 0"):
        mcsim.periodogram(np.where(SAMPLES > 3, np.nan, SAMPLES), 5)
