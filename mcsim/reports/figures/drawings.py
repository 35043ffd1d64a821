"""The plots of some results, in one file."""

import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from mcsim.engine.outputs import Destination
from mcsim.errors import InputError
from mcsim.methods.framework.result import Result
from mcsim.reports.figures.style import FIGURE, PAGE_WIDTH, save, styled


def check_destination(path: Path, data: Path, *, force: bool) -> None:
    """Refuse before the work is done, not after."""
    if path.suffix.lower() not in (".png", ".pdf"):
        raise InputError(f"--plot {path}: the name must end in .png or .pdf.")
    nearest = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
    if not (nearest.is_file() if nearest == path else nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write {path}. Give --plot a file in a folder that you may write to.")
    Destination(path, FIGURE, force, [data]).check()


def draw(titled: Sequence[tuple[str, Result]], path: Path, *, force: bool) -> None:
    """One plot below another, each under its title."""
    with styled(), rc_context({"text.parse_math": True}):  # the ticks of a log scale need it
        figure = Figure(figsize=(PAGE_WIDTH, 3.6 * len(titled)))
        for part, (title, result) in zip(figure.subfigures(len(titled), squeeze=False).flat, titled, strict=True):
            part.suptitle(textwrap.shorten(title, 90), parse_math=False)
            result.plot(part.subplots()).set_title("")
        save(figure, path, force=force)
