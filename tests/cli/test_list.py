import re
from fnmatch import filter as fitting

import pytest

from mcsim.cli import command_parsers
from mcsim.cli.catalog import TOPICS, grouped
from mcsim.engine.experiment import catalog, yaml_file
from mcsim.inference.registry import METHODS
from mcsim.processes.additions import ADDITIONS

KINDS = {
    "methods": [*METHODS],
    "processes": [*catalog.processes(), *ADDITIONS],
    "experiments": [*catalog.experiments()],
}


def groups(printed):
    """The names under each heading."""
    blocks = [block.splitlines() for block in printed.split("\n\n")]
    return {heading: [line.split()[0] for line in lines] for heading, *lines in blocks}


def test_the_overview_is_one_screen_of_commands_that_exist(cli):
    code, printed, _ = cli("list")
    lines = printed.splitlines()
    assert (code, len(lines) < 24, max(map(len, lines)) <= 80) == (0, True, True)
    commands = [line.split("  ")[1].split()[1:] for line in lines if line.startswith("  mcsim ")]
    assert [command[1] for command in commands[:3]] == list(KINDS)
    for command in commands:
        options = command_parsers()[0].parse_args(command)
        if command[0] == "list":
            assert cli(*command)[0] == 0
        elif command[0] == "run":
            assert options.experiment in catalog.experiments()
        elif command[0] == "test":
            assert cli("read", *command[1:])[0] == 0


@pytest.mark.parametrize("kind", KINDS)
def test_each_name_stands_once_under_a_question(cli, kind):
    questions, names = yaml_file.read(TOPICS)[kind], KINDS[kind]
    listed = groups(cli("list", kind)[1])
    assert sorted(name for members in listed.values() for name in members) == sorted(names)
    assert listed.get("Others") is None, "give these a question in mcsim/cli/topics.yaml"
    assert [each for patterns in questions.values() for each in patterns if not fitting(names, each)] == []


def test_the_recommended_methods_lead_their_groups(cli):
    listed = groups(cli("list", "methods")[1])
    leaders = {question.partition("?")[0]: members[:2] for question, members in listed.items()}
    assert leaders["How long is the memory of a series"][0] == "memory"
    assert leaders["Are the series cointegrated"] == ["verdict", "hv08"]


def test_a_name_without_a_question_is_still_listed():
    found = grouped(["a1", "new", "b", "a2"], {"One?": ["b", "a*"], "Two?": ["a1"]})
    assert found == {"One?": ["b", "a1", "a2"], "Others": ["new"]}


def test_a_name_shows_its_parameters(cli):
    assert re.search(r"rho +0 +the correlation of the shocks; a number strictly", cli("list", "triangular")[1])
    assert re.search(r"bounds +\[-0.5, 2.0\]", cli("list", "elw")[1])
    assert re.search(r"reset +false", cli("list", "level_shifts")[1])
    assert "reps: 5000" in cli("list", "leschinski2020/table1")[1]


@pytest.mark.parametrize(("typed", "meant"), [("hv8", "hv08"), ("method", "methods"), ("Processes", "processes")])
def test_a_slip_gets_a_suggestion(cli, typed, meant):
    code, _, said = cli("list", typed)
    assert (code, f"Did you mean '{meant}'" in said) == (2, True)
