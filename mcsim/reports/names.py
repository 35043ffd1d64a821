"""What a report calls a method, an axis or a measure: its label, or else words.

Names are joined into headings and sentences before a format is known. So their mathematics stands between marks,
which `label` removes from all other text, and `rendered` turns into the format's own.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from mcsim.engine.experiment.labels import DOLLAR
from mcsim.engine.experiment.scores import Measure, shorthand
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
GREEK = {
    name: unicodedata.lookup(f"greek {case} letter {name.lower().replace('lambda', 'lamda')}")
    for case, names in (("small", _SMALL), ("capital", _CAPITAL))
    for name in names.split()
}
_MATH, _SYMBOL, _SPACE = "\ue000", "\ue001", "\ue002"  # no line is broken at a _SPACE
_MARKED = re.compile(f"([{_MATH}{_SYMBOL}])(.*?)\\1")
_WORDS = {
    "adjusted_power": "adjusted power",
    "warp_speed": "warp-speed rejection",
    "mse": "MSE",
    "rmse": "RMSE",
    "sd": "SD",
}
# A summary that does not list its `own_measures` is older than these, so there such a name is the user's.
_LATER_WORDS = {"var": "variance", "median_bias": "median bias", "mad": "MAD", "se_ratio": "SE/SD"}


def label(value: Any) -> str:
    """A value as one line of printable text."""
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def mathematics(tex: str) -> str:
    return _MATH + tex.replace(" ", _SPACE) + _MATH


def symbol(text: str) -> str:
    """Text such as rho or 1/T^2, which is set as mathematics in the formats that have symbols."""
    return _SYMBOL + text + _SYMBOL


def _labelled(summary: Summary, name: str) -> str | None:
    if not (text := summary.about.labels.get(name)):
        return None
    pieces = enumerate(DOLLAR.split(label(text)))
    return "".join(mathematics(piece.lstrip()) if index % 2 else piece.replace("\\$", "$") for index, piece in pieces)


def axis_name(summary: Summary, axis: str) -> str:
    """The name of an axis, or of a value that a method gives. A Greek name or a single letter is a symbol."""
    is_symbol = axis in GREEK or re.fullmatch("[A-Za-z]", axis)
    return _labelled(summary, axis) or (symbol(axis) if is_symbol else label(axis))


def _built_in(summary: Summary, name: str) -> Measure | None:
    """The measure of this name, unless it is one that the user defined."""
    user_defined = _LATER_WORDS if summary.own_measures is None else summary.own_measures
    try:
        return None if name in user_defined else shorthand(name)
    except InputError:
        return None


def _in_words(summary: Summary, name: str) -> str:
    if not (measure := _built_in(summary, name)):
        return label(name)
    kind = measure.kind
    words = _labelled(summary, kind) or (_WORDS | _LATER_WORDS).get(kind, kind)
    if measure.probability:
        words = f"{100 * measure.probability:g}% quantile"
    if measure.of and ":" in name:
        words += f" of {axis_name(summary, measure.of)}"
    return words + (f" at {100 * measure.level:g}%" if measure.level else "")


def value_name(summary: Summary, axis: str, value: Any) -> str:
    """A value of an axis, of `method` or of `measure`."""
    if axis == "measure":
        return _labelled(summary, value) or _in_words(summary, value)
    return (_labelled(summary, value) if axis == "method" else None) or label(value)


def quantity_name(summary: Summary, measure: str) -> str:
    """A measure at the start of a sentence, or along the side of a plot. The user's own text stays as it is."""
    words, kind = value_name(summary, "measure", measure), re.split("[:@]", measure)[0]
    if _labelled(summary, measure) or _labelled(summary, kind) or not _built_in(summary, measure):
        return words
    return "Rejection rate" if measure == "rejection" else words[:1].upper() + words[1:]


def heading(summary: Summary, axes: Sequence[str], key: Sequence[Any], equals: str = "=") -> str:
    """A key on one line, as in `hv08, T=100`."""
    parts = []
    for axis, value in zip(axes, key, strict=True):
        if text := value_name(summary, axis, value):
            parts.append(text if axis in ("method", "measure") else axis_name(summary, axis) + equals + text)
    return ", ".join(parts)


def rendered(text: str, escaped: Callable[[str], str], formula: Callable[[str], str], *, symbols: bool = False) -> str:
    """`text` in a format, given how that writes plain text and mathematics, and whether it sets symbols."""
    first, *rest = _MARKED.split(text if symbols else text.replace(_SYMBOL, ""))
    pieces = [escaped(first)]
    for mark, inside, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        tex = inside.replace(_SPACE, " ")
        if mark == _SYMBOL:
            tex = f"\\{inside}" if inside in GREEK else re.sub(r"\^([\d.]+)", r"^{\1}", inside)
        pieces += [formula(tex), escaped(after)]
    return "".join(pieces)


def plain(text: str) -> str:
    """For a terminal, where mathematics stands as it was typed."""
    return rendered(text, str, "${}$".format)


def visible(text: str) -> str:
    """About as many characters as the text takes once it is set."""
    return rendered(text, str, lambda tex: re.sub(r"[ {}_^]", "", re.sub(r"\\[A-Za-z]+", "x", tex)), symbols=True)


@cache
def checked_formula(tex: str) -> str:
    """$tex$, if both LaTeX and matplotlib can set it. That also keeps out commands that read or write files."""
    if re.fullmatch("[A-Za-z]", tex) or tex.removeprefix("\\") in GREEK:
        return f"${tex}$"
    from matplotlib.mathtext import MathTextParser

    remedy = "Correct it in `labels`, or replace it with --labels NAME=TEXT."
    if not tex.strip() or not tex.isascii() or re.search(r"(?<!\\)[%#&]|\^\^", tex):
        raise InputError(
            rf"LaTeX cannot set the label ${tex}$. Between single $ signs, write % # & as \% \# \& and a Greek "
            rf"letter as in \rho. {remedy}"
        )
    try:
        MathTextParser("path").parse(f"${tex}$")
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"^\w+: |(, found .*)?\s*\(at char.*", "", str(error).strip().splitlines()[-1])
        raise InputError(
            f"cannot set the label ${tex}$: {cause}. A label takes the mathematics that both LaTeX and matplotlib "
            f"know, and no macros. {remedy}"
        ) from None
    return f"${tex}$"
