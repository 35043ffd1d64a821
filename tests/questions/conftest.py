import pytest

CODE = """
import numpy as np

def normal(rng, T, mu=0.0, nu=0.0, label=None):
    return mu + rng.standard_normal((T, 1))

def z(data):
    return {"statistic": data.sum() / len(data) ** 0.5}

def first(data, n):
    return z(data[:n])

def picky(data, level):
    if level > 1:
        raise ValueError("too high")
    return z(data + level)

def own(data, critical_values):
    return {"reject": critical_values == "yes"}

def open_ended(data, **options):
    return {**z(data), "reject": "critical_values" in options}
"""
EXPERIMENT = """
dgp: {_target_: zed.normal}
grid: {T: 25}
methods: [{name: z, _target_: zed.z, reject: statistic > 1.6449}]
reps: 100
n_jobs: 1
"""


@pytest.fixture
def zed(here):
    """A z-test of a user's own, in zed.yaml."""
    (here / "zed.py").write_text(CODE)
    (here / "zed.yaml").write_text(EXPERIMENT)
