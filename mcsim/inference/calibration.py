"""Bootstrap p-values for tests of no cointegration. The tests of a sample share one null model and its draws."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.inference import misfit
from mcsim.methods.common.decisions import decision
from mcsim.methods.framework.data import check_samples
from mcsim.methods.framework.method import MOST_SERIES, SHORT, Method, Output, short_sample
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.bootstrap import NullModel, fit_null
from mcsim.sampling.null_law import most_exceedances
from mcsim.sampling.tails import TURNED, Tail, apparent_tail

_FEWEST_PER_SERIES = 10  # observations


def _ranked(output: Output, reps: int) -> Floats:
    """The statistic, NaN where it failed, and how strongly the test itself rejects, as (2, reps)."""
    values, missing = output.values, np.full(reps, np.nan)
    statistic = values.get("statistic", values.get("pvalue", missing))
    evidence = -values["pvalue"] if "pvalue" in values else values.get("reject", np.zeros(reps))
    if statistic.ndim > 1 or evidence.ndim > 1:
        raise InputError("to be calibrated, a test must return one number as its statistic and as its pvalue.")
    return np.where(np.any([*output.failures.values(), np.isnan(statistic)], axis=0), np.nan, [statistic, evidence])


class Request(NamedTuple):
    """A method with its own options, and the calibration that is asked for it."""

    method: Method
    options: Mapping[str, Any]
    alpha: float
    tail: Tail | None  # if it is not known, the method's own answers tell
    draws: int
    seed: int


class _Test:
    """A method's own answer for some samples, and their calibrated p-values as these come in."""

    def __init__(self, request: Request, batch: Batch, rows: slice) -> None:
        self.method, self._own, self._alpha, self._tail, self._draws, _ = request
        self._most = most_exceedances(self._draws, self._alpha, "calibrate")
        if self.method.by_sample:
            self._output = self.method.evaluate(rows_of(batch, rows.start, rows.stop), self._own)
        else:
            self._output = self.method.evaluate(batch, self._own).rows(rows)
        if self._output.values and not self._output.values.keys() & {"statistic", "pvalue"}:
            raise InputError(f"{self.method.name} returns no statistic, so it is no test that can be calibrated.")
        self._observed = _ranked(self._output, rows.stop - rows.start)
        self._pvalue, self._critical_value = np.full_like(self._observed, np.nan)

    def is_defined(self, row: int) -> bool:
        return not np.isnan(self._observed[0, row])

    def on(self, draws: Batch) -> Floats:
        """`_ranked` for each draw. A law that the method would simulate is not needed."""
        options = {**self._own, "draws": 0} if self.method.simulates else self._own
        try:
            return _ranked(self.method.evaluate(draws, options), draws.reps)
        except InputError:
            if draws.reps == 1:
                return np.full((2, 1), np.nan)
        return np.hstack([self.on(rows_of(draws, row, row + 1)) for row in range(draws.reps)])

    def decide(self, row: int, drawn: Floats) -> None:
        """Set a sample against its draws. An undefined draw counts against rejection."""
        statistics, evidence = np.hstack([self._observed[:, row, None], drawn])
        # The sample counts like any draw, so the choice of a tail leaves the size as it is.
        tail = self._tail or apparent_tail(statistics, evidence)
        turned = TURNED[tail](statistics)
        ordered = np.sort(turned[1:])
        self._pvalue[row] = (1 + ordered.size - np.searchsorted(ordered, turned[0])) / (ordered.size + 1)
        self._critical_value[row] = ordered[-1 - self._most] * (-1 if tail == "lower" else 1)

    def output(self, null: Output) -> Output:
        own, values = self._output, dict(self._output.values)
        calibrated = decision(self._observed[0], self._pvalue, self._critical_value, self._alpha)
        # These belong to the method's own null law. Its rank could even contradict the calibrated decision.
        kept = {
            f"asymptotic_{name}": values.pop(name) for name in ("pvalue", "pvalues", "rank", "null_d") if name in values
        }
        others = {name: value for name, value in values.items() if name not in calibrated}
        undefined = f"{self.method.name}: the statistic is undefined in too many bootstrap draws ever to reject."
        asymptotic = {
            type(text)(f"Of the asymptotic test: {text}"): mask for text, mask in own.warnings.items() if text != SHORT
        }
        return Output(
            {**calibrated, **kept, **others, "calibrate": self._draws, **null.values},
            {**own.failures, **null.failures, undefined: np.isnan(self._critical_value)},
            null.warnings | asymptotic,
            own.details | null.details,
            own.dates,
        )


def check_size(batch: Batch) -> None:
    """Raise unless a null model can be fitted to such samples."""
    if not 2 <= batch.p <= MOST_SERIES:
        raise InputError(f"calibration needs 2 to {MOST_SERIES} series, but the data have {batch.p}.")
    if (fewest := _FEWEST_PER_SERIES * batch.p) > batch.T:
        raise InputError(
            f"T={batch.T} is too short to fit the null model of a calibration, which needs "
            f"{fewest} observations for {batch.p} series."
        )
    check_samples(batch, tuple(range(batch.p)))


def null_model(sample: Floats) -> NullModel:
    try:
        return fit_null(sample)
    except np.linalg.LinAlgError:
        raise InputError("the null model fits a series exactly, so there are no shocks to bootstrap.") from None


def calibrated(requests: Sequence[Request], batch: Batch, rows: slice) -> list[Output]:
    """The answer to each request for these rows. All have the same draws and seed.

    One block of one sample's draws is held at a time, and every test sees it, so they share their fits on it.
    """
    count, seed, reps = requests[0].draws, requests[0].seed, rows.stop - rows.start
    null = Output({"null_d": np.empty(reps), "null_lags": np.empty(reps, int), "null_var": np.empty(reps, bool)})
    null.values |= {name: np.empty(reps, bool) for name in misfit.WARNINGS}
    null.warnings = {message: null.values[name] for name, message in misfit.WARNINGS.items()}
    null.warnings |= short_sample(batch.T, reps)
    with np.errstate(all="ignore"):
        check_size(batch)
        running = [_Test(request, batch, rows) for request in requests]
        for name, fired in misfit.of_data(batch).items():
            null.values[name][:] = fired[rows]
        words = []
        for row in range(reps):
            model = null_model(batch.sample(rows.start + row))
            found = {"null_d": model.d, "null_lags": len(model.coefficients), "null_var": bool(model.cross_lags)}
            for name, value in (found | misfit.of_model(model)).items():
                null.values[name][row] = value
            words.append(str(model))
            defined, blocks = [test for test in running if test.is_defined(row)], []
            for draws in model.draws(count, seed):
                blocks.append([test.on(draws) for test in defined])
                draws.forget()
            for test, drawn in zip(defined, zip(*blocks, strict=True), strict=True):
                test.decide(row, np.hstack(drawn))
    null.details["null_model"] = np.array(words)
    return [test.output(null) for test in running]
