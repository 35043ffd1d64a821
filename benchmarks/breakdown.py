"""Where the time of a replication goes, in one table of each study."""

import cProfile
import pstats
from collections import Counter
from pathlib import Path

from benchmarks.measuring import Figure, replicating

TABLES = {
    "leschinski2020/table1": ("grid.T=1000", "grid.d=0.7,1", "grid.rho=0.9", "reps=1024"),
    "souza2018/table1": ("grid.T=1000", "reps=1024"),
    "kreye2024/table1": ("grid.T=500", "grid.d=0.8", "reps=256"),
    "rodrigues2019/table3": ("grid.T=500", "grid.b=0.3", "reps=2048"),
    "voges2019/table1": ("grid.T=1000", "reps=512"),
    "balboa2021/table3": ("grid.theta=0", "reps=1024"),
}
# By a module's name, or else by its floor. The time of NumPy and of BLAS goes to whoever called them.
STAGES = {
    "filtering": ("difference", "convolution", "long_convolution", "harmonic_filter", "long_memory_filter"),
    "transforms": ("fft", "fourier", "filtered_fourier", "filter_bank", "moments", "transforms"),
    "fits and scans": ("fits", "kernels"),
    "drawing": ("normals", "shocks", "streams", "processes"),
    "statistics": ("spectral_gls", "methods"),
    "storing": ("parts",),
    "overhead": ("method", "engine", "sampling", "inference"),
}
STAGE_OF = {name: stage for stage, names in STAGES.items() for name in names}


def _charge(stats, function, seconds, totals, depth=0):
    path = Path(function[0])
    floors = path.parts[len(path.parts) - path.parts[::-1].index("mcsim") :] if "mcsim" in path.parts else ()
    callers = {caller: timing[3] for caller, timing in stats[function][4].items() if caller != function}
    if floors and floors[0] in STAGE_OF and path.stem != "blas":
        totals[STAGE_OF.get(path.stem) or STAGE_OF[floors[0]]] += seconds
    elif depth > 8 or seconds < 1e-6 or not sum(callers.values()):
        totals["overhead"] += seconds
    else:
        for caller, share in callers.items():
            _charge(stats, caller, seconds * share / sum(callers.values()), totals, depth + 1)


def figures():
    for table, overrides in TABLES.items():
        call, samples = replicating(table, *overrides)
        call()
        with cProfile.Profile() as profile:
            call()
        stats, totals = pstats.Stats(profile).stats, Counter()
        for function, timing in stats.items():
            _charge(stats, function, timing[2], totals)
        shares = ", ".join(f"{stage} {seconds / totals.total():.0%}" for stage, seconds in totals.most_common())
        yield Figure(f"microseconds a sample of {table}, {overrides[0]}: {shares}", 1e6 * totals.total() / samples)
