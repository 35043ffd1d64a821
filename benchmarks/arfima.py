"""ARFIMA fits at T = 500, beside the approximate likelihood of R's fracdiff if that is installed."""

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import mcsim
from benchmarks.measuring import Figure, seconds

T, ROUNDS = 500, 5
# The least CPU time of a fit, with its standard errors, on the samples in a file.
IN_R = """
a <- commandArgs(TRUE); x <- as.matrix(read.table(a[1])); lags <- as.integer(a[2])
fit_all <- function() for (i in seq_len(nrow(x))) suppressWarnings(fracdiff::fracdiff(x[i, ], nar = lags, nma = lags))
cat(min(replicate(as.integer(a[3]), sum(system.time(fit_all())[1:2]))) / nrow(x))
"""


def has_fracdiff():
    command = ["Rscript", "-e", "library(fracdiff)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def seconds_in_r(samples, lags):
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := Path(folder, "samples.txt"), samples)
        return float(subprocess.check_output(["Rscript", "-e", IN_R, file, str(lags), str(ROUNDS)]))


def figures():
    for lags, arma, reps, target in ((0, {}, 1024, 50), (1, {"ar": 0.5, "ma": 0.3}, 128, 1)):
        samples = np.array([mcsim.simulate("arfima", T, d=0.3, seed=seed, **arma)[:, 0] for seed in range(reps)])
        fit = partial(mcsim.apply_many, "arfima_fit", samples, p=lags, q=lags, estimator="exact")
        ours = seconds(fit, rounds=ROUNDS)[0] / reps
        yield Figure(f"microseconds for an exact fit of ({lags}, d, {lags}) at T = {T}, in a batch", 1e6 * ours)
        if has_fracdiff():
            yield Figure("times faster than R's fracdiff", seconds_in_r(samples[:128], lags) / ours, at_least=target)
