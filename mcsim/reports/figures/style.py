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

from mcsim.engine.outputs import Destination, FileKind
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


def _has_mark(path: Path) -> bool:
    """Whether `save` wrote the file. A paper that includes a figure also has its Creator, but begins otherwise."""
    content = path.read_bytes()
    if content.startswith(b"%PDF-1.4\n%\xac\xdc \xab\xba"):
        return b"/Creator (mcsim)" in content
    return content.startswith(b"\x89PNG") and b"tEXtSoftware\0mcsim" in content


FIGURE = FileKind("figure", _has_mark)


def save(figure: Figure, path: Path, *, force: bool = False) -> Path:
    """Write a PNG or a PDF, by the suffix. It holds no date, so the same numbers give the same bytes."""
    kind = path.suffix[1:].lower()
    metadata = {"Creator": "mcsim", "CreationDate": None} if kind == "pdf" else {"Software": "mcsim"}
    Destination(path, FIGURE, force).write(partial(figure.savefig, format=kind, metadata=metadata))
    figure.set_layout_engine("none")  # it is laid out now, and a second format need not pay for that again
    return path
