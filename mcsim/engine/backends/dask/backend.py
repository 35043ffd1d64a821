"""backend=dask."""

from collections.abc import Mapping
from pathlib import Path

from mcsim.engine.backends.dask.kit import Parcel
from mcsim.engine.backends.dask.options import DaskOptions
from mcsim.engine.backends.interface import Backend, kept_for_command
from mcsim.engine.backends.local.backend import store_all, trial_pool
from mcsim.engine.backends.local.dispatch import Dispatch
from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.tasks import Laws, Task
from mcsim.engine.planning.witness import Testimony, Witness
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.store.folder import Folder

_FOR_WITNESS = 10.0  # seconds


class DaskBackend(Backend):
    def __init__(self, config: Config, folder: Folder) -> None:
        super().__init__(config, folder)
        self._options = DaskOptions.of(config.settings.backend, config.client)
        self.runs_here = self._options.is_local

    def complete(self, worklist: Worklist, *, may_wait: bool = True) -> bool:
        def store(title: str, pieces: list[Piece], laws: Mapping[str, Laws]) -> None:
            if pieces:  # or else no cluster is started
                self._compute(worklist, title, pieces, laws)

        store_all(worklist, store)
        return True

    def _compute(self, worklist: Worklist, title: str, pieces: list[Piece], laws: Mapping[str, Laws]) -> None:
        from mcsim.engine.backends.dask.clusters import connected  # Dask is an extra, and slow to import
        from mcsim.engine.backends.dask.pool import DaskPool

        opening = connected(self._options, self.config.settings.n_jobs)
        connection = kept_for_command(repr(self._options._replace(client=id(self._options.client))), opening)
        parcel = Parcel(pieces, self.config.references.variables, self._testimony(worklist, pieces, laws))
        with DaskPool(connection, parcel) as pool:
            Dispatch(title, pieces, worklist.own).run(pool, laws)

    def _testimony(
        self, worklist: Worklist, pieces: list[Piece], laws: Mapping[str, Laws]
    ) -> tuple[Task, Testimony] | None:
        """Numbers that each worker must repeat, since it may lack a file or a library that the user's code needs."""
        if self.runs_here or not (witness := Witness.of(pieces, Path())).cells:
            return None
        with trial_pool(worklist) as pool:
            return witness.testimony(pool.do, laws, _FOR_WITNESS)
