"""A plain function is called for many replications in a row. None of its calls may leave a trace in the next."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mcsim

REPS = 300


def run(function, **keys):
    experiment = {"dgp": "independent", "grid": {"T": 9}, "methods": [function], "measures": ["mean:first"]}
    mcsim.run(experiment | keys, reps=REPS, n_jobs=1, out="out")
    return mcsim.load("out").replications()


def test_a_dict_or_an_array_that_is_used_again_keeps_each_value(here):
    answer, vector = {}, np.zeros(2)

    def reusing(data):
        vector[:] = data[:2, 0]
        answer.clear()
        answer.update({"first": data[0, 0], "pair": vector} if data[0, 0] > 0 else {"first": data[0, 0]})
        return answer

    rows = run(reusing)
    assert rows["first"].nunique() == REPS
    pd.testing.assert_series_equal(rows["pair1"], rows["first"].where(rows["first"] > 0), check_names=False)


def test_a_vector_of_one_is_stored_as_a_number_whatever_its_neighbours(here):
    rows = run(lambda data: {"first": data[0, 0], "v": data[: 2 if data[0, 0] > 0 else 1, 0]})
    assert (rows["v"].notna() == (rows["first"] <= 0)).all()
    assert (rows["v2"].notna() == (rows["first"] > 0)).all()


@pytest.mark.parametrize("silence", [lambda: warnings.simplefilter("ignore"), lambda: np.seterr(all="ignore")])
def test_each_call_starts_with_the_default_handling_of_warnings(here, silence):
    def silencing(data):
        np.log(data[0, 0] * np.ones(1))
        silence()
        return {"first": data[0, 0]}

    rows = run(silencing)
    assert (rows["warning"].notna() == (rows["first"] < 0)).all()
