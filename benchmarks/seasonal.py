"""The seasonal generators, and the fit of smlw."""

import math
from functools import partial

from benchmarks.measuring import Figure, drawing, seconds
from mcsim.inference.registry import find
from mcsim.processes.seasonal import arfima, garma, sarfima
from mcsim.sampling.streams import Stream

PAIR = {"d1": 0.2, "d2": 0.4}
MODELS = {
    "the paper's garma": (garma, PAIR | {"period": 13, "burn": 1000}),
    "the paper's sarfima": (sarfima, PAIR | {"periods": (1, 13), "type": "mixed", "burn": 250, "demean": True}),
    "garma with 145 factors": (garma, PAIR | {"period": 289}),
    "type I arfima with correlated shocks": (arfima, PAIR | {"type": "I", "rho": 0.5}),
}
SEARCHES = {"global": {}, "local": {"optimizer": "local", "start": (0.2, 0.4, 1.0), "covariance": "paper"}}


def generating(model, T, reps):
    process, parameters = MODELS[model]
    return [batch for batch, _ in Stream(process, T, parameters, 1).blocks(0, reps)]


def fitting(batches, options):
    for batch in batches:
        find("smlw").evaluate(batch, {"period": 13, **options})
        batch.forget()


def figures():
    for model, (_, parameters) in MODELS.items():
        normals = 2 * (1000 + parameters.get("burn", 0))
        ours, floor = seconds(partial(generating, model, 1000, 256), drawing(256, normals))
        yield Figure(f"{model} at T = 1000, in draws of one normal for each shock", ours / floor, at_most=6)

    for model in list(MODELS)[:2]:
        sizes = {10_000: 100, 1_000_000: 1}
        short, long = seconds(*(partial(generating, model, *size) for size in sizes.items()), rounds=3)
        growth = long / short * math.log(10_000) / math.log(1_000_000)
        yield Figure(f"{model}: its growth from T = 10,000 to 1,000,000, over that of T log T", growth, at_most=2)

    sample = partial(generating, "the paper's sarfima", 1000, 256)
    for search, options in SEARCHES.items():
        fit, generate = seconds(partial(fitting, sample(), options), sample)
        yield Figure(f"a {search} fit of smlw at T = 1000, over generating its sample", fit / generate, at_most=1)
