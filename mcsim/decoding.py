"""Text as people save it, and as a spreadsheet opens it."""

import codecs
import re
from contextlib import suppress

_MARKS = {"UTF-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "UTF-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}


def decoded(content: bytes) -> tuple[str, str] | None:
    """The text, with \\n for every line end, and the name of its encoding. None if it is no text."""
    encodings = [name for name, marks in _MARKS.items() if content.startswith(marks)][:1]
    if not encodings and 4 * content[:1000].count(0) > len(content[:1000]):
        encodings = ["UTF-16-BE" if content[:1000:2].count(0) > content[1:1000:2].count(0) else "UTF-16-LE"]
    for encoding in encodings or ["UTF-8", "Windows-1252"]:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")
            if not re.search("[\0-\x08]", text):
                return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding
    return None


def no_formula(text: str) -> str:
    """A spreadsheet takes text that starts with = + - or @ for a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
