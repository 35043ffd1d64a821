"""Bootstrap p-values for tests of no cointegration. The tests of a sample share one null model and its draws."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.inference import misfit
from mcsim.methods.common.decisions import decision
from mcsim.methods.framework.data import check_samples
from mcsim.methods.framework.method import MOST_SERIES, SHORT, Method, Output, short_sample
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.bootstrap import NullModel, fit_null
from mcsim.sampling.null_law import most_exceedances
from mcsim.sampling.streams import block_size
from mcsim.sampling.tails import TURNED, Tail, apparent_tail
from mcsim.written import spelt_out

OF_ASYMPTOTIC = "Of the asymptotic test: "  # before a warning that does not bear on the calibrated p-value
_FEWEST_PER_SERIES = 10  # observations
# The most values of T p^2 at which so many draws take a few seconds. Sizes, not a clock, so that an answer repeats.
_AFFORDABLE, FEWEST_DRAWS = {999: 2_000, 499: 5_000, 199: 12_000}, 99
# The shares of its draws after which a sample may stop. Under the null, at 5%, the first settles two in five.
_PAUSES = (0.08, 0.14, 0.22, 0.34, 0.5, 0.72)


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
    stop_early: bool


def _own_answer(batch: Batch, method: Method, options: Mapping[str, Any]) -> Output:
    """The test's answer for the whole batch. It is kept, since the rows may be calibrated a few at a time."""
    if (key := (method.compute, repr(spelt_out(options)))) not in batch.memory:
        batch.memory[key] = method.evaluate(batch, options)
    return batch.memory[key]


class _Test:
    """A method's own answer for some samples, and their calibrated p-values as these come in."""

    def __init__(self, request: Request, batch: Batch, rows: slice) -> None:
        self.method, self._own, self._alpha, self._tail, self._draws, _, self._stops = request
        self._most = most_exceedances(self._draws, self._alpha, "calibrate")
        if self.method.by_sample:
            self._output = self.method.evaluate(rows_of(batch, rows.start, rows.stop), self._own)
        else:
            self._output = _own_answer(batch, self.method, self._own).rows(rows)
        if self._output.values and not self._output.values.keys() & {"statistic", "pvalue"}:
            raise InputError(f"{self.method.name} returns no statistic, so it is no test that can be calibrated.")
        self._observed = _ranked(self._output, rows.stop - rows.start)
        self._pvalue, self._critical_value = np.full_like(self._observed, np.nan)
        self._is_undefined = np.isnan(self._observed[0])
        self._used = np.full(rows.stop - rows.start, self._draws)
        if self._stops and not self._output.values.keys() & {"pvalue", "reject"}:  # nothing points to another tail
            self._tail = self._tail or "upper"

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

    def is_settled(self, row: int, drawn: Floats) -> bool:
        """Whether the sample has all its draws, or may stop since it can no longer reject, whatever its tail."""
        if not self._stops or np.isnan(drawn[0]).any():  # more undefined draws could make it fail
            return drawn.shape[1] == self._draws
        turns = [TURNED[self._tail]] if self._tail else TURNED.values()
        fewest = min(np.count_nonzero(turn(drawn[0]) >= turn(self._observed[0, row])) for turn in turns)
        return int(fewest) > self._most or drawn.shape[1] == self._draws

    def decide(self, row: int, drawn: Floats) -> None:
        """Set a sample against its draws. An undefined draw counts against rejection."""
        statistics, evidence = np.hstack([self._observed[:, row, None], drawn])
        # The sample counts like any draw, so the choice of a tail leaves the size as it is.
        tail = self._tail or apparent_tail(statistics, evidence)
        turned = TURNED[tail](statistics)
        exceeding, enough = np.flatnonzero(~(turned[1:] < turned[0])), self._most + 1
        self._is_undefined[row] = np.count_nonzero(np.isnan(drawn[0])) >= enough
        if self._stops and exceeding.size >= enough:
            # Besag and Clifford (1991). The floor is the least p-value that all the draws could have given.
            self._used[row] = exceeding[enough - 1] + 1
            self._pvalue[row] = max(enough / self._used[row], (1 + enough) / (self._draws + 1))
        else:
            self._pvalue[row] = (1 + exceeding.size) / (self._draws + 1)
            self._critical_value[row] = np.sort(turned[1:])[-enough] * (-1 if tail == "lower" else 1)

    def output(self, null: Output) -> Output:
        own, values = self._output, self._output.values
        calibrated = decision(self._observed[0], self._pvalue, self._critical_value, self._alpha)
        kept = {
            f"asymptotic_{name}": values[name] for name in ("pvalue", "pvalues", "rank", "null_d") if name in values
        }
        others = {name: value for name, value in values.items() if name not in (*calibrated, "critical_value")}
        # Only the test of rank 0 is calibrated. The method's own law decides among the higher ranks.
        if "pvalues" in values and not self.method.is_users:
            others["pvalues"] = np.column_stack([self._pvalue, values["pvalues"][:, 1:]])
            others["rank"] = np.cumprod(others["pvalues"] <= self._alpha, axis=1).sum(axis=1)
        elif "rank" in values:
            others["rank"] = np.where(calibrated["reject"], np.maximum(values["rank"].T, 1), 0).T
        if self._stops:
            del calibrated["critical_value"]
            calibrated["draws_used"] = self._used
        undefined = f"{self.method.name}: the statistic is undefined in too many bootstrap draws ever to reject."
        asymptotic = {
            type(text)(f"{OF_ASYMPTOTIC}{text}"): mask for text, mask in own.warnings.items() if text != SHORT
        }
        return Output(
            {**calibrated, **kept, **others, "calibrate": self._draws, **null.values},
            {**own.failures, **null.failures, undefined: self._is_undefined},
            null.warnings | asymptotic,
            own.details | null.details,
            own.dates,
        )


def default_draws(T: int, p: int, alpha: float, most: int = 999) -> int:
    """The draws of a calibration that nobody asked for: enough to reject at alpha, or 0 if no model can be fitted."""
    affordable = next((count for count, size in _AFFORDABLE.items() if T * p**2 <= size), FEWEST_DRAWS)
    return max(min(affordable, most), math.ceil(1 / alpha - 1e-9) - 1) if _FEWEST_PER_SERIES * p <= T else 0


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


def _pooled(blocks: Sequence[Batch]) -> Batch:
    if len(blocks) == 1:
        return blocks[0]
    return Batch(np.concatenate([[series.values for series in block.series] for block in blocks], axis=1))


def _bootstrap(tests: Sequence[_Test], models: Mapping[int, NullModel], request: Request) -> None:
    """Decide the tests for these rows, block by block. Tests that need the same rows share their fits."""
    drawn = {test: {row: np.empty((2, 0)) for row in models if test.is_defined(row)} for test in tests}
    pauses = [max(round(share * request.draws), 8) for share in _PAUSES] if request.stop_early else []
    blocks = {row: model.draws(request.draws, request.seed, pauses=sorted({*pauses})) for row, model in models.items()}
    while rows := sorted({row for waiting in drawn.values() for row in waiting}):
        new, batches = {row: next(blocks[row]) for row in rows}, dict[tuple[int, ...], Batch]()
        for test, waiting in drawn.items():
            if not (needed := tuple(waiting)):
                continue
            if needed not in batches:
                batches[needed] = _pooled([new[row] for row in needed])
            for row, latest in zip(needed, np.hsplit(test.on(batches[needed]), len(needed)), strict=True):
                waiting[row] = np.hstack([waiting[row], latest])
                if test.is_settled(row, waiting[row]):
                    test.decide(row, waiting.pop(row))
        for batch in batches.values():
            batch.forget()


@revision(2)
def calibrated(requests: Sequence[Request], batch: Batch, rows: slice) -> list[Output]:
    """The answer to each request for these rows. All have the same draws and seed."""
    reps = rows.stop - rows.start
    null = Output({"null_d": np.empty(reps), "null_lags": np.empty(reps, int), "null_var": np.empty(reps, bool)})
    null.values |= {name: np.empty(reps, bool) for name in misfit.WARNINGS}
    null.warnings = {message: null.values[name] for name, message in misfit.WARNINGS.items()}
    null.warnings |= short_sample(batch.T, reps)
    with np.errstate(all="ignore"):
        check_size(batch)
        running = [_Test(request, batch, rows) for request in requests]
        for name, fired in misfit.of_data(batch).items():
            null.values[name][:] = fired[rows]
        # A few draws of one sample would cost mostly overhead. But in a pool, the last bits of a critical value would
        # depend on how the work is cut, so only samples that stop early, and have none, are pooled.
        pool = max(block_size(batch.T) // max(requests[0].draws // 25, 8), 1) if requests[0].stop_early else 1
        words = []
        for first in range(0, reps, pool):
            models = {row: null_model(batch.sample(rows.start + row)) for row in range(first, min(first + pool, reps))}
            for row, model in models.items():
                found = {"null_d": model.d, "null_lags": len(model.coefficients), "null_var": bool(model.cross_lags)}
                for name, value in (found | misfit.of_model(model)).items():
                    null.values[name][row] = value
                words.append(str(model))
            _bootstrap(running, models, requests[0])
    null.details["null_model"] = np.array(words)
    return [test.output(null) for test in running]
