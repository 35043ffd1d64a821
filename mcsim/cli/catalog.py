"""`mcsim list`."""

import inspect
import re
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from mcsim.errors import unknown

_OVERVIEW = """\
What mcsim has
  mcsim list methods      estimators and tests, by the question that they answer
  mcsim list processes    data-generating processes, and what to add to them
  mcsim list experiments  the tables of six papers, and mcsim's own studies
  mcsim list hv08         any one of these, with its options or parameters

How long is the memory of a series?
  mcsim test us-macro --columns unemp
Are two series cointegrated?
  mcsim test us-macro --columns realcons,realdpi --log
Can a published table be reproduced?
  mcsim run leschinski2020/table1 reps=1000
How does a test of my own compare with the published ones?
  mcsim new idea

Put a file of your own in place of us-macro. `mcsim --help` has all commands."""
_KINDS = ("methods", "processes", "experiments")
TOPICS = Path(__file__).with_name("topics.yaml")
_OF_A_METHOD = {  # the options that mean the same wherever they appear
    "alpha": "the level",
    "calibrate": "bootstrap draws for the p-value",
    "column": "the series",
    "delta_m": "the bandwidth is floor(T^delta_m)",
    "draws": "samples that simulate the null law",
    "m": "the bandwidth, in place of delta_m",
    "seed": "of the draws",
    "stop_early": "end a calibration once it cannot reject",
}


def add_commands(commands: Any) -> None:
    listing = commands.add_parser("list", help="show where to start, and the methods, processes and experiments")
    about = "methods, processes or experiments, for a list of them; or one of these, for its options or parameters"
    listing.add_argument("name", nargs="?", metavar="NAME", help=about)
    listing.set_defaults(command=lambda options: _describe(options) if options.name else print(_OVERVIEW))


def _title(function: Callable[..., Any]) -> str:
    return (function.__doc__ or "").partition("\n")[0].rstrip(".")


def _columns(rows: Sequence[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _names() -> dict[str, dict[str, str]]:
    """One line on each name, by its kind."""
    from mcsim.engine.experiment import catalog, yaml_file
    from mcsim.inference.registry import METHODS
    from mcsim.processes.additions import ADDITIONS

    def described(files: dict[str, Path]) -> dict[str, str]:
        return {
            name: " ".join(str(yaml_file.read(path).get("description", "")).split()) for name, path in files.items()
        }

    return {
        "methods": {name: method.title for name, method in METHODS.items()},
        "processes": described(catalog.processes()),
        "additions": {name: _title(function) for name, function in ADDITIONS.items()},
        "experiments": described(catalog.experiments()),
    }


def grouped(names: Iterable[str], questions: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Each name under the first question that has a pattern for it, or else among the others."""
    left, groups = list(names), {}
    for question, patterns in {**questions, "Others": ["*"]}.items():
        groups[question] = [name for pattern in patterns for name in left if fnmatchcase(name, pattern)]
        left = [name for name in left if name not in groups[question]]
    return {question: members for question, members in groups.items() if members}


def _listing(kind: str) -> str:
    """All the names of one kind, under the questions that they answer."""
    from mcsim.engine.experiment import yaml_file

    names = _names()
    groups = grouped(names[kind], yaml_file.read(TOPICS)[kind])
    rows = {question: [(name, names[kind][name]) for name in members] for question, members in groups.items()}
    if kind == "processes":
        rows["What can dgp.add put on top of any process?"] = list(names["additions"].items())
    blocks = ["\n".join([question, *_columns(lines)]) for question, lines in rows.items()]
    return "\n\n".join([*blocks, "`mcsim list NAME` tells more of each."])


def _page(
    title: str, function: Callable[..., Any], options: list[tuple[str, str, str]], meanings: Mapping[str, str]
) -> str:
    rows = []
    for name, default, allowed in options:
        meaning = meanings.get(name, "")
        is_spelt_out = "'" in allowed and " or " in meaning
        rows.append((name, default, meaning if is_spelt_out else "; ".join(filter(None, [meaning, allowed]))))
    table = _columns([("name", "default", "meaning and values"), *rows]) if rows else []
    return "\n".join([title, "", inspect.getdoc(function) or "", "", *table]).rstrip()


def _pages(name: str) -> Iterator[str]:
    from mcsim.engine.experiment import catalog, yaml_file
    from mcsim.engine.experiment.config import load
    from mcsim.engine.planning.process import find_process
    from mcsim.inference.registry import METHODS, function_of
    from mcsim.options import Options
    from mcsim.processes.additions import ADDITIONS

    if name in _KINDS:
        yield _listing(name)
    if path := catalog.processes(Path.cwd()).get(name):
        process = find_process(name, None, Path.cwd())
        comments = dict(re.findall(r"^(\w+):.*? # *(.*)$", yaml_file.text_of(path), re.MULTILINE))
        title = f"Process {name}: {yaml_file.read(path).get('description', '')}"
        yield _page(title, process.target.load(), process.options.listed(process.defaults), comments)
    if function := ADDITIONS.get(name):
        yield _page(f"Addition {name}, for dgp.add", function, Options(function, "option").listed(), {})
    if name in METHODS:
        yield _page(f"Method {name}", function_of(name), METHODS[name].options.listed(), _OF_A_METHOD)
    if name in catalog.experiments():
        settings = {key: value for key, value in load(name).settings.as_dict().items() if value}
        yield f"Experiment {name}\n\n{yaml_file.as_yaml(settings)}".rstrip()


def _describe(options: Namespace) -> None:
    if not (pages := list(_pages(options.name))):
        raise unknown("name", options.name, [*_KINDS, *(name for lines in _names().values() for name in lines)])
    print("\n\n\n".join(pages))
