"""What holds of every method. Each is tried on the data and options of its first golden case."""

import inspect
import json

import numpy as np
import pandas as pd
import pytest
from support import cointegrated_pair, golden_cases

import mcsim
from mcsim.inference.registry import METHODS
from mcsim.methods.framework.method import SHORT
from mcsim.sampling.batch import Batch

FIRST = {case["method"]: case for case in reversed(list(golden_cases()))}
# For a method without a golden case, the options that it needs on a pair of series.
OPTIONS = {"driver_regression": {"window": 60}}


@pytest.fixture(params=METHODS)
def case(request):
    name = request.param
    data = pd.read_csv(FIRST[name]["input"]).to_numpy(float) if name in FIRST else cointegrated_pair(1)
    options = dict(FIRST[name]["params"] if name in FIRST else OPTIONS.get(name, {}))
    if "column" in METHODS[name].options.names:
        options["column"] = 0
    if "draws" in METHODS[name].options.names:
        options["draws"] = 19
    if METHODS[name].can_calibrate:
        options["calibrate"] = 0
    return name, data, options


def test_the_typed_function_is_documented_and_agrees_with_apply(case):
    name, data, options = case
    function = getattr(mcsim, name)
    assert function(data, **options).to_dict() == mcsim.apply(name, data, **options).to_dict()
    assert list(inspect.signature(function).parameters) == ["data", *METHODS[name].options.names]
    assert len(function.__doc__.split()) > 20


def test_a_result_is_plain_data_and_a_test_states_its_hypotheses(case):
    name, data, options = case
    result = mcsim.apply(name, data, **options)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["method"] == name
    if METHODS[name].hypotheses:
        assert result.reject == (result.conclusion == "cointegrated" if name == "verdict" else result.pvalue <= 0.05)
        assert all(words in repr(result) for words in METHODS[name].hypotheses)


def test_every_test_warns_on_a_short_sample(case):
    name, data, options = case
    if METHODS[name].hypotheses:
        kept = ("d", "period", "omega", "draws", "calibrate", "beta_basis")
        needed = {key: value for key, value in options.items() if key in kept}
        if "omega" in METHODS[name].options.names:
            needed |= {"m": 6, "guard": False}
        assert SHORT in mcsim.apply(name, data[:99], **needed).warnings
        assert SHORT not in mcsim.apply(name, data[:100], **needed).warnings


def test_any_layout_gives_one_answer_and_is_left_alone(case):
    name, data, options = case
    whole = np.round(1000 * data).astype(np.int64)
    expected = mcsim.apply(name, whole.astype(float), **options).to_dict()
    for layout in (whole, np.repeat(whole.astype(float), 2, axis=0)[::2], pd.DataFrame(whole), whole.tolist()):
        assert mcsim.apply(name, layout, **options).to_dict() == expected
        np.testing.assert_array_equal(layout, whole)


@pytest.mark.parametrize("scale", [1e-8, 1e8])
def test_the_scale_of_the_data_does_not_matter(case, scale):
    name, data, options = case
    usual, scaled = (mcsim.apply(name, factor * data, **options).to_dict() for factor in (1, scale))
    compared = usual.keys() & {"statistic", "pvalue", "d", "b", "beta", "rank", "index", "indices", "estimate"}
    compared |= {key for key in usual if key.startswith("pvalue_")}
    assert compared
    for key in compared:
        np.testing.assert_allclose(scaled[key], usual[key], rtol=1e-5, atol=1e-7, err_msg=key)


def test_a_batch_gives_what_each_sample_gives(case):
    name, data, options = case
    method, samples = METHODS[name], [data, data + 0.1 * np.random.default_rng(0).standard_normal(data.shape)]
    output = method.evaluate(Batch(np.stack(samples).transpose(2, 0, 1)), method.options.check(options))
    for row, sample in enumerate(samples):
        single = mcsim.apply(name, sample, **options).to_dict()
        for key, value in output.values.items():
            if single[key] is None:
                assert value[row] is np.ma.masked
            elif isinstance(value, np.ndarray):
                found, expected = np.ma.filled(value[row] * 1.0, np.nan), np.array(single[key], float)  # None is NaN
                np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-9, err_msg=key)


def test_an_empty_batch_names_the_same_values(case):
    name, data, options = case
    method = METHODS[name]
    output = method.evaluate(Batch(np.empty((data.shape[1], 0, len(data)))), method.options.check(options))
    assert set(output.values) <= set(mcsim.apply(name, data, **options).to_dict())
    assert all(len(value) == 0 for value in output.values.values() if isinstance(value, np.ndarray))


@pytest.mark.parametrize(("value", "words"), [(np.nan, "NaN.* row 7"), (-np.inf, "infinite.* row 7")])
def test_a_value_that_is_not_finite_is_refused(case, value, words):
    name, data, options = case
    data = data.copy()
    data[7, 0] = value
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, data, **options)


def test_unfit_data_and_options_are_refused(case):
    name, data, options = case
    with pytest.raises(ValueError, match="column 0 is constant"):
        mcsim.apply(name, np.column_stack([np.full(len(data), 3.7), data[:, 1:]]), **options)
    with pytest.raises(ValueError, match="too short"):
        mcsim.apply(name, data[:5], **options)
    with pytest.raises(ValueError, match=r"unknown option .*'nonsense'"):
        mcsim.apply(name, data, nonsense=1)
    if "column" not in options and data.shape[1] > 1:
        with pytest.raises(ValueError, match="collinear"):
            mcsim.apply(name, np.column_stack([2 * data[:, 1] + 1, data[:, 1:]]), **options)
        if METHODS[name].series[0] > 1:
            with pytest.raises(ValueError, match="but the data have 1 column"):
                mcsim.apply(name, data[:, 0], **options)
