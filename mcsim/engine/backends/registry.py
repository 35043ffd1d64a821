"""The backends by name."""

from mcsim.engine.backends.dask.backend import DaskBackend
from mcsim.engine.backends.interface import Backend
from mcsim.engine.backends.local.backend import LocalBackend
from mcsim.engine.backends.slurm.backend import SlurmBackend
from mcsim.engine.experiment.config import Config
from mcsim.engine.store.folder import Folder

BACKENDS: dict[str, type[Backend]] = {"local": LocalBackend, "slurm": SlurmBackend, "dask": DaskBackend}


def backend_of(config: Config) -> Backend:
    return BACKENDS[config.settings.backend["name"]](config, Folder(config.out.absolute()))
