"""What a method sees of a sample, by the keys `transform` and `holdout` of its entry.

A parameter of the function that has one of these names keeps its value. A function that takes any option gets the
value if it cannot be meant for mcsim: a transform that is no expression in x, or a holdout with no forecast to judge.
"""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from mcsim.engine.experiment.expressions import names_in, resolve
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import Scores
from mcsim.engine.experiment.settings import Entry
from mcsim.engine.experiment.transforms import spelt, transformed
from mcsim.engine.experiment.values import as_numbers
from mcsim.errors import InputError, located
from mcsim.options import Options, Within, checked
from mcsim.sampling.batch import FORECAST, Batch, shared


class View(NamedTuple):
    """The sample is transformed first, and then its last rows are held out."""

    transform: str = ""
    holdout: int = 0

    def of(self, batch: Batch) -> Batch:
        """The batch as the method sees it. Methods with the same view get the same object, and so share their fits."""
        return _viewed(batch, self) if any(self) else batch

    def noted_in(self, scores: Scores) -> Scores:
        """The scores, with the words by which a table tells the view."""
        less = f" without its last {self.holdout} rows" if self.holdout > 1 else " without its last row"
        sees = (self.transform or "the sample") + (less if self.holdout else "")
        return replace(scores, sees=sees) if any(self) else scores


@shared
def _viewed(batch: Batch, view: View) -> Batch:
    x, truth = np.stack([series.values for series in batch.series]), batch.truth
    if view.transform:
        with located("transform"):
            x = transformed(view.transform, x)
    if view.holdout:
        if (T := x.shape[2] - view.holdout) < 1:
            raise InputError(f"holdout={view.holdout} leaves none of the {x.shape[2]} rows. Lower it, or raise T.")
        x, truth = x[:, :, :T], truth | {FORECAST: x[0, :, T:]}
    viewed = Batch(x)
    viewed.generator, viewed.truth = batch.generator, truth
    return viewed


def _is_in_x(written: Any, cell: Cell) -> bool:
    try:
        return written is not None and "x" in names_in(spelt(written, cell) or "x")
    except InputError:
        return False


def keys_of_view(entry: Entry, options: Options, scores: Scores, cell: Cell) -> list[str]:
    """Those of the two keys that an entry has, and that are not meant for its function."""
    keys = [key for key in View._fields if key in entry and key not in options.names]
    if "transform" in keys and options.takes("transform") and not _is_in_x(entry["transform"], cell):
        keys.remove("transform")
    is_of_forecasts = "holdout" in keys and FORECAST in repr([scores.measures, entry.get("estimate")])
    if "holdout" in keys and options.takes("holdout") and not is_of_forecasts:
        keys.remove("holdout")
    return keys


def view_of(written: Entry, cell: Cell) -> View:
    """The view that some of the two keys give in a cell."""
    if not written:
        return View()
    with located("transform"):
        if callable(written.get("transform")):
            raise InputError("it must be text, such as 'log(x**2)'. Call a function of yours inside the method.")
        transform = spelt(written.get("transform"), cell)
    rows = as_numbers(resolve(written.get("holdout"), cell), "holdout")
    return View(transform, checked("holdout", rows, Annotated[int, Within(0)] | None) or 0)
