"""Tables as LaTeX floats that need only booktabs. One too large for a page goes on in further floats."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from mcsim.errors import InputError
from mcsim.reports.names import checked_formula, rendered, visible
from mcsim.reports.tables.sheet import Field, Labels, Line, Sheet

# After \\ or a rule, [ ] and * would start an argument. The default fonts have other signs in place of ` " | < >.
_OWN_ESCAPES = {character: f"{{{character}}}" for character in "[]*`"} | {'"': r'\texttt{"}', "|": r"\textbar{}"}
_OWN_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}"}
_SIGNS = "\u2013\u2014\u2018\u2019“”…≤≥€\N{MINUS SIGN}"  # that are set beside Latin and Greek letters
_NEEDS_OTHER_FONTS = re.compile(r"\\(k\{|guill|nument|(DH|TH|DJ|NG)$)", re.IGNORECASE)
# For each size of type, in points: the width of a digit, half the gap between columns, and the height of a line.
_SIZES = {"small": (4.7, 6, 11), "footnotesize": (4.3, 4.5, 9.5), "scriptsize": (4.0, 3.5, 8)}
_WIDTHS = dict.fromkeys(".,:ijl", 0.55) | dict.fromkeys("frst_ ", 0.75) | dict.fromkeys("-mw&%", 1.6)
_PAGE_WIDTH, _PAGE_HEIGHT = 430, 440  # of the tabular; the caption and the notes take the rest


@cache
def _encoder() -> UnicodeToLatexEncoder:
    """pylatexenc's escapes, less those that need a package. Any other character is shown by its code."""
    escapes = {
        code: tex
        for code, tex in get_builtin_uni2latex_dict().items()
        if (code < 0x180 or 0x391 <= code <= 0x3C9 or chr(code) in _SIGNS) and not _NEEDS_OTHER_FONTS.match(tex)
    }
    escapes |= {ord(character): tex for character, tex in _OWN_ESCAPES.items()}
    return UnicodeToLatexEncoder(
        conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, escapes)],
        replacement_latex_protection="braces-after-macro",
        unknown_char_policy=lambda character: f"{{[}}U+{ord(character):04X}{{]}}",
        unknown_char_warning=False,
    )


def _text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", _encoder().unicode_to_latex(text))


def escaped(text: str) -> str:
    return rendered(text, _text, checked_formula, symbols=True)


def _value(text: str) -> str:
    return "--" if text == "-" else re.sub(r"^-(?=[\d.]+(e.\d+)?($| \())", "$-$", escaped(text))


def _field(field: Field, is_paper: bool) -> str:
    text = f"\\textit{{{_value(field.text)}}}" if is_paper and field.text else _value(field.text)
    return text + (f"\\rlap{{$^{{\\mathrm{{{field.marks}}}}}$}}" if field.marks else "")


def _row(fields: Sequence[str]) -> str:
    return " & ".join(fields) + r" \\"


def _header(sheet: Sheet, columns: Sequence[Labels]) -> Iterator[str]:
    """A line for each column axis, with its name in the stub and a rule under each span. Then the row axes."""
    stub = sheet.stub_width
    names = [escaped(axis.title) for axis in sheet.row_axes] + [""] * (stub - len(sheet.row_axes))
    for depth, axis in enumerate(sheet.column_axes, 1):
        fields, rules, first = [], [], stub + 1
        for key, group in groupby(column[:depth] for column in columns):
            span, text = len(list(group)), _value(key[-1].text or "-")
            fields.append(f"\\multicolumn{{{span}}}{{c}}{{{text}}}")
            rules.append(f"\\cmidrule(lr){{{first}-{first + span - 1}}}")
            first += span
        is_last, is_plain = depth == len(sheet.column_axes), not axis.needs_title
        if is_last and is_plain:  # these need no name, so the row axes can share the line
            yield _row([*names, *fields])
            return
        yield _row([f"\\multicolumn{{{stub}}}{{r}}{{{'' if is_plain else escaped(axis.title)}}}", *fields])
        if not is_last:
            yield " ".join(rules)
    if sheet.row_axes or not sheet.column_axes:
        yield _row([*names, *(["" if sheet.column_axes else "value"] * len(columns))])


def _body(sheet: Sheet, lines: Sequence[Line], columns: range) -> Iterator[str]:
    for index, (line, stub) in enumerate(zip(lines, sheet.stubs(lines), strict=True)):
        if index and len(sheet.row_axes) > 1 and stub[0]:
            yield r"\addlinespace"
        fields = (_field(line.fields[column], line.is_paper) for column in columns)
        yield _row([*map(_value, stub), *fields])


def _cuts(keys: Sequence[Labels], most: int) -> list[range]:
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
    """The rough width of a text, in digits."""
    return sum(_WIDTHS.get(character, 1.5 if character.isupper() else 1) for character in visible(text))


def _widths(sheet: Sheet) -> tuple[list[float], list[float]]:
    """The widths of the stub's columns, and of the columns of numbers."""
    stub = [
        max(map(_width, {axis.title, *(line.labels[index].text for line in sheet.lines)}))
        for index, axis in enumerate(sheet.row_axes)
    ]
    if sheet.is_compared:
        stub.append(_width("paper"))
    return stub, [
        max(map(_width, {column[-1].text if column else "value", *(line.fields[index].text for line in sheet.lines)}))
        for index, column in enumerate(sheet.columns)
    ]


def _fitted(sheet: Sheet, lines: Sequence[Line]) -> tuple[str, list[range], list[range]]:
    """The largest type in which the table fits the page, or else its width, and the columns and lines of each float."""
    stub, widths = _widths(sheet)
    gaps = 0.5 * len({line.labels[0] for line in lines}) / len(lines) if len(sheet.row_axes) > 1 else 0
    choices = []
    for size, (digit, gap, height) in _SIZES.items():
        room = _PAGE_WIDTH - sum(width * digit + 2 * gap for width in stub)
        fits = sum(width * digit + 2 * gap for width in widths) <= room
        across = len(widths) if fits else max(int(room / (max(widths) * digit + 2 * gap)), 1)
        down = max(int((_PAGE_HEIGHT / height - 1.5 * len(sheet.column_axes) - 1) / (1 + gaps)), 2)
        choices.append((size, _cuts(sheet.columns, across), _cuts([line.labels for line in lines], down)))
    return min(choices, key=lambda choice: (len(choice[1]), len(choice[2])))


def _tabular(sheet: Sheet, lines: Sequence[Line], columns: range) -> str:
    text = [
        f"\\begin{{tabular}}{{{'l' * sheet.stub_width}{'r' * len(columns)}}}",
        r"\toprule",
        *_header(sheet, sheet.columns[columns.start : columns.stop]),
        r"\midrule",
        *_body(sheet, lines, columns),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(text)


def tabular(sheet: Sheet) -> str:
    """The whole table in one tabular, with no float, caption or notes."""
    return _tabular(sheet, sheet.lines, range(len(sheet.columns)))


def _has_commands(sheet: Sheet) -> bool:
    """Whether some label holds a command of LaTeX's."""
    labels = [*sheet.columns, *(line.labels for line in sheet.lines)]
    texts = {*sheet.notes, *(axis.title for axis in (*sheet.row_axes, *sheet.column_axes))}
    texts |= {each.text for key in labels for each in key}
    return any("\\" in rendered(text, lambda _: "", str) for text in texts)


def table(sheet: Sheet, key: str | None = None) -> str:
    """The table as one or more floats. `key` is for \\label."""
    if key is not None and not re.fullmatch(r"[\w:./+-]+", key, re.ASCII):
        raise InputError(f"LaTeX cannot take --label '{key}'. Use letters, digits and : . - _, as in tab:power.")
    if not sheet.lines:
        return "% The summary has no numbers."
    lines = sheet.lines
    size, across, down = _fitted(sheet, lines)
    caption = escaped(sheet.caption)
    first_caption = f"\\caption{{{caption}}}" + (f"\\label{{{key}}}" if key else "")
    pages = [(columns, rows) for columns in across for rows in down]
    text = [r"% Needs \usepackage{booktabs}."]
    if _has_commands(sheet):
        text.append("% The labels may need amsmath and amssymb.")
    for page, (columns, rows) in enumerate(pages):
        text += [
            r"\begin{table}[htbp]" + (r"\addtocounter{table}{-1}" if page else ""),
            f"\\caption[]{{{caption} (continued)}}" if page else first_caption,
            f"\\medskip\\{size}\\setlength{{\\tabcolsep}}{{{_SIZES[size][1]}pt}}",
            r"\sbox0{%",
            _tabular(sheet, lines[rows.start : rows.stop], columns) + "}",
            r"\centerline{\usebox0}",
        ]
        if page == len(pages) - 1:  # the notes take the width of the box, unless no word would fit into that
            text.append(r"\medskip\centerline{\parbox{\ifdim\wd0<3cm 3cm\else\wd0\fi}{\footnotesize\raggedright")
            text += [*map(escaped, sheet.footer()), r"\par}}"]
        text.append(r"\end{table}" + (r"\clearpage" if page % 10 == 9 else ""))  # LaTeX holds only so many floats
    return "\n".join(text)
