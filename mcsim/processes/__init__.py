"""Data-generating processes. Each is `f(rng, reps, T, *, parameters) -> array (p, reps, T)`."""
