"""Monte Carlo experiments, estimators and tests for long memory and fractional cointegration."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from mcsim.api import apply as apply
    from mcsim.api import apply_many as apply_many
    from mcsim.api import batched as batched
    from mcsim.api import fracdiff as fracdiff
    from mcsim.api import load as load
    from mcsim.api import periodogram as periodogram
    from mcsim.api import read as read
    from mcsim.api import run as run
    from mcsim.api import simulate as simulate
    from mcsim.api import spectral_density as spectral_density
    from mcsim.inference.verdict import verdict as verdict
    from mcsim.methods import *  # noqa: F403
else:
    # Names are imported on first use, so that `mcsim --help` loads neither Numba nor pandas.
    _FUNCTIONS = [
        "apply",
        "apply_many",
        "batched",
        "fracdiff",
        "load",
        "periodogram",
        "read",
        "run",
        "simulate",
        "spectral_density",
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
