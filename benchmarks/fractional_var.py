"""The rank test of the fractionally cointegrated VAR, against the plain version in the tests."""

from functools import partial

import numpy as np

import mcsim
from benchmarks.measuring import Figure, seconds
from mcsim.inference.registry import find
from mcsim.processes.cointegration import independent
from mcsim.sampling.streams import Stream
from tests.plain_fcvar import rank_statistics

REPEATS = 30  # three calls alone would be too short to time


def figures():
    batch, _ = next(Stream(independent, 250, {}, 1).blocks(0, 1))
    samples = [batch.sample(row) for row in range(3)]
    published = partial(mcsim.fcvar_rank, lags=1, calibrate=0)  # the plain version has no bootstrap either
    for sample in samples:
        np.testing.assert_allclose(published(sample).statistics, rank_statistics(sample, 1), atol=1e-4)
    plain, single, batched, with_bic = seconds(
        lambda: [rank_statistics(sample, 1) for sample in samples],
        lambda: [published(sample) for sample in samples * REPEATS],
        partial(find("fcvar_rank").evaluate, batch, {"lags": 1}),
        partial(find("fcvar_rank").evaluate, batch, {}),
        rounds=2,
    )
    what = "fcvar_rank at T = 250 with two series and one lag"
    speedup = plain / len(samples) / (batched / batch.reps)
    yield Figure(f"{what}, in a batch: times faster than plain NumPy", speedup, at_least=100)
    yield Figure("the same in a call for one sample", plain / (single / REPEATS), at_least=100)
    yield Figure("milliseconds for a sample in a batch", 1000 * batched / batch.reps)
    yield Figure("the same with the lags chosen by BIC", 1000 * with_bic / batch.reps)
