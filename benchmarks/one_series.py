"""The unit-root tests in a run against a loop over arch, and css against a search with an FFT for each d."""

import numpy as np
from arch.unitroot import ADF, KPSS, PhillipsPerron
from scipy.optimize import minimize_scalar
from scipy.signal import fftconvolve

from benchmarks.measuring import Figure, replicating, seconds

T, LAGS = 500, 5


def searched(x):
    k = np.arange(1, T)

    def squares(d):
        return np.sum(fftconvolve(x, np.cumprod(np.append(1, (k - 1 - d) / k)))[:T] ** 2)

    return minimize_scalar(squares, bounds=(-0.5, 1.5)).x


def times_faster(entry, rival):
    """A replication includes drawing the sample and storing the answer. The rival gets its samples for nothing."""
    call, samples = replicating({"dgp": "independent", "grid": {"T": T, "p": 1}, "methods": [entry], "reps": 2048})
    walks = np.random.default_rng(0).standard_normal((32, T)).cumsum(axis=1)
    ours, theirs = seconds(call, lambda: [rival(walk) for walk in walks], rounds=3)
    return (theirs / len(walks)) / (ours / samples)


def figures():
    for name, rival in {"adf": ADF, "pp": PhillipsPerron, "kpss": KPSS}.items():
        ratio = times_faster({"method": name, "lags": LAGS}, lambda x, rival=rival: rival(x, lags=LAGS).pvalue)
        yield Figure(f"times faster than a loop over arch: {name} at T = {T}", ratio, at_least=10)
    yield Figure(f"times faster than a search by SciPy: css at T = {T}", times_faster({"method": "css"}, searched))
