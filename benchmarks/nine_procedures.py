"""A replication of the nine procedures, and the exact local Whittle fit that they rest on."""

import numpy as np
from pyelw import ELW

import mcsim
from benchmarks.measuring import Figure, cost_in_draws, replicating, seconds
from mcsim.inference.registry import find
from mcsim.sampling.batch import Batch

TABLE = "leschinski2020/table1"
ALL_NINE = ("grid.d=0.7,1", "grid.rho=0,0.9")  # two procedures do not run at d = 0.4


def figures():
    cost = cost_in_draws(2000, TABLE, "grid.T=1000", "reps=512", *ALL_NINE)
    yield Figure("a replication of table1 at T = 1000, in draws of its normals", cost, at_most=20)

    short, long = (replicating(TABLE, f"grid.T={T}", "reps=128", *ALL_NINE)[0] for T in (1000, 10_000))
    short, long = seconds(short, long, rounds=3)
    yield Figure("its growth from T = 1000 to 10,000", long / short, at_most=15)

    series = mcsim.fracdiff(np.random.default_rng(0).standard_normal((1000, 64)), -0.7).T.copy()
    m = int(1000**0.75)
    theirs, batch, single = seconds(
        lambda: [ELW(mean_est="mean").fit(x, m=m) for x in series],
        lambda: [find("elw").evaluate(Batch(series[None]), {"m": m, "mean": "mean"}) for _ in range(20)],
        lambda: [mcsim.apply("elw", x, m=m, mean="mean") for x in series],
        rounds=3,
    )
    yield Figure("times faster than pyelw: elw at T = 1000, in a batch", 20 * theirs / batch, at_least=100)
    yield Figure("times faster than pyelw: one call of mcsim.apply", theirs / single, at_least=30)
