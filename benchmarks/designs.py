"""A transform, and shocks of other laws, against the same study without them."""

from benchmarks.measuring import Figure, replicating, seconds

METHODS = ("lw", "gph", "elw", "elw2s")


def _study(dist="normal", **keys):
    methods = [{"method": name, **keys} for name in METHODS]
    return replicating(
        {"dgp": {"name": "arfima", "dist": dist}, "grid": {"T": 1000}, "methods": methods, "reps": 1024}
    )[0]


def figures():
    laws = {"t8": "t8", "skewnorm": {"name": "skewnorm", "a": 4}, "a series": {"resample": list(range(500))}}
    plain, transformed, *others = seconds(_study(), _study(transform="log(x**2)"), *map(_study, laws.values()))
    yield Figure("four estimators of log(x**2) at T = 1000, over those of x", transformed / plain, at_most=1.3)
    for name, time in zip(laws, others, strict=True):
        yield Figure(f"with shocks from {name}, over normal ones", time / plain)
