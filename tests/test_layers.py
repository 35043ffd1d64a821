"""Imports point down the floors only, and no code knows a paper by name."""

import ast
import subprocess
import sys

import pytest
from support import ROOT

FLOORS = ["cli", "api", "reports", "reading", "engine", "methods", "processes", "sampling", "kernels"]
SOURCES = sorted((ROOT / "mcsim").rglob("*.py"))


def floor_of(name):
    return FLOORS.index(name) if name in FLOORS else len(FLOORS)


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_down():
    for path in SOURCES:
        own = path.relative_to(ROOT / "mcsim").parts[0].removesuffix(".py")
        if own.startswith("__"):
            continue
        for name in imported(path):
            top, *rest = name.split(".")
            if top == "mcsim" and rest:
                assert floor_of(rest[0]) >= floor_of(own), f"{path} imports {name}"
            if floor_of(own) > floor_of("engine"):
                assert top not in ("hydra", "omegaconf", "joblib", "pyarrow"), f"{path} imports {name}"


def test_the_engine_knows_no_particular_method_or_process():
    general = ("methods.method.", "methods.plain.", "methods.registry.", "processes.plain.")
    for path in (ROOT / "mcsim" / "engine").glob("*.py"):
        for name in imported(path):
            if name.startswith(("mcsim.methods", "mcsim.processes")):
                assert name.removeprefix("mcsim.").startswith(general), f"{path} imports {name}"


def test_no_value_in_the_code_is_the_name_of_a_study_or_a_table():
    tables = list((ROOT / "experiments").glob("*[0-9]/[a-z]*.yaml"))
    names = {name for path in tables for name in (path.parent.name, path.stem, f"{path.parent.name}/{path.stem}")}
    assert "leschinski2020/table1" in names
    for path in SOURCES:
        constants = {node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)}
        assert not names & constants, path


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [("mcsim, mcsim.cli", "numba pandas numpy"), ("mcsim.reports.text, mcsim.engine.published", "numba hydra")],
)
def test_slow_imports_wait_until_they_are_needed(modules, unwanted):
    code = f"import sys, {modules}; print([name for name in {unwanted.split()} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
