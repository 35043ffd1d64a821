"""`mcsim list`."""

import inspect
import re
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from mcsim.errors import unknown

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
    listing = commands.add_parser("list", help="show the experiments, processes and methods, or one of them")
    listing.add_argument("name", nargs="?", metavar="NAME", help="show its parameters or options, with their meanings")
    listing.set_defaults(command=lambda options: _describe(options) if options.name else _list())


def _title(function: Callable[..., Any]) -> str:
    return (function.__doc__ or "").partition("\n")[0].rstrip(".")


def _columns(rows: list[tuple[str, ...]]) -> list[str]:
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
        "Experiments": described(catalog.experiments()),
        "Processes": described(catalog.processes()),
        "Additions to a process": {name: _title(function) for name, function in ADDITIONS.items()},
        "Methods": {name: method.title for name, method in METHODS.items()},
    }


def _list() -> None:
    blocks = ["\n".join([title, *_columns(list(lines.items()))]) for title, lines in _names().items()]
    print("\n\n".join([*blocks, "`mcsim list NAME` shows the parameters or options of each."]))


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
        raise unknown("name", options.name, [name for lines in _names().values() for name in lines])
    print("\n\n\n".join(pages))
