"""`labels`, `plot` and `table.cell`: what an experiment asks of its reports. Only in a label is $...$ mathematics."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any, Literal

from mcsim.engine.progress import notice
from mcsim.errors import InputError, unknown

PLOT_KEYS = ("kind", "x", "by", "pair", "value", "law", "where", "null", "alpha", "adjusted", "measures", "versus")
DOLLAR = re.compile(r"(?<!\\)\$")
Best = Literal["min", "max", "nearest"]
OF_A_ROW = ("value", "mcse", "reps")  # what a cell can show of a measure
_LONGEST_TEXT = 30  # between the numbers of a cell


def checked_labels(labels: Any, known: Collection[str] = ()) -> dict[str, str]:
    """The labels as text. One that looks like a misspelling of a `known` name gets a notice.

    It is no error, since an override may have taken its method out of the run.
    """
    if not isinstance(labels, Mapping):
        raise InputError(r"labels must map names to text, as in `labels: {lw: '$\hat d$'}`.")
    for name, text in labels.items():
        if not isinstance(text, str | int | float) or not str(text).strip():
            raise InputError(f"labels.{name} must be text. Put it in single quotes.")
        if re.search(r"[\x00-\x1f]", str(text)):
            raise InputError(
                f"labels.{name}: a backslash became a control character in {text!r}. "
                "Use single quotes in YAML, and a raw string in Python."
            )
        if len(DOLLAR.findall(str(text))) % 2:
            raise InputError(rf"labels.{name}: a $ is not closed in {text}. Close it, or write a dollar sign as \$.")
        unlabelled = [each for each in known if each not in labels]
        if name not in known and (nearest := get_close_matches(str(name), unlabelled, n=1)):
            notice(f"Note: this run has no '{name}' to label. Did you mean '{nearest[0]}'?")
    return {str(name): str(text) for name, text in labels.items()}


def checked_plots(plot: Any) -> list[dict[str, Any]]:
    """The figures that `mcsim plot` draws unasked: each is a mapping of its flags."""
    plots = plot if isinstance(plot, list) else [plot]
    for each in plots:
        if not isinstance(each, dict):
            raise InputError("plot must map flags of `mcsim plot` to values, as in `plot: {kind: qq}`, or list such.")
        for key in each.keys() - set(PLOT_KEYS):
            raise unknown("key", "null" if key is None else key, PLOT_KEYS, prefix="plot.")
    return plots


def cell_pieces(cell: Any) -> tuple[list[str], list[str]]:
    """The names in braces of a text such as '{bias} ({sd})', and the texts before, between and after them."""
    pieces = re.split(r"\{\s*([^{}]*[^{}\s])\s*\}", cell) if isinstance(cell, str) else []
    names, texts = pieces[1::2], pieces[::2]
    if not names or re.search("[{}]", "".join(texts)):
        raise InputError(f"{cell!r} must name each number in braces, and stand in quotes, as in '{{bias}} ({{sd}})'.")
    if max(map(len, texts)) > _LONGEST_TEXT:
        raise InputError(f"a cell has room for {_LONGEST_TEXT} characters beside each number. Shorten its text.")
    return names, texts
