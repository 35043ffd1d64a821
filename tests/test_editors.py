"""What an editor and a type checker know of mcsim, and that its docstrings explain every option."""

import inspect
import re
import subprocess
import sys

import jedi
import pytest
from stub import STUB, stub
from support import ROOT, cointegrated_pair

import mcsim
from mcsim.cli import command_parsers
from mcsim.inference.registry import METHODS


@pytest.fixture
def editor(tmp_path, monkeypatch):
    """Jedi with the cursor at the end of a line. It reads the files, and imports nothing of mcsim."""
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    where = {"project": jedi.Project(ROOT), "environment": jedi.InterpreterEnvironment()}
    return lambda line: jedi.Script(f"import mcsim\n{line}", **where)


def test_the_stub_is_up_to_date():
    assert STUB.read_text(encoding="utf-8") == stub(), "run `make stub`"


def test_an_editor_shows_the_options_and_the_docstring_of_every_function(editor):
    assert set(dir(mcsim)) <= {each.name for each in editor("mcsim.").complete()}
    for name in dir(mcsim):
        function, (shown,) = getattr(mcsim, name), editor(f"mcsim.{name}(").get_signatures()
        assert [each.name for each in shown.params] == list(inspect.signature(function).parameters)
        assert editor(f"mcsim.{name}").infer()[0].docstring(raw=True).strip() == inspect.getdoc(function)


@pytest.mark.parametrize("name", ["hv08", "elw", "ns07", "hb_rolling"])
def test_an_editor_completes_the_values_that_a_result_has(editor, name):
    result = getattr(mcsim, name)(cointegrated_pair(1, T=100), **{"draws": 19} if name == "hb_rolling" else {})
    offered = {each.name for each in editor(f"mcsim.{name}(x).").complete() if not each.name.startswith("_")}
    assert offered == {*result.to_dict(), "to_dict", "plot"}
    for value in offered & {"pvalue", "reject", "d", "se", "rank"}:
        assert editor(f"mcsim.{name}(x).{value}").infer()[0].name == type(getattr(result, value)).__name__


def test_mypy_knows_the_options_and_the_values(tmp_path):
    lines = [
        "import mcsim, numpy",
        "x = numpy.zeros((100, 2))",
        "def pvalue() -> float: return mcsim.hv08(x, calibrate=199, seed=1, m=30).pvalue",
        "def memories() -> list[float]: return mcsim.dmin(x, trend=['linear', 'none'], grid=[0, 1, 0.1]).d",
        "mcsim.hv08(x, calibrate=199, detla_m=0.7)",
        "mcsim.elw(x, calibrate=199)",
        "mcsim.elw(x, mean='wieghted')",
        "rank: str = mcsim.ns07(x).rank",
    ]
    (tmp_path / "program.py").write_text("\n".join(lines))
    # In the project's folder mypy is strict, and finds the libraries in the cache that `make test` has just filled.
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r":(\d+): error", report) == ["5", "6", "7", "8"], report


def explains(name, option):
    """Whether a method's docstring names the option, or else a method whose own docstring does."""
    doc = getattr(mcsim, name).__doc__
    others = [
        other for other in re.findall(r"`(\w+)`", doc) if other in METHODS and METHODS[other].options.takes(option)
    ]
    return any(re.search(rf"\b{option}\b", getattr(mcsim, each).__doc__) for each in (name, *others))


def test_every_option_is_explained():
    assert [(name, each) for name in METHODS for each in METHODS[name].options.names if not explains(name, each)] == []
    flags = vars(command_parsers()[1]["read"].parse_args(["FILE"]))
    assert inspect.signature(mcsim.read).parameters.keys() <= flags.keys()  # its docstring refers to their help
