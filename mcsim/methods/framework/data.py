"""Turn a user's data into an array, and find samples on which no statistic means anything."""

from datetime import date
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError, unknown
from mcsim.frames import DATE_TYPES, as_pandas, check_time_order
from mcsim.kernels.regressions.scales import all_vary
from mcsim.methods.common.transforms import moments, product_matrix, unit_diagonal
from mcsim.sampling.batch import Batch, shared

FEWEST_OBSERVATIONS = 8


def column_names(data: Any) -> list[str]:
    """The names of a DataFrame's columns; an array has none."""
    return [str(name) for name in getattr(data, "columns", ())]


def position_of(batch: Batch, column: int | str, option: str = "column") -> int:
    """The column that an option means: by position, by its name as it is spelt, or else in any letter case."""
    if isinstance(column, int) and column < batch.p:
        return column
    if not isinstance(column, str):
        raise InputError(f"{option} must be a name or a position from 0 to {batch.p - 1}, not {column!r}.")
    for spelling in (str, str.casefold):
        if spelling(column) in (names := [spelling(name) for name in batch.names]):
            return names.index(spelling(column))
    raise unknown("column", column, batch.names)


def dates_of(data: Any) -> Any:
    """The index of a DataFrame or a Series if it holds dates or periods, else None."""
    index: Any = getattr(as_pandas(data), "index", None)
    return index if getattr(index, "inferred_type", "") in DATE_TYPES else None


def times_of(dates: Any, T: int) -> Any:
    """Where a plot puts each row: at its date, or else at its position."""
    if dates is None:
        return np.arange(T)
    return np.asarray(dates.to_timestamp() if dates.inferred_type == "period" else dates)


def as_floats(data: Any) -> Floats:
    """One or two dimensions of real numbers as float64. A missing value becomes NaN. Times must ascend."""
    if type(data) is np.ndarray and data.dtype == np.float64 and data.ndim in (1, 2):
        return data
    data = as_pandas(data)
    if hasattr(data, "iloc"):
        check_time_order(data.index)
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError("the rows of the data differ in length. Give an array (T, p).") from None
    if values.ndim not in (1, 2):
        raise InputError(f"the data must be an array (T,) or (T, p), but their shape is {values.shape}.")
    if values.dtype.kind == "O":
        import pandas as pd  # such data nearly always come from it

        values = np.where(pd.isna(values), np.nan, values)
        for place, value in np.ndenumerate(values):
            if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
                column = place[1] if values.ndim == 2 else 0
                name = repr(names[column]) if (names := column_names(data)) else column
                remedy = "Sort the rows by it, and select" if isinstance(value, date) else "Select"
                raise InputError(f"column {name} holds {value!r}, which is no number. {remedy} numeric columns.")
    elif values.dtype.kind not in "biuf":
        raise InputError(f"the data must be real numbers, not {values.dtype}. Convert them first.")
    values = values.astype(np.float64, copy=False)
    return np.where(data.mask, np.nan, values) if np.ma.is_masked(data) else values


def as_sample(data: Any) -> Floats:
    """A copy of the data as an array (T, p), each column contiguous."""
    values = as_floats(data)
    return np.array(values[:, None] if values.ndim == 1 else values, order="F")


def as_batch(data: Any) -> Batch:
    """A copy of the data as a batch of one sample."""
    data = as_pandas(data)
    return Batch(as_sample(data).T[:, None, :], column_names(data), dates_of(data))


def as_many(samples: Any) -> Batch:
    """Samples (replications, T, p), or (replications, T) of one series, as a batch. A masked value becomes NaN."""
    if isinstance(samples, list | tuple) and samples and not np.isscalar(samples[0]):
        samples = [as_floats(sample) for sample in samples]
        if len({sample.shape for sample in samples}) > 1:
            raise InputError("the samples differ in shape. Give each the same T and p.")
    elif hasattr(samples := as_pandas(samples), "iloc") and samples.ndim == 2:  # a row for each sample
        check_time_order(samples.columns)
    values = np.asarray(samples)
    if values.ndim not in (2, 3) or not values.size or values.dtype.kind not in "biuf":
        raise InputError(
            f"the samples must be real numbers in an array (replications, T, p), not {values.dtype} of shape "
            f"{values.shape}. np.stack makes one of a list of samples."
        )
    values = values.astype(np.float64, copy=False)
    values = np.where(samples.mask, np.nan, values) if np.ma.is_masked(samples) else values
    return Batch(np.atleast_3d(values).transpose(2, 0, 1))


def not_finite(values: Floats, name: str) -> InputError:
    """The error for the first NaN or infinity in a series."""
    row = int(np.argmin(np.isfinite(values)))
    kind = "a missing value (NaN)" if np.isnan(values[row]) else "an infinite value"
    return InputError(f"{name} has {kind} in row {row}. Fill it, or cut the sample to a span without any.")


@shared
def check_samples(batch: Batch, columns: tuple[int, ...]) -> None:
    """Raise unless these columns are finite, vary, and are linearly independent, in every sample."""
    if batch.T < FEWEST_OBSERVATIONS:
        raise InputError(
            f"T={batch.T} is too short: every method needs at least {FEWEST_OBSERVATIONS} observations, one a row."
        )
    for column in columns:
        series = batch.series[column]
        _, mean, variance = moments(series)
        if all_vary(mean, variance):
            continue
        for values in series.values:
            if not np.isfinite(values).all():
                raise not_finite(values, f"column {column}")
            if np.ptp(values) <= 1e-11 * np.abs(values).max():
                raise InputError(f"column {column} is constant, so it has no memory to measure. Drop it.")
        raise InputError(f"column {column} is too large or too small to compute with. Rescale it.")
    if len(columns) > 1:
        least = np.linalg.eigvalsh(unit_diagonal(product_matrix(batch)))[:, 0]
        if (least < 1e-13).any():
            raise InputError("the series are collinear: one is an exact linear function of the others. Drop that one.")
