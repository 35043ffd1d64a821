"""The keys of an experiment, once they are composed and checked. configs/config.yaml has their defaults."""

from dataclasses import dataclass
from typing import Any

Entry = dict[str, Any]  # one item of `methods`, with its `name`


@dataclass(frozen=True)
class Settings:
    """A value may still refer to ${cell.AXIS}. Those of type Any are checked when the run is planned."""

    backend: dict[str, Any]
    description: str
    dgp: dict[str, Any]
    grid: Any
    methods: list[Entry]
    measures: Any
    truth: dict[str, Any]
    null_cell: Any
    average_over: Any
    share_shocks: Any
    table: dict[str, Any]
    plot: Any
    labels: Any
    reps: int
    mcse: float | None
    seed: int
    n_jobs: int | None
    timeout: float | None
    shard: Any
    out: str | None

    def as_dict(self) -> dict[str, Any]:
        return dict(vars(self))
