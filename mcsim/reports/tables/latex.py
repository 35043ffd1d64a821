"""Tables as LaTeX floats that need only booktabs. One too large for a page goes on in further floats."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mcsim.errors import InputError
from mcsim.reports.tables.latex_fit import broken, fitted, further_marks
from mcsim.reports.tables.latex_text import escaped, stand_ins
from mcsim.reports.tables.sheet import Field, Labels, Line, Sheet, panels, spans

_SHRINK = r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi"
_NOTES = r"\medskip\centerline{\parbox{\ifdim\wd0<230pt 230pt\else\wd0\fi}{\footnotesize\raggedright"
_PANEL_LINE, _LONGEST_WORD = 60, 40  # characters


def _value(text: str) -> str:
    return "--" if text == "-" else re.sub(r"^-(?=[\d.]+(e.\d+)?$)", "$-$", escaped(text))


def _raised(marks: str) -> str:
    return f"$^{{\\mathrm{{{marks}}}}}$"


def _bold(text: str) -> str:
    return f"\\textbf{{{text}}}"


def _field(field: Field, is_paper: bool) -> str:
    text = field.written(_value, _bold, _raised)
    text = f"\\textit{{{text}}}" if is_paper and text else text
    return text + (f"\\rlap{{{_raised(field.marks)}}}" if field.marks else "")


def _row(fields: Sequence[str]) -> str:
    return " & ".join(fields) + r" \\"


def _label(text: str, length: int | None, position: str = "t", side: str = "l") -> str:
    """In lines of about this length."""
    if not length or len(lines := broken(text, length)) == 1:
        return _value(text)
    stacked = r"\\".join(map(escaped, lines))
    return f"\\begin{{tabular}}[{position}]{{@{{}}{side}@{{}}}}{stacked}\\end{{tabular}}"


def _prose(text: str) -> str:
    """A line may break within a very long word, such as one in an error's message."""
    pieces = (
        r"\allowbreak{}".join(map(escaped, broken(word, _LONGEST_WORD // 4)))
        if len(word) > _LONGEST_WORD
        else escaped(word)
        for word in text.split(" ")
    )
    return " ".join(pieces)


@dataclass(frozen=True)
class _Tabular:
    sheet: Sheet
    line_length: int | None = None  # of a label

    def _header(self, columns: Sequence[Labels]) -> Iterator[str]:
        """A line for each column axis, with its name in the stub and a rule under each span. Then the row axes."""
        sheet, stub = self.sheet, self.sheet.stub_width
        names = [_label(axis.title, self.line_length, "b") for axis in sheet.stub_axes]
        names += [""] * (stub - len(names))
        for depth, axis in enumerate(sheet.column_axes, 1):
            fields, rules, first = [], [], stub + 1
            for text, span in spans(columns, depth):
                fields.append(f"\\multicolumn{{{span}}}{{c}}{{{_label(text, self.line_length, 'b', 'c')}}}")
                rules.append(f"\\cmidrule(lr){{{first}-{first + span - 1}}}")
                first += span
            is_last, is_plain = depth == len(sheet.column_axes), not axis.needs_title
            if is_last and is_plain:  # these need no name, so the row axes can share the line
                yield _row([*names, *fields])
                return
            title = "" if is_plain else _label(axis.title, self.line_length, "b", "r")
            yield _row([f"\\multicolumn{{{stub}}}{{r}}{{{title}}}", *fields])
            if not is_last:
                yield " ".join(rules)
        if sheet.stub_axes or not sheet.column_axes:
            yield _row([*names, *(["" if sheet.column_axes else "value"] * len(columns))])

    def _body(self, lines: Sequence[Line], columns: range) -> Iterator[str]:
        gaps = {column: r"\enspace" * further_marks(line.fields[column] for line in lines) for column in columns}
        for heading, own in panels(lines):
            yield r"\midrule"
            if heading:
                text = _label(heading, self.line_length and _PANEL_LINE)
                yield _row([f"\\multicolumn{{{self.sheet.stub_width + len(columns)}}}{{l}}{{\\itshape {text}}}"])
            for index, (line, stub) in enumerate(zip(own, self.sheet.stubs(own), strict=True)):
                if index and len(self.sheet.stub_axes) > 1 and stub[0]:
                    yield r"\addlinespace"
                fields = (_field(line.fields[column], line.is_paper) + gaps[column] for column in columns)
                yield _row([*(_label(text, self.line_length) for text in stub), *fields])

    def of(self, lines: Sequence[Line], columns: range) -> str:
        text = [
            f"\\begin{{tabular}}{{{'l' * self.sheet.stub_width}{'r' * len(columns)}}}",
            r"\toprule",
            *self._header(self.sheet.columns[columns.start : columns.stop]),
            *self._body(lines, columns),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(text)


def _stand_ins(sheet: Sheet) -> list[str]:
    labels = [*sheet.columns, *(line.labels for line in sheet.lines)]
    texts = {*sheet.footer(), *(axis.title for axis in (*sheet.row_axes, *sheet.column_axes))}
    return stand_ins(texts | {each.text for key in labels for each in key})


def tabular(sheet: Sheet) -> str:
    """The whole table in one tabular, with no float, caption or notes."""
    return "\n".join([*_stand_ins(sheet), _Tabular(sheet).of(sheet.lines, range(len(sheet.columns)))])


def _contents(sheet: Sheet) -> list[list[str]]:
    """What each float holds under its caption."""
    fit, contents = fitted(sheet), []
    for columns in fit.across:
        for rows in fit.down:
            boxed = _Tabular(sheet, fit.line_length).of(sheet.lines[rows.start : rows.stop], columns)
            size = f"\\medskip\\{fit.size.name}\\setlength{{\\tabcolsep}}{{{fit.size.gap}pt}}"
            contents.append([size, r"\sbox0{%", boxed + "}", _SHRINK, r"\centerline{\usebox0}"])
    first, *further = ([*map(_prose, sentences)] for sentences in fit.notes)
    contents[-1] += [_NOTES, *first, r"\par}}"]
    return contents + [[r"\medskip\footnotesize\raggedright", *sentences] for sentences in further]


def table(sheet: Sheet, key: str | None = None) -> str:
    """The table as one or more floats. `key` is for \\label."""
    if key is not None and not re.fullmatch(r"[\w:./+-]+", key, re.ASCII):
        raise InputError(f"LaTeX cannot take --label '{key}'. Use letters, digits and : . - _, as in tab:power.")
    if not sheet.lines:
        return "% The summary has no numbers."
    caption, definitions = _prose(sheet.caption), _stand_ins(sheet)
    first_caption = f"\\caption{{{caption}}}" + (f"\\label{{{key}}}" if key else "")
    text = [r"% Needs \usepackage{booktabs}."]
    if definitions:
        text.append("% The labels may look better with amsmath and amssymb.")
    for page, content in enumerate(_contents(sheet)):
        text += [
            r"\begin{table}[htbp]" + (r"\addtocounter{table}{-1}" if page else ""),
            *definitions,
            f"\\caption[]{{{caption} (continued)}}" if page else first_caption,
            *content,
            r"\end{table}" + (r"\clearpage" if page % 10 == 9 else ""),  # LaTeX holds only so many floats
        ]
    return "\n".join(text)
