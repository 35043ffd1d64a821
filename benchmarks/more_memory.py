"""Estimators of memory and tests of a break in one series against an elw fit, and a taper against pyelw's."""

import numpy as np
from pyelw import LW

from benchmarks.measuring import Figure, seconds
from mcsim.inference.registry import METHODS
from mcsim.processes.cointegration import independent
from mcsim.sampling.batch import Batch
from mcsim.sampling.streams import block_size

T = 1000
ESTIMATORS = [
    *((name, {"order": order}) for name, order in (("lw", 1), ("lw", 3), ("gph", 1))),
    *((name, {"taper": taper}) for name, taper in (("lw", "bartlett"), ("lw", "kolmogorov"), ("gph", "cosine"))),
    ("lw", {"m": "auto", "order": 1}),
    ("elw", {"m": "auto"}),
    *((name, {}) for name in ("mlw", "fmnbls", "rs", "dfa", "lo91")),
]
BREAKS = [("mr14", {}), ("sk09", {}), *(("mean_break", {"test": test}) for test in ("fixed_b", "wilcoxon", "cusum"))]


def figures():
    blocks = [independent(np.random.default_rng(seed), block_size(T), T, d=0.3) for seed in range(8)]

    def fitting(name, options):
        """Each block is a new batch, which has nothing to share. The first call makes any null laws."""
        method = METHODS[name]
        return lambda: [method.evaluate(Batch(block), options) for block in blocks]

    for cases, most in ((ESTIMATORS, 5), (BREAKS, 20)):
        for name, options in cases:
            ours, unit = seconds(fitting(name, options), fitting("elw", {}))
            written = "".join(f" {key}={value}" for key, value in options.items())
            yield Figure(f"elw fits at T = {T}: {name}{written}", ours / unit, at_most=most)

    def rival():
        return [LW(taper="kolmogorov").fit(x, m=int(T**0.65)) for x in blocks[0][0]]

    ours, theirs = seconds(fitting("lw", {"taper": "kolmogorov"}), rival)
    yield Figure("times faster than pyelw: lw with the Kolmogorov taper", len(blocks) * theirs / ours, at_least=10)
