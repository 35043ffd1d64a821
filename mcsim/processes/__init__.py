"""Data-generating processes. Each is `f(rng, reps, T, *, parameters) -> array (p, reps, T)`."""

from mcsim.processes.cointegration import common, independent, triangular

__all__ = ["common", "independent", "triangular"]
