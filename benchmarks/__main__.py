"""`python -m benchmarks [NAME...]` runs the `figures()` of each module here, or of those named."""

import pkgutil
import sys
from importlib import import_module

import scipy.linalg  # noqa: F401 (the limit below reaches only the BLAS libraries that are loaded)
from threadpoolctl import threadpool_limits

import benchmarks

names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
names = [name for name in names if name not in ("__main__", "measuring")]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(names)}.")
missed = 0
with threadpool_limits(1):
    for name in sys.argv[1:] or names:
        print(name, flush=True)
        for figure in import_module(f"benchmarks.{name}").figures():
            print(f"  {figure}", flush=True)
            missed += not figure.is_met
sys.exit(1 if missed else 0)
