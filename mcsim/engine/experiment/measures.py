"""What to measure of a method in a cell. The result is plain data, stored with the plan."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from mcsim.engine.experiment.expressions import filled, holds, resolve
from mcsim.engine.experiment.grid import Cell
from mcsim.errors import InputError, located, unknown
from mcsim.options import Within, checked

Digits = Annotated[int, Within(0, 12)]
RATES = ("rejection", "adjusted_power", "kept", "warned", "share", "coverage")
MEDIANS = ("median", "median_bias", "mad")
AGAINST_TRUTH = ("bias", "mse", "rmse", "median_bias", "mad", "coverage")
_WITH_LEVEL = ("rejection", "adjusted_power", "coverage", "length")
_SHORTHANDS = tuple(
    dict.fromkeys([*_WITH_LEVEL, "kept", "warned", "mean", "sd", "var", *AGAINST_TRUTH, *MEDIANS, "se_ratio", "q95"])
)
_KEYS = ("name", "share", "mean", "when")
_SHORTHAND = re.compile(r"(?P<kind>[a-z_]+|q\d+(?:\.\d+)?)(?::(?P<of>\w+))?(?:@(?P<level>[\d.]+(?:e-\d+)?))?")


def shorthand(name: str) -> dict[str, Any]:
    """The measure KIND, KIND:VALUE (of another value than the usual one) or KIND@LEVEL."""
    match = _SHORTHAND.fullmatch(name)
    kind = match["kind"] if match else name
    if match and re.match(r"q\d", kind):
        if not 0 < float(kind[1:]) < 100:
            raise InputError(f"the quantile {name} must lie between q0 and q100, as in q95 or q97.5.")
        measure = {"kind": "quantile", "probability": float(kind[1:]) / 100, "of": match["of"] or "statistic"}
    elif not match or kind not in _SHORTHANDS:
        raise unknown("measure", kind, _SHORTHANDS)
    else:
        measure = {"kind": kind, "of": match["of"]}
    if match["level"]:
        if kind not in _WITH_LEVEL or not re.fullmatch(r"0?\.\d*[1-9]\d*|\de-\d+", match["level"]):
            raise InputError(
                f"{name}: only rates of rejection and intervals take a level, between 0 and 1, "
                "as in rejection@0.01 or coverage@0.9."
            )
        measure["level"] = float(match["level"])
    return {"name": name, **measure}


def is_own(measure: Mapping[str, Any]) -> bool:
    """Whether the user defined the measure, which may have the name of a built-in one."""
    return measure["kind"] == "share" or (measure["kind"] == "mean" and measure["name"].partition(":")[0] != "mean")


def _measure(entry: Any, cell: Cell) -> dict[str, Any] | None:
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
    return {"name": str(entry["name"]), "kind": kinds[0], "of": filled(entry[kinds[0]], cell)}


def truth_of(entry: Mapping[str, Any], settings: Mapping[str, Any], cell: Cell) -> dict[str, float]:
    """The true values that the experiment and a method entry state for a cell."""
    with located("truth"):
        given = resolve(settings["truth"] | checked("truth", entry.get("truth", {}), dict), cell)
        return {name: checked(name, value, float) for name, value in given.items()}


def scoring(entry: Mapping[str, Any], settings: Mapping[str, Any], cell: Cell, estimate: str) -> dict[str, Any]:
    """The measures of a method entry in a cell, with all that they need. None stands for the usual measures."""
    listed = entry.get("measures", settings["measures"])
    measures = None
    if listed is not None:
        with located("measures"):
            chosen = [_measure(each, cell) for each in (listed if isinstance(listed, list) else [listed])]
            measures = list({measure["name"]: measure for measure in chosen if measure}.values())
    result: dict[str, Any] = {"measures": measures, "estimate": estimate}
    for key in ("keep", "reject"):
        if entry.get(key) is not None:
            with located(key):
                result[key] = filled(entry[key], cell)
    kinds = {measure["kind"] for measure in measures or ()}
    if kinds.intersection(AGAINST_TRUTH):
        result["truth"] = truth_of(entry, settings, cell)
    if settings["null_cell"]:
        result["null_cell"] = resolve(checked("null_cell", settings["null_cell"], dict), cell)
        for axis in result["null_cell"].keys() - cell.keys():
            raise unknown("axis of the null cell", axis, cell)
    elif "adjusted_power" in kinds:
        raise InputError("adjusted_power needs the cell of the null, as in `null_cell: {b: 0}`.")
    return result


def against_truth(scores: Mapping[str, Any], cell: Cell, name: str) -> float:
    """The true value of an estimate: from `truth`, or else the axis of that name."""
    value = scores.get("truth", {}).get(name, cell.get(name))
    if not isinstance(value, int | float):
        raise InputError(f"the true value of {name} is not known. Add `truth: {{{name}: ...}}`.")
    return value
