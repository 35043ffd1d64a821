"""`mcsim solve` and `mcsim worst` on a user's z-test, whose power is known."""

import json
import re

import pytest
from scipy.special import ndtr

pytestmark = pytest.mark.usefixtures("zed")
Z = 1.6449 + 0.8416  # the mean of the statistic at 80% power
FOR_T = ("solve", "zed.yaml", "--for", "T", "--between", "5,200", "--target", "0.8", "--json")
FOR_MU = ("solve", "zed.yaml", "--for", "mu", "--between", "0,1", "--target", "0.8", "--json")


def answers(cli, *arguments):
    code, out, err = cli(*arguments)
    assert code == 0, err
    return json.loads(out)


def is_near(answer, truth):
    """Within twice the interval, so that no seed matters."""
    return abs(answer["value"] - truth) <= answer["upper"] - answer["lower"] < 0.4 * truth


def test_each_cell_has_its_answer_or_its_problem(cli):
    code, out, err = cli(*FOR_T, "grid.mu=[0,0.3,0.5]")
    null, weak, strong = json.loads(out)
    assert code == 0
    assert (null["mu"], null["value"]) == (0, None)
    assert "outside the range" in null["problem"]
    assert "No answer for z at mu=0" in err
    assert weak.keys() == {"method", "mu", "value", "lower", "upper"}
    assert isinstance(weak["value"], int)
    assert is_near(weak, (Z / 0.3) ** 2)
    assert is_near(strong, (Z / 0.5) ** 2)


def test_a_second_call_computes_nothing_and_shards_give_the_same(cli, here):
    first = cli(*FOR_T, "dgp.mu=0.5", "out=a")
    parts = set(here.glob("a/**/replications/*"))
    assert cli(*FOR_T, "dgp.mu=0.5", "out=a") == first
    assert set(here.glob("a/**/replications/*")) == parts
    calls = [cli(*FOR_T, "dgp.mu=0.5", "out=b", f"shard={1 + call % 2}/2") for call in range(6)]
    assert calls[0][1] == "[]\n"
    assert "give this command again" in calls[0][2]
    assert calls[-1][1] == first[1]


def test_a_fixed_parameter_is_freed_and_the_experiments_own_results_stay(cli, here):
    cli("run", "zed.yaml")
    before = (here / "results/runs/zed/summary.parquet").read_bytes()
    (answer,) = answers(cli, *FOR_MU, "dgp.mu=3")
    assert is_near(answer, Z / 5)
    assert (here / "results/runs/zed/summary.parquet").read_bytes() == before


def test_adjusted_power_undoes_a_wrong_critical_value(cli):
    wrong = ("methods.z.reject='statistic > 0'", "null_cell={mu:0}", "--measure", "adjusted_power")
    (answer,) = answers(cli, *FOR_MU, *wrong)
    assert is_near(answer, Z / 5)
    (answer,) = answers(cli, *FOR_T, *wrong, "grid.mu=[0,0.5]")
    assert is_near(answer, (Z / 0.5) ** 2)


def test_a_local_alternative_follows_into_its_null_cell(cli, here):
    (here / "c.yaml").write_text("extends: zed.yaml\ngrid: {T: '25.0', mu: '${cell.c} / 5'}\nnull_cell: {c: 0}")
    command = "solve c.yaml --for c --between 0.5,5 --target 0.8 --measure adjusted_power --json"
    (answer,) = answers(cli, *command.split())
    assert is_near(answer, Z)


def test_an_option_that_must_be_whole_stays_whole(cli, here):
    entry = "methods: [{name: z, _target_: zed.first, n: '${cell.n}'}]"
    (here / "n.yaml").write_text(f"extends: zed.yaml\ngrid: {{T: 80, mu: 0.5}}\n{entry}")
    (answer,) = answers(cli, "solve", "n.yaml", "--for", "n", "--between", "2,80", "--target", "0.8", "--json")
    assert isinstance(answer["value"], int)
    assert is_near(answer, (Z / 0.5) ** 2)


def test_derived_axes_lists_averages_and_a_measure_of_ones_own(cli, here):
    (here / "c.yaml").write_text(
        "extends: zed.yaml\naverage_over: nu\nmeasures: [sd, {name: twice, mean: 2 * statistic}]\n"
        "reps: 40\ngrid: {T: 16, c: 0, mu: '${cell.c} / sqrt(${cell.T})', nu: [1, 2], label: [[1, 2], 3]}\n"
    )
    command = "solve c.yaml --for c --between -1,5 --target 4 --measure twice --json"
    found = answers(cli, *command.split())
    assert [(answer["T"], answer["label"]) for answer in found] == [(16, [1, 2]), (16, 3)]
    assert all(is_near(answer, 2) and "mu" not in answer for answer in found)


def test_the_worst_design_is_found_and_drawn(cli, here):
    hill = "0.5 - (${cell.x} - 0.3) ** 2 - (${cell.y} + 0.2) ** 2"
    (here / "hill.yaml").write_text(f"extends: zed.yaml\ngrid: {{T: 16, mu: '{hill}'}}")
    command = ("worst", "hill.yaml", "--over", "x=-1:1", "--over", "y=-1:1", "out=w")
    (answer,) = answers(cli, *command, "--json")
    x, y = answer["at"]["x"], answer["at"]["y"]
    assert (x, y) == pytest.approx((0.3, -0.2), abs=0.25)
    assert abs(answer["value"] - ndtr(4 * (0.5 - (x - 0.3) ** 2 - (y + 0.2) ** 2) - 1.6449)) < 4 * answer["mcse"]
    assert (here / "w/worst.png").stat().st_size
    assert json.loads((here / "w/fresh/manifest.json").read_text())["seed"] != 1


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve zed.yaml --for T --between 5,9 --target 0.8", "outside the range"),
        ("solve zed.yaml --for T --between 50,5 --target 0.8", "lower end first"),
        ("solve zed.yaml --for T --between 5.5,50 --target 0.8", "whole numbers"),
        ("solve zed.yaml --for T --between 50 --target 0.8", "two ends"),
        ("solve zed.yaml --for mv --between 0,1 --target 0.8", "unknown axis"),
        ("solve zed.yaml --for mu --between 0,1 --target 0.8 --measure adjusted_power", "null_cell"),
        ("solve zed.yaml --for mu --between 0,1 --target 0.8 methods.z.when='mu>0.5'", "does not run at mu=0"),
        ("worst zed.yaml --over mu=0:1 --over mu=0:2", "different axes"),
        ("worst zed.yaml --over mu=0,1:0,9", "one number or several"),
        ("worst zed.yaml --over T=-5:50", "at least 1"),
        ("worst zed.yaml --over x=0:1.5 methods.z._target_=zed.picky methods.z.level=${cell.x}", "leaves its domain"),
        ("worst tri.yaml --over rho=-0.5:3", "leaves the domain .* rho must be"),
    ],
)
def test_a_bad_question_gets_a_message(cli, here, command, words):
    (here / "tri.yaml").write_text("extends: zed.yaml\ndgp: independent")
    code, out, err = cli(*command.split())
    assert (code, out) == (2, "")
    assert re.search(words, err), err
