"""Tables as LaTeX floats that need only booktabs. One too large for a page goes on in further floats."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError
from mcsim.reports.entries import Key
from mcsim.reports.names import GREEK, axis_name, checked_formula, label, rendered, value_name, visible
from mcsim.reports.tables import notes
from mcsim.reports.tables.layout import Field, Layout, Line, new_labels

_SPECIAL = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}  # after \\ or a rule these would start an argument
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r'\texttt{"}'}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "≤": r"$\le$", "≥": r"$\ge$"}
    | {"\N{MINUS SIGN}": "$-$"}
    | {letter: f"$\\{name}$" for name, letter in GREEK.items()}
)
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_KNOWN_TO_LATEX = "ßæÆøØœŒłŁ°±§²³\u00d7\u2013\u2014\u2018\u2019“”…"
# For each size of type, in points: the width of a digit, half the gap between columns, and the height of a line.
_SIZES = {"small": (4.7, 6, 11), "footnotesize": (4.3, 4.5, 9.5), "scriptsize": (4.0, 3.5, 8)}
_WIDTHS = dict.fromkeys(".,:ijl", 0.55) | dict.fromkeys("frst_ ", 0.75) | dict.fromkeys("-mw&%", 1.6)
_PAGE_WIDTH, _PAGE_HEIGHT = 430, 440  # of the tabular; the caption and the notes take the rest


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii() or character in _KNOWN_TO_LATEX:
        return _SPECIAL.get(character, character)
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdflatex would stop at it


def _text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(map(_character, unicodedata.normalize("NFC", text))))


def escaped(text: str) -> str:
    return rendered(text, _text, checked_formula, symbols=True)


def _value(text: str) -> str:
    return "--" if text == "-" else re.sub(r"^-(?=[\d.]+(e.\d+)?($| \())", "$-$", escaped(text))


def _field(field: Field, source: str) -> str:
    text = f"\\textit{{{_value(field.number)}}}" if source == "paper" and field.number else _value(field.number)
    return text + (f"\\rlap{{$^{{\\mathrm{{{field.marks}}}}}$}}" if field.marks else "")


def _row(fields: Sequence[str]) -> str:
    return " & ".join(fields) + r" \\"


def _header(summary: Summary, layout: Layout, columns: Sequence[Key], stub: int) -> Iterator[str]:
    """A line for each column axis, with its name in the stub and a rule under each span. Then the row axes."""
    names = [escaped(axis_name(summary, axis)) for axis in layout.row_axes] + [""] * (stub - len(layout.row_axes))
    for depth, axis in enumerate(layout.column_axes, 1):
        fields, rules, first = [], [], stub + 1
        for key, group in groupby(column[:depth] for column in columns):
            span, text = len(list(group)), _value(value_name(summary, axis, key[-1]) or "-")
            fields.append(f"\\multicolumn{{{span}}}{{c}}{{{text}}}")
            rules.append(f"\\cmidrule(lr){{{first}-{first + span - 1}}}")
            first += span
        is_last, is_plain = depth == len(layout.column_axes), axis in ("method", "measure")
        if is_last and is_plain:  # these need no name, so the row axes can share the line
            yield _row([*names, *fields])
            return
        yield _row(
            [f"\\multicolumn{{{stub}}}{{r}}{{{'' if is_plain else escaped(axis_name(summary, axis))}}}", *fields]
        )
        if not is_last:
            yield " ".join(rules)
    if layout.row_axes or not layout.column_axes:
        yield _row([*names, *(["" if layout.column_axes else "value"] * len(columns))])


def _body(summary: Summary, layout: Layout, lines: Sequence[Line], columns: range) -> Iterator[str]:
    compared, stubs = layout.is_compared, new_labels(summary, layout.row_axes, [line.key for line in lines])
    for index, (line, labels) in enumerate(zip(lines, stubs, strict=True)):
        if index and len(labels) > 1 and labels[0]:
            yield r"\addlinespace"
        fields = (_field(line.fields[column], line.source) for column in columns)
        yield _row([*map(_value, labels or [""]), *[line.source] * compared, *fields])


def _cuts(keys: Sequence[Key], most: int) -> list[range]:
    """Stretches of at most `most` keys, of about one length, that end where the outermost possible axis changes."""

    def shared(stop: int) -> int:
        return sum(keys[stop - 1][: depth + 1] == keys[stop][: depth + 1] for depth in range(len(keys[stop])))

    cuts, start = [], 0
    while (left := len(keys) - start) > most:
        even = start + left / math.ceil(left / most)
        stop = min(range(start + (most + 1) // 2, start + most + 1), key=lambda s: (shared(s), abs(s - even)))
        cuts.append(range(start, stop))
        start = stop
    return [*cuts, range(start, len(keys))]


def _width(text: str) -> float:
    """Roughly, in digits."""
    return sum(_WIDTHS.get(character, 1.5 if character.isupper() else 1) for character in visible(text))


def _fitted(summary: Summary, layout: Layout, lines: Sequence[Line]) -> tuple[str, list[range], list[range]]:
    """The largest type in which the table fits the page, or else its width, and the columns and lines of each float."""
    stub = [
        max(map(_width, {axis_name(summary, axis), *(value_name(summary, axis, key[index]) for key in layout.rows)}))
        for index, axis in enumerate(layout.row_axes)
    ]
    stub += [_width("paper")] * layout.is_compared
    headings = [value_name(summary, layout.column_axes[-1], key[-1]) if key else "value" for key in layout.columns]
    widths = [
        max(map(_width, {heading, *(line.fields[index].number for line in lines)}))
        for index, heading in enumerate(headings)
    ]
    gaps = 0.5 * len({key[0] for key in layout.rows}) / len(lines) if len(layout.row_axes) > 1 else 0
    choices = []
    for size, (digit, gap, height) in _SIZES.items():
        room = _PAGE_WIDTH - sum(width * digit + 2 * gap for width in stub)
        fits = sum(width * digit + 2 * gap for width in widths) <= room
        across = len(widths) if fits else max(int(room / (max(widths) * digit + 2 * gap)), 1)
        down = max(int((_PAGE_HEIGHT / height - 1.5 * len(layout.column_axes) - 1) / (1 + gaps)), 2)
        choices.append((size, _cuts(layout.columns, across), _cuts([line.key for line in lines], down)))
    return min(choices, key=lambda choice: (len(choice[1]), len(choice[2])))


def _tabular(summary: Summary, layout: Layout, lines: Sequence[Line], columns: range) -> str:
    stub = max(len(layout.row_axes), 1) + layout.is_compared
    text = [
        f"\\begin{{tabular}}{{{'l' * stub}{'r' * len(columns)}}}",
        r"\toprule",
        *_header(summary, layout, layout.columns[columns.start : columns.stop], stub),
        r"\midrule",
        *_body(summary, layout, lines, columns),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(text)


def tabular(summary: Summary, layout: Layout) -> str:
    """The whole table in one tabular, with no float, caption or notes."""
    return _tabular(summary, layout, layout.lines(), range(len(layout.columns)))


def table(summary: Summary, layout: Layout, key: str | None = None) -> str:
    """`key` is for \\label."""
    if key is not None and not re.fullmatch(r"[\w:./+-]+", key, re.ASCII):
        raise InputError(f"LaTeX cannot take --label '{key}'. Use letters, digits and : . - _, as in tab:power.")
    if not layout.entries:
        return "% The summary has no numbers."
    lines = layout.lines()
    size, across, down = _fitted(summary, layout, lines)
    caption = escaped(label(summary.about["description"] or summary.about["experiment"]))
    first_caption = f"\\caption{{{caption}}}" + (f"\\label{{{key}}}" if key else "")
    pages = [(columns, rows) for columns in across for rows in down]
    text = [r"% Needs \usepackage{booktabs}."]
    if any("\\" in each for each in summary.about.get("labels", {}).values()):
        text.append("% The labels may need amsmath and amssymb.")
    for page, (columns, rows) in enumerate(pages):
        text += [
            r"\begin{table}[htbp]" + r"\addtocounter{table}{-1}" * bool(page),
            f"\\caption[]{{{caption} (continued)}}" if page else first_caption,
            f"\\medskip\\{size}\\setlength{{\\tabcolsep}}{{{_SIZES[size][1]}pt}}",
            r"\sbox0{%",
            _tabular(summary, layout, lines[rows.start : rows.stop], columns) + "}",
            r"\centerline{\usebox0}",
        ]
        if page == len(pages) - 1:  # the notes take the width of the box, unless no word would fit into that
            text.append(r"\medskip\centerline{\parbox{\ifdim\wd0<3cm 3cm\else\wd0\fi}{\footnotesize\raggedright")
            text += [*map(escaped, notes.footer(summary, layout)), r"\par}}"]
        text.append(r"\end{table}" + r"\clearpage" * (page % 10 == 9))  # LaTeX holds only so many floats
    return "\n".join(text)
