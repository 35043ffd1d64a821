"""A replication of the three tests of a memory vector, and a confidence set against the test at every point."""

import time
from itertools import product

import numpy as np
from arch.data import sp500

import mcsim
from benchmarks.measuring import Figure, cost_in_draws, seconds
from mcsim.inference.registry import find
from mcsim.methods.memory_vector.model import Model
from mcsim.methods.memory_vector.search import surface
from mcsim.sampling.batch import Batch

TRENDS = ("quadratic", "constant")
AS_PUBLISHED = {"trend": TRENDS, "lags": "schwert", "grid": (-0.2, 1.2, 0.01)}


def figures():
    cost = cost_in_draws(1000, "balboa2021/table3", "grid.theta=-0.1,0.2", "grid.garch_beta=0.85", "reps=512")
    yield Figure("a replication of table3 (T = 500), in draws of its normals", cost, at_most=12)

    days = sp500.load()
    variance = 0.5 * np.log(days.High / days.Low) ** 2 - (2 * np.log(2) - 1) * np.log(days.Close / days.Open) ** 2
    data = np.log(np.column_stack([days.Volume, variance]))
    result = mcsim.confidence_set(data, **AS_PUBLISHED)
    (ours,) = seconds(lambda: mcsim.confidence_set(data, **AS_PUBLISHED), rounds=3)

    # The data are checked and detrended once, so that only the test itself is timed.
    values, batch, test = np.arange(-20, 121) / 100, Batch(data.T[:, None, :]), find("lm_fgls")
    began, inside = time.process_time(), []
    for d in product(values, repeat=2):
        inside.append(not test.compute(batch, d=d, trend=TRENDS, lags="schwert").values["reject"][0])
        batch.memory.clear()
    each_point = time.process_time() - began
    yield Figure("times faster than lm_fgls at each point: the S&P 500 confidence set", each_point / ours, at_least=20)

    everywhere = np.ones((2, values.size), bool)
    statistics = surface(batch, 0, Model(result.lags, TRENDS), values, [result.critical_value], everywhere)
    differing = np.sum((statistics.ravel() <= result.critical_value) != inside)
    yield Figure(f"points on which the two differ, with {result.points_inside} inside", differing, at_most=0)
