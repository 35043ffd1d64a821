"""Numbers as people write them: with either decimal mark, thousands separators, or a sign of their unit."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.reading.cells import Texts, matches, quoted

# A flag says that a value is provisional, estimated and so on. None is k, m, B or bn, which would scale it.
FLAG = r"(?-i:[bcdefprsuz]{1,3}|n|[EFPR])|\([a-jnp-z]\)|\[[a-jnp-z]\]"
_FLAG = rf"[ \xa0]+(?:{FLAG})|(?-i:[epr])|\([a-jnp-z]\)|\[[a-jnp-z]\]| ?(?:\*\*?|†)"
MISSING = (
    rf"|\.{{1,4}}|…|\*+|[-–—]{{1,3}}|:(?: ?(?:{FLAG}))?|\?|n[./]?a\.?|\(na\)|nan|nat|n\.?d\.?|"  # noqa: RUF001
    r"null|none|missing|<na>|#n/a( n/a)?|#na|#nv|#(value|ref|div/0|num|null|wert)!|#name\?"
)
_GROUPING = " '’\u00a0\u202f\u2009"  # noqa: RUF001
_MINUS = "−–"  # noqa: RUF001
_CURRENCY = "$€£¥"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]}{_GROUPING}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    currency, unit = rf"(?:[{_CURRENCY}] ?)?", rf"(?:[{_GROUPING}]?[%{_CURRENCY}])?"
    signed = rf"(?:[-+{_MINUS}]?{currency}|[{_CURRENCY}] ?-){digits}(?:[ed][-+]?[0-9]+)?{unit}"
    amount = f"{currency}{digits}{unit}"
    # Accountants write a negative as (1.05) or 1.05-.
    return rf"(?:{signed}|{currency}\( ?{amount} ?\){unit}|{amount}[-{_MINUS}])(?:{_FLAG})?"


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


def flagged(text: Texts) -> Mask:
    """Which of these numbers have a flag."""
    return matches(text, rf".*[-0-9.,%)](?:{_FLAG})")


def to_floats(text: Texts, mark: str) -> Floats:
    """The numbers with this decimal mark. Any other cell becomes NaN."""
    valid = matches(text, _WITH[mark])
    numbers = text[valid]
    if (flags := flagged(numbers)).any():
        numbers[flags] = pd.Series(numbers[flags]).str.replace(f"(?i)(?:{_FLAG})$", "", regex=True)
    plain = str.maketrans(f"{mark}dD({_MINUS}", ".ee---", f"{_OTHER[mark]}{_GROUPING}{_CURRENCY}%)")
    lines = "\n".join([*numbers, ""]).translate(plain)
    values = np.full(text.shape, np.nan)
    values[valid] = (re.sub(r"(?m)^(.*)-$", r"-\1", lines) if "-\n" in lines else lines).split()
    return values


def values_of(text: Texts) -> Floats:
    return to_floats(text, commonest_mark(text) or ".")


def doubtful_thousands(text: Texts, values: Floats, mark: str) -> Mask:
    """The cells like 52.125 among decimal commas, which the rest of the column does not bear out as thousands."""
    other = _OTHER[mark]
    either = matches(text, rf"[^.,]*[{other}][^.,]*") & ~np.isnan(values)
    rest = ~either & ~np.isnan(values)
    if not either.any() or not rest.any():
        return np.zeros(len(text), bool)
    has_decimals = matches(text[rest], f".*[{mark}].*").any()
    if has_decimals and not matches(text[rest], f".*[{other}].*").any():
        return either
    return either & (np.abs(values) > 3 * np.abs(values[rest]).max()) & (10 * either.sum() < rest.sum())


def coded(text: Texts, codes: Sequence[str]) -> Mask:
    """The cells that hold one of these numbers, with either decimal mark and however many zeros at its end."""
    if not codes:
        return np.zeros(len(text), bool)
    numbers = values_of(np.array(codes, object))
    return np.isin(values_of(text), numbers) | np.isin(text, codes)
