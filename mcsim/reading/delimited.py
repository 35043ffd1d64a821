"""Text files: their encoding, their separator and their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from mcsim.decoding import decoded
from mcsim.errors import InputError
from mcsim.reading.cells import BLANKS, Cells, check_size, matches
from mcsim.reading.dates import DATE
from mcsim.reading.numerals import MISSING, NUMBER

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", BLANKS: "spaces"}
# Between blanks, a field is quoted text, a date that holds blanks itself, or else a word.
_FIELD = re.compile(rf'"([^"]*)"|((?:{DATE})(?!\S)|\S+)', re.IGNORECASE)
_LONGEST_CELL = 20  # in lines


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
            yield line, [field.strip() for field in fields]
            line = reader.line_num + 1
        else:
            return
    raise InputError(f"line {line} has a quotation mark that is not closed, or a field of great length. Correct it.")


def _explained(lines: list[str], separator: str) -> int:
    """How many characters this separator turns into numbers and dates, in rows of the commonest length."""
    rows = []
    for line in lines:
        with suppress(InputError):
            rows += [np.array(fields, object) for _, fields in _rows(line, separator) if fields]
    if not rows:
        return 0
    text = np.concatenate(rows)
    scores = matches(text, f"{NUMBER}|{DATE}|{MISSING}") * [len(cell) + 1 if cell else 0 for cell in text]
    by_width = Counter[int]()
    for row, own in zip(rows, np.split(scores, np.cumsum([len(row) for row in rows])[:-1]), strict=True):
        by_width[len(row)] += int(own.sum())
    # A separator that splits nothing must not beat one that splits the same text into values.
    return max(2 * score - (width == 1) for width, score in by_width.items())


def _separator(text: str) -> str:
    lines = [line for line in text.split("\n") if line.strip()]
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?', lines[0]):
        return declared[1]
    sample = [line[:10_000] for line in lines[:: len(lines) // 200 + 1]]
    lone = [bool(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line)) for line in sample]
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
    separator = _separator(text)
    if separator != BLANKS:
        check_size(1, text.count(separator))
    lines, counts, fields = [], [], []
    for line, row in _rows(text, separator):  # in one list: a list for each row would keep the collector busy
        lines.append(line)
        counts.append(len(row))
        fields += row
    widths = np.array(counts)
    check_size(len(widths), widths.max())
    cells = np.full((len(widths), widths.max()), "", object)
    cells[np.arange(widths.max()) < widths[:, None]] = np.array(fields, object)
    kind = f"{encoding} text" + f" separated by {_SEPARATORS[separator]}" * bool(np.median(widths) > 1)
    return Cells(cells, np.array(lines), kind, separator, widths)
