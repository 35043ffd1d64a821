"""A measure as a table of colours, with their key."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.figure import Figure

from mcsim.arrays import Floats
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError
from mcsim.reports.entries import Entry, Key, distinct, names_of, needed
from mcsim.reports.figures.curves import closing_notes
from mcsim.reports.figures.panels import named
from mcsim.reports.figures.style import PAGE_WIDTH, Drawing, Plot, typeset, wrapped
from mcsim.reports.names import visible
from mcsim.reports.tables.layout import ordered
from mcsim.reports.tables.sheet import number

_SIZE_COLOURS = ["#c6dbef", "#ffffff", "#fee6ce", "#fdae6b", "#e6550d"]
_SIZE_STEPS = (0, 0.5, 1.7, 2.5, 5)  # where each colour begins, in multiples of the level
_MOST_ROWS, _MOST_COLUMNS = 48, 30


class Tile(NamedTuple):
    """One table of a heat map. NaN leaves a place empty."""

    values: Floats
    rows: Sequence[str]
    columns: Sequence[str]


def _colours(values: Floats, is_rate: bool, level: float | None) -> dict[str, Any]:
    if level:
        steps = [level * step for step in _SIZE_STEPS if level * step < 1]
        return {"cmap": ListedColormap(_SIZE_COLOURS[: len(steps)]), "norm": BoundaryNorm([*steps, 1], len(steps))}
    low, high = (0, 1) if is_rate else (values.min(), values.max())
    if low < 0 or high == 0:  # a sign, as of a bias or a difference
        reach = max(-low, high) or 1
        return {
            "cmap": ListedColormap(colormaps["RdBu_r"](np.linspace(0.2, 0.8, 255))),
            "norm": Normalize(-reach, reach),
        }
    # Both maps stop short of their darkest, so that black figures stay legible.
    return {"cmap": ListedColormap(colormaps["Greens"](np.linspace(0, 0.65, 255))), "norm": Normalize(low, high)}


def _write_values(ax: Axes, tile: Tile, is_rate: bool, digits: int) -> None:
    for (row, column), value in np.ndenumerate(tile.values):
        if not np.isnan(value):
            text = number(100 * value, 0) if is_rate else number(value, digits).replace("-", "\N{MINUS SIGN}")
            ax.text(column, row, text, ha="center", va="center_baseline", fontsize=8, in_layout=False)


def _longest(labels: Iterable[Iterable[str]]) -> int:
    return max(len(visible(text)) for side in labels for text in side)


def heat_map(tiles: Mapping[str, Tile], quantity: str, *, is_rate: bool = True, level: float | None = None) -> Figure:
    """Tables one below another, each under its title. Rates are shown in %, and sizes against their `level`."""
    values = np.concatenate([np.ravel(tile.values) for tile in tiles.values()])
    values = values[np.isfinite(values)]
    colours = _colours(values if values.size else np.zeros(1), is_rate, level)
    largest = np.abs(values).max(initial=0)
    digits = int(np.clip(2 - np.floor(np.log10(largest or 1)), 0, 6))
    stub = 0.06 * _longest(tile.rows for tile in tiles.values())
    across = max(len(tile.columns) for tile in tiles.values())
    width = max(min(PAGE_WIDTH, 1.3 + stub + 0.7 * across), 1 + stub + across * (0.25 if is_rate else 0.42))
    longest = _longest(tile.columns for tile in tiles.values())
    is_crowded = 0.06 * longest > (width - stub - 1) / across - 0.05
    turned: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    heights = [len(tile.rows) for tile in tiles.values()]
    height = 0.19 * sum(heights) + len(tiles) * (0.5 + 0.04 * longest * is_crowded)
    figure = Plot(figsize=(width, max(height, 1.8)))
    grid = list(figure.subplots(len(tiles), squeeze=False, height_ratios=heights).flat)
    for ax, (title, tile) in zip(grid, tiles.items(), strict=True):
        edges = (np.arange(len(side) + 1) - 0.5 for side in (tile.columns, tile.rows))
        mesh = ax.pcolormesh(*edges, np.ma.masked_invalid(tile.values), **colours)
        _write_values(ax, tile, is_rate, digits)
        ax.set_xticks(range(len(tile.columns)), map(typeset, tile.columns), **turned)
        ax.set_yticks(range(len(tile.rows)), map(typeset, tile.rows))
        ax.set_title(typeset(title))
        ax.invert_yaxis()
        ax.grid(False)
    key = figure.colorbar(mesh, ax=grid, shrink=min(1, 2.6 / height), fraction=0.15 / width, aspect=16, pad=0.02)
    key.set_label(wrapped(f"{quantity} in %" if is_rate else quantity, int(min(14 * max(height, 1.8), 45)), 3))
    if is_rate:
        key.ax.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}")
    return figure


def pages(summary: Summary, entries: list[Entry], x: str | None, by: str | None) -> list[list[Entry]]:
    """The entries of each figure."""
    if len(distinct(entries, [x or "method"])) > _MOST_COLUMNS:
        raise InputError(f"a heat map has up to {_MOST_COLUMNS} columns. Select with --where, or choose another --x.")
    down = [*filter(None, [by]), *_row_axes(summary, entries, x, by)]
    page_of = {key: index // _MOST_ROWS for index, key in enumerate(ordered(entries, down))}
    found: list[list[Entry]] = [[] for _ in range(max(page_of.values()) + 1)]
    for entry in entries:
        found[page_of[entry.key(down)]].append(entry)
    return found


def _row_axes(summary: Summary, entries: list[Entry], x: str | None, by: str | None) -> list[str]:
    return needed(entries, [x or "method", *filter(None, [by])], ["method", *names_of(summary)])


def draw(summary: Summary, entries: list[Entry], quantity: str, x: str | None, by: str | None) -> Drawing:
    """The methods, or the values of x, run across, and each value of `by` has a table of its own."""
    across, apart, down = [x or "method"], [by] if by else [], _row_axes(summary, entries, x, by)
    columns: list[Key] = distinct(entries, across)
    tiles = {}
    for title in distinct(entries, apart):
        inside = [entry for entry in entries if entry.key(apart) == title]
        rows = distinct(inside, down)
        values = np.full((len(rows), len(columns)), np.nan)
        for entry in inside:
            values[rows.index(entry.key(down)), columns.index(entry.key(across))] = entry.row["value"]
        row_names, column_names = [named(summary, down, k) for k in rows], [named(summary, across, k) for k in columns]
        tiles[named(summary, apart, title)] = Tile(values, row_names, column_names)
    levels = {entry.level if entry.is_size else None for entry in entries}
    figure = heat_map(tiles, quantity, is_rate=entries[0].is_rate, level=levels.pop() if len(levels) == 1 else None)
    return Drawing(figure, closing_notes(summary, entries, [*across, *apart, *down], []))
