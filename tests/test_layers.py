"""Imports point down the floors only, and no code knows a paper by name."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter

import pytest
from support import ROOT

from mcsim.inference.registry import METHODS

# In each package, a part imports only those after it. `*` is for all that are not named.
ORDER = {
    "mcsim": "__main__ > cli > api > reports > questions > engine > reading > inference > methods > processes "
    "> sampling > kernels > *",
    "mcsim.engine": "running > backends > planning > measures > store > user_code > experiment > *",
    "mcsim.engine.backends": "registry > dask > slurm > local > *",
    "mcsim.reports": "* > figures > tables > entries > comparison > names",
    "mcsim.methods": "markets > * > cointegration > long_memory > framework > common",
    "mcsim.kernels": "fractional_var > windows > whittle > regressions > spectra > filters > *",
}
SOURCES = sorted((ROOT / "mcsim").rglob("*.py"))
MODULES = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in SOURCES}


def imports_of(source):
    """The modules that a text imports anywhere: at the top, in a function or for type checking."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found - {"mcsim"}  # which loads nothing until it is asked


IMPORTS = {module: imports_of(path.read_text(encoding="utf-8")) for module, path in MODULES.items()}


def floor_of(module, package):
    floors = ORDER[package].split(" > ")
    part = module.removeprefix(f"{package}.").partition(".")[0]
    return floors.index(part if part in floors else "*")


def test_late_and_typing_only_imports_count():
    source = "if TYPE_CHECKING:\n    from mcsim.api import run\ndef f():\n    from mcsim.engine import store"
    assert imports_of(source) == {"mcsim.api", "mcsim.engine.store"}


@pytest.mark.parametrize("package", ORDER)
def test_imports_point_down(package):
    inside = {module for module in MODULES if module.startswith(f"{package}.")}
    for module in inside:
        for name in IMPORTS[module] & inside:
            assert floor_of(name, package) >= floor_of(module, package), f"{module} imports {name}"


def test_no_imports_lead_round_in_a_circle():
    TopologicalSorter(IMPORTS).prepare()


def test_no_folders_lead_round_in_a_circle():
    """A folder may use the folder that holds it, as backends/slurm/ does."""
    for package in {module.rpartition(".")[0] for module in MODULES} - {""}:
        parts = {name: name.split(".")[package.count(".") + 1] for name in MODULES if name.startswith(f"{package}.")}
        folders = {name: part for name, part in parts.items() if MODULES[f"{package}.{part}"].stem == "__init__"}
        order = TopologicalSorter()
        for module, folder in folders.items():
            order.add(folder, *{folders[name] for name in IMPORTS[module] if name in folders} - {folder})
        order.prepare()


def test_the_statistics_know_no_library_of_the_engine():
    for module, names in IMPORTS.items():
        if module != "mcsim" and floor_of(module, "mcsim") >= floor_of("mcsim.inference", "mcsim"):
            libraries = {name.partition(".")[0] for name in names}
            assert not libraries & {"hydra", "omegaconf", "joblib"}, module
            assert "pyarrow" not in libraries or module == "mcsim.frames", module  # users' frames come through Arrow


def test_the_engine_knows_no_particular_method_or_process():
    general = (
        "mcsim.methods.framework.",
        "mcsim.processes.plain",
        "mcsim.processes.additions",
        "mcsim.processes.distributions",
    )
    for module, names in IMPORTS.items():
        for name in names:
            if module.startswith("mcsim.engine") and name.startswith(("mcsim.methods", "mcsim.processes")):
                assert name.startswith(general), f"{module} imports {name}"


@pytest.mark.parametrize("backend", ["slurm", "dask"])
def test_only_its_folder_and_the_registry_import_a_backend_for_clusters(backend):
    for module, names in IMPORTS.items():
        if any(name.startswith(f"mcsim.engine.backends.{backend}") for name in names):
            assert module.startswith((f"mcsim.engine.backends.{backend}", "mcsim.engine.backends.registry"))


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    names = Counter(
        node.name.lstrip("_") for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_each_package_says_what_lives_there():
    for path in SOURCES:
        assert ast.get_docstring(ast.parse(path.with_name("__init__.py").read_text(encoding="utf-8"))), path.parent


def test_no_module_has_the_id_of_a_method():
    under_methods = [module for module in MODULES if module.startswith("mcsim.methods.")]
    assert not {module.rpartition(".")[2] for module in under_methods} & METHODS.keys()


def test_no_value_in_the_code_is_the_name_of_a_study_or_a_table():
    tables = list((ROOT / "experiments").glob("*[0-9]/[a-z]*.yaml"))
    names = {name for path in tables for name in (path.parent.name, path.stem, f"{path.parent.name}/{path.stem}")}
    assert "leschinski2020/table1" in names
    for path in SOURCES:
        constants = {node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)}
        assert not names & constants, path


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("mcsim, mcsim.cli", "numba pandas numpy"),
        ("mcsim.reports.tables.text, mcsim.engine.store.published", "numba hydra"),
    ],
)
def test_slow_imports_wait_until_they_are_needed(modules, unwanted):
    code = f"import sys, {modules}; print([name for name in {unwanted.split()} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
