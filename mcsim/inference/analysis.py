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
from mcsim.inference.relation import shows_less_memory, with_first
from mcsim.methods.framework.data import as_batch
from mcsim.methods.framework.method import MOST_SERIES, NO_COINTEGRATION, Method
from mcsim.methods.framework.result import Result
from mcsim.methods.long_memory.cycles import without_seasons
from mcsim.sampling.batch import Batch
from mcsim.sampling.null_law import most_exceedances

Settings = dict[str, dict[str, Any]]  # the options of each method
ESTIMATORS = ("gph", "lw", "elw", "elw2s")
RESISTANT = ("lw_shifts", "lw_noise", "gph_trimmed")  # to level shifts or noise
RANKS = ("ns07", "zry19")
_FULL_SAMPLE = (name for name, method in METHODS.items() if method.hypotheses == NO_COINTEGRATION)
TESTS = tuple(sorted((name for name in _FULL_SAMPLE if name not in SLOW_TO_CALIBRATE), key=lambda name: "_" in name))
MEMORY_EXPONENTS, TEST_EXPONENTS = (0.55, 0.75), (0.65, 0.8)  # the other bandwidths, on both sides of the defaults
_NEED_NONSTATIONARITY = ("mv04", "n10", "zry19")
_NEED_UNIT_ROOTS = ("eg_", "gph_residual")
_Z, _WIDEST_SE = 1.959963984540054, 0.75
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
    """`memory` has a row for each series. `published` has each estimator of one series, or the `elw` of each of more.

    One series has `spurious`, and more have all the rest. Their `tests` and `ranks` are empty unless asked for.
    """

    names: Sequence[str]
    data: Floats
    memory: list[Finding]
    published: list[Finding]
    equal: Result | None = None
    spurious: dict[str, Finding] = field(default_factory=dict)
    verdict: Finding = field(default_factory=lambda: Finding("verdict"))
    relation: Result | None = None
    y: int = 0  # the column that the relation explains
    tests: list[Finding] = field(default_factory=list)
    ranks: list[Finding] = field(default_factory=list)
    vector: Result | None = None
    draws: int = 0

    @property
    def is_cointegrated(self) -> bool:
        return bool(self.verdict.result and self.verdict.result.reject)

    def results(self) -> list[Result]:
        """In the order of `--json`, in which programs may rely on an entry's place."""
        first = [row.result for row in self.published]
        procedures = [row.result for row in self.tests + self.ranks if row.label not in NEEDS_NO_CALIBRATION]
        last = [row.result for row in self.tests if row.label in NEEDS_NO_CALIBRATION]
        last += [row.result for row in (*self.spurious.values(), self.verdict, *self.memory)]
        return [result for result in (*first, self.equal, *procedures, self.vector, *last, self.relation) if result]


def standard_error(result: Result) -> float | None:
    """That of an estimate of memory. None on a bound, or so near one that its interval would cover every memory."""
    se = getattr(result, "se_finite", None) or getattr(result, "se_d", None) or result.se
    return None if se > _WIDEST_SE or any("se does not apply" in warning for warning in result.warnings) else se


def interval(result: Result) -> tuple[float, float] | None:
    """The 95% interval of an estimate of memory, if it has one."""
    se = standard_error(result)
    return None if se is None else (result.d - _Z * se, result.d + _Z * se)


def share_out(given: Mapping[str, Any], methods: Mapping[str, Method]) -> Settings:
    """Give each option to the methods that take it. `ID.KEY` is for that method alone, and prevails."""
    settings: Settings = {name: {} for name in methods}
    for key, value in sorted(given.items(), key=lambda item: "." in item[0]):
        owner, _, option = key.rpartition(".")
        candidates = {name: method for name, method in methods.items() if owner in ("", name, method.name)}
        if not candidates:
            raise InputError(f"--set {key}: {find(owner).name} is not among the methods run. Add --method {owner}.")
        takers = [name for name, method in candidates.items() if method.options.takes(option)]
        if not takers:
            kind = f"option of {next(iter(candidates))}" if len(candidates) == 1 else "option"
            raise unknown(kind, option, sorted({name for each in candidates.values() for name in each.options.names}))
        for name in takers:
            settings[name][option] = value
    return settings


def _result(name: str, batch: Batch, given: Mapping[str, Any]) -> Result:
    """All methods see one batch, and so share their fits."""
    method = find(name)
    options = method.check(given)
    return method.result(batch, method.evaluate(batch, options), options)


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
        for label, limits in zip(estimates, map(interval, estimates.values()), strict=True):
            if limits and not limits[0] <= 1 <= limits[1]:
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
            results[key] = methods[key].result(batch, output, options[key])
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


def _checked_settings(given: Mapping[str, Any], names: Sequence[str]) -> Settings:
    if any(key.rpartition(".")[2] in ("column", "calibrate") for key in given):
        raise InputError("for the whole report, use --columns and --calibrate, not --set.")
    settings = share_out(given, {name: find(name) for name in names})
    if any(options.get("draws") == 0 for options in settings.values()):
        raise InputError("the report needs p-values, which draws=0 leaves out. Use it with --method.")
    for name, options in settings.items():
        if find(name).simulates and name != "verdict":
            options.setdefault("draws", _NULL_DRAWS)
        with located(name):
            find(name).check(options)
    return settings


def _add_relation(found: Analysis, batch: Batch, m: int) -> None:
    """y is the first series, unless the verdict has found a relation that another choice shows far better."""
    first = found.relation = _result("relation", batch, {"m": m})
    if not (found.is_cointegrated and found.equal):
        return
    each = [first, *(_result("relation", with_first(batch, y), {"m": m}) for y in range(1, batch.p))]
    y, best = max(enumerate(each), key=lambda pair: pair[1].b)
    if best.b > first.b + 3 * first.se_d or not shows_less_memory(first.b, first.se_d, found.equal.reject):
        found.y, found.relation = y, best


def analyse(
    data: Floats, names: Sequence[str], given: Mapping[str, Any], draws: int | None = None, *, single_tests: bool
) -> Analysis:
    """The default analysis of series (T, p). `draws` calibrates the single tests; left out, it depends on the size."""
    batch = as_batch(data)
    if batch.p > MOST_SERIES:
        raise InputError(
            f"there are {batch.p} series, and the most is {MOST_SERIES}. Choose some with --columns, or take them "
            "apart with --each or --pairs."
        )
    if batch.p == 1:
        if draws:
            raise InputError("--calibrate is for tests of no cointegration, which need two series. Leave it out.")
        return _one_series(data, batch, names, _checked_settings(given, ("memory", *ESTIMATORS, "qu11", *RESISTANT)))
    settings = _checked_settings(given, ("memory", "elw", "equal_d", *TESTS, *RANKS, "nbls", "verdict"))
    level, *others = {find(name).setting("alpha", settings[name]) for name in TESTS}
    if others:
        raise InputError("the report has one level for all its tests. Set it with --set alpha=LEVEL.")
    if draws:
        most_exceedances(draws, level, "calibrate")

    memory = [_memory(name, "memory", batch, settings["memory"] | {"column": a}) for a, name in enumerate(names)]
    exact = [Finding(name, _result("elw", batch, settings["elw"] | {"column": a})) for a, name in enumerate(names)]
    assert memory[0].result
    # Each test sees the series as the verdict does, and each memory that is compared has one bandwidth.
    m, plain = memory[0].result.m, without_seasons(batch)
    found = Analysis(names, data, memory, exact, _result("equal_d", plain, settings["equal_d"] | {"m": m}))
    found.verdict = _row("verdict", _attempt("verdict", batch, settings["verdict"]))
    _add_relation(found, batch, m)
    if single_tests:
        found.draws = default_draws(batch.T, batch.p, level) if draws is None else draws
        sample, seed = plain.sample(0), given.get("seed", 0)
        found.tests = _procedures(sample, plain, {name: settings[name] for name in TESTS}, memory, found.draws, seed)
        found.ranks = _procedures(sample, plain, {name: settings[name] for name in RANKS}, memory, 0, seed)
        found.vector = _result("nbls", plain, settings["nbls"])
    return found
