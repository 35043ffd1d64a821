"""Rolling estimates, and the default report of `mcsim test` on long files."""

import io
import tempfile
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from pyelw import ELW

import mcsim
from benchmarks.measuring import Figure, peak, seconds
from mcsim.cli import main


def _report(path, *arguments):
    with redirect_stdout(io.StringIO()):
        assert main(["test", str(path), *arguments]) == 0


def _growth(seed):
    with tempfile.TemporaryDirectory() as folder:
        reports = []
        for T in (10_000, 100_000):  # each gets the fewest draws
            path, hours = Path(folder, f"{T}.csv"), pd.date_range("2000", periods=T, freq="h", name="time")
            pd.DataFrame(mcsim.simulate("triangular", T, seed=seed, d=0.8, b=0.3), hours, ["y", "x"]).to_csv(path)
            reports.append(partial(_report, path))
        (short, long), (small, large) = seconds(*reports, rounds=1), map(peak, reports)
    return long / short, large / small


def figures():
    walk = np.random.default_rng(0).standard_normal(2500).cumsum()
    windows = sliding_window_view(walk, 250)
    some = windows[::50]
    theirs, ours = seconds(
        lambda: [ELW(bounds=(-0.5, 2)).fit(x - x[0], m=47) for x in some], lambda: mcsim.rolling_d(walk), rounds=3
    )
    ratio = (theirs / len(some)) / (ours / len(windows))
    yield Figure("times faster than a loop over pyelw: a window of rolling_d", ratio, at_least=50)

    # A chance peak in one file's spectrum is removed as a season, which is work that the other lacks. Hence a median.
    time, memory = np.median([_growth(seed) for seed in range(1, 6)], axis=0)
    yield Figure("growth of the default report's time, from 10,000 to 100,000 rows", time, at_most=11)
    yield Figure("growth of its memory", memory, at_most=11)
