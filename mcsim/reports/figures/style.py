"""The look that all figures share, and their files. No window is opened, and pyplot is never imported."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from mcsim.engine.files import write_atomically
from mcsim.errors import InputError
from mcsim.reports.names import checked_formula, rendered, visible

PAGE_WIDTH = 6.5  # inches
# After Okabe and Ito, for readers who confuse red and green. The markers keep the lines apart in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7B3294", "#8C6D31", "#808080")
_STYLE: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "mathtext.fontset": "stix",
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


class Plot(Figure):
    """A figure that keeps its style wherever it is saved, and that a notebook shows."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=120)
        return image.getvalue()


class Drawing(NamedTuple):
    """A figure, and the sentences that belong under it."""

    figure: Figure
    notes: list[str]


def typeset(text: str) -> str:
    """For matplotlib. Any text that may hold a name must pass through this, since a $ would start mathematics."""
    return rendered(text, lambda piece: piece.replace("$", r"\$"), checked_formula, symbols=True)


def wrapped(text: str, width: int, most_lines: int) -> str:
    """Typeset in lines of about `width` characters."""
    width = max(width * len(text) // max(len(visible(text)), 1), 8)
    has_mathematics = visible(text) != text  # which no cut may go through
    lines = textwrap.wrap(
        text, width, max_lines=most_lines, break_on_hyphens=False, break_long_words=not has_mathematics
    )
    return "\n".join(map(typeset, lines))


def footnote(figure: Figure, sentences: Iterable[str]) -> None:
    """Small print under the figure, which grows to make room for it."""
    width, height = figure.get_size_inches()
    text = wrapped(" ".join(sentences), int(width * 20), 10)
    room = 0.13 * len(text.splitlines()) + 0.12
    figure.set_size_inches(width, height + room)
    share = room / (height + room)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    figure.text(0.01, 0.04 / (height + room), text, fontsize=7.5, color="0.3", va="bottom")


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
