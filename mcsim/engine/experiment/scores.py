"""What to measure of a method in a cell. It is stored with the plan, as JSON."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, Self

from mcsim.engine.experiment.catalog import parameters_of
from mcsim.engine.experiment.expressions import filled, holds, resolve
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.settings import Entry, Settings
from mcsim.engine.experiment.values import as_numbers
from mcsim.errors import InputError, located, unknown
from mcsim.options import Within, checked
from mcsim.sampling.tails import Tail

Digits = Annotated[int, Within(0, 12)]
RATES = ("rejection", "adjusted_power", "warp_speed", "kept", "warned", "share", "coverage")
MEDIANS = ("median", "median_bias", "mad")
AGAINST_TRUTH = ("bias", "mse", "rmse", "median_bias", "mad", "coverage")
OF_INTERVALS = ("coverage", "length", "se_ratio")
_OF_AN_ESTIMATE = ("mean", "sd", "var", *MEDIANS, *AGAINST_TRUTH, *OF_INTERVALS)
_WITH_LEVEL = ("rejection", "adjusted_power", "warp_speed", "coverage", "length")
_SHORTHANDS = tuple(
    dict.fromkeys([*_WITH_LEVEL, "kept", "warned", "mean", "sd", "var", *AGAINST_TRUTH, *MEDIANS, "se_ratio", "q95"])
)
_KEYS = ("name", "share", "mean", "when")
_SHORTHAND = re.compile(r"(?P<kind>[a-z_]+|q\d+(?:\.\d+)?)(?::(?P<of>\w+))?(?:@(?P<level>[\d.]+(?:e-\d+)?))?")


@dataclass(frozen=True)
class Measure:
    """One number of a table. `of` is the value or the expression that it is taken of, if that is not the usual one."""

    name: str
    kind: str
    of: str | None = None
    level: float | None = None  # of a test or an interval
    probability: float | None = None  # of a quantile

    @property
    def is_plain(self) -> bool:
        """Whether it is of an estimate and names none, as `bias` does."""
        return self.kind in _OF_AN_ESTIMATE and not self.of

    def of_estimate(self, estimate: str) -> Self:
        """The measure under an entry's `estimate`, which a quantile that names no value follows too."""
        return replace(self, of=estimate) if estimate and self.kind == "quantile" and ":" not in self.name else self

    @property
    def is_user_defined(self) -> bool:
        """Whether the experiment defines it by an expression. It may then have the name of a built-in measure."""
        return self.kind == "share" or (self.kind == "mean" and self.name.partition(":")[0] != "mean")


@dataclass(frozen=True)
class Scores:
    """The measures of one method in one cell, with all that they need. `measures=None` asks for the usual ones."""

    measures: list[Measure] | None
    estimate: str  # the value that the method declares as its estimate, if any
    keep: str | None = None  # an expression that is true of the replications that count
    reject: str | None = None  # one that is true of a rejection, in place of the method's decision
    truth: dict[str, float] = field(default_factory=dict)
    null_cell: Cell = field(default_factory=dict)  # the values of the axes that turn the cell into its null
    chosen_estimate: str = ""  # the entry's `estimate`
    alpha: float | None = None  # the level that the entry or the function's signature states
    is_alpha_withheld: bool = False  # the function has no such parameter, so its p-values come before its decisions
    tail: Tail | None = None
    tail_basis: Literal["", "entry", "method", "answers", "definition"] = ""
    fixed: dict[str, float] = field(default_factory=dict)  # the parameters under `dgp`, which may be true values
    sees: str = ""  # in words, if the method does not see the whole sample as it is
    # Only `settled` sets these, from the answers in all cells:
    main: str = ""  # the value of the plain measures
    doubt: str = ""  # why there is none
    absent: list[str] = field(default_factory=list)  # the values that only other cells have
    vectors: list[str] = field(default_factory=list)  # those that are vectors of length 1 where they are numbers
    pvalue_caps: dict[str, float] = field(default_factory=dict)  # where a level reaches the largest p-value
    pvalue_floors: dict[str, float] = field(default_factory=dict)

    def has(self, *kinds: str) -> bool:
        """Whether a measure of one of these kinds is asked for."""
        return any(measure.kind in kinds for measure in self.measures or ())

    def to_json(self) -> str:
        """As it is stored, without the keys that are not set."""
        measures = (
            None if self.measures is None else [_without_empty(vars(each), "name", "of") for each in self.measures]
        )
        return json.dumps(_without_empty(vars(self) | {"measures": measures}, "measures", "estimate"))

    @classmethod
    def from_json(cls, text: str) -> Self:
        stored = json.loads(text)
        return cls(**stored | {"measures": stored["measures"] and [Measure(**each) for each in stored["measures"]]})


def _without_empty(values: Mapping[str, Any], *required: str) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value or key in required}


def shorthand(name: str) -> Measure:
    """The measure KIND, KIND:VALUE (of another value than the usual one) or KIND@LEVEL."""
    match = _SHORTHAND.fullmatch(name)
    kind = match["kind"] if match else name
    is_quantile = re.match(r"q\d", kind)
    if not match or not (is_quantile or kind in _SHORTHANDS):
        raise unknown("measure", kind, _SHORTHANDS)
    if is_quantile and not 0 < float(kind[1:]) < 100:
        raise InputError(f"the quantile {name} must lie between q0 and q100, as in q95 or q97.5.")
    level = match["level"]
    if level and not (kind in _WITH_LEVEL and re.fullmatch(r"0?\.\d*[1-9]\d*|\de-\d+", level)):
        raise InputError(
            f"{name}: only rates of rejection and intervals take a level, between 0 and 1, "
            "as in rejection@0.01 or coverage@0.9."
        )
    if kind == "warp_speed" and match["of"]:
        raise InputError(f"{name}: warp_speed is of the values `statistic` and `bootstrap`, and names no other.")
    if is_quantile:
        return Measure(name, "quantile", match["of"] or "statistic", probability=float(kind[1:]) / 100)
    return Measure(name, kind, match["of"], float(level) if level else None)


def _measure(entry: Any, cell: Cell) -> Measure | None:
    """An item of `measures` in a cell, or None if its `when` does not hold there."""
    if not isinstance(entry, dict):
        return shorthand(str(entry))
    for key in entry:
        if key not in _KEYS:
            raise unknown("key of a measure", key, _KEYS)
    kinds = [kind for kind in ("share", "mean") if kind in entry]
    if "name" not in entry or len(kinds) > 1:
        raise InputError("a measure needs a name and one of share and mean, as in {name: one, share: rank == 1}.")
    if not holds(entry.get("when"), cell):
        return None
    if not kinds:
        return shorthand(str(entry["name"]))
    return Measure(str(entry["name"]), kinds[0], filled(entry[kinds[0]], cell))


def truth_of(entry: Entry, settings: Settings, cell: Cell) -> dict[str, float]:
    """The true values that the experiment and a method entry state for a cell."""
    with located("truth"):
        given = resolve(settings.truth | checked("truth", entry.get("truth", {}), dict), cell)
        return {name: checked(name, value, float) for name, value in given.items()}


def fixed_parameters(dgp: dict[str, Any], cell: Cell) -> dict[str, float]:
    """The numbers that `dgp` gives the process in a cell."""
    found = {}
    for name, written in parameters_of(dgp).items():
        with suppress(InputError):  # it is no number, or is a reference to the environment
            found[name] = checked(name, as_numbers(resolve(written, cell), name), float)
    return found


def _measures(listed: Any, cell: Cell) -> list[Measure] | None:
    if listed is None:
        return None
    with located("measures"):
        chosen = [_measure(each, cell) for each in (listed if isinstance(listed, list) else [listed])]
    return list({measure.name: measure for measure in chosen if measure}.values())


def _condition(entry: Entry, key: str, cell: Cell) -> str | None:
    with located(key):
        return None if entry.get(key) is None else filled(entry[key], cell)


def scores_of(entry: Entry, settings: Settings, cell: Cell, null_cell: Cell, estimate: str) -> Scores:
    """What is to be measured of a method entry in a cell."""
    measures = _measures(entry.get("measures", settings.measures), cell)
    keep, reject = _condition(entry, "keep", cell), _condition(entry, "reject", cell)
    kinds = {measure.kind for measure in measures or ()}
    truth = truth_of(entry, settings, cell) if kinds.intersection(AGAINST_TRUTH) else {}
    if "adjusted_power" in kinds and not null_cell:
        raise InputError("adjusted_power needs the cell of the null, as in `null_cell: {b: 0}`.")
    return Scores(measures, estimate, keep, reject, truth, null_cell)
