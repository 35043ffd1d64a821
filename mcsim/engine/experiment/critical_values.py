"""Turn `critical_values: FILE` in a method entry into its rule of rejection in each cell.

The rule holds the numbers themselves, and is applied when the stored statistics are summarised. So a changed file
judges all replications anew, and a finished run does not need the file.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from mcsim.engine.experiment.grid import Cell, describe
from mcsim.engine.experiment.scores import Measure, Scores, shorthand
from mcsim.engine.experiment.surfaces import Surface, holds_surfaces, read_surfaces
from mcsim.engine.progress import notice
from mcsim.errors import InputError, located, unknown
from mcsim.inference.calibratable import calibration_of
from mcsim.methods.framework.method import Method
from mcsim.options import checked
from mcsim.sampling.tails import Tail

KEY = "critical_values"
Given = dict[str, Any]  # the options of a method entry


def _is_same(fitted: Any, value: Any) -> bool:
    """A summary holds a list, and a number among texts, as its JSON."""
    return fitted in (value, json.dumps(value))


def _quantiles(surfaces: list[Surface], T: int) -> tuple[str, dict[float, float]]:
    """The name of the statistic that the surfaces are for, and its quantiles at T by their probabilities."""
    quantiles = [(shorthand(surface.measure), surface.at(T)) for surface in surfaces]
    names = {str(measure.of) for measure, _ in quantiles}
    name = "statistic" if "statistic" in names else min(names)
    if name != "statistic" and len(names) > 1:
        raise InputError(f"the file has quantiles of {' and '.join(sorted(names))}. Fit those of one statistic.")
    return name, {round(measure.probability or 0, 12): value for measure, value in quantiles if measure.of == name}


def _rule(surfaces: list[Surface], T: int, level: float, tail: Tail | None) -> str:
    """An expression that is true of a rejection. If the tail is not known, the file's quantiles must tell it."""
    name, values = _quantiles(surfaces, T)
    needs = {"lower": {"<": level}, "upper": {">": 1 - level}, "both": {"<": level / 2, ">": 1 - level / 2}}
    needs = {each: sides for each, sides in needs.items() if tail in (each, None)}
    rules = {
        each: " or ".join(f"{name} {sign} {values[round(probability, 12)]!r}" for sign, probability in sides.items())
        for each, sides in needs.items()
        if all(round(probability, 12) in values for probability in sides.values())
    }
    if not rules:
        wanted = (" with ".join(f"q{100 * each:g}" for each in sides.values()) for sides in needs.values())
        raise InputError(
            f"a test at {100 * level:g}% needs {' or '.join(wanted)}, but the file has "
            f"{', '.join(surface.measure for surface in surfaces)}. "
            "Add it to the measures and fit the surface again, or say by `tail` where the test rejects."
        )
    if len(rules) > 1:
        raise InputError(
            f"the quantiles allow the tails {' and '.join(rules)}. Say which rejects, as in "
            f"`{KEY}: {{file: FILE, tail: {next(iter(rules))}}}`."
        )
    return next(iter(rules.values()))


class CriticalValues:
    """The files of one plan. Each is read once, and each warning is given once."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._read, self._warn = folder, cache(read_surfaces), cache(notice)

    def _paths(self, file: Any) -> list[Path]:
        """The files of this name beside the experiment and in the current folder."""
        try:
            paths = [folder / Path(file).expanduser() for folder in (self._folder, Path.cwd())]
            return list(dict.fromkeys(path.resolve() for path in paths if path.is_file()))
        except (OSError, RuntimeError, TypeError):  # it is no name of a file
            return []

    def _is_option_of_method(self, method: Method, value: Any) -> bool:
        """Whether the key is meant for the user's function: it names it, or takes any option and this is no surface."""
        if KEY in method.options.names:
            return True
        file = value.get("file") if isinstance(value, dict) else value
        return method.options.takes(KEY) and not any(map(holds_surfaces, self._paths(file)))

    def _of_method(self, file: str, name: str, method: Method) -> list[Surface]:
        paths = self._paths(file)
        if not paths:
            raise InputError(f"there is no file {file}, here or in {self._folder}. `mcsim surface DIR` writes one.")
        surfaces = self._read(paths[0])
        if surfaces != self._read(paths[-1]):
            raise InputError(f"{paths[0]} and {paths[-1]} differ. Give the whole path of the one that is meant.")
        fitted = list(dict.fromkeys(surface.method for surface in surfaces))
        chosen = next((each for each in (name, method.name) if each in fitted), None)
        if chosen is None:
            if len(fitted) != 1:
                raise InputError(f"{file} has surfaces for {', '.join(fitted)}. Give the entry one of these names.")
            chosen = fitted[0]
            self._warn(f"Note: {name} takes the critical values of {chosen}.")
        return [surface for surface in surfaces if surface.method == chosen]

    def _of_cell(self, surfaces: list[Surface], name: str, null: Cell) -> list[Surface]:
        """The axes along which the file's surfaces differ choose among them."""
        first = surfaces[0].cell
        varying = [axis for axis in first if any(surface.cell.get(axis) != first[axis] for surface in surfaces)]
        wanted = {axis: null.get(axis) for axis in varying}
        chosen = [each for each in surfaces if all(_is_same(each.cell.get(axis), wanted[axis]) for axis in varying)]
        if not chosen:
            raise InputError(
                f"the surfaces depend on {' and '.join(varying)}, and none is for {describe(wanted) or 'no value'}. "
                "Simulate that cell too, or give the grid these axes with values that the file has."
            )
        for axis, fitted in chosen[0].cell.items():
            if axis in null and not _is_same(fitted, null[axis]):
                self._warn(
                    f"Note: the critical values of {name} were simulated at {axis}={fitted}, and serve other values "
                    f"of {axis} too. That is right if {axis} sets the alternative, which `null_cell` can say."
                )
        return chosen

    def applied(self, name: str, method: Method, options: Given, scores: Scores, cell: Cell) -> tuple[Given, Scores]:
        """An entry's options without the key, and its scores with the rule of rejection at each level."""
        if KEY not in options or self._is_option_of_method(method, options[KEY]):
            return options, scores
        asked = options[KEY] if isinstance(options[KEY], dict) else {"file": options[KEY]}
        options = {key: value for key, value in options.items() if key != KEY}
        if asked == {"file": None}:
            return options, scores
        with located(KEY):
            for key in asked.keys() - {"file", "tail"}:
                raise unknown("key", key, ("file", "tail"))
            if scores.reject or calibration_of(options):
                raise InputError("it decides when the test rejects. Leave out `reject` and `calibrate`.")
            surfaces = self._of_method(checked("file", asked.get("file"), str), name, method)
            surfaces = self._of_cell(surfaces, name, cell | scores.null_cell)
            own_tail = method.tail_with(options) if method.hypotheses else surfaces[0].tail
            tail = checked("tail", asked.get("tail", scores.tail or own_tail), Tail | None)
            if cell["T"] < (least := max(surface.least_T for surface in surfaces)):
                self._warn(
                    f"Warning: the critical values of {name} were simulated from T={least} up. Below that they are "
                    "extrapolated, and can be far off. Simulate smaller T too."
                )
            alpha = scores.alpha or 0.05
            return options, _rejecting(scores, alpha, lambda level: _rule(surfaces, cell["T"], level, tail))


def _rejecting(scores: Scores, alpha: float, rule: Callable[[float], str]) -> Scores:
    """The scores with the rule in place of the p-value. A rate such as rejection@0.01 becomes the share of a rule."""
    measures, levels = [], []
    for measure in scores.measures or ():
        if measure.kind == "rejection" and not measure.of:
            levels.append(measure.level or alpha)
            if measure.level:
                measure = Measure(measure.name, "share", rule(measure.level))
        measures.append(measure)
    level = alpha if alpha in levels or not levels else levels[0]
    return replace(scores, reject=rule(level), measures=measures or scores.measures)
