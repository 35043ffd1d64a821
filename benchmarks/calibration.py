"""The cost of a bootstrap draw, against that of an ordinary replication, and what stopping early gains."""

import mcsim
from benchmarks.measuring import Figure, replicating, seconds
from mcsim.inference.analysis import calibrate_together

SEVEN = ["ch06", "hv08", "srfb18", "r08", "wwc15", "n10", "mv04"]


def figures():
    data = mcsim.simulate("triangular", 500, d=0.8)
    ordinary, _ = replicating({"dgp": "triangular", "grid": {"T": 500, "d": 0.8}, "methods": SEVEN, "reps": 999})
    calibrating, replications = seconds(lambda: calibrate_together(data, {name: {} for name in SEVEN}, 999), ordinary)
    what = "calibrating seven tests with 999 draws at T = 500, over 999 replications of them"
    yield Figure(what, calibrating / replications, at_most=1.5)

    long = mcsim.simulate("triangular", 1000, d=0.8)
    default, asked = seconds(lambda: mcsim.hv08(long), lambda: mcsim.hv08(long, calibrate=999), rounds=3)
    yield Figure("a default call of hv08 at T = 1000, over one with calibrate=999", default / asked, at_most=1.2)

    def under_the_null(stop_early):
        methods = [{"method": name, "calibrate": 199, "stop_early": stop_early} for name in SEVEN]
        return replicating({"dgp": "triangular", "grid": {"T": 250}, "methods": methods, "reps": 128})[0]

    full, early = seconds(under_the_null(False), under_the_null(True), rounds=3)
    yield Figure("199 draws for them under the null at T = 250, times faster with stop_early", full / early, at_least=2)
