"""What the tools share: finding columns, labelling rows, and the estimate of memory."""

from importlib import import_module
from types import ModuleType

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError, unknown
from mcsim.methods import fits
from mcsim.sampling.batch import Batch, Series, shared


def position_of(batch: Batch, column: int | str, option: str) -> int:
    """The column that an option means, by position or by name in any letter case."""
    if isinstance(column, int):
        if column >= batch.p:
            raise InputError(f"{option} must be a name or a position from 0 to {batch.p - 1}, not {column}.")
        return column
    for names in (batch.names, [name.casefold() for name in batch.names]):
        for name in (column, column.casefold()):
            if name in names:
                return names.index(name)
    raise unknown("column", column, batch.names)


def label_of(batch: Batch, row: int) -> int | str:
    """The date of a row, or else its position."""
    return int(row) if batch.dates is None else str(batch.dates[[row]].astype(str)[0])


@shared
def memory_of(series: Series, m: int) -> Floats:
    """The exact local Whittle estimate of the series less its first value, which is kept as a zero."""
    return fits.elw_fit(Series(series.values - series.values[:, :1]), m, "none")


def at_bound(d: Floats) -> dict[str, Mask]:
    """The warning for samples with any estimate at an end of the search."""
    axes = tuple(range(1, d.ndim))
    return {message: cut.sum(axis=axes) > 0 for message, cut in fits.at_bound(d, fits.ELW_BOUNDS).items()}


def from_statsmodels(module: str) -> ModuleType:
    try:
        return import_module(f"statsmodels.{module}")
    except ImportError:
        raise InputError("this tool needs statsmodels. Install it with `pip install statsmodels`.") from None
