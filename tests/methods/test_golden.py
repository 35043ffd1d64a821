"""Right answers from other packages and from independent prototypes; each case names its source."""

import numpy as np
import pandas as pd
import pytest
from support import golden_cases

import mcsim
from mcsim.inference.registry import METHODS

DECISIONS = {"pvalue", "critical_value", "reject", "rank"}


@pytest.mark.parametrize("case", list(golden_cases()), ids=lambda case: case["id"])
def test_golden(case):
    options = case["params"]
    if "draws" in METHODS[case["method"]].options.names and not DECISIONS & case["expected"].keys():
        options = {**options, "draws": 0}  # a null law would cost seconds, and nothing here would check it
    if METHODS[case["method"]].can_calibrate:
        options = {**options, "calibrate": 0}
    result = mcsim.apply(case["method"], pd.read_csv(case["input"]), **options).to_dict()
    for name, expected in case["expected"].items():
        assert np.shape(result[name]) == np.shape(expected), name
        if np.asarray(expected).dtype.kind in "OU":  # None, or text
            assert result[name] == expected, name
        else:
            np.testing.assert_allclose(
                result[name], expected, rtol=case["rtol"], atol=case.get("atol", 0), err_msg=name
            )
