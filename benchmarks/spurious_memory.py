"""The methods for unequal and spurious memory, against drawing their samples."""

from benchmarks.measuring import Figure, cost_in_draws

T = 1000


def figures():
    for name in ("lw_coherence", "qu11", "mlws", "lw_shifts", "lw_noise", "gph_trimmed"):
        entry = {"method": name, "draws": 0} if name in ("qu11", "mlws") else name
        p = 2 if name in ("lw_coherence", "mlws") else 1
        experiment = {"dgp": "independent", "grid": {"T": T, "d": 0.3, "p": p}, "methods": [entry], "reps": 256}
        yield Figure(f"a replication of {name} at T = {T}, in draws", cost_in_draws(p * T, experiment))
