"""Right answers from other packages and from independent prototypes; each case names its source."""

import numpy as np
import pandas as pd
import pytest
from support import golden_cases

import mcsim


@pytest.mark.parametrize("case", list(golden_cases()), ids=lambda case: case["id"])
def test_golden(case):
    result = mcsim.apply(case["method"], pd.read_csv(case["input"]), **case["params"]).to_dict()
    for name, expected in case["expected"].items():
        assert np.shape(result[name]) == np.shape(expected), name
        if expected is None:
            assert result[name] is None, name
        else:
            np.testing.assert_allclose(result[name], expected, rtol=case["rtol"], err_msg=name)
