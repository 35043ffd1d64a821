"""A function gets its values as they were written, under the same state wherever it runs."""

import shutil
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

import mcsim
from mcsim.digest import digest
from mcsim.engine.experiment import yaml_file
from mcsim.engine.experiment.config import load
from mcsim.engine.experiment.values import tidy
from mcsim.engine.planning.plan import build
from mcsim.written import as_written, canonical, marks_of, spelt_out, with_marks


def walk(rng, T, start=0.5):
    x = np.full(T, start)
    for t in range(1, T):
        x[t] = x[t - 1] + rng.standard_normal()
    return x


def last(data, w=None, real: float | None = None, whole: "int" = 0):
    return {"statistic": data[-1, 0] ** 2}


def job_of(*overrides, start=0.5, **options):
    experiment = {"dgp": walk, "grid": {"T": 5, "start": [start]}, "methods": [{"_target_": last, **options}]}
    (job,) = build(load(experiment, overrides)).jobs.values()
    return job


def test_a_start_of_zero_does_not_truncate_the_series(here):
    study = {"dgp": walk, "grid": {"T": 5, "start": [0.0]}, "methods": [last], "measures": "mean"}
    (row,) = mcsim.run(study, reps=1000, n_jobs=1).itertuples()
    assert row.value == pytest.approx(4, abs=3.3 * row.mcse)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.0", 0.0),
        ("0", 0),
        ("1e3", 1000.0),
        ("4/2", 2.0),
        ("[0,1.0]", [0, 1.0]),
        ("range(0,1,0.5)", [0.0, 0.5]),
        ("range(2)", [0, 1]),
        ("${cell.start} - 0.5", 0.0),
        ("'0 / ${cell.T}'", 0.0),
        ("'2 ** ${cell.T} - 1'", 31),
        ("'floor(${cell.T} ** 0.5)'", 2),
    ],
)
def test_a_number_has_the_type_that_it_has_in_python(text, expected):
    assert repr(job_of(f"methods.last.w={text}").options["w"]) == repr(expected)


def test_an_annotation_settles_the_type():
    assert repr(job_of(real=1, whole=1e3).options) == "{'real': 1.0, 'whole': 1000}"


def test_spellings_of_one_value_have_the_same_shocks_but_not_the_same_stored_work():
    for spellings in ([0, 0.0], [[1, 2], [1.0, 2.0], (1, 2), np.array([1, 2]), np.array([1, 2], np.int8)]):
        processes = [job_of(start=each) for each in spellings]
        assert {job.stream.shocks for job in processes} == {digest(1, "walk", 5, {"start": spellings[0]})}
        assert len({job.key for job in processes}) == len({job_of(w=each).key for each in spellings}) == len(spellings)


numbers = st.floats(-1e6, 1e6)
arrays = st.lists(numbers, min_size=1, max_size=3).flatmap(lambda x: st.sampled_from([np.array(x), np.array([x, x])]))
values = st.recursive(
    st.integers(-9, 9) | st.sampled_from([0.0, 0.5]) | arrays,
    lambda inner: st.lists(inner, max_size=3) | st.tuples(inner, inner) | st.fixed_dictionaries({"a": inner}),
    max_leaves=5,
)


@given(values)
def test_a_value_survives_the_config_a_manifest_and_a_package(tmp_path_factory, value):
    tidied, path = tidy({"w": value}), tmp_path_factory.getbasetemp() / "value.yaml"
    path.write_text(yaml_file.as_yaml(tidied))
    unmarked = yaml_file.yaml.safe_load(yaml_file.yaml.safe_dump(canonical(tidied)))
    for found in (tidied, tidy(yaml_file.read(path))):
        assert repr(spelt_out(as_written(found))) == repr(spelt_out({"w": value}))
    assert marks_of(with_marks(unmarked, marks_of(tidied))) == marks_of(tidied)


def test_an_earlier_releases_work_from_a_changed_value_is_not_adopted(cli, here):
    """That release gave the function 2 for 2.0. The function counts its calls, in two cells of 600 replications."""
    shutil.copytree(ROOT / "tests/stored/own", here, dirs_exist_ok=True)
    assert cli("run", "own.yaml", "out=format2", "methods=[mine]", "methods.mine.power=2.0")[0] == 0
    assert len((here / "calls").read_text()) == 2 * 600


@pytest.mark.parametrize(("action", "errors"), [("ignore", "ignore"), ("error", "raise")])
def test_the_callers_state_changes_no_result(here, action, errors):
    def underflows(rng, T):
        return rng.standard_normal(T) + np.exp(np.float64(-1000))

    def grumbles(data):
        warnings.warn("on the bound", stacklevel=1)
        return {"statistic": 1.0}

    def divides(data):
        return {"statistic": np.arctan(1 / np.float64(0))}

    study = {"dgp": underflows, "grid": {"T": 4}, "methods": [grumbles, divides], "measures": "warned"}
    with warnings.catch_warnings(), np.errstate(all=errors):
        warnings.simplefilter(action)
        summary = mcsim.run(study, reps=5, n_jobs=1)
        assert np.geterr()["divide"] == errors
    assert (summary.value.tolist(), summary.failed.sum()) == ([1, 1], 0)
