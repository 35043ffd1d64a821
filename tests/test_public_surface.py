"""The names that users build on. What leaves public_surface.json, or changes in it, needs its upgrade step."""

import inspect
import json
import re
from pathlib import Path

from support import ROOT

import mcsim
from mcsim.cli import command_parsers
from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.planning import plan
from mcsim.engine.planning.process import find_process
from mcsim.engine.store.parts import FORMAT

PINNED = Path(__file__).with_name("public_surface.json")


def parameters(function, hidden=()):
    listed = [each for each in inspect.signature(function).parameters.values() if each.name not in hidden]
    return ", ".join(str(each.replace(annotation=each.empty)) for each in listed)


def surface():
    configs = catalog.ROOT / "configs"
    return {
        "format": FORMAT,
        "functions": {name: parameters(getattr(mcsim, name)) for name in dir(mcsim)},
        "processes": {
            name: parameters(find_process(name, None, ROOT).draw, ("rng", "reps", "T")) for name in catalog.processes()
        },
        "commands": {
            name: " ".join(re.findall(r"^  (?:-\w+(?: \S+)?, )?(--(?!help)[\w-]+)", parser.format_help(), re.MULTILINE))
            for name, parser in command_parsers()[1].items()
        },
        "keys": " ".join(sorted({"backend", "extends", *yaml_file.read(configs / "config.yaml")} - {"defaults"})),
        "keys of a method entry": " ".join(plan._ENTRY_KEYS),
        "keys of the slurm backend": " ".join(yaml_file.read(configs / "backend" / "slurm.yaml")),
        "keys of the dask backend": " ".join(yaml_file.read(configs / "backend" / "dask.yaml")),
        "experiments": " ".join(catalog.experiments()),
    }


def test_the_surface_is_the_pinned_one():
    assert surface() == json.loads(PINNED.read_text())


def test_the_reference_names_all_of_it():
    named, now = set(re.findall(r"[\w-]+", (ROOT / "docs" / "reference.md").read_text())), surface()
    flags = " ".join([*now["commands"].values(), *(now[name] for name in now if name.startswith("keys"))])
    assert {*now["functions"], *now["processes"], *now["commands"], *flags.split()} - named == set()


if __name__ == "__main__":  # after adding to the surface
    PINNED.write_text(json.dumps(surface(), indent=1) + "\n")
