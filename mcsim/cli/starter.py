"""`mcsim new`."""

import keyword
import re
import sys
from argparse import Namespace
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from mcsim.errors import InputError, quoted

_EXPERIMENT = """\
description: Size and power of my test, beside two published ones
dgp: {{_target_: {process}}}   # or a name from `mcsim list processes`, as in `dgp: triangular`
grid:                                # the cells are the product of these axes, which go to the process
  T: [100, 250]
  b: [0, 0.2, 0.4, 0.6]
null_cell: {{b: 0}}                    # no cointegration, so that a rate of rejection is a size
methods:
  - {{name: mine, _target_: {test}, lags: 10}}
  - hv08
  - srfb18
table: {{rows: [T, b], columns: [method]}}
reps: 1000
"""

_MODULE = '''\
"""A process and a test for the experiment beside this file. Both are plain functions of one sample."""

import numpy as np
from scipy.special import ndtr

import mcsim


def my_process(rng, T, b=0.0, dist="normal", garch_alpha=0.0, garch_beta=0.0):
    """y = x + u, where x is I(1) and u is I(1 - b). Draw every random number from `rng`."""
    e = mcsim.shocks(rng, (T, 2), dist=dist, garch_alpha=garch_alpha, garch_beta=garch_beta)
    x = np.cumsum(e[:, 0])
    u = mcsim.fracdiff(e[:, 1], b - 1)
    return np.column_stack([x + u, x])


def my_test(data, lags=10):
    """Reject "no cointegration" if the changes of the residual of y on x tend to be undone later.

    `data` is an array (T, 2). Return `statistic` with `pvalue` or `reject`, and any estimates.
    """
    dy, dx = np.diff(data, axis=0).T
    beta = dx @ dy / (dx @ dx)
    e = dy - beta * dx
    k = np.arange(1, lags + 1)
    correlations = np.array([e[lag:] @ e[:-lag] for lag in k]) / (e @ e)
    statistic = np.sqrt(len(e) / np.sum(1 / k**2)) * np.sum(correlations / k)
    return {"statistic": statistic, "pvalue": ndtr(statistic), "beta": beta}
'''


_R = """\
# A process and a test for the experiment beside this file. Both are plain functions of one sample.

# y = x + u, where x is I(1) and u is I(1 - b). mcsim sets the seed before each call.
my_process <- function(T, b = 0) {
  x <- cumsum(rnorm(T))
  k <- seq_len(T - 1)
  weights <- cumprod(c(1, (k - b) / k))
  u <- stats::filter(c(numeric(T - 1), rnorm(T)), weights, sides = 1)[-k]
  cbind(y = x + u, x = x)
}

# Reject "no cointegration" if the changes of the residual of y on x tend to be undone later.
# `data` is a matrix T x 2. Return `statistic` with `pvalue` or `reject`, and any estimates.
my_test <- function(data, lags = 10) {
  dy <- diff(data[, 1])
  dx <- diff(data[, 2])
  beta <- sum(dx * dy) / sum(dx^2)
  e <- dy - beta * dx
  k <- seq_len(lags)
  correlations <- sapply(k, function(lag) sum(head(e, -lag) * tail(e, -lag))) / sum(e^2)
  statistic <- sqrt(length(e) / sum(1 / k^2)) * sum(correlations / k)
  list(statistic = statistic, pvalue = pnorm(statistic), beta = beta)
}
"""

_OCTAVE_PROCESS = """\
function data = my_process(T, parameters)
  % y = x + u, where x is I(1) and u is I(1 - b). mcsim seeds the generators before each call.
  x = cumsum(randn(T, 1));
  k = 1:T - 1;
  weights = cumprod([1, (k - parameters.b) ./ k]);
  u = filter(weights, 1, randn(T, 1));
  data = [x + u, x];
end
"""

_OCTAVE_TEST = """\
function result = my_test(data, options)
  % Reject "no cointegration" if the changes of the residual of y on x tend to be undone later.
  % `data` is a matrix T x 2. Return `statistic` with `pvalue` or `reject`, and any estimates.
  dy = diff(data(:, 1));
  dx = diff(data(:, 2));
  beta = (dx' * dy) / (dx' * dx);
  e = dy - beta * dx;
  k = 1:options.lags;
  correlations = arrayfun(@(lag) e(1 + lag:end)' * e(1:end - lag), k) / (e' * e);
  statistic = sqrt(numel(e) / sum(1 ./ k.^2)) * sum(correlations ./ k);
  result = struct('statistic', statistic, 'pvalue', erfc(-statistic / sqrt(2)) / 2, 'beta', beta);
end
"""


def add_commands(commands: Any) -> None:
    new = commands.add_parser("new", help="write a starter experiment, with a process and a method of your own")
    new.add_argument("folder", type=Path, metavar="NAME", help="the folder to make")
    new.add_argument(
        "--language", type=str.lower, choices=("python", "r", "octave"), default="python", help="of the two functions"
    )
    new.set_defaults(command=_new)


def _module_name(name: str) -> str:
    """One that can be imported, and that hides no other module."""
    module = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "study"
    installed = PathFinder.find_spec(module)
    is_taken = module in (*sys.stdlib_module_names, "mcsim", "test") or (installed and installed.origin)
    return f"my_{module}" if is_taken or keyword.iskeyword(module) or module[0].isdigit() else module


def _code(language: str, module: str) -> tuple[str, str, dict[str, str]]:
    """The `_target_` of the process and of the test, and the text of each file by its name."""
    if language == "octave":
        return "my_process.m", "my_test.m", {"my_process.m": _OCTAVE_PROCESS, "my_test.m": _OCTAVE_TEST}
    if language == "r":
        return f'"{module}.R::my_process"', f'"{module}.R::my_test"', {f"{module}.R": _R}
    return f"{module}.my_process", f"{module}.my_test", {f"{module}.py": _MODULE}


def _new(options: Namespace) -> None:
    folder = options.folder.expanduser()
    if folder.suffix in (".yaml", ".yml"):
        folder = folder.with_suffix("")
    name = folder.resolve().name
    process, test, code = _code(options.language, _module_name(name))
    experiment = folder / f"{name}.yaml"
    files = {experiment: _EXPERIMENT.format(process=process, test=test)}
    files |= {folder / file: text for file, text in code.items()}
    try:
        for path in files:
            if path.exists():
                raise InputError(f"{path} exists, and is left as it is. Choose another name.")
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Choose another name.") from None
    *others, last = map(str, files)
    print(f"Wrote {', '.join(others)} and {last}. Run them with\n\n  mcsim run {quoted(experiment)}")
