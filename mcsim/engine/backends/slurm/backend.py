"""backend=slurm."""

import re
import shutil

from mcsim.engine.backends.interface import Backend, Queue
from mcsim.engine.backends.slurm import queue
from mcsim.engine.backends.slurm.cluster import Cluster
from mcsim.engine.backends.slurm.losses import SlurmQueue
from mcsim.engine.backends.slurm.options import SlurmOptions
from mcsim.engine.backends.slurm.queue import ArrayTask
from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.store.folder import Folder
from mcsim.errors import InputError


class SlurmBackend(Backend):
    runs_here = False

    def __init__(self, config: Config, folder: Folder) -> None:
        super().__init__(config, folder)
        if config.shard:
            raise InputError("backend=slurm divides the work itself. Leave out shard, and set backend.tasks.")
        self._options = SlurmOptions.of(config.settings.backend)
        self._unawaited: list[ArrayTask] = []
        if not (shutil.which("sbatch") and shutil.which("srun")):
            raise InputError("backend=slurm needs sbatch and srun. Run it on a login node, or use backend=local.")
        if found := re.search(r"%[jtAa]|[\\\n\r]", str(folder.path)):
            raise InputError(f"Slurm cannot keep logs in a path that holds {found[0]!r}. Choose another `out`.")

    @property
    def waits_for_queue(self) -> bool:
        return self._options.wait

    @property
    def seconds_for_checks(self) -> float:
        return min(self._options.seconds_for_checks, super().seconds_for_checks)

    def complete(self, worklist: Worklist, *, may_wait: bool = True) -> bool:
        cluster = Cluster(self._options, self.folder, worklist)
        self._unawaited = self._unawaited or cluster.submit()
        if self._unawaited and may_wait and self._options.wait:
            tasks, self._unawaited = self._unawaited, []
            cluster.wait(tasks)
        worklist.parts.refresh()
        return worklist.is_all_stored()

    @classmethod
    def queue(cls, folder: Folder) -> Queue | None:
        if not (tasks := queue.submitted(folder.root)):
            return None
        try:
            return SlurmQueue(queue.updated(tasks))
        except InputError as error:
            return SlurmQueue([], str(error))
