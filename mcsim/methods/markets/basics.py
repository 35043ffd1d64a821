"""What the tools share: labelling rows, and the estimate of memory."""

from importlib import import_module
from types import ModuleType

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.methods.common import fits
from mcsim.sampling.batch import Batch, Series, shared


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
