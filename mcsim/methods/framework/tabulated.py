"""Null laws that depend on d and have no closed form: from the shipped quantiles, or else simulated."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.methods.common.decisions import decision
from mcsim.methods.framework.method import Output, Remark
from mcsim.methods.framework.simulated import NullLaw, outside
from mcsim.processes.cointegration import independent
from mcsim.sampling.quantile_law import QuantileLaw

MOST_SERIES = 12  # simulating for more would take minutes
_LENGTH = 1000
_MEMORIES = [round(0.5 + 0.05 * step, 2) for step in range(21)]


@cache
def shipped_law(name: str, memory: str = "d", **settings: Any) -> QuantileLaw | None:
    """The law in the rows of a shipped table that have these settings, if any do. It varies with `memory`."""
    text = (files("mcsim.methods") / "quantiles" / f"{name}.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(text.splitlines())
    ours = [row for row in rows if all(row[key] == str(value) for key, value in settings.items())]
    if not ours:
        return None
    ours.sort(key=lambda row: float(row[memory]))
    columns = [column for column in ours[0] if column.startswith("q")]
    quantiles = np.array([[float(row[column]) for column in columns] for row in ours])
    return QuantileLaw([float(row[memory]) for row in ours], [float(q[1:]) / 100 for q in columns], quantiles)


@dataclass(frozen=True)
class QuantileTable:
    """The limit law of `statistic(batch, **settings)` on independent series, whose quantiles are in `name`.csv."""

    name: str
    statistic: Callable[..., Floats]
    settings: dict[str, Any]
    bounds: tuple[float, float]
    draws: int
    seed: int

    def test(self, observed: Floats, p: int, d: Floats, alpha: float) -> Output:
        """The upper-tail test for p series at d, held within the bounds, with a warning where the law ends."""
        held = np.clip(d, *self.bounds)
        if law := shipped_law(self.name, p=p, **self.settings):
            output = from_quantiles(law, observed, held, alpha)
        else:
            simulated = NullLaw(self.statistic, self.settings, independent, {"p": p}, _LENGTH, self.draws, self.seed)
            output = simulated.test_at(observed, held, _MEMORIES, alpha)
        output.warnings |= outside(d, self.bounds)
        return output


def from_quantiles(law: QuantileLaw, observed: Floats, d: Floats, alpha: float) -> Output:
    """The upper-tail test at each d, with a warning where the quantiles end."""
    least, greatest = law.least_pvalue, law.greatest_pvalue
    if not least < alpha < greatest:
        raise InputError(
            f"alpha must be strictly between {least} and {greatest}, the range of the shipped quantiles, not {alpha}."
        )
    pvalue, critical_value = law.test(observed, d, alpha)
    warnings: dict[str, Mask] = {
        Remark(f"The p-value is {least} or less: the quantiles end there."): pvalue <= least,
        Remark(f"The p-value is {greatest} or more: the quantiles end there."): pvalue >= greatest,
    }
    return Output(decision(observed, pvalue, critical_value, alpha), warnings=warnings)
