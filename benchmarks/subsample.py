"""The window scans of the subsample tests."""

import tracemalloc

import numpy as np
from pycointbreak import rsv_sup_test

import mcsim
from benchmarks.measuring import Figure, seconds
from mcsim.inference.registry import find
from mcsim.methods.breaks.windows import FAMILIES
from mcsim.processes.cointegration import independent
from mcsim.sampling.batch import Batch
from tests import plain_windows

REPS = 64
STEP = 5  # the plain version is timed on every fifth window


def all_seven(prefix, samples, **options):
    batch = Batch(samples)
    return [find(f"{prefix}_{family}").evaluate(batch, {"draws": 0, **options}) for family in FAMILIES]


def peak_bytes(T):
    """Numba takes its arrays from Python's allocator, so they are traced too."""
    sample = independent(np.random.default_rng(0), 1, T)
    tracemalloc.start()
    all_seven("hb", sample, d=1.0)
    all_seven("wwc", sample)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def figures():
    samples = independent(np.random.default_rng(0), REPS, 500)
    data = samples[:, 0].T
    # Like ours, the plain version fits a window only once, however many families hold it.
    windows = sorted({window for family in FAMILIES for window in plain_windows.windows(family, 500, 250)})
    theirs, hb, plain, wwc = seconds(
        lambda: rsv_sup_test(data[:, 0], data[:, 1], kind="T_R"),
        lambda: all_seven("hb", samples, d=1.0),
        lambda: [plain_windows.partial_sum_fit(data[a:c], points=5) for a, c in windows[::STEP]],
        lambda: all_seven("wwc", samples),
        rounds=2,
    )
    what = "times faster than one rolling scan of pycointbreak: the seven hb statistics at T = 500"
    yield Figure(what, REPS * theirs / hb, at_least=500)
    what = "times faster than window by window in NumPy: the seven wwc statistics at T = 500"
    yield Figure(what, REPS * STEP * plain / wwc, at_least=500)
    yield Figure("growth of the scans' memory from T = 800 to 8000", peak_bytes(8000) / peak_bytes(800), at_most=15)

    seeds = iter(range(2))  # a new seed, since a null law is remembered
    (test,) = seconds(lambda: mcsim.wwc_rolling(data, seed=next(seeds)), rounds=1)
    yield Figure("wwc_rolling with its p-value at T = 500, in rolling scans of pycointbreak", test / theirs)
