"""What the default report of `mcsim test` computes: which methods apply to a user's series, and their results."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError, located, unknown
from mcsim.inference.calibratable import NEEDS_NO_CALIBRATION, SLOW_TO_CALIBRATE
from mcsim.inference.calibration import calibrated, default_draws
from mcsim.inference.registry import METHODS, find
from mcsim.methods.framework.data import as_batch
from mcsim.methods.framework.method import MOST_SERIES, NO_COINTEGRATION
from mcsim.methods.framework.result import Result
from mcsim.sampling.batch import Batch

Settings = dict[str, dict[str, Any]]  # the options of each method
ESTIMATORS = ("gph", "lw", "elw", "elw2s")
RESISTANT = ("lw_shifts", "lw_noise", "gph_trimmed")  # to level shifts or noise
RANKS = ("ns07", "zry19")
_FULL_SAMPLE = (name for name, method in METHODS.items() if method.hypotheses == NO_COINTEGRATION)
TESTS = tuple(sorted((name for name in _FULL_SAMPLE if name not in SLOW_TO_CALIBRATE), key=lambda name: "_" in name))
MEMORY_EXPONENTS, TEST_EXPONENTS = (0.55, 0.75), (0.65, 0.8)  # the other bandwidths, on both sides of the defaults
_NEED_NONSTATIONARITY = ("mv04", "n10", "zry19")
_NEED_UNIT_ROOTS = ("eg_", "gph_residual")
_NULL_DRAWS = 999  # up to nine methods simulate their own law, which at their defaults would take most of the time


@dataclass
class Finding:
    """A method's result or why it has none, and its results at other bandwidths."""

    label: str
    result: Result | None = None
    reason: str = ""
    elsewhere: dict[float, Result] = field(default_factory=dict)


@dataclass
class Analysis:
    """`memory` has a row for each series.

    For one series, `published` has a row for each estimator, and `spurious` is filled too. For more, `published` has
    the `elw` of each, and all but `spurious` is filled.
    """

    names: Sequence[str]
    data: Floats
    memory: list[Finding]
    published: list[Finding]
    equal: Result | None = None
    spurious: dict[str, Finding] = field(default_factory=dict)
    verdict: Finding = field(default_factory=lambda: Finding("verdict"))
    tests: list[Finding] = field(default_factory=list)
    ranks: list[Finding] = field(default_factory=list)
    vector: Result | None = None
    residual: Result | None = None
    draws: int = 0

    def results(self) -> list[Result]:
        """In the order of `--json`, in which programs may rely on an entry's place."""
        first = [row.result for row in self.published]
        procedures = [row.result for row in self.tests + self.ranks if row.label not in NEEDS_NO_CALIBRATION]
        last = [row.result for row in self.tests if row.label in NEEDS_NO_CALIBRATION]
        last += [row.result for row in (*self.spurious.values(), self.verdict, *self.memory)]
        return [result for result in (*first, self.equal, *procedures, self.vector, *last) if result]


def interval(result: Result) -> tuple[float, float]:
    """The 95% interval of an estimate of memory."""
    if hasattr(result, "lower"):
        return result.lower, result.upper
    return result.d - 1.96 * result.se, result.d + 1.96 * result.se


def share_out(given: Mapping[str, Any], methods: Sequence[str]) -> Settings:
    """Give each option to the methods that take it. `ID.KEY` is for that method alone, and prevails."""
    settings: Settings = {name: {} for name in methods}
    for key, value in sorted(given.items(), key=lambda item: "." in item[0]):
        owner, _, option = key.rpartition(".")
        if owner and owner not in methods:
            raise InputError(f"--set {key}: {find(owner).name} is not among the methods run. Add --method {owner}.")
        candidates = [find(name) for name in ([owner] if owner else methods)]
        takers = [method.name for method in candidates if method.options.takes(option)]
        if not takers:
            kind = f"option of {candidates[0].name}" if len(candidates) == 1 else "option"
            raise unknown(kind, option, sorted({name for method in candidates for name in method.options.names}))
        for name in takers:
            settings[name][option] = value
    return settings


def _result(name: str, batch: Batch, given: Mapping[str, Any]) -> Result:
    """All methods see one batch, and so share their fits."""
    method = find(name)
    options = method.check(given)
    return method.result((), batch, method.evaluate(batch, options), options)


def _attempt(name: str, batch: Batch, given: Mapping[str, Any]) -> Result | InputError:
    try:
        return _result(name, batch, given)
    except InputError as error:
        return error


def _row(name: str, outcome: Result | InputError) -> Finding:
    return Finding(name, outcome) if isinstance(outcome, Result) else Finding(name, reason=str(outcome).rstrip("."))


def _at(exponent: float, given: Mapping[str, Any]) -> dict[str, Any]:
    return {**{key: value for key, value in given.items() if key not in ("m", "m2")}, "delta_m": exponent}


def _memory(label: str, name: str, batch: Batch, given: Mapping[str, Any]) -> Finding:
    row = Finding(label, _result(name, batch, given))
    for exponent in MEMORY_EXPONENTS:
        with suppress(InputError):  # too wide for a short sample
            row.elsewhere[exponent] = _result(name, batch, _at(exponent, given))
    return row


def _objection(name: str, memory: list[Finding]) -> str:
    """Why a procedure is not meant for these series, if it is not."""
    estimates = {row.label: row.result for row in memory if row.result}
    if len(memory) > (most := find(name).series[1]):
        return f"meant for {'' if most == 2 else 'at most '}{most} series"
    if name in _NEED_NONSTATIONARITY and (d := np.mean([each.d for each in estimates.values()])) <= 0.5:
        return f"meant for d > 1/2, but the mean estimate is {d:.2f}"
    if name.startswith(_NEED_UNIT_ROOTS):
        for label, (lower, upper) in zip(estimates, map(interval, estimates.values()), strict=True):
            if not lower <= 1 <= upper:
                return f"meant for d = 1, which is outside the interval for {label}"
    return ""


def _id(key: str) -> str:
    return key.partition("@")[0]


def calibrate_together(data: Floats, settings: Settings, draws: int, seed: int = 0) -> dict[str, Result | InputError]:
    """What `apply(id, data, calibrate=draws, seed=seed, **options)` gives or raises, from one set of draws.

    A key is an id, or ID@LABEL for a method that comes more than once. Data or options that any of the methods
    refuses outright raise at once.
    """
    methods = {key: find(_id(key)) for key in settings}
    options = {key: methods[key].check({**given, "calibrate": draws, "seed": seed}) for key, given in settings.items()}
    requests = [methods[key].request(options[key]) for key in options]
    batch, results = as_batch(data), dict[str, Result | InputError]()
    for key, output in zip(options, calibrated(requests, batch, slice(0, 1)) if requests else [], strict=True):
        try:
            results[key] = methods[key].result(data, batch, output, options[key])
        except InputError as error:
            results[key] = error
    return results


def _run(data: Floats, batch: Batch, settings: Settings, draws: int, seed: int) -> dict[str, Result | InputError]:
    """Each method's result or refusal. Only those that accept the data go on to the calibration."""
    outcomes, accepted = dict[str, Result | InputError](), {}
    for key, given in settings.items():
        is_calibrated = bool(draws) and _id(key) not in NEEDS_NO_CALIBRATION
        without_law = {**given, "draws": 0} if is_calibrated and find(_id(key)).simulates else given
        outcomes[key] = _attempt(_id(key), batch, without_law)
        if is_calibrated and isinstance(outcomes[key], Result):
            accepted[key] = given if key == _id(key) else without_law  # elsewhere, only the calibrated p-value is shown
    return outcomes | calibrate_together(data, accepted, draws, seed)


def _procedures(
    data: Floats, batch: Batch, settings: Settings, memory: list[Finding], draws: int, seed: int
) -> list[Finding]:
    rows = {name: Finding(name, reason=_objection(name, memory)) for name in settings}
    applying = {name: given for name, given in settings.items() if not rows[name].reason}
    varied = [name for name in applying if find(name).setting("delta_m", {})]
    moved = {f"{name}@{exponent}": _at(exponent, settings[name]) for name in varied for exponent in TEST_EXPONENTS}
    outcomes = _run(data, batch, applying | moved, draws, seed)
    for name in applying:
        rows[name] = _row(name, outcomes[name])
        for exponent in TEST_EXPONENTS:
            if rows[name].result and isinstance(other := outcomes.get(f"{name}@{exponent}"), Result):
                rows[name].elsewhere[exponent] = other
    return list(rows.values())


def _one_series(data: Floats, batch: Batch, names: Sequence[str], settings: Settings) -> Analysis:
    best, *published = (_memory(name, name, batch, settings[name]) for name in ("memory", *ESTIMATORS))
    found = Analysis(names, data, [best], published)
    found.spurious = {name: _row(name, _attempt(name, batch, settings[name])) for name in ("qu11", *RESISTANT)}
    return found


def _verdict(batch: Batch, given: Mapping[str, Any], draws: int | None) -> Finding:
    if draws == 0:
        return Finding("verdict", reason="it needs a bootstrap, which --calibrate 0 leaves out")
    return _row("verdict", _attempt("verdict", batch, given))


def analyse(data: Floats, names: Sequence[str], given: Mapping[str, Any], draws: int | None = None) -> Analysis:
    """The default analysis of series (T, p). `draws` calibrates the tests; left out, it depends on the size."""
    batch = as_batch(data)
    if batch.p > MOST_SERIES:
        raise InputError(f"there are {batch.p} series, and the most is {MOST_SERIES}. Choose some with --columns.")
    if any(key.rpartition(".")[2] in ("column", "calibrate") for key in given):
        raise InputError("for the whole report, use --columns and --calibrate, not --set.")
    of_one = ("memory", *ESTIMATORS, "qu11", *RESISTANT)
    of_more = ("memory", "elw", "equal_d", *TESTS, *RANKS, "nbls", "verdict")
    settings = share_out(given, of_one if batch.p == 1 else of_more)
    if any(options.get("draws") == 0 for options in settings.values()):
        raise InputError("the report needs p-values, which draws=0 leaves out. Use it with --method.")
    for name, options in settings.items():
        if find(name).simulates and name != "verdict":
            options.setdefault("draws", _NULL_DRAWS)
        with located(name):
            find(name).check(options)
    if batch.p == 1:
        if draws:
            raise InputError("--calibrate is for tests of no cointegration, which need two series. Leave it out.")
        return _one_series(data, batch, names, settings)
    levels = {find(name).setting("alpha", settings[name]) for name in TESTS}
    if len(levels) > 1:
        raise InputError("the report has one level for all its tests. Set it with --set alpha=LEVEL.")

    memory = [_memory(name, "memory", batch, settings["memory"] | {"column": a}) for a, name in enumerate(names)]
    exact = [Finding(name, _result("elw", batch, settings["elw"] | {"column": a})) for a, name in enumerate(names)]
    found = Analysis(names, data, memory, exact, _result("equal_d", batch, settings["equal_d"]))
    found.verdict = _verdict(batch, settings["verdict"], draws)
    found.draws = default_draws(batch.T, batch.p, *levels) if draws is None else draws
    seed = given.get("seed", 0)
    found.tests = _procedures(data, batch, {name: settings[name] for name in TESTS}, memory, found.draws, seed)
    found.ranks = _procedures(data, batch, {name: settings[name] for name in RANKS}, memory, 0, seed)
    found.vector = _result("nbls", batch, settings["nbls"])
    found.residual = _result("memory", as_batch(data[:, 0] - data[:, 1:] @ found.vector.beta), settings["memory"])
    return found
