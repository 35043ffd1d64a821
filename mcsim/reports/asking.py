"""`solve`, `worst` and `surface`, for Python and for the commands. An argument may be the text of its flag."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mcsim.engine.experiment.config import Config, load
from mcsim.engine.experiment.surfaces import Power
from mcsim.engine.experiment.values import number_or_text
from mcsim.engine.outputs import Destination
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.ownership import stored_paths
from mcsim.errors import InputError
from mcsim.options import checked
from mcsim.questions import solve as solving
from mcsim.questions import worst as searching
from mcsim.questions.outcome import A, Outcome
from mcsim.questions.search import Search, Span
from mcsim.questions.surface import SURFACES, fit_all, write_surfaces
from mcsim.reports import answers
from mcsim.reports.entries import listed
from mcsim.reports.tables.sheet import Sheet
from mcsim.written import rounded

if TYPE_CHECKING:
    import pandas as pd


class Question(NamedTuple):
    """The experiment that is searched, as `mcsim.run` takes it, and the measure."""

    experiment: str | PathLike[str] | Mapping[str, Any]
    overrides: Sequence[str]
    settings: Mapping[str, Any]
    measure: str

    def config(self, subfolder: str) -> Config:
        """Unless the call names a folder, the runs keep out of the way of the experiment's own."""
        experiment = self.experiment if isinstance(self.experiment, Mapping) else fspath(self.experiment)
        config = load(experiment, self.overrides, self.settings)
        if self.settings.get("out") or any(override.lstrip("+").startswith("out=") for override in self.overrides):
            return config
        return config.with_settings(out=str(config.out / subfolder))


class Answers(NamedTuple):
    """There are none, and no sheet, while work that runs elsewhere has yet to end."""

    objects: list[dict[str, Any]]
    sheet: Sheet | None

    def to_frame(self, *keys: str) -> "pd.DataFrame":
        """`keys` are the columns of an empty one, after `method`."""
        import pandas as pd

        return pd.DataFrame(self.objects, columns=None if self.objects else ["method", *keys])


def _number(flag: str, given: Any, annotation: Any = float) -> float:
    return rounded(checked(flag, number_or_text(given, flag) if isinstance(given, str) else given, annotation))


def _span(flag: str, axis: str, given: Any) -> Span:
    axis = re.sub(r"^(grid|dgp)\.", "", str(axis).strip())
    ends = given.strip("[] ").split(":" if ":" in given else ",") if isinstance(given, str) else listed(given)
    if len(ends) != 2 or not axis.isidentifier():
        example = "--over rho=-0.9:0.9" if flag == "--over" else "--for T --between 50,5000"
        if not isinstance(given, str):
            example = "over={'rho': (-0.9, 0.9)}" if flag == "--over" else "axis='T', between=(50, 5000)"
        raise InputError(f"{flag} needs an axis and the two ends of its range, as in {example}.")
    low, high = (_number(flag, end) for end in ends)
    if low >= high:
        raise InputError(f"{flag}: the range of {axis} from {low} to {high} is empty. Give its lower end first.")
    if axis == "T" and (low % 1 or high % 1 or low < 1):
        raise InputError(f"{flag}: the ends of T must be whole numbers of at least 1, not {low} and {high}.")
    return Span(axis, low, high, is_whole=axis == "T")


def _with_problems_told(outcomes: list[Outcome[A]]) -> list[Outcome[A]]:
    """It is an error only if nothing has an answer, since a grid may well hold cells that have none."""
    problems = [f"{outcome.place}: {outcome.problem}" for outcome in outcomes if outcome.problem]
    if len(problems) == len(outcomes):
        raise InputError("\n".join(problems) or "no method has this measure in any cell. Loosen `when`.")
    for problem in problems:
        notice(f"No answer for {problem}")
    return outcomes


def _searched(
    config: Config, spans: list[Span], measure: str, search: Callable[[Sequence[Span]], Search[A]]
) -> list[Outcome[A]]:
    from mcsim.questions.study import Study, Waiting  # which loads the methods, and a surface needs none

    try:
        outcomes = Study(config, spans, checked("--measure", measure, str)).answer(search)
    except Waiting as folder:
        notice(f"Other work has yet to end: see `mcsim status {folder}`. Then give this command again.")
        return []
    notice(f"The runs are in {config.out}")
    return _with_problems_told(outcomes)


def solve(question: Question, axis: str, between: Any, target: Any) -> Answers:
    span, target, measure = _span("--between", axis, between), _number("--target", target), question.measure
    config = question.config("solve")
    if not (outcomes := _searched(config, [span], measure, partial(solving.solve, target=target))):
        return Answers([], None)
    sheet = answers.root_sheet(config.name, outcomes, span.axis, measure, target)
    return Answers(list(map(answers.root_object, outcomes)), sheet)


def worst(question: Question, over: Any, *, lowest: bool, force: bool) -> Answers:
    """`over` maps axes to their ranges, or lists texts such as rho=-0.9:0.9. The profiles are drawn too."""
    from mcsim.reports.figures.profiles import write_profiles

    sides = over.items() if isinstance(over, Mapping) else [str(side).partition("=")[::2] for side in listed(over)]
    if not (spans := [_span("--over", *side) for side in sides]):
        raise InputError("over needs an axis and its range, as in over={'rho': (-0.9, 0.9)}.")
    axes, most, measure = [span.axis for span in spans], searching.MOST_AXES, question.measure
    if len(set(axes)) < len(axes) or len(axes) > most:
        raise InputError(f"--over takes up to {most} different axes, not {', '.join(axes)}. Leave some out.")
    config = question.config("worst")
    if not (outcomes := _searched(config, spans, measure, partial(searching.worst, lowest=lowest))):
        return Answers([], None)
    for path in write_profiles(outcomes, spans, measure, config.out, force=force):
        notice(f"The plot is in {path}")
    sheet = answers.worst_sheet(config.name, outcomes, axes, measure, lowest)
    return Answers([answers.worst_object(outcome, axes) for outcome in outcomes], sheet)


def surface(results: str | PathLike[str], power: Any, out: str | PathLike[str] | None, *, force: bool) -> Answers:
    power, folder = _number("--power", power, Power), Folder(Path(results).expanduser())
    outcomes = _with_problems_told(fit_all(folder, power))
    path = Path(out or folder.path / "critical_values.json").expanduser()
    write_surfaces(outcomes, power, Destination(path, SURFACES, force, stored_paths(folder)))
    notice(f"The surfaces are in {path}, for `critical_values` in a method entry.")
    sheet = answers.fit_sheet(folder.summary().about.experiment, outcomes, power)
    return Answers(list(map(answers.fit_object, outcomes)), sheet)
