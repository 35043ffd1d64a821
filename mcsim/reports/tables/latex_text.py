"""A user's text and mathematics, such that LaTeX sets them with no package."""

import re
from collections.abc import Iterable
from functools import cache

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

from mcsim.reports.names import GREEK, checked_formula, rendered

# After \\ or a rule, [ ] and * would start an argument. The default fonts have other signs in place of ` " | < >.
_OWN_ESCAPES = {character: f"{{{character}}}" for character in "[]*`"} | {'"': r'\texttt{"}', "|": r"\textbar{}"}
_OWN_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}"}
_SIGNS = "\u2013\u2014\u2018\u2019“”…≤≥€\N{MINUS SIGN}"  # that are set beside Latin and Greek letters
_NEEDS_OTHER_FONTS = re.compile(r"\\(k\{|guill|nument|(DH|TH|DJ|NG)$)", re.IGNORECASE)

# Matplotlib knows more than LaTeX, and is more lenient.
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_TEXT_ACCENTS = {'"': "ddot", "'": "acute", "`": "grave", "^": "hat", "~": "tilde", ".": "dot"}
_NOT_IN_MATHEMATICS = (
    "AA aa DH dh H Join TH th b c d endash guil[a-z]+ k leadsto mho r sqsu[bp]set t textascii[a-z]+ u (?:un)?[lr]hd v"
)
_EVERYDAY = "bar cdot ell frac ge geq hat in infty le leq log mathbf mathcal mathit mathrm max min sqrt tilde times"
# What stands in for a command whose package is not loaded. Any other is set as its name.
_STAND_INS = {
    "text": r"[1]{{\mathchoice{\mbox{#1}}{\mbox{#1}}{\mbox{\scriptsize #1}}{\mbox{\tiny #1}}}}",
    "operatorname": r"[1]{\mathrm{#1}}",
    "boldsymbol": r"[1]{{\mbox{\boldmath$#1$}}}",
    "dfrac": r"[2]{\frac{#1}{#2}}",
    "binom": r"[2]{{#1\choose #2}}",
    "overset": r"[2]{\stackrel{#1}{#2}}",
    "underset": r"[2]{\mathop{#2}\limits_{#1}}",
    "substack": r"[1]{{\begin{array}{c}#1\end{array}}}",
    "widebar": r"[1]{\overline{#1}}",
    "degree": r"{{}^{\circ}}",
}
_STAND_INS |= dict.fromkeys(("mathbb", "mathbfit", "mathfrak"), r"[1]{\mathbf{#1}}")
_STAND_INS |= dict.fromkeys(("mathdefault", "mathregular"), r"[1]{\mathrm{#1}}") | {"mathscr": r"[1]{\mathcal{#1}}"}
_STAND_INS |= dict.fromkeys(("bb", "bfit", "default", "frak", "regular", "scr", "normal"), "{}")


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


def _braced(script: re.Match[str]) -> str:
    return script[0] if script[2] in GREEK else f"{script[1]}{{{script[0][1:]}}}"


@cache
def _formula(tex: str) -> str:
    """What matplotlib takes a formula to mean, in LaTeX's stricter words."""
    tex = checked_formula(tex)
    tex = re.sub(r"""\\(["'`^~.])""", lambda accent: f"\\{_TEXT_ACCENTS[accent[1]]} ", tex)
    tex = re.sub(rf"\\({_NOT_IN_MATHEMATICS.replace(' ', '|')})(?![A-Za-z])", r"\\mathrm{[\1]}", tex)
    tex = re.sub(r"(\\hspace\{[^{}]*)\}", r"\1em}", tex)
    tex = re.sub(rf"(?<!\\)([_^])\s*\\([A-Za-z]+)(?:{_GROUP})*", _braced, tex)
    tex = re.sub(rf"(\^(?:\w|{_GROUP}))'", r"\1{}'", tex)
    return re.sub(r"(?<=\\text\{)[^{}]*", lambda words: _text(re.sub(r"\\(?=\W)", "", words[0])), tex)


def escaped(text: str) -> str:
    return rendered(text, _text, _formula, symbols=True)


def stand_ins(texts: Iterable[str]) -> list[str]:
    """Lines that define those commands of the texts' mathematics which the document may lack."""
    formulas = " ".join(rendered(text, lambda _: " ", _formula) for text in texts)
    names = sorted(set(re.findall(r"\\([A-Za-z]+)", formulas.replace("\\\\", " "))) - {*GREEK, *_EVERYDAY.split()})
    return [rf"\providecommand{{\{name}}}" + _STAND_INS.get(name, rf"{{\mathrm{{[{name}]}}}}") + "%" for name in names]
