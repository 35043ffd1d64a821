"""Data-generating processes. Each is `f(rng, reps, T, *, parameters) -> array (p, reps, T)`."""

from mcsim.processes.cointegration import common, dittmann, independent, triangular

__all__ = ["common", "dittmann", "independent", "triangular"]
