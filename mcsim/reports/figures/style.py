"""The look that all figures share, and their files. No window is opened, and pyplot is never imported."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from mcsim.engine.store.parts import write_atomically
from mcsim.errors import InputError

PAGE_WIDTH = 6.5  # inches
# After Okabe and Ito, for readers who confuse red and green. The markers keep the lines apart in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7B3294", "#8C6D31", "#808080")
_STYLE: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "text.parse_math": False,  # a user's name may hold a $
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "figure.labelsize": 10,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 200,
}


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def footnote(figure: Figure, sentences: Iterable[str]) -> None:
    """Small print under the figure, which grows to make room for it."""
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(" ".join(sentences), int(width * 21), max_lines=6)
    room = 0.125 * len(lines) + 0.12
    figure.set_size_inches(width, height + room)
    share = room / (height + room)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    figure.text(0.01, 0.04 / (height + room), "\n".join(lines), fontsize=7.5, color="0.3", va="bottom")


def save(figure: Figure, path: Path) -> Path:
    """Write a PNG or a PDF, by the suffix. It holds no date, so the same numbers give the same bytes."""
    kind = path.suffix[1:]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, partial(figure.savefig, format=kind, metadata={"CreationDate": None}))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another folder with --out.") from None
    figure.set_layout_engine("none")  # it is laid out now, and a second format need not pay for that again
    return path
