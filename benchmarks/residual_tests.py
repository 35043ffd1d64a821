"""A replication of the six residual-based tests and the two log-determinant regressions."""

from benchmarks.measuring import Figure, cost_in_draws

# The null laws are simulated once, in the call that warms up. A tenth of the table's draws keeps that short, and
# a replication only bisects them.
FEWER_DRAWS = [f"methods.eg_{name}.draws=10000" for name in ("gph", "lm", "mrr", "pp_rho", "pp_t", "adf")]


def figures():
    cost = cost_in_draws(2000, "souza2018/table4", "grid.T=1000", "reps=256", *FEWER_DRAWS)
    yield Figure("a replication of souza2018/table4 at T = 1000, in draws of its normals", cost, at_most=12)
