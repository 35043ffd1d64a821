"""Text files: their encoding, their separator and their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from statistics import mode

import numpy as np

from mcsim.decoding import decoded
from mcsim.errors import InputError
from mcsim.reading.cells import BLANKS, Cells, check_size, is_like, matches
from mcsim.reading.dates import DATE
from mcsim.reading.numerals import FLAG, MISSING, NUMBER

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", BLANKS: "spaces"}
# Between blanks, a field is quoted text, a date that holds blanks itself, or else a word.
_FIELD = re.compile(rf'"([^"]*)"|((?:{DATE})(?!\S)|\S+)', re.IGNORECASE)
_VALUE = f"{NUMBER}|{DATE}|{MISSING}"
_LONGEST_CELL = 20  # in lines
# A line that starts with # or % is a comment, unless that is a cell of its own, #N/A, or a name such as "% of GDP".
_NO_COMMENT = rf'(?:{MISSING})(?<=[^"\s])(?:[\s,;|"]|$)|.[,;|"]|. ?(?:of|change)\b'
_COMMENT = re.compile(rf'(?im)^[ \t]*(?:/\*(?s:.*?)(?:\*/.*|\Z)|"?(?=[#%])(?!{_NO_COMMENT}).*)')


def _without_comments(text: str) -> tuple[str, dict[int, str]]:
    """The text with empty lines in their place, and the comments by line."""
    kept, comments, line, done, quotes = [], dict[int, str](), 1, 0, 0
    for found in _COMMENT.finditer(text) if any(mark in text for mark in ("#", "%", "/*")) else ():
        before = text[done : found.start()]
        line, done, quotes = line + before.count("\n"), found.end(), quotes + before.count('"')
        if quotes % 2 and found[0].count('"') % 2:  # the last line of a quoted cell
            kept.append(before + found[0])
            quotes += 1
        else:
            if found[0].lstrip().startswith("/*") and "*/" not in found[0]:
                raise InputError(f"line {line} opens a comment that is not closed. End it with */.")
            kept.append(before + "\n" * found[0].count("\n"))
            comments.update(enumerate(map(str.strip, found[0].split("\n")), line))
        line += found[0].count("\n")
    return "".join(kept) + text[done:] + ("\n" if done == len(text) else ""), comments


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The fields of each row, with the line on which it starts."""
    if separator == BLANKS:
        for line, content in enumerate(io.StringIO(text), 1):
            yield line, [inside.strip() or word for inside, word in _FIELD.findall(content)]
        return
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    with suppress(csv.Error):
        for fields in reader:
            if reader.line_num > line + _LONGEST_CELL:
                break
            yield line, list(map(str.strip, fields))
            line = reader.line_num + 1
        else:
            return
    raise InputError(f"line {line} has a quotation mark that is not closed, or a field of great length. Correct it.")


def fields_of(line: str, separator: str) -> list[str]:
    """The fields of one line; none if it cannot be split."""
    with suppress(InputError):
        return next(_rows(line, separator), (0, []))[1]
    return []


def _ends(line: str) -> tuple[int, ...]:
    return tuple(field.end() for field in _FIELD.finditer(line))


def _usual_ends(lines: list[str], width: int) -> tuple[int, ...]:
    return mode(ends for ends in map(_ends, lines) if len(ends) == width)


def _cut(line: str, fields: list[str], ends: tuple[int, ...]) -> list[str]:
    """A line whose values fill their columns and run together, cut where the fields of a full line end."""
    cut = [line[start:end].strip() for start, end in pairwise((0, *ends))]
    fits = len(fields) < len(ends) and set(_ends(line)) <= set(ends)
    return cut if fits and all(cell in fields or (cell and is_like(cell, _VALUE)) for cell in cut) else fields


def _mended(fields: list[str], width: int) -> list[str]:
    """Between blanks, a flag stands apart from its value, and stars run into the number before them."""
    mended: list[str] = []
    for field in fields:
        if len(fields) > width and mended and is_like(field, FLAG) and is_like(mended[-1], f"{NUMBER}|:"):
            mended[-1] += f" {field}"
        elif len(fields) < width and (run := re.fullmatch(r"([-+.,\d]+)(\*{3,})", field)):
            mended += run.groups()
        else:
            mended.append(field)
    return mended if len(mended) == width else fields


def _explained(lines: list[str], separator: str) -> int:
    """How many characters this separator turns into numbers and dates, in rows of the commonest length."""
    rows = [np.array(fields, object) for line in lines if (fields := fields_of(line, separator))]
    if not rows:
        return 0
    text = np.concatenate(rows)
    is_value = matches(text, _VALUE) & ~matches(text, ".*,")  # "2001," is half of "2001, 1.5"
    scores = is_value * [len(cell) + 1 if cell else 0 for cell in text]
    by_width = Counter[int]()
    for row, own in zip(rows, np.split(scores, np.cumsum([len(row) for row in rows])[:-1]), strict=True):
        by_width[len(row)] += int(own.sum())
    # A separator that splits nothing must not beat one that splits the same text into values.
    return max(2 * score - (width == 1) for width, score in by_width.items())


def _separator(sample: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?', sample[0]):
        return declared[1]
    lone = [bool(re.fullmatch(r"\s*(-?\d+(,\d+)?-?|\(\d+(,\d+)?\))\s*", line)) for line in sample]
    # One column with decimal commas, not two of whole numbers: it has one name, or a fraction such as ,05.
    if all(lone[1:]) and any("," not in line or re.search(r"\d,0\d", line) for line in sample):
        return ";" if "," in "".join(sample[1:]) else ","
    return max(_SEPARATORS, key=lambda separator: _explained(sample, separator))


def read_text(content: bytes) -> Cells:
    if not (found := decoded(content)):
        raise InputError("this is not a text, Excel, Stata or Parquet file. Save it as one of these, text as UTF-8.")
    text, encoding = found
    if not text.strip():
        raise InputError("the file is empty. Export the data again.")
    if re.match(r"\s*(<[!?a-z]|[\[{]\s*[\[{\"])", text, re.IGNORECASE):
        raise InputError("this is a web page, XML or JSON, not a table. Download or save the data as CSV.")
    check_size(text.count("\n"), 1)
    text, comments = _without_comments(text)
    unsplit = text.split("\n")
    if not (filled := [line for line in unsplit if line.strip()]):
        raise InputError("the file has only comments. Export the data again.")
    sample = [line[:10_000] for line in filled[:: len(filled) // 200 + 1]]
    separator = _separator(sample)
    if separator != BLANKS:
        check_size(1, text.count(separator))
    usual = Counter(len(fields_of(line, separator)) for line in sample).most_common(1)[0][0]
    ends = _usual_ends(sample, usual) if separator == BLANKS else ()
    lines, counts, fields = [], [], []
    for line, row in _rows(text, separator):  # in one list: a list for each row would keep the collector busy
        if line in comments:
            row = [comments[line]]
        elif separator == BLANKS and row and len(row) != usual:
            row = _mended(_cut(unsplit[line - 1], row, ends), usual)
        lines.append(line)
        counts.append(len(row))
        fields += row
    widths = np.array(counts)
    check_size(len(widths), widths.max())
    cells = np.full((len(widths), widths.max()), "", object)
    cells[np.arange(widths.max()) < widths[:, None]] = np.array(fields, object)
    kind = f"{encoding.upper()} text" + (f" separated by {_SEPARATORS[separator]}" if usual > 1 else "")
    return Cells(cells, np.array(lines), kind, separator, widths, "line", comments=set(comments))
