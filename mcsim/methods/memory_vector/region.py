"""The picture of a confidence set."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from scipy.special import chdtri

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Alpha
from mcsim.methods.memory_vector.model import Model
from mcsim.methods.memory_vector.search import grid_values, surface, within
from mcsim.options import Within, checked
from mcsim.sampling.batch import Batch

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _limits(values: Floats, shown: Floats) -> tuple[float, float]:
    """A little more than the range that is shown, within the grid."""
    room = 0.25 * np.ptp(shown) + 2 * (values[1] - values[0])
    return max(shown.min() - room, values[0]), min(shown.max() + room, values[-1])


def draw_region(
    result: Result,
    ax: "Axes",
    *,
    data: Floats,
    times: Any,
    pair: tuple[int, int] = (0, 1),
    levels: float | tuple[float, ...] | None = None,
) -> None:
    """The sets at some levels, projected on a pair of series; by default at 90%, 95%, 99% and the result's own."""
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    k = data.shape[1]
    if k == 1:
        raise InputError("the plot needs two series. The set of one is its projection: print the result.")
    pair = checked("pair", pair, tuple[Annotated[int, Within(0)], ...])
    if len(pair) != 2 or pair[0] == pair[1] or max(pair) >= k:
        raise InputError(f"pair must be two different positions from 0 to {k - 1}, not {list(pair)}.")
    given = (0.9, 0.95, 0.99, result.level) if levels is None else checked("levels", levels, Alpha | tuple[Alpha, ...])
    chosen = np.unique(given)
    if not chosen.size:
        raise InputError("levels is empty. Give at least one, as in levels=[0.9, 0.95].")

    # A result does not carry its surface, which can have millions of points.
    batch, critical_values = Batch(data.T[:, None, :]), chdtri(k, 1 - chosen)
    values = grid_values(tuple(result.grid), batch, k)
    model = Model(result.lags, tuple(result.trend), result.seasons)
    with np.errstate(all="ignore"):
        statistics = surface(batch, 0, model, values, critical_values, within(values, result.ranges))
    profile = np.moveaxis(statistics, pair, (0, 1)).reshape(values.size, values.size, -1).min(axis=2)

    # Between grid points the square root is nearly linear, so its contours are the truer ones.
    colours = colormaps["Blues"](np.linspace(0.75, 0.25, chosen.size))
    ax.contourf(values, values, np.sqrt(profile.T), levels=[-1, *np.sqrt(critical_values)], colors=colours)
    across, up = (result.d[a] for a in pair)
    (estimate,) = ax.plot(across, up, "k+", markersize=10, clip_on=False, label="estimate")
    (equal,) = ax.plot(values, values, "k--", linewidth=0.8, label="equal memory")
    sets = [Patch(color=colour, label=f"{100 * level:g}%") for colour, level in zip(colours, chosen, strict=True)]
    ax.legend(handles=[*sets, estimate, equal], loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    columns, rows = np.nonzero(profile <= critical_values[-1])
    ax.set(
        xlim=_limits(values, np.append(values[columns], across)),
        ylim=_limits(values, np.append(values[rows], up)),
        title="Confidence sets for the memories",
    )
    ax.set_xlabel(f"d of series {result.names[pair[0]]}", parse_math=False)
    ax.set_ylabel(f"d of series {result.names[pair[1]]}", parse_math=False)
