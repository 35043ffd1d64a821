"""The public functions, beside one for each method."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcsim.arrays import Floats
from mcsim.batching import batched as batched
from mcsim.errors import InputError
from mcsim.frames import as_pandas
from mcsim.inference.calibratable import Calibratable
from mcsim.inference.registry import METHODS, described, find
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.common import transforms
from mcsim.methods.framework.data import as_batch, as_floats, as_many, not_finite
from mcsim.methods.framework.method import pass_on
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Count, bandwidth
from mcsim.options import Within, checked

if TYPE_CHECKING:
    import pandas as pd

    from mcsim.reports.run import Run


def _method(written: str | Callable[..., Any]) -> Calibratable:
    if isinstance(written, str) and written not in METHODS:
        from mcsim.engine.user_code.foreign.targets import foreign_target

        if target := foreign_target(written, Path.cwd()):
            return described(target.load())
    return described(written) if callable(written) else find(written)


def apply(method: str | Callable[..., Any], data: ArrayLike, **options: Any) -> Result:
    """Apply the method with this id to `data`, an array or DataFrame (T, p) whose column 0 is y.

    `mcsim.apply("srfb18", data, delta_m=0.7)` is `mcsim.srfb18(data, delta_m=0.7)`, whose docstring has the
    options. `method` may also be a function of your own, `f(data, **options) -> mapping`, or one in R or
    Octave, as "fracdiff::fdGPH", "mine.R::my_test" or "my_test.m". For a test of no cointegration, `calibrate=N` takes
    the p-value from N bootstrap draws, which `seed` repeats. mcsim's own tests do so by default, and `calibrate=0`
    gives the published one. Unfit data or a bad option raise a ValueError.
    """
    return _method(method).apply(data, options)


def apply_many(method: str | Callable[..., Any], samples: ArrayLike, **options: Any) -> dict[str, NDArray[Any]]:
    """Apply a method to each of many samples (replications, T, p), or (replications, T), at the speed of a run.

    Each value of its result comes as an array with a row for each sample, which is NaN where the method failed.
    In a `batched` method of your own, its warnings count as that method's.
    """
    chosen = _method(method)
    batch = as_many(samples)
    output = chosen.evaluate_what_fits(batch, chosen.check(options))
    pass_on(output.warnings)
    failed = np.any([np.zeros(batch.reps, bool), *output.failures.values()], axis=0)
    if failed.all():
        raise InputError(next(message for message, rows in output.failures.items() if rows[0]))
    arrays = {}
    for name, value in output.values.items():
        array = np.ma.filled(value, np.nan) if isinstance(value, np.ndarray) else np.array([value] * batch.reps)
        arrays[name] = np.where(failed, np.nan, array.T).T if failed.any() else array
    return arrays


def periodogram(data: ArrayLike, m: int) -> Floats:
    """I(j) = |sum_t x_t exp(-i t lambda_j)|^2 / (2 pi T) at lambda_j = 2 pi j / T, for j = 1..m.

    So white noise of variance 1 has the mean 1 / (2 pi). The data are (T,), (T, p) or (replications, T, p), and the
    result has m in place of T.
    """
    data = as_pandas(data)
    has_many = np.ndim(data) == 3
    batch = as_many(data) if has_many else as_batch(data)
    m = bandwidth(batch.T, checked("m", m, Count), least=1)
    for column, series in enumerate(batch.series):
        if not np.isfinite(transforms.mean_of(series)).all():
            raise not_finite(series.values[np.argmin(np.isfinite(transforms.mean_of(series)))], f"column {column}")
    ordinates = np.stack([power(transforms.fourier(series, 1, m)) for series in batch.series], axis=-1)
    ordinates /= 2 * np.pi * batch.T
    return ordinates if has_many else ordinates[0].reshape(m, *np.shape(data)[1:])


def fracdiff(x: ArrayLike, d: float) -> Floats:
    """The type-II fractional difference (1 - L)^d of a series (T,), or of each column of an array (T, p).

    The result at t is sum_(k=0..t-1) pi_k x_(t-k), with pi_0 = 1 and pi_k = pi_(k-1) (k - 1 - d) / k. Nothing
    comes before the sample and no mean is removed, so `fracdiff(fracdiff(x, d), -d)` gives back x.
    """
    d = checked("d", d, Annotated[float, Within(-1000, 1000)])
    values = as_floats(x)
    if not values.size:
        return values.copy()
    rows = np.array(values.T, order="C", ndmin=2)
    for column, row in enumerate(rows):
        if not np.isfinite(row).all():
            raise not_finite(row, "x" if values.ndim == 1 else f"column {column}")
    with np.errstate(all="ignore"):
        filtered = fractional_difference(rows, d)
    if not np.isfinite(filtered).all():
        raise InputError(f"the result overflows at d={d}. Rescale x, or take a d nearer to 0.")
    return filtered.T.reshape(values.shape)


def load(folder: str | PathLike[str], *, partial: bool = False) -> "Run":
    """The finished run in a results folder: `.summary`, `.replications()`, `.table()`, `.plot()` and `.figures()`.

    With `partial`, an unfinished run gives what it has stored so far. No code from the folder is run.
    """
    from mcsim.reports.run import Run

    return Run(folder, partial=partial)


def read(
    file: str | PathLike[str],
    *,
    columns: str | int | Sequence[str | int] | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    log: bool = False,
    drop_gaps: bool = False,
    missing: str | float | Sequence[str | float] | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    date_origin: str | None = None,
    decimal: str | None = None,
) -> "pd.DataFrame":
    """The series in a file, as `mcsim test` reads them: `read("us-macro", columns=["tbilrate", "infl"], start=1960)`.

    The options are the flags of `mcsim read`, with `start` and `end` for --from and --to. Any dates are the index,
    and `attrs["account"]` says in sentences what was read, dropped and reordered. An unfit file raises a ValueError.
    """
    from mcsim.reading.sample import read_frame

    options = {"log": log, "drop_gaps": drop_gaps, "sheet": sheet, "date_order": date_order, "decimal": decimal}
    return read_frame(fspath(file), columns, start, end, missing, date_origin=date_origin, **options)


def run(experiment: str | PathLike[str] | Mapping[str, Any], *overrides: str, **settings: Any) -> "pd.DataFrame":
    """Run a shipped experiment, a YAML file, or a dict or DictConfig with the same keys, and return its summary.

    Change it by keyword, `run("leschinski2020/table1", reps=500, grid={"T": [100]})`, or as on the command
    line, `run("leschinski2020/table1", "grid.T=[100]")`. In a dict, a function may stand for the process or for
    a method. The results are also stored in the folder `out`, and `attrs["failures"]` and `attrs["warnings"]`
    count those by message. While other shards or tasks on a cluster have yet to end, the summary is empty.
    """
    import pandas as pd

    from mcsim.engine.experiment.config import load
    from mcsim.engine.running.runner import execute
    from mcsim.engine.user_code.foreign.interpreter import end_interpreters

    config = load(experiment if isinstance(experiment, Mapping) else fspath(experiment), overrides, settings)
    try:
        summary = execute(config)
    finally:
        end_interpreters()  # or one would idle on in a notebook
    return (
        summary.to_frame()
        if summary
        else pd.DataFrame(columns=["method", "measure", "value", "mcse", "reps", "failed"])
    )


def solve(
    experiment: str | PathLike[str] | Mapping[str, Any],
    *overrides: str,
    axis: str,
    between: Sequence[float],
    target: float,
    measure: str = "rejection",
    **settings: Any,
) -> "pd.DataFrame":
    """Where on an axis a measure reaches a target: `solve(study, axis="T", between=(50, 5000), target=0.8)`.

    The experiment, its overrides and its settings are as for `run`, functions included. Each method in each remaining
    cell has a row, with `value` and its 95% interval from `lower` to `upper`, or else a `problem`. If none has an
    answer, a ValueError says why. While shards or tasks on a cluster have yet to end, there are no rows.
    """
    from mcsim.reports import asking

    answers = asking.solve(asking.Question(experiment, overrides, settings, measure), axis, between, target)
    return answers.to_frame("value", "lower", "upper")


def worst(
    experiment: str | PathLike[str] | Mapping[str, Any],
    *overrides: str,
    over: Mapping[str, Sequence[float]],
    lowest: bool = False,
    measure: str = "rejection",
    force: bool = False,
    **settings: Any,
) -> "pd.DataFrame":
    """The design in a box at which a measure is highest, or `lowest`: `worst(study, over={"rho": (-0.9, 0.9)})`.

    It is called as `solve` is. A row has the design as a dict in `at`, and the `value` and `mcse` of fresh samples
    there. worst.png in the results folder shows the measure along each side; `force` lets it replace any file.
    """
    from mcsim.reports import asking

    answers = asking.worst(asking.Question(experiment, overrides, settings, measure), over, lowest=lowest, force=force)
    return answers.to_frame("at", "value", "mcse")


def surface(
    folder: str | PathLike[str], *, power: float = 1, out: str | PathLike[str] | None = None, force: bool = False
) -> "pd.DataFrame":
    """Fit polynomials in 1 / T^power to the quantiles of a run: their `coefficients`, `se` and `fit_pvalue`.

    They are also written to `out`, by default critical_values.json in the folder, for `critical_values` in a method
    entry. `force` lets that replace any file.
    """
    from mcsim.reports import asking

    return asking.surface(folder, power, out, force=force).to_frame()


def simulate(dgp: str, T: int, *, seed: int | np.random.Generator = 1, **parameters: Any) -> Floats:
    """One sample (T, p) of a named process: `simulate("triangular", 500, d=0.7, b=0.3)`. Column 0 is y.

    A number as `seed` gives the same sample every time. Inside a process of your own, pass its generator: `seed=rng`.
    `add` takes the additions of an experiment's `dgp.add`.
    """
    from mcsim.engine.experiment.values import tidy
    from mcsim.engine.planning.simulate import sample

    return sample(dgp, T, seed, tidy(parameters))


def shocks(
    rng: np.random.Generator,
    size: int | Sequence[int],
    *,
    dist: str | Mapping[str, Any] | Callable[..., Any] = "normal",
    rho: float = 0.0,
    garch_alpha: float = 0.0,
    garch_beta: float = 0.0,
    var_ratio: float = 1.0,
) -> Floats:
    """Shocks for a process of your own, as the built-in ones draw them: `shocks(rng, (T, 2), dist="t8")`.

    `size` is T, (T, p) or (replications, T, p). `dist` is any law that an experiment takes, and `rho` the correlation
    of any two series. Each series has its own GARCH(1, 1), and `var_ratio` times its variance in the second half.
    """
    from mcsim.engine.planning.simulate import law_of
    from mcsim.processes.shocks import of_size

    return of_size(rng, size, rho, law_of(dist), garch_alpha, garch_beta, var_ratio)


def spectral_density(dgp: str, frequencies: ArrayLike, **parameters: Any) -> NDArray[Any]:
    """The spectral density of a named process: `spectral_density("garma", [0.1, 0.7], omegas=0.5, d=0.3)`.

    The frequencies are radians from 0 to pi, and unit white noise has the density 1 / (2 pi). One series gives a
    number for each frequency, and a pair a complex 2 x 2 matrix: the limit of E w w*, where
    w = (2 pi T)^(-1/2) sum_t (y_t, x_t) exp(-i t lambda). At a pole a density is infinite, and a cross-spectrum NaN.
    """
    from mcsim.engine.experiment.values import tidy
    from mcsim.engine.planning.simulate import density

    return density(dgp, frequencies, tidy(parameters))
