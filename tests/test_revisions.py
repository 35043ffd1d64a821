"""A built-in function keeps its numbers, unless its revision is raised.

After raising one, or adding a function, `python tests/test_revisions.py` pins the new numbers.
"""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, cointegrated_pair

import mcsim
from mcsim.engine.experiment import catalog
from mcsim.engine.planning.answers import flattened
from mcsim.engine.planning.process import find_process
from mcsim.inference.calibration import calibrated
from mcsim.inference.registry import METHODS
from mcsim.processes.additions import ADDITIONS
from mcsim.processes.distributions import distribution_of
from mcsim.revisions import revision_of
from mcsim.sampling.batch import Batch

PINNED = Path(__file__).with_name("revisions")
OPTIONS = {  # of the methods that need some
    **{name: {"d": [0.9, 0.9]} for name in ("bh", "lm_fgls", "lm_mle")},
    **{name: {"window": 60} for name in ("driver_regression", "rolling_d")},
    **{name: {"period": 12, "m": 9} for name in ("seasonal_gph", "seasonal_lw", "smlw")},
    "fcvar_restriction": {"null_d": 1},
}
LAWS = ("t3", "t5", "chi2", "uniform", "laplace")


def of_method(name, **options):
    """The sum of each value that a run would store of two samples, and the number of warnings."""
    method = METHODS[name]
    samples = np.array([100 + cointegrated_pair(seed, T=240, b=0.4 * seed) for seed in (0, 1)]).transpose(2, 0, 1)
    series = [*samples, samples[0, :, ::-1]][: max(method.series[0], min(method.series[1], 2))]
    if method.options.takes("draws") and method.setting("draws", {}):
        options["draws"] = 39
    output = method.evaluate(Batch(np.array(series)), method.check(options | OPTIONS.get(name, {})))
    answer = flattened(output, 2, slice(None))
    return {key: np.nansum(column) for key, column in answer.values.items()} | {"(warnings)": len(answer.warnings)}


def of_process(name):
    return {"{}": mcsim.simulate(name, 48).std()}


def of_laws():
    return {law: mcsim.simulate("independent", 48, dist=law).std() for law in LAWS}


def of_addition(name):
    return {"sd": mcsim.simulate("independent", 48, add=name).std()}


CASES = {
    **{f"method {name}": (method.compute, partial(of_method, name)) for name, method in METHODS.items()},
    **{
        f"process {name}": (find_process(name, None, ROOT).draw, partial(of_process, name))
        for name in catalog.processes()
    },
    **{f"addition {name}": (function, partial(of_addition, name)) for name, function in ADDITIONS.items()},
    "laws": (distribution_of, of_laws),
    "calibration": (calibrated, partial(of_method, "r08", calibrate=39)),
}


def pinned_file(case):
    return PINNED / f"{case.replace(' ', '_')}.json"


def is_as_pinned(numbers, pinned):
    """Another kind of CPU has moved some numbers by 6e-5 of their value."""
    return numbers == pytest.approx(pinned["numbers"], rel=2e-4, abs=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_the_numbers_are_those_of_the_revision(case):
    (function, numbers), pinned = CASES[case], json.loads(pinned_file(case).read_text())
    assert revision_of(function) == pinned["revision"], "Pin the new revision."
    assert is_as_pinned(numbers(), pinned), "Its numbers have changed. Raise its @revision, and pin them."


if __name__ == "__main__":
    for case, (function, numbers) in CASES.items():
        path, now = pinned_file(case), {key: float(f"{value:.8g}") for key, value in numbers().items()}
        pinned = json.loads(path.read_text()) if path.exists() else {"revision": 0}
        if revision_of(function) > pinned["revision"]:
            path.write_text(json.dumps({"revision": revision_of(function), "numbers": now}) + "\n")
        elif not is_as_pinned(now, pinned):
            print(f"The numbers of the {case} have changed. Raise its @revision first.")
