"""`mcsim test`: the default report, and single methods."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from support import cointegrated_pair, direct_difference

import mcsim
from mcsim.inference.calibration import default_draws
from mcsim.inference.conclusion import ERROR_RATES
from mcsim.inference.curves import coherence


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


def test_the_report_leads_with_the_answer_and_then_shows_both_p_values(cli, here):
    data = cointegrated_pair(1, d=0.7, b=0.7, T=500)
    screen, answer = report(cli, data)
    fit, (y, x) = mcsim.fmnbls(data), (mcsim.memory(series).d for series in data.T)
    (beta,), (se,) = fit.beta, fit.se
    b = min(y, x) - mcsim.memory(data @ [1, -beta]).d
    assert f"Conclusion: cointegrated {mcsim.verdict(data).reason}" in answer
    for words in (f"y {y:.2f}", f"y - {beta:.4g} x", f"b = {b:.2f}", f"[{beta - 1.96 * se:.4g}, ", ERROR_RATES):
        assert words in answer
    assert len(screen.splitlines()) <= 16
    assert "hv08" not in screen

    printed, text = report(cli, data, "--details", "--calibrate", 99, "--plot", "page.pdf")
    assert printed.startswith(screen.partition("Next:")[0])
    assert "srfb18" not in printed
    own, other = (mcsim.hv08(data, calibrate=99, delta_m=exponent) for exponent in (0.75, 0.65))
    row = next(line.split() for line in printed.splitlines() if line.startswith("  hv08"))
    assert row[:6] == ["hv08", f"{own.statistic:.3f}", "<0.001", f"{own.pvalue:.3f}", "rejects", f"{other.pvalue:.3f}"]
    for words in ("Believe the calibrated", "another order of the columns", "d = 1, which is outside the interval"):
        assert words in text
    assert b"/Count 1 " in (here / "page.pdf").read_bytes()
    assert report(cli, data, "--calibrate", 0)[0] == screen


def test_a_relation_with_more_memory_than_a_series_is_not_called_cointegration(cli):
    text = " ".join(cli("test", "us-macro", "--columns=tbilrate,infl", "--from=1960")[1].split())
    for words in ("Conclusion: undecided", "the memories differ", "Equal memory is rejected", "no less than infl"):
        assert words in text


def test_a_first_column_outside_the_relation_does_not_hide_it(cli):
    data = np.column_stack([independent(5, 1), mcsim.simulate("triangular", 300, b=0.9)])
    text = report(cli, data)[1]
    assert "Conclusion: cointegrated" in text
    assert float(re.search(r"a strength of b = (\d\.\d+)", text)[1]) > 0.6


def test_equal_memory_is_tested_at_the_bandwidth_of_the_estimates(cli):
    written(cointegrated_pair(1, d=0.6))
    printed = cli("test", "data.csv", "--set=memory.delta_m=0.5", "--set=draws=19", "--calibrate=0", "--json")[1]
    assert len({each["m"] for each in json.loads(printed) if each["method"] in ("memory", "equal_d", "relation")}) == 1


def test_the_residual_is_saved_with_its_dates_and_replaces_no_other_file(cli, here):
    arguments = "test", "us-macro", "--columns=realcons,realdpi", "--log", "--residuals=u.csv"
    (here / "u.csv").write_text("mine")
    assert (cli(*arguments)[0], (here / "u.csv").read_text()) == (2, "mine")
    assert cli(*arguments, "--force")[0] == 0
    frame, saved = mcsim.read("us-macro", columns="realcons,realdpi", log=True), pd.read_csv("u.csv")
    relation = mcsim.relation(frame)
    assert (list(saved), saved.date[0]) == (["date", "residual"], "1959Q1")
    np.testing.assert_allclose(saved.residual, frame.realcons - relation.beta[0] * frame.realdpi, atol=1e-12)
    np.testing.assert_allclose(saved.residual, relation.residuals, atol=1e-12)


def test_an_estimate_on_or_near_a_bound_gets_no_interval(cli):
    assert re.search(r"lw_noise +0.990 +none", report(cli, independent(1, 1.4), "--details")[0])
    for seed in range(6):
        printed = report(cli, independent(seed, seed % 2, T=150), "--details")[0]
        assert all(float(upper) - float(lower) < 3 for lower, upper in re.findall(r"\[(\S+), (\S+)\] ", printed))


@pytest.mark.parametrize("arguments", [[], ["--columns=1"], ["--method=rolling_d", "--set=window=60"]])
def test_names_stay_text_in_a_figure(cli, here, arguments):
    written(cointegrated_pair(1, T=120, d=0.8), [r"US$ \x", "C$_{"])
    assert cli("test", "data.csv", "--plot=page.png", *arguments)[0] == 0
    assert (here / "page.png").exists()


def test_independent_series_give_no_evidence_and_a_procedure_that_does_not_apply_says_why(cli):
    text = report(cli, independent(2, 0.35, 0.35, 0.35), "--details", "--calibrate", 39)[1]
    assert "Conclusion: no evidence" in text
    assert "Relation, if there is one" in text
    assert "mv04, n10, zry19: meant for d > 1/2" in text
    assert "ldr, wwc15: meant for 2 series" in text


@pytest.mark.parametrize("draws", [0, 19])
def test_a_warning_casts_doubt_on_the_single_tests(cli, draws):
    text = report(cli, independent(1, 0.3, 1.2), "--details", "--calibrate", draws)[1]
    assert "differ in memory" in text
    assert "Conclusion: cointegrated" not in text
    assert "Believe the" not in text


def test_a_short_sample_is_warned_of_once_and_with_the_answer(cli):
    printed, text = report(cli, cointegrated_pair(1, T=40, d=0.4), "--details", "--calibrate", 19, "--set", "draws=19")
    assert "Not run, ch06: T=40 is too short" in text
    assert text.count("not been measured below T = 100") == 1
    assert "not been measured" in printed.split("\n\n")[1]


def test_long_series_get_a_verdict_and_calibrated_tests(cli):
    text = report(cli, independent(1, 0.3, 0.3, 0.3, T=2700), "--details")[1]
    assert "Conclusion: no evidence" in text
    assert "from 99 samples" in text


def test_a_single_test_is_calibrated_unless_told_otherwise(cli):
    frame = written(independent(1, 1, 1) + np.arange(300)[:, None])
    (default,) = json.loads(cli("test", "data.csv", "--method=wwc15", "--json")[1])
    published, _ = json.loads(cli("test", "data.csv", "--method=wwc15", "--method=elw", "--calibrate=0", "--json")[1])
    assert default == mcsim.wwc15(frame, calibrate=999).to_dict()
    assert published["pvalue"] == default["asymptotic_pvalue"] < 1e-6 < 0.05 < default["pvalue"]


def test_the_coherence_of_the_plot_is_that_of_the_shocks():
    frequencies, flat = coherence(mcsim.simulate("awkward", 20_000, beta=0, b=0.3, rho=0.8))
    np.testing.assert_allclose(flat[frequencies > 0.3], 0.8**2, atol=0.05)
    rising = coherence(mcsim.simulate("awkward", 2000, b=0.6))[1]
    assert rising[0] > 0.95 > 0.5 > rising[-1]


def test_the_default_draws_fall_with_the_size_but_can_always_reject():
    sizes = [(200, 2, 0.05), (5000, 2, 0.05), (5000, 2, 0.001), (100_000, 2, 0.05), (25, 3, 0.05)]
    assert [default_draws(*size) for size in sizes] == [999, 99, 999, 99, 0]


def test_one_series_gets_its_memory_alone(cli, here):
    data = independent(1, 0.3)
    printed, text = report(cli, data, "--details", "--plot", "memory.png")
    for name in ("memory", "gph", "lw", "elw", "elw2s", "lw_shifts", "lw_noise", "gph_trimmed"):
        assert f"{name} {mcsim.apply(name, data).d:.3f}" in text
    assert "cointegrat" not in printed
    assert (here / "memory.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("d", "add", "words"),
    [
        (0.3, [], "no clear sign of level shifts: qu11 does not reject true memory. There is no clear sign"),
        (0, [{"name": "level_shifts", "shifts": 10}], "The memory could be level shifts"),
        (0.6, [{"name": "noise", "sd": 3}], "Measurement noise could be lowering"),
        (1, [], "Level shifts cannot be told"),
    ],
)
def test_one_series_is_told_whether_its_memory_could_be_shifts_or_noise(cli, d, add, words):
    assert words in report(cli, mcsim.simulate("independent", 2000, p=1, d=d, add=add))[1]


def test_a_trend_that_passes_for_memory_is_pointed_out(cli):
    data = independent(1, 0.2) + 0.03 * np.arange(300)[:, None]
    text = report(cli, data, "--details")[1]
    assert f"Conclusion Allowing for a trend, d = {mcsim.memory(data).d:.2f}" in text
    assert "gph, lw, elw, elw2s: It seems that a trend has moved" in text


def test_a_season_is_named_and_does_not_decide_the_verdict(cli):
    data = independent(3, 0.4, 0.4, T=600) + 6 * np.sin(np.arange(600) * np.pi / 26)[:, None]
    text = report(cli, data, "--calibrate", 19)[1]
    assert "Conclusion: cointegrated" not in text
    assert "x seems to have a season of 52 rows, which was removed" in text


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
    assert mcsim.srfb18(frame, calibrate=0).to_dict() in results
    results = json.loads(cli("test", "data.csv", "--calibrate=19", "--set=draws=19", "--json")[1])
    expected = [mcsim.nbls(frame), mcsim.lw_coherence(frame), mcsim.verdict(frame, draws=19)]
    expected += [mcsim.memory(frame, column=column) for column in (0, 1)] + [mcsim.relation(frame)]
    assert results[-6:] == [result.to_dict() for result in expected]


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
        ("--format latex", "--each or --pairs"),
        ("--set delta_m=[0.5,0.6]", "Add --each"),
        ("--each --pairs", "do not go together"),
        ("--each --method hv08", "Use --pairs"),
        ("--pairs --method elw", "Use --each"),
        ("--each --set delta_m=[0.5,7]", "delta_m must be"),
        ("--each --set m=5000", "every row failed"),
        ("--method absent.my_test", "no module absent"),
        ("--residuals u.txt", ".csv"),
        ("--residuals data.csv --force", "is an input"),
        ("--columns y --residuals u.csv", "needs two series"),
        ("--plot a.doc", ".png"),
        ("--columns y,", "empty name"),
    ],
)
def test_a_mistake_gets_a_message_and_no_output(cli, arguments, words):
    written(cointegrated_pair(1, d=0.6))
    code, printed, message = cli("test", "data.csv", *arguments.split())
    assert (code, printed) == (2, "")
    assert words in message
