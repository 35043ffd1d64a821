"""`shard=K/N`. The first shard to begin plans the whole run and deals its work. The others plan only their cells."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Self

from mcsim.digest import digest
from mcsim.engine.backends.local.backend import recheck, trial_pool
from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.pieces import Piece, missing, shares
from mcsim.engine.planning.plan import Plan
from mcsim.engine.planning.recheck import ChangedFamily
from mcsim.engine.planning.witness import Witness
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.running.one_version import OneVersion, files_read
from mcsim.engine.running.provenance import versions_now
from mcsim.engine.store.dealing import Assignment, Dealing, Terms, parts_of
from mcsim.engine.store.folder import Folder, as_json
from mcsim.engine.store.manifest import MACHINE_KEYS
from mcsim.engine.store.ranges import Share, is_unfinished
from mcsim.engine.store.record import Record
from mcsim.locks import locked

_PATIENCE = 600  # seconds for which another shard may be dealing, before this one deals too


def shares_of(plan: Plan, count: int) -> list[Share]:
    """The share of each shard. They divide all the work, done or not, so that they agree whenever each one starts."""
    about = plan.record.about
    return shares(missing(dict.fromkeys(plan.jobs.values(), about.reps)), count, whole=bool(about.mcse))


def _settings(config: Config) -> str:
    """A digest of what may change the plan of other cells than a shard's own."""
    settings = {key: value for key, value in config.settings.as_dict().items() if key not in MACHINE_KEYS}
    return digest(as_json(settings), sorted({repr(content) for _, content in files_read(config)}), versions_now())


def _own_cells(plan: Plan, share: Share, terms: Terms) -> Plan:
    """The cells of a share and of the witness, and the first one, so that a shard with no work has a plan too."""
    jobs = (plan.record.rows[0].job, *share, *(key for keys in terms.witness for key in keys))
    return plan.only({plan.jobs[job].samples_key for job in jobs})


@contextmanager
def turn_to_deal(folder: Folder) -> Iterator[None]:
    """Keep other shards from dealing meanwhile. If the plan is refused, no new folder stays."""
    new = [path for path in (folder.path, *folder.path.parents) if not path.exists()]
    folder.path.mkdir(parents=True, exist_ok=True)
    try:
        with locked(folder.path / ".dealing.lock", _PATIENCE):
            yield
    finally:
        for path in new:
            with suppress(OSError):  # it is not empty
                path.rmdir()


@dataclass(frozen=True)
class Shard:
    """What a folder says that one shard is to do."""

    number: int
    dealing: Dealing = field(compare=False)
    terms: Terms
    assignment: Assignment

    @classmethod
    def found(cls, config: Config, folder: Folder) -> Self | None:
        """None unless the folder's latest run has these settings, and has been dealt to so many shards."""
        if not config.shard or not (manifest := folder.manifest()):
            return None
        number, dealing = config.shard[0], Dealing(folder, manifest.run, config.shard[1])
        read = dealing.read(number)
        return cls(number, dealing, *read) if read and read[0].settings == _settings(config) else None

    @classmethod
    def dealt(cls, config: Config, folder: Folder, whole: Worklist, number: int, count: int) -> Self:
        """Deal the work of a run that has just begun."""
        plan, dealing = whole.plan, Dealing(folder, whole.plan.record.id, count)
        dealt, wanted = shares_of(plan, count), whole.wanted()
        witness = Witness.of([Piece(tuple(plan.jobs.values()), 0, 1)], dealing.witness).cells
        known = sorted(path.name for path in whole.parts.footers)
        terms = Terms(_settings(config), [[job.key for job in jobs] for jobs in witness], known)
        assignments = []
        for share, names in zip(dealt, parts_of(dealt, whole.parts), strict=True):
            own = _own_cells(plan, share, terms).record
            cells = list(dict.fromkeys(repr(row.cell) for row in own.rows))
            assignments.append(Assignment(share, cells, own.id, names))
        folder.note_shards(plan.record.id, dealt)
        dealing.write(terms, assignments)
        for index, share in enumerate(dealt, 1):
            if not is_unfinished(share, wanted, whole.parts) and not plan.record.about.mcse:
                dealing.note_done(index)
        return cls(number, dealing, terms, assignments[number - 1])

    def plan(self, config: Config, version: OneVersion) -> Plan | None:
        """The plan of its cells. None if they no longer give the jobs that were dealt."""
        folder = self.dealing.folder
        plan = version.plan(config, set(self.assignment.cells)).as_stored(folder.editions(), folder.adopted())
        return plan if plan.record.id == self.assignment.record else None

    def worklist(self, plan: Plan, needs_own_process: bool) -> Worklist:
        """Its work, given a plan that has its cells."""
        share, scope = self.assignment.share, self.dealing.scope(self.number, self.terms, self.assignment)
        parts = self.dealing.folder.parts(repair=True, scope=scope)
        return Worklist(_own_cells(plan, share, self.terms), parts, share, needs_own_process=needs_own_process)

    def witnessed(self, worklist: Worklist) -> list[ChangedFamily]:
        """The families that give other numbers here than in the first shard."""
        cells = [[worklist.plan.jobs[key] for key in keys] for keys in self.terms.witness]
        with trial_pool(worklist) as pool:
            return Witness(cells, self.dealing.witness).changed(pool.do, math.inf)

    def changes(self, worklist: Worklist) -> list[ChangedFamily]:
        """As `witnessed`, or else those whose stored work it cannot repeat."""
        return self.witnessed(worklist) or recheck(worklist)

    def end(self) -> Record | None:
        """Note that its work is stored. If that of all shards is, return the record of the whole run."""
        self.dealing.note_done(self.number)
        return self.dealing.folder.record(self.dealing.run) if self.dealing.is_done() else None
