"""A user's method that does nothing, or that applies a built-in one."""

import mcsim
from benchmarks.measuring import Figure, replicating, seconds


@mcsim.batched
def many(samples):
    return mcsim.apply_many("elw", samples)


def one(data):
    return mcsim.elw(data)


def nothing(data):
    return {"d": 0.0, "se": 1.0}


def figures():
    short = {"dgp": "arfima", "grid": {"T": 250, "d": 0.4}, "reps": 8192, "measures": ["mean:d"]}
    built_in, empty = seconds(*(replicating(short | {"methods": [each]})[0] for each in ("elw", nothing)))
    yield Figure("a plain method that does nothing at T = 250, over the built-in elw", empty / built_in, at_most=1.5)

    design = {"dgp": "arfima", "grid": {"T": 1000, "d": 0.4}, "reps": 4096, "measures": ["mean:d"]}
    built_in, batched, plain = seconds(*(replicating(design | {"methods": [each]})[0] for each in ("elw", many, one)))
    yield Figure("a batched method that applies elw at T = 1000, over elw itself", batched / built_in, at_most=1.3)
    yield Figure("a plain one", plain / built_in)
