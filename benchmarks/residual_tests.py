"""A replication of the six residual-based tests and the two log-determinant regressions."""

from benchmarks.measuring import Figure, cost_in_draws


def figures():
    # The null laws are simulated once, in the call that warms up, as a run does before its first replication.
    cost = cost_in_draws(2000, "souza2018/table4", "grid.T=1000", "reps=256")
    yield Figure("a replication of souza2018/table4 at T = 1000, in draws of its normals", cost, at_most=12)
