"""What several test files need: the golden cases, and plain slow versions of the basic transforms."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.signal import fftconvolve, lfilter

from mcsim.engine.store.parts import FORMAT
from mcsim.engine.store.record import About
from mcsim.engine.store.summary import Summary

ROOT = Path(__file__).parent.parent
GOLDEN = Path(__file__).parent / "golden"


def golden_cases():
    for path in sorted(GOLDEN.glob("*/expected.json")):
        for number, case in enumerate(json.loads(path.read_text())):
            yield {**case, "input": path.parent / case["input"], "id": f"{path.parent.name}-{number}-{case['method']}"}


def direct_difference(x, d):
    """(1 - L)^d x by the sum that defines it."""
    k = np.arange(1, len(x))
    return np.convolve(x, np.cumprod(np.append(1.0, (k - 1 - d) / k)))[: len(x)]


def cointegrated_pair(seed, T=300, d=0.9, b=0.4):
    u, v = np.random.default_rng(seed).standard_normal((2, T))
    x = direct_difference(v, -d)
    return np.column_stack([x + direct_difference(u, b - d), x])


def replications(out):
    """All that a run has stored, in a fixed order."""
    frame = pd.concat(pd.read_parquet(path) for path in Path(out, "replications").glob("*.parquet"))
    frame = frame.drop_duplicates(["job", "replication"]).sort_values(["job", "replication"])
    return frame[sorted(frame.columns)].reset_index(drop=True)


def assert_identical(left, right):
    pd.testing.assert_frame_equal(left.reset_index(drop=True), right.reset_index(drop=True), check_exact=True)


def summary_of(rows, axes):
    """A summary with these rows, in which `rejection` is a rate."""
    about = About(FORMAT, "a", "", 1, 1000, None, axes, [], [], {}, [])
    return Summary(pa.Table.from_pylist(rows), about, "0", ["rejection"])


def ordinary(seed, count, T=250, p=1, d=1.0, ar=(0.0,), drift=0.0):
    """Unrelated series (count, T, p) at a level of 7, with shocks of sd 0.02 and a drift in these sds."""
    white = np.random.default_rng(seed).standard_normal((count, T + 50, p))
    shocks, k = lfilter([1], [1, *np.negative(ar)], white, axis=1)[:, 50:], np.arange(1, T)
    series = fftconvolve(shocks, np.cumprod(np.append(1.0, (k - 1 + d) / k))[None, :, None], axes=1)[:, :T]
    return 7 + 0.02 * (series + np.arange(T)[:, None] * np.asarray(drift))


def r_has(package):
    """Whether R is installed, with this package."""
    command = ["Rscript", "-e", f"find.package('{package}')"]
    return bool(shutil.which("Rscript")) and not subprocess.run(command, capture_output=True).returncode


needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compiled(fragment):
    document = f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{fragment}\\end{{document}}"
    command = ["pdflatex", "-halt-on-error", "-jobname=table", "\\input{table.tex}"]
    Path("table.tex").write_text(document, encoding="utf-8")
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
