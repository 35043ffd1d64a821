"""`mcsim test`: the default report, and single methods."""

import json

import numpy as np
import pandas as pd
import pytest
from support import cointegrated_pair, direct_difference

import mcsim
from mcsim.inference.analysis import affordable_draws


def written(data, names=("y", "x", "z")):
    frame = pd.DataFrame(data, columns=names[: data.shape[1]])
    frame.to_csv("data.csv", index=False)
    return frame


def report(cli, data, *arguments):
    written(data)
    code, printed, errors = cli("test", "data.csv", *arguments)
    assert (code, errors) == (0, "")
    return printed, " ".join(printed.split())


def independent(seed, *memories, T=300):
    shocks = np.random.default_rng(seed).standard_normal((len(memories), T))
    return np.column_stack([direct_difference(u, -d) for u, d in zip(shocks, memories, strict=True)])


def test_the_report_shows_both_p_values_and_says_which_to_believe(cli):
    data = cointegrated_pair(1, d=0.7, b=0.7, T=500)
    printed, text = report(cli, data, "--calibrate", 99)
    own, other = (mcsim.hv08(data, calibrate=99, delta_m=exponent) for exponent in (0.75, 0.65))
    row = next(line.split() for line in printed.splitlines() if line.startswith("  hv08"))
    assert row[:6] == ["hv08", f"{own.statistic:.3f}", "<0.001", f"{own.pvalue:.3f}", "rejects", f"{other.pvalue:.3f}"]
    beta = mcsim.nbls(data).beta[0]
    b = np.mean([mcsim.elw(x).d for x in data.T]) - mcsim.elw(data @ [1, -beta]).d
    for words in (
        "Believe the calibrated",
        "appear to be fractionally cointegrated",
        f"y - {beta:.4g} x",
        f"b = {b:.3f}",
    ):
        assert words in text
    assert "meant for d = 1, which is outside the interval for y" in text
    assert "without calibration that is no confident verdict" in report(cli, data, "--calibrate", 0)[1]


def test_independent_series_give_no_evidence_and_a_procedure_that_does_not_apply_says_why(cli):
    text = report(cli, independent(2, 0.35, 0.35, 0.35), "--calibrate", 39)[1]
    assert "evidence of cointegration" in text
    assert "mv04, n10, zry19: meant for d > 1/2" in text
    assert "ldr, srfb18, wwc15: meant for 2 series" in text


@pytest.mark.parametrize("draws", [0, 19])
def test_a_warning_rules_out_a_confident_verdict(cli, draws):
    text = report(cli, independent(1, 0.3, 1.2), "--calibrate", draws)[1]
    assert "differ in memory" in text
    assert "No confident verdict" in text
    assert "Believe the" not in text


def test_a_short_sample_gets_no_confident_verdict(cli):
    text = report(cli, cointegrated_pair(1, T=40, d=0.4), "--calibrate", 19, "--set", "draws=19")[1]
    assert "Not run, ch06: T=40 is too short" in text
    assert "fewer than 100 observations" in text
    assert "No confident verdict" in text


def test_calibration_is_automatic_only_where_it_is_quick_and_can_reject():
    sizes = [(200, 2, 0.05), (5000, 2, 0.05), (5000, 2, 0.001), (100_000, 2, 0.05), (25, 3, 0.05)]
    assert [affordable_draws(*size) for size in sizes] == [999, 99, 0, 0, 0]


def test_one_series_gets_its_memory_alone(cli, here):
    data = independent(1, 0.3)
    printed, text = report(cli, data, "--plot", "memory.png")
    for name in ("gph", "lw", "elw", "elw2s"):
        assert f"{name} {mcsim.apply(name, data).d:.3f}" in text
    assert "cointegrat" not in printed
    assert (here / "memory.png").read_bytes().startswith(b"\x89PNG")


def test_a_trend_that_passes_for_memory_is_pointed_out(cli):
    data = independent(1, 0.2) + 0.03 * np.arange(300)[:, None]
    text = report(cli, data)[1]
    assert f"{mcsim.elw2s(data, trend='linear').d:.3f} elw2s" in text
    assert "A trend distorts the estimate for y" in text
    assert "No confident verdict" in text


def test_json_is_the_list_of_results_and_each_option_goes_where_it_is_taken(cli):
    frame = written(cointegrated_pair(1), ["Y", "X 1"])
    settings = ["--set=delta_m=0.7", "--set=hv08.delta_m=0.6", "--set=column=x 1", "--set=nbls.m=None"]
    code, printed, errors = cli(
        "test", "data.csv", "--method=elw", "--method=hv08", "--method=nbls", *settings, "--json"
    )
    expected = [mcsim.elw(frame, delta_m=0.7, column=1), mcsim.hv08(frame, delta_m=0.6), mcsim.nbls(frame, m=None)]
    assert (code, json.loads(printed)) == (0, [result.to_dict() for result in expected])
    assert errors.startswith("Read data.csv")
    printed = cli("test", "data.csv", "--method=r08", "--calibrate=39", "--set=seed=2", "--json")[1]
    assert json.loads(printed) == [mcsim.r08(frame, calibrate=39, seed=2).to_dict()]
    results = json.loads(cli("test", "data.csv", "--calibrate=0", "--set=draws=19", "--json")[1])
    assert [result["method"] for result in results[:3]] == ["elw", "elw", "equal_d"]
    assert mcsim.srfb18(frame).to_dict() in results


def test_the_example_works_from_an_empty_folder_and_results_have_its_dates(cli, here):
    arguments = ["--columns=tbilrate,infl", "--method=rolling_d", "--set=window=80", "--plot=out/d.pdf", "--json"]
    (result,) = json.loads(cli("test", "us-macro", *arguments)[1])
    assert (result["dates"][0], result["dates"][-1]) == ("1978Q4", "2009Q3")
    assert (here / "out" / "d.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--method hv8", "Did you mean 'hv08'"),
        ("--set delta=0.7", "Did you mean 'delta_m'"),
        ("--set delta_m=7", "delta_m must be"),
        ("--set delta_m=0,7", "write a number as 0.4"),
        ("--set delta_m", "KEY=VALUE"),
        ("--set hv08.alpha=0.1", "one level"),
        ("--set draws=0", "needs p-values"),
        ("--method elw --set hv08.m=9", "not among the methods"),
        ("--method elw --calibrate 99", "cannot be calibrated"),
        ("--calibrate 5", "calibrate"),
        ("--method hv08 --plot a.png", "no plot of hv08"),
        ("--plot a.doc", ".png"),
        ("--columns y,", "empty name"),
    ],
)
def test_a_mistake_gets_a_message_and_no_output(cli, arguments, words):
    written(cointegrated_pair(1, d=0.6))
    code, printed, message = cli("test", "data.csv", *arguments.split())
    assert (code, printed) == (2, "")
    assert words in message
