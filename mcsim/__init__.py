"""Monte Carlo experiments, estimators and tests for long memory and fractional cointegration."""

from importlib import import_module
from importlib.util import find_spec

__version__ = "0.3.0"

# Names are imported on first use, so that `mcsim --help` loads neither Numba nor pandas. Editors read __init__.pyi.
_FUNCTIONS = [
    "apply",
    "apply_many",
    "batched",
    "fracdiff",
    "load",
    "periodogram",
    "read",
    "run",
    "shocks",
    "simulate",
    "solve",
    "spectral_density",
    "surface",
    "worst",
]


def __dir__() -> list[str]:
    return [*_FUNCTIONS, *import_module("mcsim.inference.registry").METHODS]


def __getattr__(name: str) -> object:
    if name == "__all__":
        return __dir__()
    if name.startswith("_") or find_spec(f"mcsim.{name}") or name not in __dir__():
        raise AttributeError(f"module 'mcsim' has no attribute '{name}'")
    if name in _FUNCTIONS:
        globals()[name] = getattr(import_module("mcsim.api"), name)
    else:
        globals()[name] = import_module("mcsim.inference.registry").function_of(name)
    return globals()[name]
