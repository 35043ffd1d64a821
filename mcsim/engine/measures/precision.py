"""How many replications each cell takes: `reps`, or with `mcse` as many as that precision needs."""

import math

from mcsim.engine.measures.summarising import tally
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.record import Record, Row

_STEP = 256  # a multiple of every block size


def _largest_error(rows: list[Row], parts: Parts, reps: int) -> float:
    errors = [0.0]
    for row in rows:
        for estimate in tally(row, parts, reps).tally.estimates():
            if math.isnan(estimate.mcse):  # too few were kept to tell, or it is adjusted power
                errors.append(0.5 / math.sqrt(reps))
            else:  # no event in n trials still leaves room for a rate of several in n
                errors.append(max(estimate.mcse, 2 / estimate.reps if estimate.is_rate else 0))
    return max(errors)


class RepsNeeded:
    """The replications of each cell. With `mcse` they follow from its results so far, never from the workers."""

    def __init__(self, record: Record) -> None:
        self._record, self._cap, self._mcse = record, record.about.reps, record.about.mcse or 0.0
        self.reps = dict.fromkeys(record.cells, min(_STEP, self._cap) if self._mcse else self._cap)
        self._open = list(record.cells) if self._mcse else []

    def _advance(self, rows: list[Row], reps: int, parts: Parts) -> tuple[int, bool]:
        """The replications that a cell needs, and whether that number is final."""
        while reps < self._cap:
            if any(parts.missing(row.job, 0, reps) for row in rows):
                return reps, False
            try:
                excess = _largest_error(rows, parts, reps) / self._mcse
            except DamagedPart:
                return reps, False
            if excess <= 1:
                break
            # An error from few replications is itself rough, so grow by a bounded factor and look again.
            reps = min(_STEP * math.ceil(reps * min(1.02 * min(excess, 3) ** 2, 8) / _STEP), self._cap)
        return reps, True

    def of_jobs(self, parts: Parts) -> dict[str, int]:
        """The replications that each job needs next, given what is stored."""
        still_open = []
        for cell in self._open:
            self.reps[cell], is_final = self._advance(self._record.cells[cell], self.reps[cell], parts)
            if not is_final:
                still_open.append(cell)
        self._open = still_open
        wanted: dict[str, int] = {}
        for cell, rows in self._record.cells.items():
            for row in rows:
                wanted[row.job] = max(wanted.get(row.job, 0), self.reps[cell])
        return wanted
