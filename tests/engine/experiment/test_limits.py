"""Input that would hang or give a traceback is refused at once, and overrides mean what they do elsewhere."""

from pathlib import Path

import pytest

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.engine.experiment.overrides import parse
from mcsim.errors import InputError

BASE = "dgp: triangular\nmethods: [gph]\nreps: 600\nn_jobs: 1\ngrid:\n  T: 40\n"


def doubling(line):
    return "".join(line.replace("NEW", f"a{level + 1}").replace("OLD", f"a{level}") for level in range(30))


@pytest.mark.parametrize(
    ("more", "arguments", "words"),
    [
        ("a0: x\n" + doubling('NEW: "${OLD}${OLD}"\n') + "out: ${a30}", [], "lead to over 5,000"),
        ("truth:\n  a0: 1\n" + doubling('  NEW: ["${.OLD}", "${oc.select:truth.OLD,1}"]\n'), [], "lead to over 5,000"),
        ("  a0: 1\n" + doubling('  NEW: [["${cell.OLD}", "${cell.OLD}"]]\n'), [], "grows too large"),
        ("", ["grid.T=" + "[" * 1000 + "1" + "]" * 1000], "brackets inside one another"),
        ("", ["truth=" + "{a:" * 1000 + "1" + "}" * 1000], "brackets inside one another"),
        ("", ["seed=" + "9" * 5000], "seed: the number is too large"),
        ("", ["timeout=" + "9" * 400], "timeout: the number is too large"),
        ("seed: " + "9" * 5000, [], "seed: the number is too large"),
        ("", ["grid.T=sort(range(1,1000000000000))"], "the limit is 100,000"),
        ("", ["grid.b=range(0,1,stride=0.1)"], "write a range as"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_too_large_is_refused(cli, more, arguments, words):
    Path("e.yaml").write_text(BASE + more)
    code, _, said = cli("run", "e.yaml", *arguments)
    assert (code, words in said, len(said) < 300) == (2, True, True)


def test_what_is_too_large_is_refused_in_python_too():
    nested = [1]
    for _ in range(2000):
        nested = [nested]
    with pytest.raises(InputError, match="nests too deeply"):
        mcsim.run({"dgp": "independent", "grid": {"T": nested}})
    with pytest.raises(InputError, match="too large"):
        mcsim.simulate("independent", 9, seed=10**5000)


def test_a_precision_or_a_range_of_t_beyond_reach_is_refused(cli):
    Path("e.yaml").write_text(BASE)
    code, _, said = cli("run", "e.yaml", "mcse=1e-300")
    assert (code, "mcse must be" in said) == (2, True)
    code, _, said = cli("solve", "e.yaml", "--for", "T", "--between", "25,1e12", "--target", "0.8")
    assert (code, "upper end of T must be" in said, Path("results").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "text", ["range(0.1,0.4,step=0.1)", "range(stop=0.4, start=0.1, step=0.1)", "sort(range(0.3,0,-0.1))"]
)
def test_a_range_leaves_out_its_stop_however_it_is_written(text):
    assert parse(f"grid.b={text}")[1] == [0.1, 0.2, 0.3]


def test_a_mapping_of_parameters_on_the_command_line_is_as_in_python(here):
    Path("e.yaml").write_text(BASE)
    assert load("e.yaml", ["dgp={phi:0.5}"]) == load("e.yaml", keywords={"dgp": {"phi": 0.5}})
