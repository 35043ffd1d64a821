"""Numbers as people write them: with either decimal mark, thousands separators, or a sign of their unit."""

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.reading.cells import Texts, matches, quoted

MISSING = (
    r"|\.{1,3}|[-–—]{1,3}|:|\?|n[./]?a\.?|nan|nat|n\.?d\.?|null|none|missing|<na>|"  # noqa: RUF001
    r"#n/a( n/a)?|#na|#nv|#(value|ref|div/0|num|null|wert)!|#name\?"
)
_GROUPING = " '’\u00a0\u202f\u2009"  # noqa: RUF001
_MINUS = "−–"  # noqa: RUF001
_CURRENCY = "$€£¥"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]}{_GROUPING}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[ed][-+]?[0-9]+)?"
    return rf"(?:[-+{_MINUS}]?(?:[{_CURRENCY}] ?)?|[{_CURRENCY}] ?-){digits}(?:[{_GROUPING}]?[%{_CURRENCY}])?"


_WITH = {mark: _pattern(mark) for mark in _OTHER}
NUMBER = "|".join(_WITH.values())


def marks_shown(text: Texts) -> dict[str, Mask]:
    """For each decimal mark, the cells that are a number only with it. 1,5 shows one; 15 and 1,500 do not."""
    point, comma = (matches(text, pattern) for pattern in _WITH.values())
    return {".": point & ~comma, ",": comma & ~point}


def commonest_mark(text: Texts) -> str | None:
    counts = {mark: int(shown.sum()) for mark, shown in marks_shown(text).items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def likely_mark(text: Texts, separator: str | None) -> tuple[str, str | None]:
    """The decimal mark of a column in which no cell shows it, and a note if that is a guess.

    Where every cell has the mark, a wrong guess only rescales the series. Otherwise it would garble it.
    """
    numbers = text[matches(text, NUMBER)]
    commas, points = (matches(numbers, f".*[{mark}].*") for mark in ",.")
    if not commas.any() and not (points.any() and separator == ";"):
        return ".", None
    marked = commas if commas.any() else points
    example = numbers[marked][0]
    if separator != "," and not marked.all():
        raise InputError(
            f"{quoted(example)} could have a decimal mark or a thousands separator. "
            "Say which with --decimal point or --decimal comma."
        )
    mark = "," if commas.any() and separator != "," else "."
    value = to_floats(np.array([example], object), mark)[0]
    return mark, f"{quoted(example)} was read as {value:g}; --decimal sets the mark"


def to_floats(text: Texts, mark: str) -> Floats:
    """The numbers with this decimal mark. Any other cell becomes NaN."""
    valid = matches(text, _WITH[mark])
    plain = str.maketrans(f"{mark}dD{_MINUS}", ".ee--", f"{_OTHER[mark]}{_GROUPING}{_CURRENCY}%")
    values = np.full(text.shape, np.nan)
    values[valid] = "\n".join(text[valid]).translate(plain).split()
    return values
