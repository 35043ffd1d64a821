"""For a method whose samples each choose a setting, such as a number of lags, that its code takes for a whole batch."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np

from mcsim.methods.framework.method import Output
from mcsim.sampling.batch import Batch

Setting = TypeVar("Setting", bound=Hashable)


def by_groups(
    batch: Batch, settings: Sequence[Setting], otherwise: Setting, compute: Callable[[Batch, Setting], Output]
) -> Output:
    """The answers of `compute` for the samples with each setting, as one. An empty batch has `otherwise`."""
    if len(set(settings)) <= 1:
        return compute(batch, next(iter(settings), otherwise))
    groups: dict[Setting, list[int]] = {}
    for row, setting in enumerate(settings):
        groups.setdefault(setting, []).append(row)
    whole = Output({})
    for setting, rows in groups.items():
        part = compute(Batch(np.stack([series.values[rows] for series in batch.series])), setting)
        for mine, theirs in (
            (whole.values, part.values),
            (whole.failures, part.failures),
            (whole.warnings, part.warnings),
        ):
            for name, value in theirs.items():
                array = np.asarray(value)
                mine.setdefault(name, np.zeros((batch.reps, *array.shape[1:]), array.dtype))[rows] = array
    return whole
