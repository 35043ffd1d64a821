"""The names that users build on. What leaves public_surface.json, or changes in it, needs its upgrade step."""

import inspect
import json
import re
from pathlib import Path

from support import ROOT

import mcsim
from mcsim.cli import command_parsers
from mcsim.cli.catalog import _KINDS
from mcsim.engine.experiment import catalog, critical_values, labels, scores, yaml_file
from mcsim.engine.planning import meanings, plan
from mcsim.engine.planning.process import find_process
from mcsim.engine.planning.views import View
from mcsim.engine.store.parts import FORMAT
from mcsim.engine.user_code import declared
from mcsim.processes.additions import ADDITIONS
from mcsim.processes.distributions import SCALING_KEYS
from mcsim.reports.run import Run

PINNED = Path(__file__).with_name("public_surface.json")


def parameters(function, hidden=()):
    listed = [each for each in inspect.signature(function).parameters.values() if each.name not in hidden]
    return ", ".join(str(each.replace(annotation=each.empty)) for each in listed)


def surface():
    configs = catalog.ROOT / "configs"
    of_entry = [*plan._ENTRY_KEYS, *View._fields, declared.KEY, critical_values.KEY, *meanings.KEYS]
    return {
        "format": FORMAT,
        "functions": {name: parameters(getattr(mcsim, name)) for name in dir(mcsim)},
        "functions of a run": {
            name: parameters(each, ("self",))
            for name, each in inspect.getmembers(Run, inspect.isfunction)
            if not name.startswith("_")
        },
        "processes": {
            name: parameters(find_process(name, None, ROOT).draw, ("rng", "reps", "T")) for name in catalog.processes()
        },
        "additions": {name: parameters(add, ("rng", "x")) for name, add in ADDITIONS.items()},
        "measures": " ".join(scores._SHORTHANDS),
        "commands": {
            name: " ".join(re.findall(r"^  (?:-\w+(?: \S+)?, )?(--(?!help)[\w-]+)", parser.format_help(), re.MULTILINE))
            for name, parser in command_parsers()[1].items()
        },
        "kinds of list": " ".join(_KINDS),
        "keys": " ".join(sorted({"backend", "extends", *yaml_file.read(configs / "config.yaml")} - {"defaults"})),
        "keys of a method entry": " ".join(of_entry),
        "keys of a table": " ".join(plan._TABLE_KEYS),
        "keys of a measure": " ".join(scores._KEYS),
        "keys of a plot": " ".join(labels.PLOT_KEYS),
        "keys that scale the shocks": " ".join(SCALING_KEYS),
        "keys of the slurm backend": " ".join(yaml_file.read(configs / "backend" / "slurm.yaml")),
        "keys of the dask backend": " ".join(yaml_file.read(configs / "backend" / "dask.yaml")),
        "experiments": " ".join(catalog.experiments()),
    }


def test_the_surface_is_the_pinned_one():
    assert surface() == json.loads(PINNED.read_text())


def test_the_reference_names_all_of_it():
    named, now = set(re.findall(r"[\w-]+", (ROOT / "docs" / "reference.md").read_text())), surface()
    flags = " ".join([*now["commands"].values(), *(now[name] for name in now if name.startswith("keys"))])
    names = [name for kind in now.values() if isinstance(kind, dict) for name in kind]
    assert {*names, *now["measures"].split(), *flags.split()} - named == set()


if __name__ == "__main__":  # after adding to the surface
    PINNED.write_text(json.dumps(surface(), indent=1) + "\n")
