"""`mcsim list`."""

from argparse import Namespace
from typing import Any


def add_commands(commands: Any) -> None:
    commands.add_parser("list", help="show the experiments, processes and methods").set_defaults(command=_list)


def _list(_: Namespace) -> None:
    from mcsim.engine.experiment import catalog, yaml_file
    from mcsim.inference.registry import METHODS

    sections = {
        title: {name: " ".join(yaml_file.read(path).get("description", "").split()) for name, path in files.items()}
        for title, files in (("Experiments", catalog.experiments()), ("Processes", catalog.processes()))
    } | {"Methods": {name: method.title for name, method in METHODS.items()}}
    blocks = []
    for title, lines in sections.items():
        width = max(map(len, lines))
        blocks.append("\n".join([title, *(f"  {name:<{width}}  {text}" for name, text in lines.items())]))
    print("\n\n".join(blocks))
